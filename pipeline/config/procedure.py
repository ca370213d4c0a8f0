"""A procedure: the settings by which specimens are processed."""

from pydantic import Field

from pipeline.config.base import Settings
from pipeline.config.correction_settings import CorrectionSettings
from pipeline.config.curve_settings import CycleSettings, PointSettings
from pipeline.config.quality_settings import QualitySettings


class Procedure(Settings):
    """The settings by which specimens are processed.

    ``Procedure()`` is the built-in procedure ``standard``. Each table may be given as a dict that
    holds only the keys to change.

    Parameters
    ----------
    name : str, default "standard"
        The name that the results carry. For a file, it is the file's name.
    description : str, optional
        What the procedure is for.
    quality : QualitySettings or dict, optional
        How channels are checked and cleaned.
    corrections : CorrectionSettings or dict, optional
        Which corrections are made, and how.
    points : PointSettings or dict, optional
        How the key points and the idealised curves are found.
    cycles : CycleSettings or dict, optional
        How a record is split into cycles.

    Examples
    --------
    >>> from pipeline import Procedure
    >>> Procedure(name="no-p-delta", corrections={"p_delta": False}).corrections.friction
    True
    """

    name: str = Field("standard", repr=False)
    description: str = ""
    quality: QualitySettings = Field(default_factory=QualitySettings)
    corrections: CorrectionSettings = Field(default_factory=CorrectionSettings)
    points: PointSettings = Field(default_factory=PointSettings)
    cycles: CycleSettings = Field(default_factory=CycleSettings)
