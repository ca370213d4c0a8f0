"""Puts channels that each have their own start and step on the one time axis of a log."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pipeline.ingest.messages import listed, option_remedy
from pipeline.ingest.record import Record
from pipeline.ingest.time_columns import steps_evenly, time_channel, unit_seconds
from pipeline.results import Array, Flag, Indices, Mask

_SAME_STEP = 1e-6
"""The relative difference that two steps may have."""


class TimeAxis(NamedTuple):
    time: Array
    rows: list[Indices | slice | None]
    """Where each clock's samples lie in ``time``; None for one that does not fit it."""


def common_axis(clocks: Sequence[Array]) -> TimeAxis:
    """Return the first clock, extended to hold each other clock that has its steps.

    A sample goes to the nearest row, so it moves by half a step at most.
    """
    time, fitting = clocks[0], [True]
    for clock in clocks[1:]:
        rows, matched = _nearest(time, clock)
        fitting.append(_keeps_step(time, clock, rows, matched))
        if fitting[-1] and not matched.all():
            skew = np.median(clock[matched] - time[rows[matched]]) if matched.any() else 0.0
            time = np.sort(np.concatenate([time, clock[~matched] - skew]))
    places = [_place(time, c) if fits else None for c, fits in zip(clocks, fitting, strict=True)]
    return TimeAxis(time, places)


def _place(time: Array, clock: Array) -> Indices | slice:
    if np.array_equal(time[: len(clock)], clock, equal_nan=True):
        return slice(len(clock))
    return _nearest(time, clock)[0]


def _nearest(time: Array, clock: Array) -> tuple[Indices, Mask]:
    """Return the row for each of the clock's samples, and whether it lies within half a step."""
    if np.array_equal(time[: len(clock)], clock, equal_nan=True):
        return np.arange(len(clock)), np.ones(len(clock), dtype=bool)
    steps = np.diff(clock) if len(clock) > 1 else np.zeros(1)
    step = np.fmin(np.append(steps[0], steps), np.append(steps, steps[-1]))[: len(clock)]
    # This is not quite a half, so that samples midway between two rows go the same way.
    rows = np.minimum(np.searchsorted(time, clock - 0.4993 * step), len(time) - 1)
    return rows, np.abs(time[rows] - clock) <= 0.5007 * step


def _keeps_step(time: Array, clock: Array, rows: Indices, matched: Mask) -> bool:
    """Return whether a clock goes row for row with the axis wherever both run."""
    both = matched[1:] & matched[:-1]
    if not both.any():
        if min(len(clock), len(time)) < 2:
            return bool(matched.all())
        usual = np.median(np.diff(clock)), np.median(np.diff(time))
        return bool(np.isclose(*usual, rtol=_SAME_STEP, atol=1e-9))
    if not (np.diff(rows)[both] == 1).all():
        return False
    own, other = np.diff(clock)[both], np.diff(time[rows])[both]
    return bool(np.nanmedian(np.abs(own - other) - _SAME_STEP * np.abs(other)) <= 1e-9)


def start_flags(names: Sequence[str], starts: Sequence[float], step: float) -> list[Flag]:
    """Return a note on the channels that begin at least half a step after the earliest."""
    delays = [(name, start - min(starts)) for name, start in zip(names, starts, strict=True)]
    late = [f"{name} by {delay:.6g} s" for name, delay in delays if delay >= 0.499 * step]
    if not late:
        return []
    message = f"Some channels start later, and were put at their own times: {listed(late)}."
    return [Flag("info", "channel_start", message)]


def other_times_flag(names: Sequence[str], group: str, chosen: bool = False) -> Flag:
    message = f"Did not read {listed(names)}: sampled at other times than the rest."
    remedy = "Give it a log of its own. " + option_remedy("group", f'"{group}"') + "."
    return Flag("info" if chosen else "warning", "channels_not_read", message, remedy)


def check_stated_timing(record: Record) -> None:
    """Check the file's own timing against a channel that holds the time."""
    if record.time is None or record.samples < 2:
        return
    index, is_default = time_channel(record), np.allclose(np.diff(record.time), 1, rtol=1e-9)
    if index is None:
        record.flags += [_default_step_flag(record)] if is_default else []
        return
    column, values = record.channels[index], record.readings[index]
    logged = (np.nanmax(values) - np.nanmin(values)) * (unit_seconds(column.unit) or 1.0)
    stated = float(np.nanmax(record.time) - np.nanmin(record.time))
    if not logged or abs(logged - stated) <= 0.01 * stated:
        return
    if is_default:
        record.time = record.origin = None
        return
    message = (
        f"By the file's own timing, which was used, the log lasts {stated:.6g} s; by its channel "
        f"{column.name!r}, {logged:.6g} s."
    )
    remedy = "If the channel is right: " + option_remedy("time", f'"{column.name}"') + "."
    record.flags.append(Flag("warning", "timing_unsure", message, remedy))


def _default_step_flag(record: Record) -> Flag:
    """Return a warning if a channel with no unit runs as a clock does, and otherwise a note."""
    message = "The step is 1 s, which LabVIEW also writes for readings that have no timing."
    for column, values in zip(record.channels, record.readings, strict=True):
        if not column.unit and values[0] == 0 and (values % 1).any() and steps_evenly(values):
            message += (
                f" By that step the log lasts {record.samples - 1:,} s; if {column.name!r} is the "
                f"time, {np.nanmax(values):.6g} s."
            )
            remedy = option_remedy("time", f'"{column.name}"') + ", or give the rate."
            return Flag("warning", "timing_unsure", message, remedy)
    remedy = "If it is wrong: " + option_remedy("rate", "the true one") + "."
    return Flag("info", "timing_unsure", message, remedy)
