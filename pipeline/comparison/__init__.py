"""Test against prediction: one specimen, statistics over many, and calibration.

The names that need pandas are loaded when first used, to spare the commands about one specimen.
"""

from typing import TYPE_CHECKING

from pipeline.comparison.columns import SPECIMEN_COLUMNS, specimen_row
from pipeline.comparison.failure_mode import classify_specimen
from pipeline.comparison.processed import measured_of
from pipeline.comparison.specimen import Comparison, compare_record
from pipeline.exports import load_on_first_use

if TYPE_CHECKING:
    from pipeline.comparison.calibration import Coefficient, Scatter, ShearFit, fit_shear
    from pipeline.comparison.frame import as_published
    from pipeline.comparison.statistics import Compared, compare

__all__ = [
    "SPECIMEN_COLUMNS",
    "Coefficient",
    "Compared",
    "Comparison",
    "Scatter",
    "ShearFit",
    "as_published",
    "classify_specimen",
    "compare",
    "compare_record",
    "fit_shear",
    "measured_of",
    "specimen_row",
]

__getattr__, __dir__ = load_on_first_use(
    __name__,
    {
        "calibration": ["Coefficient", "Scatter", "ShearFit", "fit_shear"],
        "frame": ["as_published"],
        "statistics": ["Compared", "compare"],
    },
)
