"""Finds strokes in which the force and the displacement do what no specimen can.

A loaded specimen sheds force as soon as it is moved back. This finds a blocked laser or a wandering
sensor of any shape and length, even where no calm side shows its course.
"""

from itertools import pairwise

import numpy as np

from pipeline.quality.faults.departures import Signal, force_origin, robust_range
from pipeline.quality.signals.measures import mask_of_runs, value_range
from pipeline.results import Array, Mask
from pipeline.reversals import turning_points

_SWING = 0.05
"""A swing back below this fraction of the range may be play, or a lag between two sensors."""
_LEAST_RESPONSE = 0.1
"""The force must fall by this fraction of what the secant stiffness gives."""
_LOADED = _STEADY = 0.05
_OUTSIDE = 0.1
"""One stroke may exceed the envelope of the others by this fraction of the peak."""
_ALONE = 1.5
"""No stroke is this many times as strong as all others, if the test goes on after it."""
_FEWEST_TURNS = 6
_FAST = 4.0
"""A swing is a fault if it is this many times faster than the displacement otherwise moves."""


def swings_without_force(moved: Signal, force: Signal, known: Mask) -> tuple[Mask, Mask]:
    """Return the faulty and the suspect samples, where only the displacement swings back.

    ``known`` says at which samples the force was really read.
    """
    x, y = moved.values, force.values
    faults, suspects = np.zeros((2, len(x)), dtype=bool)
    reach, strength = robust_range(x), robust_range(y)
    least = max(_SWING * reach, 20 * moved.noise)
    turns = turning_points(x, least) if least and strength else np.empty(0, dtype=np.intp)
    load, found, weak = np.abs(y - force_origin(y)), {}, set()
    for number, (turn, after) in enumerate(pairwise(turns[1:].tolist())):
        sign = np.sign(x[turn] - x[after])
        back = sign * (x[turn] - x[turn : after + 1])
        pushed = sign * y[turn - 1 : after + 1]  # The force may lead by a sample.
        shed = (np.maximum.accumulate(pushed) - pushed)[1:]
        needed = (
            _LEAST_RESPONSE * strength * np.clip(np.maximum.accumulate(back) / reach, _SWING, 0.5)
        )
        answers = shed > np.maximum(needed, 8 * force.noise)
        silent = back[: int(answers.argmax()) if answers.any() else len(back)]
        loaded = load[turn] > _LOADED * strength and known[turn : turn + len(silent)].all()
        if silent.max(initial=0) > least / 2:
            weak.add(number)
        if loaded and silent.max(initial=0) > least:
            top, bottom = turn, turn + int(silent.argmax())
            found[number] = _faulty_samples(sign * x, top, bottom, moved.noise)
    for number, (stretch, fast) in found.items():
        if fast and value_range(y[stretch]) < _STEADY * strength:
            faults[stretch] = True
        # A specimen that rocks or slides does so cycle after cycle.
        elif not any(number + other in weak for other in (-2, 2)):
            suspects[stretch] = True
    return faults, suspects & ~faults


