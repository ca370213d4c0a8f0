"""Joins the readings of a test that was logged in parts, if channels were zeroed again for each."""

from typing import NamedTuple

import numpy as np

from pipeline.config.explain import dotted
from pipeline.quality.signals.measures import value_range, without_nan
from pipeline.quality.traces.trace import Mark, Trace
from pipeline.quality.traces.trace_set import TraceSet
from pipeline.results import Array

_EDGE = 7
"""The number of samples on each side of a join that give the level there."""
_JUMP = 0.002
"""A jump below this fraction of a channel's range is creep, or movement between two samples."""


class _Join(NamedTuple):
    jump: float
    tolerance: float
    restart: float
    """The new part's first reading, as logged."""

    @property
    def jumps(self) -> bool:
        return abs(self.jump) > self.tolerance

    @property
    def restarts(self) -> bool:
        return self.jumps and abs(self.restart) <= self.tolerance


def carry_zeros(trace_set: TraceSet) -> None:
    """Make each channel that was zeroed again carry on from where it was."""
    for timeline in trace_set.timelines.values():
        channels = (*trace_set.parts(), *trace_set.channels)
        traces = [trace for trace in channels if trace.timeline is timeline and not trace.unusable]
        bounds = [0, *timeline.joins, len(timeline.own)]
        for before, join, after in zip(bounds, bounds[1:], bounds[2:], strict=False):
            found = {t: j for t in traces if (j := _measure_join(t, before, join, after))}
            for trace in found:
                if not trace.parts:
                    _carry_zero(trace, trace_set, found, slice(join, after))


def _measure_join(trace: Trace, before: int, join: int, after: int) -> _Join | None:
    values, noise = trace.values[0], float(trace.noise[0])
    old, new = without_nan(values[before:join])[-_EDGE:], without_nan(values[join:after])[:_EDGE]
    if not old.size or not new.size:
        return None
    (last, leaving), (first, entering) = _level(old[::-1]), _level(new)
    speed = max(abs(leaving), abs(entering))
    # With no pause, the specimen moved on by one sample between the parts.
    moved = 0.0 if trace.timeline.paused[join - 1] or leaving * entering > 0 else entering
    tolerance = max(6 * noise, _JUMP * value_range(values), 2 * speed)
    shift = float(values[join] - trace.raw[0, join]) if trace.seen[join] else 0.0
    return _Join(first - last - moved, tolerance, first - shift)


def _level(values: Array) -> tuple[float, float]:
    """Return the first value and the change for each sample, with the noise averaged out."""
    if len(values) < 3:
        return float(values[0]), 0.0
    slope, first = np.polyfit(np.arange(len(values)), values, 1)
    return float(first), float(slope)


def _carry_zero(trace: Trace, trace_set: TraceSet, found: dict[Trace, _Join], part: slice) -> None:
    join, log = found[trace], trace.timeline.log
    stated = trace.channel.rezeroed if trace.channel else None
    stated = trace_set.specimen.logs[log].rezeroed if stated is None else stated
    if stated is False or not join.jumps:
        return
    when = f"the part that starts at {trace.timeline.span(part.start, part.start)}"
    remedy = f"Say whether it was, with {dotted(trace.key)}.rezeroed or logs.{log}.rezeroed."
    # What a jack's jump means is read from the whole force.
    subject = trace.whole if trace.whole in found and trace.whole else trace
    verdict = True if stated else _was_rezeroed(subject, trace_set, found, part)
    if verdict:
        trace.values[:, part.start :] -= join.jump
        trace.mark(slice(part.start, None), Mark.REZEROED)
        message = f"was zeroed again for {when}, and is carried on from its last reading"
        trace.note("info" if stated else "warning", "rezeroed", message, "" if stated else remedy)
    elif verdict is None:
        message = f"jumps at {when}; it may have been zeroed again, but was left as logged"
        trace.note("warning", "rezeroed", message, remedy)


def _was_rezeroed(
    trace: Trace, trace_set: TraceSet, found: dict[Trace, _Join], part: slice
) -> bool | None:
    """Return True if a jump is a new zero, False if it is real, and None if it is not clear."""
    join, force = found[trace], found.get(trace_set.force)
    if trace_set.as_logged and not all(other.restarts for other in found.values() if other.jumps):
        return None if join.restarts else False
    if trace is not trace_set.force:
        # With the load unchanged, nothing else has cause to jump.
        return join.restarts or (force is not None and not force.jumps)
    moved = [found[other] for other in trace_set.movements() if other in found]
    if not join.restarts:
        return None if moved and not any(other.jumps for other in moved) else False
    if not moved:
        return None
    # A specimen that is unloaded springs back, but not to a reading of exactly zero.
    if any(other.jumps and not other.restarts for other in moved):
        return False
    # A load cell zeroed under load cannot read zero once the load is off.
    end = without_nan(trace.raw[0, part])[-3 * _EDGE :]
    unloaded = np.abs(end).max() <= 3 * join.tolerance
    return None if unloaded else True
