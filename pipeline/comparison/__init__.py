"""Test against prediction: one specimen, statistics over many, and calibration."""

import importlib
from typing import TYPE_CHECKING, Any

from pipeline.comparison.columns import SPECIMEN_COLUMNS, specimen_row
from pipeline.comparison.failure_mode import classify_specimen
from pipeline.comparison.processed import measured_of
from pipeline.comparison.specimen import Comparison, compare_record

if TYPE_CHECKING:
    from pipeline.comparison.calibration import ShearFit, fit_shear
    from pipeline.comparison.frame import as_published
    from pipeline.comparison.statistics import Compared, compare

# These need pandas, which commands about one specimen should not have to load.
_ON_FIRST_USE = {
    "Compared": "statistics",
    "ShearFit": "calibration",
    "as_published": "frame",
    "compare": "statistics",
    "fit_shear": "calibration",
}

__all__ = [
    "SPECIMEN_COLUMNS",
    "Compared",
    "Comparison",
    "ShearFit",
    "as_published",
    "classify_specimen",
    "compare",
    "compare_record",
    "fit_shear",
    "measured_of",
    "specimen_row",
]


def __getattr__(name: str) -> Any:
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_ON_FIRST_USE[name]}"), name)
