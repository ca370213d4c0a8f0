"""Specimen, procedure and workspace files, as validated models."""

from typing import TYPE_CHECKING

from pipeline.exports import load_on_first_use

if TYPE_CHECKING:
    from pipeline.config.channel import Channel
    from pipeline.config.correction_settings import CorrectionSettings
    from pipeline.config.curve_settings import CycleSettings, PointSettings
    from pipeline.config.design import DesignTables
    from pipeline.config.edits import PointByEye
    from pipeline.config.load import load_procedure, load_specimen
    from pipeline.config.log_format import LogFormat
    from pipeline.config.procedure import Procedure
    from pipeline.config.quality_settings import QualitySettings
    from pipeline.config.section import Rebar, Section, Tube, TubeSize
    from pipeline.config.specimen import Specimen
    from pipeline.config.workspace import Workspace

__all__ = [
    "Channel",
    "CorrectionSettings",
    "CycleSettings",
    "DesignTables",
    "LogFormat",
    "PointByEye",
    "PointSettings",
    "Procedure",
    "QualitySettings",
    "Rebar",
    "Section",
    "Specimen",
    "Tube",
    "TubeSize",
    "Workspace",
    "load_procedure",
    "load_specimen",
]

__getattr__, __dir__ = load_on_first_use(
    __name__,
    {
        "channel": ["Channel"],
        "correction_settings": ["CorrectionSettings"],
        "curve_settings": ["CycleSettings", "PointSettings"],
        "design": ["DesignTables"],
        "edits": ["PointByEye"],
        "load": ["load_procedure", "load_specimen"],
        "log_format": ["LogFormat"],
        "procedure": ["Procedure"],
        "quality_settings": ["QualitySettings"],
        "section": ["Rebar", "Section", "Tube", "TubeSize"],
        "specimen": ["Specimen"],
        "workspace": ["Workspace"],
    },
)
