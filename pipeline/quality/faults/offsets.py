"""Finds sudden steps that the partner does not share, as from a snagged string or a bump."""

from typing import NamedTuple

import numpy as np

from pipeline.quality.faults.departures import SIDE, Measurand, Signal, force_origin
from pipeline.quality.signals.measures import find_steps, mask_of_runs, value_range
from pipeline.results import Array, Indices, Mask

_LEAST_STEP = {"force": 0.05, "movement": 0.005, "other": 0.005}
"""The smallest step that counts, as a fraction of the signal's range."""
_FRICTION = 0.4
"""The largest step that friction gives the force at a reversal, as a fraction of its range."""


class Steps(NamedTuple):
    """The sudden steps of one signal."""

    at: Indices
    """The first sample after each step."""
    sizes: Array


def unexplained_steps(signal: Signal, measurand: Measurand, partner: Signal, least: float) -> Steps:
    """Return the steps larger than ``least`` at which the partner takes no sudden step."""
    values = signal.values
    least = max(least, _LEAST_STEP[measurand] * value_range(values), 10 * signal.noise)
    at, sizes = find_steps(values, least)
    if not len(at):
        return Steps(at, sizes)
    near = np.clip(at[:, np.newaxis] + np.arange(-2 * SIDE, 2 * SIDE + 2), 0, len(values) - 1)
    steps = np.abs(np.diff(partner.values[near]))
    # A stiff specimen moves little for a large change of force.
    stirs = max(
        8 * partner.noise, (0.001 if measurand == "force" else 0.005) * value_range(partner.values)
    )
    there = steps[:, 2 * SIDE - 2 : 2 * SIDE + 3].max(axis=1)
    calm = there < stirs + 3 * np.median(steps, axis=1)
    if measurand == "force":  # Friction lets go as the displacement reverses, or starts again.
        ways = np.diff(partner.values[near[:, [SIDE, 2 * SIDE, -1 - SIDE]]])
        turns = (ways[:, 0] * ways[:, 1] <= 0) & (ways[:, 1] * np.sign(sizes) > 6 * partner.noise)
        calm &= ~turns | (np.abs(sizes) > _FRICTION * value_range(values))
        for index in np.flatnonzero(calm):
            calm[index] = not _recovers(values, partner.values, at[index] + 1, sizes[index])
    calm &= signal.samples[at + 1] - signal.samples[at] == 1
    return Steps(at[calm] + 1, sizes[calm])


def _recovers(force: Array, moved: Array, at: int, size: float) -> bool:
    """Return whether the force only regains what it lost by degrees in a hold."""
    lacks = (force[at] - force[at - 1 :: -1]) / size
    back = int(np.argmax(lacks < 0.25))
    gradual = back > SIDE and np.abs(np.diff(lacks[: back + 1])).max() < 0.5
    return bool(gradual and value_range(moved[at - back : at]) < 0.005 * value_range(moved))


def pair_steps(found: Steps, impossible: Mask, size: int) -> tuple[Mask, Steps]:
    """Return a mask of the samples between a step and the next that undoes it, and the other steps.

    Such a pair counts only if one of its steps is ``impossible``. The other steps that are returned
    are the impossible ones and those in pairs, because two cracks are seldom so alike.
    """
    at, sizes = found
    free, left, starts = np.ones(len(at), dtype=bool), impossible.copy(), []
    for index in range(len(at) - 1):
        pair = slice(index, index + 2)
        if free[index] and 0.7 < -sizes[index + 1] / sizes[index] < 1 / 0.7:
            free[pair], left[pair] = False, not impossible[pair].any()
            starts += [index] if impossible[pair].any() else []
    first = np.array(starts, dtype=np.intp)
    return mask_of_runs(at[first], at[first + 1], size), Steps(at[left], sizes[left])


def increases_load(found: Steps, force: Array) -> Mask:
    """Return which steps make the force larger. The others may be cracks."""
    load = np.abs(force - force_origin(force))
    grows: Mask = load[found.at] - load[found.at - 1] > np.abs(found.sizes) / 2
    return grows
