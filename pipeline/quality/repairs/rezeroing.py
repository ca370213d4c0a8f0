"""A test logged in parts, whose channels may have been zeroed again for each."""

from typing import NamedTuple

import numpy as np

from pipeline.config.explain import dotted
from pipeline.quality.signals.measures import extent, present
from pipeline.quality.traces.trace import Mark, Trace
from pipeline.quality.traces.trace_set import Bench
from pipeline.results import Array

_EDGE = 7
"""Samples on either side of a join that give the level there."""
_JUMP = 0.002
"""Of a channel's range: a smaller jump is creep, or the movement between two samples."""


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


def carry_zeros(bench: Bench) -> None:
    """Make each channel that was zeroed again carry on from where it was."""
    for timeline in bench.timelines.values():
        channels = (*bench.parts(), *bench.channels)
        traces = [trace for trace in channels if trace.timeline is timeline and not trace.unusable]
        bounds = [0, *timeline.joins, len(timeline.own)]
        for before, join, after in zip(bounds, bounds[1:], bounds[2:], strict=False):
            found = {t: j for t in traces if (j := _measure(t, before, join, after))}
            for trace in found:
                if not trace.parts:
                    _carry(trace, bench, found, slice(join, after))


def _measure(trace: Trace, before: int, join: int, after: int) -> _Join | None:
    values, noise = trace.values[0], float(trace.noise[0])
    old, new = present(values[before:join])[-_EDGE:], present(values[join:after])[:_EDGE]
    if not old.size or not new.size:
        return None
    (last, leaving), (first, entering) = _level(old[::-1]), _level(new)
    speed = max(abs(leaving), abs(entering))
    # With no pause, the specimen moved on by one sample between the parts.
    moved = 0.0 if trace.timeline.paused[join - 1] or leaving * entering > 0 else entering
    tolerance = max(6 * noise, _JUMP * extent(values), 2 * speed)
    shift = float(values[join] - trace.raw[0, join]) if trace.seen[join] else 0.0
    return _Join(first - last - moved, tolerance, first - shift)


def _level(values: Array) -> tuple[float, float]:
    """The first value and the change for each sample, with the noise averaged out."""
    if len(values) < 3:
        return float(values[0]), 0.0
    slope, first = np.polyfit(np.arange(len(values)), values, 1)
    return float(first), float(slope)


def _carry(trace: Trace, bench: Bench, found: dict[Trace, _Join], part: slice) -> None:
    join, log = found[trace], trace.timeline.log
    stated = trace.channel.rezeroed if trace.channel else None
    stated = bench.specimen.logs[log].rezeroed if stated is None else stated
    if stated is False or not join.jumps:
        return
    when = f"the part that starts at {trace.timeline.span(part.start, part.start)}"
    remedy = f"Say whether it was, with {dotted(trace.key)}.rezeroed or logs.{log}.rezeroed."
    # What a jack's jump means is read from the whole force.
    subject = trace.whole if trace.whole in found and trace.whole else trace
    verdict = True if stated else _rezeroed(subject, bench, found, part)
    if verdict:
        trace.values[:, part.start :] -= join.jump
        trace.mark(slice(part.start, None), Mark.REZEROED)
        message = f"was zeroed again for {when}, and is carried on from its last reading"
        trace.note("info" if stated else "warning", "rezeroed", message, "" if stated else remedy)
    elif verdict is None:
        message = f"jumps at {when}; it may have been zeroed again, but was left as logged"
        trace.note("warning", "rezeroed", message, remedy)


def _rezeroed(trace: Trace, bench: Bench, found: dict[Trace, _Join], part: slice) -> bool | None:
    """Whether a jump is a new zero or a real change; None if the data do not say."""
    join, force = found[trace], found.get(bench.force)
    if bench.as_logged and not all(other.restarts for other in found.values() if other.jumps):
        return None if join.restarts else False
    if trace is not bench.force:
        # With the load unchanged, nothing else has cause to jump.
        return join.restarts or (force is not None and not force.jumps)
    moved = [found[other] for other in bench.movements() if other in found]
    if not join.restarts:
        return None if moved and not any(other.jumps for other in moved) else False
    if not moved:
        return None
    # A specimen that is unloaded springs back, but not to a reading of exactly nought.
    if any(other.jumps and not other.restarts for other in moved):
        return False
    # A load cell zeroed under load cannot read nought once the load is off.
    end = present(trace.raw[0, part])[-3 * _EDGE :]
    unloaded = np.abs(end).max() <= 3 * join.tolerance
    return None if unloaded else True
