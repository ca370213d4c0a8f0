"""Calibration, checks, cleaning, zeroing and clock alignment."""

from pipeline.quality.channels.calibration import calibrated
from pipeline.quality.measurements import Measurements, Series, Track
from pipeline.quality.references import check_references
from pipeline.quality.signals.survey import survey
from pipeline.quality.stage import prepare

__all__ = [
    "Measurements",
    "Series",
    "Track",
    "calibrated",
    "check_references",
    "prepare",
    "survey",
]
