"""Process and study structural tests on concrete-filled tubes.

``Database`` opens the processed specimens of a workspace. ``analyse_test`` processes one test in
memory, and ``analyse_curve`` one force-displacement curve. ``read_log`` reads a logger's file.
``predict`` gives the design strengths of a ``Section``, and ``plot`` draws a specimen.

Give a quantity with its unit, such as ``"20 in"``. Results are plain floats in N, mm, MPa and s.
The names here are loaded when first used, so that every command starts quickly.
"""

from typing import TYPE_CHECKING

from pipeline.errors import CftlabError, CftlabWarning, InputError, StoreError
from pipeline.exports import load_on_first_use
from pipeline.version import __version__

if TYPE_CHECKING:
    from pipeline.analysis import analyse_curve
    from pipeline.config import Procedure, Rebar, Section, Tube, load_procedure, load_specimen
    from pipeline.ingest import read_log
    from pipeline.models import Conditions, predict
    from pipeline.report import plot
    from pipeline.run.in_memory import flags_of
    from pipeline.run.one_test import analyse_test
    from pipeline.store.database import Database

__all__ = [
    "CftlabError",
    "CftlabWarning",
    "Conditions",
    "Database",
    "InputError",
    "Procedure",
    "Rebar",
    "Section",
    "StoreError",
    "Tube",
    "__version__",
    "analyse_curve",
    "analyse_test",
    "flags_of",
    "load_procedure",
    "load_specimen",
    "plot",
    "predict",
    "read_log",
]

__getattr__, __dir__ = load_on_first_use(
    __name__,
    {
        "analysis": ["analyse_curve"],
        "config": ["Procedure", "Rebar", "Section", "Tube", "load_procedure", "load_specimen"],
        "ingest": ["read_log"],
        "models": ["Conditions", "predict"],
        "report": ["plot"],
        "run.in_memory": ["flags_of"],
        "run.one_test": ["analyse_test"],
        "store.database": ["Database"],
    },
)