def swings_against_force(moved: Signal, force: Signal) -> Mask:
    """Return where the force grows although the displacement goes the other way, and then comes
    back.

    No specimen does that. Two sensors that are out of step seem to, but at every reversal.
    """
    x, load = moved.values, force.values - force_origin(force.values)
    reach, strength = robust_range(x), robust_range(load)
    turns = turning_points(x, max(_SWING * reach / 2, 12 * moved.noise))
    ends = np.union1d(turns, turning_points(load, max(_SWING * strength, 12 * force.noise)))
    starts, stops = ends[:-1], ends[1:]
    against = -np.sign(x[stops] - x[starts])
    grows = against * load[stops] - np.maximum(against * load[starts], 0) > 2 * _SWING * strength
    grows &= np.abs(x[stops] - x[starts]) > max(_SWING * reach / 2, 12 * moved.noise)
    grows &= grows.sum() <= max(2, len(turns) // 10)
    starts, stops = starts[grows], stops[grows]
    return mask_of_runs(starts + 1, np.minimum(2 * stops - starts, len(x) - 1), len(x))


def peaks_outside_envelope(moved: Signal, force: Signal) -> Mask:
    """Return where the stroke that holds a peak runs far outside the envelope of all the others.

    A first excursion may well be the strongest. But at a displacement that it has already seen, a
    specimen that truly gained strength shows it in other strokes too.
    """
    load, found = force.values - force_origin(force.values), np.zeros(len(force.values), dtype=bool)
    least = max(_SWING * robust_range(moved.values) / 2, 12 * moved.noise)
    turns = turning_points(moved.values, least)
    for sign in (1, -1) if len(turns) > _FEWEST_TURNS else ():
        x, y = sign * moved.values, sign * load
        peak = int(y.argmax())
        tip = int(np.clip(np.searchsorted(turns, peak), 1, len(turns) - 1))
        tip -= int(x[turns[tip]] < x[turns[tip - 1]])
        stroke = slice(turns[max(tip - 1, 0)], turns[min(tip + 1, len(turns) - 1)])
        seen, others = x[: stroke.start + 1].max(), np.delete(y, stroke)
        # A stroke that sets out from further back than those before it yields sooner by as much.
        lead = max(x[: turns[max(tip - 2, 0)] + 1].min() - x[stroke.start], 0) + 0.1 * abs(seen)
        excess = y[stroke] - _envelope(np.delete(x, stroke), others, x[stroke] + lead)
        high = (y[stroke] > 0.6 * y[peak]) & (y[peak] > max(20 * force.noise, 0.2 * -y.min()))
        outside = excess[high & (x[stroke] <= seen)].max(initial=0) > _OUTSIDE * y[peak]
        alone = y[peak] > _ALONE * np.abs(others).max() and len(turns) - tip > _FEWEST_TURNS
        if outside or alone:
            found[stroke] |= high & (excess > 0)
    return found


def _envelope(x: Array, y: Array, at: Array) -> Array:
    """Return the largest ``y`` at any ``x`` up to each of ``at``, to a thousandth of the range."""
    low, width = x.min(), (value_range(x) or 1.0) / 1000
    tops = np.full(1001, y.min())
    np.maximum.at(tops, ((x - low) / width).astype(np.intp), y)
    places = np.clip((at - low) / width + 1, 0, 1000).astype(np.intp)
    return np.asarray(np.maximum.accumulate(tops).take(places))


def _faulty_samples(x: Array, top: int, bottom: int, noise: float) -> tuple[slice, bool]:
    """Return the samples at fault, and whether they come and go faster than the displacement moves.

    Either a bump around ``top`` or a dip around ``bottom`` is at fault: the briefer one.
    """
    middle = (x[top] + x[bottom]) / 2
    core, dip = _run_around(x > middle, top), _run_around(x < middle, bottom)
    if dip.stop < len(x) and (dip.stop - dip.start < core.stop - core.start or not core.start):
        x, core = -x, dip
    steps, reach = np.diff(x), (core.stop - core.start) // 2 + 1
    others = np.delete(steps, slice(max(core.start - reach, 0), core.stop + reach))
    others = np.abs(others[:: len(others) // 20_000 + 1])
    speed = max(float(np.quantile(others, 0.95)), noise) if len(others) else np.inf
    # Its flanks go on for as long as they fall faster than that.
    rises = np.append(steps[: max(core.start - 1, 0)][::-1], 0.0) > 1.5 * speed
    falls = np.append(-steps[core.stop :], 0.0) > 1.5 * speed
    start, stop = core.start - int(rises.argmin()), core.stop + int(falls.argmin())
    edges = steps[max(start - 1, 0) : stop]
    return slice(start, stop), bool(min(edges.max(), -edges.min()) > _FAST * speed)


def _run_around(mask: Mask, index: int) -> slice:
    earlier, later = mask[index::-1], mask[index:]
    start = index + 1 - int(earlier.argmin()) if not earlier.all() else 0
    return slice(start, index + int(later.argmin()) if not later.all() else len(mask))
