"""Turns a test's logs into calibrated, clean and zeroed readings on one clock.

``stage`` runs the steps for a specimen, and ``pair`` runs them for one bare curve. The steps are in
the packages ``channels``, ``camera``, ``clocks``, ``faults`` and ``repairs``. They work on the
objects in ``traces``, with the functions of plain arrays in ``signals``. ``cleaned`` holds what
they decided, and ``measuring`` makes the measurements from that.
"""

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
