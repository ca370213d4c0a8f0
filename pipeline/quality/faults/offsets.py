"""Leaps that the partner knows nothing of: a snagged string, a bump, or the edges of a fault."""

from typing import NamedTuple

import numpy as np

from pipeline.quality.faults.departures import SIDE, Part, Signal, force_origin
from pipeline.quality.signals.measures import Index, Mask, covering, extent, leaps
from pipeline.results import Array

_LEAST = {"force": 0.05, "movement": 0.005, "other": 0.005}
"""The smallest leap, as a fraction of the signal's range."""
_FRICTION = 0.4
"""The largest leap of the force at a turn, as a fraction of its range."""


class Leaps(NamedTuple):
    at: Index
    """The first sample after each."""
    sizes: Array


def unexplained_leaps(signal: Signal, part: Part, partner: Signal, least: float) -> Leaps:
    """The leaps of over ``least`` at which the partner takes no sudden step of its own."""
    values = signal.values
    least = max(least, _LEAST[part] * extent(values), 10 * signal.noise)
    at, sizes = leaps(values, least)
    near = np.clip(at[:, np.newaxis] + np.arange(-2 * SIDE, 2 * SIDE + 2), 0, len(values) - 1)
    steps = np.abs(np.diff(partner.values[near]))
    # A stiff specimen moves little for a large change of force.
    stirs = max(8 * partner.noise, (0.001 if part == "force" else 0.005) * extent(partner.values))
    there = steps[:, 2 * SIDE - 2 : 2 * SIDE + 3].max(axis=1)
    calm = there < stirs + 3 * np.median(steps, axis=1)
    if part == "force":  # friction lets go as the displacement turns, or sets out again
        ways = np.diff(partner.values[near[:, [SIDE, 2 * SIDE, -1 - SIDE]]])
        turns = (ways[:, 0] * ways[:, 1] <= 0) & (ways[:, 1] * np.sign(sizes) > 6 * partner.noise)
        calm &= ~turns | (np.abs(sizes) > _FRICTION * extent(values))
        for index in np.flatnonzero(calm):
            calm[index] = not _recovers(values, partner.values, at[index] + 1, sizes[index])
    calm &= signal.samples[at + 1] - signal.samples[at] == 1
    return Leaps(at[calm] + 1, sizes[calm])


def _recovers(force: Array, moved: Array, at: int, size: float) -> bool:
    """Whether the force only regains what it lost by degrees in a hold."""
    lacks = (force[at] - force[at - 1 :: -1]) / size
    back = int(np.argmax(lacks < 0.25))
    gradual = back > SIDE and np.abs(np.diff(lacks[: back + 1])).max() < 0.5
    return bool(gradual and extent(moved[at - back : at]) < 0.005 * extent(moved))


def paired(found: Leaps, impossible: Mask, size: int) -> tuple[Mask, Leaps]:
    """The stretches between a leap and the next one that undoes it, and the leaps left over.

    A stretch needs a leap that is ``impossible``. Of the other leaps, only the impossible ones
    and those in pairs are left over: two cracks are seldom so alike.
    """
    at, sizes = found
    free, left, starts = np.ones(len(at), dtype=bool), impossible.copy(), []
    for index in range(len(at) - 1):
        pair = slice(index, index + 2)
        if free[index] and 0.7 < -sizes[index + 1] / sizes[index] < 1 / 0.7:
            free[pair], left[pair] = False, not impossible[pair].any()
            starts += [index] if impossible[pair].any() else []
    first = np.array(starts, dtype=np.intp)
    return covering(at[first], at[first + 1], size), Leaps(at[left], sizes[left])


def outward(found: Leaps, force: Array) -> Mask:
    """Which leaps of the force make it larger. The others may be cracks."""
    load = np.abs(force - force_origin(force))
    grows: Mask = load[found.at] - load[found.at - 1] > np.abs(found.sizes) / 2
    return grows
