"""The times of a log's samples: mended where its stamps are wrong, then put on the master clock."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pipeline.errors import InputError
from pipeline.quality.bowing import bow, least_turn
from pipeline.quality.signals import Index, Mask, pauses, runs, usual_step
from pipeline.results import Array, Flag

if TYPE_CHECKING:
    import xarray as xr

_STRAY = 5
"""The most stamps in a row that count as strays; more are a clock that was set back."""
_SAME_TIME = 1e-6
"""As a share of a step: closer than this, two times differ by rounding alone."""


@dataclass(eq=False)
class Timeline:
    log: str
    own: Array
    """By the log's own clock, strictly increasing."""
    timed: bool
    mended: Mask
    """Samples whose stamp was replaced."""
    misplaced: Mask
    """Those of them that are out of order, so that their readings cannot be used."""
    joins: Index
    """The first sample of each part but the first."""
    flags: list[Flag] = field(default_factory=list)
    time: Array = field(init=False)
    """On the master clock, once ``place`` has been called."""
    wall_clock: dict[str, float] = field(default_factory=dict)
    """When its own clock read zero: ``origin`` in s from 1970, ``time_of_day`` from midnight."""
    drift: float = 0.0
    confidence: float = np.nan
    uncertainty: float = np.nan
    found_by: str = ""

    def __post_init__(self) -> None:
        self.time = self.own

    def place(self, start: float, drift: float, found_by: str) -> None:
        self.time = start + (self.own - self.own[0]) * (1 + drift)
        self.drift, self.found_by = drift, found_by

    def place_each(self, time: Array, drift: float, found_by: str) -> None:
        """Set every sample's time, which may open up pauses that the log's clock left out."""
        self.time, self.drift, self.found_by = time, drift, found_by
        self.paused = self.paused | pauses(time)

    @property
    def offset(self) -> float:
        """The master time at which the log's own clock read zero."""
        return float(self.time[0] - self.own[0] * (1 + self.drift))

    @cached_property
    def step(self) -> float:
        return usual_step(self.own)

    @cached_property
    def lapses(self) -> Array:
        return self.lapses_between(slice(None))

    def lapses_between(self, samples: Index | slice) -> Array:
        """The time from each of these samples to the next, in usual steps, and at least one."""
        return np.asarray(np.maximum(np.diff(self.own[samples]) / self.step, 1.0))

    @cached_property
    def paused(self) -> Mask:
        """For each step between samples, whether nothing is known of what happened in it."""
        return pauses(self.own)

    def span(self, first: int, last: int) -> str:
        """One sample or a run of them, in words."""
        if not self.timed:
            return f"sample {first + 1}" + (f" to {last + 1}" if last > first else "")
        begin, end = (f"{round(float(self.time[index]), 2):.10g}" for index in (first, last))
        return f"{begin} s" if begin == end else f"{begin} to {end} s"


class Sampler:
    """Reads a log's signals at other times: linearly, and never beyond its ends or in a pause."""

    def __init__(self, timeline: Timeline, times: Array) -> None:
        own = timeline.time
        self._own, self._times = own, times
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
        """The same for (axes, samples), but following any clear turn between two samples."""
        result = self(values)
        for axis, read, noise in zip(values, result, noises, strict=True):
            steps, least = np.diff(axis), least_turn(axis, noise)
            turning = np.abs(steps[2:] - steps[:-2]) > least
            if turning.any():
                at = np.flatnonzero(np.pad(turning, (1, 2))[self.before] & (self.weight > 0))
                ends = (self.before[at], self.after[at])
                read[at] += bow(self._own, axis, least, ends, self._times[at])
        return result


def counted_timeline(name: str, size: int) -> Timeline:
    """Of a record with no time."""
    sound = np.zeros(size, dtype=bool)
    return Timeline(name, np.arange(size, dtype=float), False, sound, sound, np.empty(0, np.intp))


