"""Reads a log's time stamps, and repairs those that are missing, repeated or out of order."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pipeline.errors import InputError
from pipeline.quality.signals.measures import runs, usual_step
from pipeline.quality.traces.timeline import Timeline, counted_timeline
from pipeline.results import Array, Flag, Indices, Mask

if TYPE_CHECKING:
    import xarray as xr

_STRAY = 5
"""Up to this many stamps in a row may be strays. More mean that the clock was set back."""


def read_timeline(name: str, log: "xr.Dataset") -> Timeline:
    """Return the log's own times. A log with none counts its samples."""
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
        timeline = _repaired_timeline(name, stamps, joins)
    timeline.wall_clock = {k: log.attrs[k] for k in ("origin", "time_of_day") if k in log.attrs}
    return timeline


def _repaired_timeline(name: str, stamps: Array, joins: Indices) -> Timeline:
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
    kept, misplaced = kept[~stray], _mask_of(kept[stray], len(stamps))
    forward = forward[~stray]
    repeated = _mask_of(kept[1:][np.diff(forward) <= 0], len(stamps))
    first = np.append(True, np.diff(forward) > 0)
    time = _fill_times(kept[first], forward[first], len(stamps))
    restarted = _mask_of(np.flatnonzero(~blank)[set_back], len(stamps))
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


def _mask_of(chosen: Indices, size: int) -> Mask:
    mask = np.zeros(size, dtype=bool)
    mask[chosen] = True
    return mask


def _run_forward(stamps: Array) -> tuple[Array, Mask, Mask]:
    """Return stamps that never fall, a mask of the strays, and where the clock was set back."""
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


def _fill_times(samples: Indices, times: Array, size: int) -> Array:
    """Return times for all samples from those of some, without spreading any over a pause."""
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
