"""Finds where resistance falls for good as the displacement grows (Maki 2015, chapter 4)."""

import numpy as np

from pipeline.analysis.envelope import Side
from pipeline.analysis.sampling import first_passage, first_passages, last_fall, value_at, values_at
from pipeline.analysis.split_curve import State
from pipeline.config.curve_settings import PointSettings

_AROUND = 0.02
"""The fall is followed from this fraction of the peak above the failure level to as far below."""
_CREEP = 0.1
"""A movement slower than this fraction of the test's mean speed is a hold."""
_SUDDEN = 3.0
"""A tear loses force this many times faster than the loading gained it. Relaxation is slower."""
_SPRING_BACK = 0.7
"""A specimen that comes back by over this fraction of its elastic recovery is being unloaded.

One that breaks snaps back by less, as its fragments stay where they are.
"""
_AT_A_TIP = 2.5
"""At the tip of a loop, a drop must be this many times larger to count."""
_NOISE, _CLEAR_MOVEMENT = 6.0, 15.0
"""Movements that exceed the noise, and that clearly do, in standard deviations of it."""
_FRONT, _OUTER = 0.95, 0.5
"""Fractions of the largest displacement so far.

A fall beyond the first is a failure. One beyond the second is a failure if the backbone never
falls.
"""


def failure_point(side: Side, settings: PointSettings) -> State | str:
    """Return the record at failure, or the reason that the specimen did not fail."""
    level, share = settings.failure_level * side.peak, f"{settings.failure_level:.0%}"
    fall = last_fall(side.y, level)
    collapse = None
    if fall is not None and (
        _tears(side, fall, settings.sudden_loss) or _softens(side, fall, settings.sudden_loss)
    ):
        # A specimen that snaps back failed where it stood before the drop.
        moved = int(fall) if side.x[int(fall)] > value_at(side.x, fall) else fall
        before = side.curve.at(moved)
        reading = side.curve.at(fall) | {name: before[name] for name in ("displacement", "drift")}
        here, furthest = value_at(side.x, moved), side.x[: int(fall) + 1].max()
        if here >= _FRONT * furthest:
            return reading
        if here >= _OUTER * furthest:  # It counts unless the backbone itself goes on to fall.
            collapse = reading
    found = _on_envelope(side, level) or collapse
    if found:
        return found
    if fall is None:
        return f"the record ends with the resistance above {share} of the peak"
    if side.cyclic:
        return (
            f"the backbone stays above {share} of the peak; loss of strength in repeated or "
            "smaller cycles does not count"
        )
    return f"the resistance fell below {share} of the peak only in unloading or a hold"


def _on_envelope(side: Side, level: float) -> State | None:
    x, y, position = side.envelope
    fall = last_fall(y, level)
    if fall is None:
        return None
    last = min(int(fall), len(x) - 2)
    if x[-1] - x[last] <= side.curve.cycles.dead_band:
        return None
    before, after = side.curve.at(position[last]), side.curve.at(position[last + 1])
    point = {name: before[name] + (fall - last) * (after[name] - before[name]) for name in before}
    # The two vertices may be cycles apart: the time is when the later push passed this point.
    end = int(np.ceil(position[last + 1]))
    start = max((e.start for e in side.excursions if e.start < end), default=0)
    passage = first_passage(side.x[start : end + 1], value_at(x, fall))
    point["time"] = side.curve.at(end if passage is None else start + passage)["time"]
    return point


def _softens(side: Side, fall: float, least_loss: float) -> bool:
    """Return whether the force goes through ``fall`` in a push that keeps moving and losing
    strength.
    """
    x, y, time = side.x, side.y, side.curve.record["time"]
    push = next((e for e in side.excursions if e.start < fall <= e.tip), None)
    if push is None:
        return False
    after = int(np.ceil(fall))
    strongest = push.start + int(y[push.start : after].argmax())
    if y[strongest] - y[after : push.tip + 1].min() < least_loss * side.peak:
        return False
    level, around = value_at(y, fall), _AROUND * side.peak
    start = strongest + (last_fall(y[strongest : after + 1], level + around) or 0.0)
    below = first_passage(-y[int(fall) : push.tip + 1], around - level)
    end = push.tip if below is None else int(fall) + below
    advance = value_at(x, end) - value_at(x, start)
    duration = value_at(time, end) - value_at(time, start)
    mean_speed = x[push.tip] / max(time[push.tip] - time[push.start], np.finfo(float).eps)
    return bool(advance > max(_NOISE * side.curve.cycles.noise, _CREEP * mean_speed * duration))


def _tears(side: Side, fall: float, least_loss: float) -> bool:
    """Return whether the force drops through ``fall`` at once, and the specimen does not spring
    back.
    """
    push = next((e for e in reversed(side.excursions) if e.start <= fall), None)
    if push is None or side.curve.gap_at(fall):
        return False
    x, y, time, noise = side.x, side.y, side.curve.record["time"], side.curve.cycles.noise
    instant = least_loss * side.peak / (_SUDDEN * _loading_rate(side, push.start, fall))
    now = value_at(time, fall)
    start = min(int(np.searchsorted(time, now - instant / 2)), int(fall))
    end = max(int(np.searchsorted(time, now + instant / 2, side="right")) - 1, int(np.ceil(fall)))
    loss = (y[start] - y[end]) / side.peak
    at_the_tip = x[push.tip] - x[min(int(fall), push.tip)] <= side.curve.cycles.dead_band
    if side.cyclic and at_the_tip and loss < 2 * _AT_A_TIP * least_loss:
        # At the tip of a loop friction lets go, and unloading too drops with little movement.
        return bool(loss >= _AT_A_TIP * least_loss and x[push.tip] - x[end] <= _NOISE * noise)
    if loss < least_loss:
        return False
    # This is read above any seating, which would make unloading look like little recovery.
    low, high = np.interp([0.2 * side.peak, 0.4 * side.peak], side.rising.y, side.rising.x)
    flexibility = min((high - low) / 0.2, high / 0.4) / side.peak
    step = end - start
    while (  # Follow the drop until any spring back would stand clear of the noise.
        (y[start] - y[end]) * flexibility < _CLEAR_MOVEMENT * noise
        and end + step < len(y)
        and y[end] - y[end + step] > least_loss * side.peak
    ):
        end += step
    return bool(x[start] - x[end] < _SPRING_BACK * (y[start] - y[end]) * flexibility)


def _loading_rate(side: Side, start: int, fall: float) -> float:
    """Return the fastest rate at which a push gains a fifth of its force, so as to skip holds."""
    loading, time = side.y[start : int(fall) + 1], side.curve.record["time"]
    levels = np.linspace(0, loading.max(), 6)
    durations = np.diff(values_at(time, start + first_passages(loading, levels)))
    return float(levels[1] / durations[durations > 0].min(initial=time[-1] - time[0]))
