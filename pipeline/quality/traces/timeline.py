"""The times of a log's samples, on its own clock and on the master clock."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pipeline.quality.signals.interpolation import curvature_correction, least_slope_change
from pipeline.quality.signals.measures import find_pauses, usual_step
from pipeline.results import Array, Flag, Indices, Mask

_SAME_TIME = 1e-6
"""Two times that differ by less than this fraction of a step differ only by rounding."""


@dataclass(eq=False)
class Timeline:
    """The times of one log's samples, and how they were put on the master clock."""

    log: str
    own: Array
    """The times on the log's own clock, in s. They increase strictly."""
    timed: bool
    mended: Mask
    """The samples whose time stamp was replaced."""
    misplaced: Mask
    """The samples whose stamp was out of order, so that their readings cannot be used."""
    joins: Indices
    """The first sample of each part but the first."""
    flags: list[Flag] = field(default_factory=list)
    time: Array = field(init=False)
    """The times on the master clock, in s, once ``place`` has been called."""
    wall_clock: dict[str, float] = field(default_factory=dict)
    """When its clock read zero: ``origin`` in s from 1970, ``time_of_day`` from midnight."""
    drift: float = 0.0
    confidence: float = np.nan
    uncertainty: float = np.nan
    found_by: str = ""
    _last_resampler: "Resampler | None" = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        self.time = self.own

    def place(self, start: float, drift: float, found_by: str) -> None:
        self.time = start + (self.own - self.own[0]) * (1 + drift)
        self.drift, self.found_by = drift, found_by

    def place_each(self, time: Array, drift: float, found_by: str) -> None:
        """Set every sample's time, which may open up pauses that the log's clock left out."""
        self.time, self.drift, self.found_by = time, drift, found_by
        self.paused = self.paused | find_pauses(time)

    @property
    def offset(self) -> float:
        """Return the master time at which the log's own clock read zero."""
        return float(self.time[0] - self.own[0] * (1 + self.drift))

    @cached_property
    def step(self) -> float:
        return usual_step(self.own)

    @cached_property
    def lapses(self) -> Array:
        return self.lapses_between(slice(None))

    def lapses_between(self, samples: Indices | slice) -> Array:
        """Return the times between these samples, in usual steps, but at least 1."""
        return np.asarray(np.maximum(np.diff(self.own[samples]) / self.step, 1.0))

    @cached_property
    def paused(self) -> Mask:
        """Return, for each step between samples, whether the logger had stopped."""
        return find_pauses(self.own)

    def resampler(self, times: Array) -> "Resampler":
        """Return a resampler at ``times``. The checks ask for the same one again and again."""
        last = self._last_resampler
        if last is None or last.own is not self.time or last.times is not times:
            last = self._last_resampler = Resampler(self, times)
        return last

    def span(self, first: int, last: int) -> str:
        """Return one sample or a run of them, in words."""
        if not self.timed:
            return f"sample {first + 1}" + (f" to {last + 1}" if last > first else "")
        begin, end = (f"{round(float(self.time[index]), 2):.10g}" for index in (first, last))
        return f"{begin} s" if begin == end else f"{begin} to {end} s"


class Resampler:
    """Interpolates a log's signals linearly at other times.

    Beyond its ends or in a pause is NaN.
    """

    def __init__(self, timeline: Timeline, times: Array) -> None:
        own = timeline.time
        self.own, self.times = own, times
        place = np.interp(times, own, np.arange(len(own), dtype=float))
        nearest = np.rint(place)
        place = np.where(np.abs(place - nearest) < _SAME_TIME, nearest, place)
        slack = _SAME_TIME * timeline.step
        inside = (times >= own[0] - slack) & (times <= own[-1] + slack)
        place[~inside] = 0
        self.before = place.astype(np.intp)
        self.weight = place - self.before
        between = self.weight > 0
        self.after = self.before + between
        self.known = inside & ~(between & np.append(timeline.paused, False)[self.before])
        self.weight[~self.known] = np.nan

    def __call__(self, values: Array) -> Array:
        before = values.take(self.before, axis=-1)
        result: Array = values.take(self.after, axis=-1)
        result -= before
        result *= self.weight
        result += before
        return result

    def round_peaks(self, values: Array, noises: Array) -> Array:
        """Interpolate (axes, samples), following any clear turn between two samples."""
        result = self(values)
        for axis, read, noise in zip(values, result, noises, strict=True):
            steps, least = np.diff(axis), least_slope_change(axis, noise)
            turning = np.abs(steps[2:] - steps[:-2]) > least
            if turning.any():
                at = np.flatnonzero(np.pad(turning, (1, 2))[self.before] & (self.weight > 0))
                ends = (self.before[at], self.after[at])
                read[at] += curvature_correction(self.own, axis, least, ends, self.times[at])
        return result


def counted_timeline(name: str, size: int) -> Timeline:
    """Return the timeline of a record that has no time, and so counts its samples."""
    sound = np.zeros(size, dtype=bool)
    return Timeline(name, np.arange(size, dtype=float), False, sound, sound, np.empty(0, np.intp))
