"""Finds where a channel repeats one reading, or turns to zeros, while its partner moves.

A channel also repeats in a hold, but then its partner rests too. A coarse last digit repeats as
well, but it does so all through the record, and moves on by one digit.
"""

import numpy as np

from pipeline.quality.faults.departures import Measurand, Signal, force_origin
from pipeline.quality.signals.measures import (
    mask_of_runs,
    repeat_chance,
    runs,
    unlikely_run_length,
    value_range,
)
from pipeline.results import Array, Indices, Mask

# These are fractions of the partner's range.
_LEAST_TRAVEL, _CLEAR_TRAVEL = 0.005, 0.05
_REVERSES = 0.1
_JUMP = 4.0
"""A step this many times larger than those beside it is not a movement."""


def find_freezes(signal: Signal, measurand: Measurand, partner: Signal) -> tuple[Mask, Mask]:
    """Return the samples at which the signal is frozen, and those at which it may be."""
    values, size = signal.values, len(signal.values)
    starts, stops = runs(np.append(False, values[1:] == values[:-1]))
    lengths = stops - starts
    kept = lengths >= 2
    # Coarse digits and slow sensors repeat all the time.
    if len(starts) > 20 and lengths.sum() > 0.3 * size:
        kept &= lengths > 3 * np.quantile(lengths, 0.75)
    starts, stops = starts[kept] - 1, stops[kept]
    span = value_range(partner.values)
    ends = np.column_stack([starts, stops]).ravel()
    padded = np.append(partner.values, 0.0)
    travel = (np.maximum.reduceat(padded, ends) - np.minimum.reduceat(padded, ends))[::2]
    kept = travel > max(_LEAST_TRAVEL * span, 8 * partner.noise)
    starts, stops, travel = starts[kept], stops[kept], travel[kept] / span
    if not len(starts):
        return np.zeros(size, dtype=bool), np.zeros(size, dtype=bool)

    drops_in = _is_jump(signal, starts - 1, -1) & ~_is_jump(partner, starts - 1, -1)
    catches_up = _is_jump(signal, stops - 1, 1) & ~_is_jump(partner, stops - 1, 1)
    elsewhere = values[~mask_of_runs(starts + 1, stops, size)]
    lost_noise = stops - starts > unlikely_run_length(repeat_chance(elsewhere), size)
    # Coarse digits repeat, but they flicker too.
    flips = np.diff(np.sign(np.diff(elsewhere))[np.diff(elsewhere) != 0]) != 0
    rests = np.diff(np.flatnonzero(np.diff(elsewhere))).max(initial=size * (len(flips) < 50))
    lost_noise |= (stops - starts > 10 * rests) & (3 * flips.sum() > len(flips))
    swings = np.array(
        [_largest_rise_and_fall(partner.values[a:b]) for a, b in zip(starts, stops, strict=True)]
    )
    reverses = swings.min(axis=1) > _REVERSES * span
    moves = travel > _CLEAR_TRAVEL
    if measurand == "force":
        load = values - force_origin(values)
        # A slack or broken specimen carries nothing, and many loggers show that as a clean zero.
        slack = np.abs(load[starts]) <= 0.02 * np.abs(load).max()
        # A plastic specimen may break from a level force, but its force never jumps up.
        grows = load[np.minimum(stops, size - 1)] / np.where(slack, np.inf, load[starts])
        catches_up &= (grows > 1) | (grows < -0.1) | (slack & drops_in)
        unlike_slack = drops_in | (reverses & (reverses.sum() < 3))
        evident = np.where(slack, unlike_slack & lost_noise, lost_noise | reverses)
        sure, doubtful = (
            catches_up | (evident & moves),
            slack & reverses & unlike_slack,
        )
    else:
        # In a hold the force may relax, or drop with a tear, but it does not grow.
        load = np.abs(partner.values - force_origin(partner.values))
        grows = np.array(
            [_largest_rise_and_fall(load[a:b])[0] for a, b in zip(starts, stops, strict=True)]
        )
        driven = grows > _CLEAR_TRAVEL * span
        sure = catches_up | drops_in | (lost_noise & (driven | (travel > 0.3)))
        sure |= reverses & ((len(starts) < 3) | (swings.min(axis=1) > 0.3 * span))
        doubtful = (lost_noise & moves) | (grows > 2 * _REVERSES * span)
    # The first of the repeated readings is sound, unless it is zero or follows a jump.
    starts = starts + ~(drops_in | (values[starts] == 0))
    sure &= (starts > 1) | catches_up
    frozen = mask_of_runs(starts[sure], stops[sure], size)
    return frozen, mask_of_runs(starts[doubtful], stops[doubtful], size) & ~frozen


def zero_rows(force: Signal, moved: Signal) -> Mask:
    """Return the rows that were never filled: force and displacement both jump to exactly zero."""
    size = len(force.values)
    starts, stops = runs((force.values == 0) & (moved.values == 0))
    if not len(starts):
        return np.zeros(size, dtype=bool)
    kept = np.zeros(len(starts), dtype=bool)
    for signal in (force, moved):
        back = _is_jump(signal, stops - 1, 1) | ((stops == size) & (stops - starts > 1))
        kept |= _is_jump(signal, starts - 1, -1) & back
    # Noisy channels do not both come to exactly zero, and turn back there.
    beside = np.clip([starts - 1, stops], 0, size - 1)
    turned = [
        (each.values[beside].prod(axis=0) > 0) & (each.noise > 1e-6 * value_range(each.values))
        for each in (force, moved)
    ]
    kept |= turned[0] & turned[1] & (np.count_nonzero(stops - starts) < size / 20)
    # Load steps that were typed by hand rest before they go to zero.
    before = np.maximum(starts - [[1], [2]], 0)
    kept &= (np.diff(force.values[before], axis=0) != 0)[0] | (
        np.diff(moved.values[before], axis=0) != 0
    )[0]
    return mask_of_runs(starts[kept], stops[kept], size)


def _is_jump(signal: Signal, at: Indices, side: int) -> Mask:
    """Return whether the step from each sample ``at`` far exceeds the next three on ``side``.

    Steps of zero do not count as moves, since a coarse digit rests between its moves.
    """
    steps = np.abs(np.diff(signal.values)) / np.diff(signal.samples)
    moves, own = np.flatnonzero(steps), steps.take(at, mode="clip")
    if not len(moves):
        return own > 0
    near = np.searchsorted(moves, at)[:, np.newaxis] + side * np.arange(1, 4)
    beside = np.where((near >= 0) & (near < len(moves)), steps[moves.take(near, mode="clip")], 0)
    least = max(8 * signal.noise, 0.002 * value_range(signal.values))
    leaps: Mask = own > np.maximum(_JUMP * np.median(beside, axis=1), least)
    leaps &= (at >= 0) & (at < len(steps))
    return leaps


def _largest_rise_and_fall(values: Array) -> tuple[float, float]:
    """Return the largest rise and the largest fall."""
    rise = values - np.minimum.accumulate(values)
    return float(rise.max()), float((np.maximum.accumulate(values) - values).max())
