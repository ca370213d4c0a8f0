"""Finds the quiet start of a test: the time before the load, from which zeros are read."""

from dataclasses import dataclass

import numpy as np

from pipeline.quality.signals.measures import value_range
from pipeline.quality.traces.trace import Trace
from pipeline.results import Array

REST_BAND, LEAST_MOVEMENT = 0.002, 0.02
"""A force at rest stays in a band that is set by its noise, between these fractions of its range.
"""
UNLOADED = 0.02
"""A force that starts below this fraction of its range has hardly moved the specimen."""


@dataclass(frozen=True)
class QuietStart:
    """The time before the load comes on, in s on the master clock."""

    begins: float
    ends: float
    loaded: float
    """When the load first matters. It is minus infinity if the load is on from the start."""
    found: bool

    def reference(self, trace: Trace, values: Array | None = None) -> Array | None:
        """Return what each axis reads before the load, or None if it is not seen by then."""
        values = trace.values if values is None else values
        stop = np.searchsorted(trace.time, max(self.ends, self.loaded), side="right")
        early = np.flatnonzero(~np.isnan(values[0, :stop]))
        if not early.size or self.loaded == -np.inf:
            return None
        time = trace.time[early]
        window = early[(time >= self.begins) & (time <= self.ends)]
        if not window.size:
            window = early[[np.argmin(np.abs(time - self.begins))]]
        # An axial load may come on while the force is still quiet; the zero is from before it.
        bands = (rest_band(axis, noise) for axis, noise in zip(values, trace.noise, strict=True))
        still = min(_first_movement(a[window], band) for a, band in zip(values, bands, strict=True))
        if still < len(window):
            window = window[: max(1, 2 * still // 3)]
        return np.asarray(np.median(values[:, window], axis=1))


def find_quiet_start(force: Trace, trimmed_to: float | None) -> QuietStart:
    """Find it from the force. A trimmed record's own start is used if it is unloaded."""
    seen = force.seen
    time, values, noise = force.time[seen], force.values[0][seen], float(force.noise[0])
    whole = _quiet_start(time, values, noise)
    first = 0 if trimmed_to is None else int(np.searchsorted(time, trimmed_to))
    if 0 < first < len(time) - 3:
        kept = _quiet_start(time[first:], values[first:], noise)
        level = min(abs(values[first] - values[0]), abs(values[first]))
        if kept.found and level <= max(6 * noise, 0.02 * value_range(values[first:])):
            return kept
    return whole


def _quiet_start(time: Array, force: Array, noise: float) -> QuietStart:
    # In a log of load steps or of tips alone, the steps themselves pass for noise.
    band = min(rest_band(force, noise), LEAST_MOVEMENT * value_range(force))
    leaves, further = _first_movement(force, band), _first_movement(force, 3 * band)
    # The first loading is extrapolated back to where it began.
    onset = leaves - (further - leaves) // 2 if further < len(force) else leaves
    found = onset >= 3 and onset > 0.6 * leaves
    # With so few samples, noise on a slope could look like a quiet start.
    if found and leaves < 10:
        found = value_range(force[:onset]) < band * (onset - 1) / max(further - leaves, 1)
    if not found and leaves >= 60:  # A first load step may be too small to extrapolate from.
        early, middle, _ = (np.median(third) for third in np.array_split(force[:leaves], 3))
        found, onset = bool(abs(middle - early) < band / 6), 2 * leaves // 3
    if not found and abs(force[0]) > UNLOADED * value_range(force):
        return start_under_load(time[0])
    loaded = _first_movement(force, max(band, 0.005 * value_range(force)))
    return QuietStart(time[0], time[onset - 1 if found else 0], time[max(loaded, 1) - 1], found)


def start_under_load(begins: float) -> QuietStart:
    return QuietStart(begins, begins, -np.inf, False)


def rest_band(values: Array, noise: float) -> float:
    return max(6 * noise, REST_BAND * value_range(values))


def _first_movement(values: Array, band: float) -> int:
    """Return the first of three samples in a row that are further than ``band`` from the start."""
    away = np.abs(values - np.median(values[:3])) > band
    if away[0]:
        return 0
    lasting = away[:-2] & away[1:-1] & away[2:]
    return int(np.argmax(lasting)) if lasting.any() else len(values)