def read_timeline(name: str, log: "xr.Dataset") -> Timeline:
    """The log's own times. A log with none counts its samples."""
    size = log.sizes["sample"]
    part = np.asarray(log["part"].values) if "part" in log.variables else np.zeros(size)
    joins = np.flatnonzero(part[1:] != part[:-1]) + 1
    if "time" not in log.variables:
        return replace(counted_timeline(name, size), joins=joins)
    sound = np.zeros(size, dtype=bool)
    stamps = np.asarray(log["time"].values, dtype=float)
    if np.isfinite(stamps).all() and (np.diff(stamps) > 0).all():
        timeline = Timeline(name, stamps, True, sound, sound, joins)
    else:
        timeline = _mended(name, stamps, joins)
    timeline.wall_clock = {k: log.attrs[k] for k in ("origin", "time_of_day") if k in log.attrs}
    return timeline


def _mended(name: str, stamps: Array, joins: Index) -> Timeline:
    blank = ~np.isfinite(stamps)
    kept = np.flatnonzero(~blank)
    steps = np.diff(stamps[kept])
    if not (steps > 0).any() or (steps < 0).sum() > max(3, 0.2 * len(stamps)):
        raise InputError(
            "the time in this log does not run forward",
            place=f"logs.{name}.time",
            remedy='Name the right column as time, or give a rate such as rate = "10 Hz"',
        )
    forward, stray, set_back = _run_forward(stamps[kept])
    kept, misplaced = kept[~stray], _among(kept[stray], len(stamps))
    forward = forward[~stray]
    repeated = _among(kept[1:][np.diff(forward) <= 0], len(stamps))
    first = np.append(True, np.diff(forward) > 0)
    time = _spread(kept[first], forward[first], len(stamps))
    restarted = _among(np.flatnonzero(~blank)[set_back], len(stamps))
    timeline = Timeline(
        name, time, True, blank | repeated | misplaced | restarted, misplaced, joins
    )
    for mask, code, what in (
        (blank, "missing_time", "no time stamp; they were spaced evenly"),
        (repeated, "repeated_time", "a repeated time stamp; they were spaced evenly"),
        (misplaced, "backward_time", "a time stamp out of order; their readings were dropped"),
        (restarted, "backward_time", "a time stamp that jumps backward; the clock was carried on"),
    ):
        if mask.any():
            message = (
                f"In log {name!r}, {mask.sum():,} of {len(mask):,} samples have {what} "
                f"(first at sample {runs(mask)[0][0] + 1})."
            )
            remedy = f"Check the logger's clock. If its rate is steady, give logs.{name}.rate."
            timeline.flags.append(Flag("warning", code, message, remedy))
    return timeline


def _among(chosen: Index, size: int) -> Mask:
    mask = np.zeros(size, dtype=bool)
    mask[chosen] = True
    return mask


def _run_forward(stamps: Array) -> tuple[Array, Mask, Mask]:
    """Stamps that never fall but for the strays, the strays, and where the clock was set back."""
    step = usual_step(stamps)
    stray, set_back = np.zeros((2, len(stamps)), dtype=bool)
    added = np.zeros(len(stamps))
    for index in (np.flatnonzero(np.diff(stamps) < 0) + 1).tolist():
        if stray[index]:
            continue
        earlier = np.arange(max(0, index - _STRAY - 1), index)
        earlier = earlier[~stray[earlier]]
        later = np.arange(index, min(len(stamps), index + _STRAY + 1))
        ahead = earlier[stamps[earlier] > stamps[index]]
        if not ahead.size:
            continue
        behind = later[stamps[later] <= stamps[earlier[-1]]]
        if len(ahead) <= min(_STRAY, len(behind)) and (len(ahead) < len(earlier) or not earlier[0]):
            stray[ahead] = True
        elif len(behind) <= _STRAY:
            stray[behind] = True
        else:
            set_back[index] = True
            added[index] = stamps[earlier[-1]] - stamps[index] + step
    return np.maximum.accumulate(np.where(stray, -np.inf, stamps + added.cumsum())), stray, set_back


def _spread(samples: Index, times: Array, size: int) -> Array:
    """Times for all samples from those of some, without spreading any over a pause."""
    everyone = np.arange(size)
    if len(samples) < 2:
        return np.asarray(times[0] + everyone - samples[0])
    steps = np.diff(times) / np.diff(samples)
    usual = float(np.median(steps))
    owner = np.clip(np.searchsorted(samples, everyone, side="right") - 1, 0, None)
    step = np.append(np.where(steps > 3 * usual, usual, steps), usual)[owner]
    step[everyone < samples[0]] = usual
    spread: Array = times[owner] + (everyone - samples[owner]) * step
    return spread
