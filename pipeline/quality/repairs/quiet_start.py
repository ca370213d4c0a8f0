"""Finds the quiet start of a test: the time before the load, from which zeros are read."""

from dataclasses import dataclass

import numpy as np

from pipeline.quality.signals.measures import extent
from pipeline.quality.traces.trace import Trace
from pipeline.results import Array

# These are fractions of a channel's range.
REST_BAND, LEAST_MOVEMENT = 0.002, 0.02
"""The band of a force at rest is set by its noise, but lies between these two."""
UNLOADED = 0.02
"""A force that starts below this has hardly moved the specimen."""


@dataclass(frozen=True)
class QuietStart:
    """Times on the master clock."""

    begins: float
    ends: float
    loaded: float
    """When the load first matters: minus infinity if it is on from the first sample."""
    found: bool

    def reference(self, trace: Trace, values: Array | None = None) -> Array | None:
        """What each axis reads before the load, or None if it is not seen by then."""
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
        still = min(_departure(a[window], band) for a, band in zip(values, bands, strict=True))
        if still < len(window):
            window = window[: max(1, 2 * still // 3)]
        return np.asarray(np.median(values[:, window], axis=1))


def find_quiet_start(force: Trace, trimmed_to: float | None) -> QuietStart:
    """From the force. A trimmed record's own start is used if the specimen is unloaded there."""
    seen = force.seen
    time, values, noise = force.time[seen], force.values[0, seen], float(force.noise[0])
    whole = _quiet_start(time, values, noise)
    first = 0 if trimmed_to is None else int(np.searchsorted(time, trimmed_to))
    if 0 < first < len(time) - 3:
        kept = _quiet_start(time[first:], values[first:], noise)
        level = min(abs(values[first] - values[0]), abs(values[first]))
        if kept.found and level <= max(6 * noise, 0.02 * extent(values[first:])):
            return kept
    return whole


def _quiet_start(time: Array, force: Array, noise: float) -> QuietStart:
    # In a log of load steps or of tips alone, the steps themselves pass for noise.
    band = min(rest_band(force, noise), LEAST_MOVEMENT * extent(force))
    leaves, further = _departure(force, band), _departure(force, 3 * band)
    # Carried back along the first loading, to where that began.
    onset = leaves - (further - leaves) // 2 if further < len(force) else leaves
    found = onset >= 3 and onset > 0.6 * leaves
    if found and leaves < 10:  # so few that noise on a slope could pass for them
        found = extent(force[:onset]) < band * (onset - 1) / max(further - leaves, 1)
    if not found and leaves >= 60:  # a first load step may be too small to carry back along
        early, middle, _ = (np.median(third) for third in np.array_split(force[:leaves], 3))
        found, onset = bool(abs(middle - early) < band / 6), 2 * leaves // 3
    if not found and abs(force[0]) > UNLOADED * extent(force):
        return start_under_load(time[0])
    loaded = _departure(force, max(band, 0.005 * extent(force)))
    return QuietStart(time[0], time[onset - 1 if found else 0], time[max(loaded, 1) - 1], found)


def start_under_load(begins: float) -> QuietStart:
    return QuietStart(begins, begins, -np.inf, False)


def rest_band(values: Array, noise: float) -> float:
    return max(6 * noise, REST_BAND * extent(values))


def _departure(values: Array, band: float) -> int:
    """The first of three samples in a row that are further than ``band`` from the start."""
    away = np.abs(values - np.median(values[:3])) > band
    if away[0]:
        return 0
    lasting = away[:-2] & away[1:-1] & away[2:]
    return int(np.argmax(lasting)) if lasting.any() else len(values)
