"""Small measures of a sampled signal that the checks share."""

import numpy as np
from numpy.typing import NDArray

from pipeline.results import Array

Mask = NDArray[np.bool_]
Index = NDArray[np.intp]

_ENOUGH = 4000
"""Samples enough to judge noise by."""
_COARSEST_DIGIT = 0.1
"""Of the range. Larger steps between still readings are steps of load."""
_GENTLE_LEAP = 0.025
"""Of the range: the least leap that counts without dwarfing the steps round it."""
_SIDE = 5
_PAUSE = 6.0
"""A time step this many times those on either side is a pause."""


def runs(mask: Mask) -> tuple[Index, Index]:
    """Where each run of true values starts, and where it has ended."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def covering(starts: Index, stops: Index, size: int) -> Mask:
    """The mask of the given runs."""
    if not len(starts):
        return np.zeros(size, dtype=bool)
    change = np.zeros(size + 1, dtype=np.intp)
    np.add.at(change, starts, 1)
    np.add.at(change, stops, -1)
    return np.cumsum(change[:-1]) > 0


def present(values: Array) -> Array:
    """The values that are not missing."""
    missing = np.isnan(values)
    return values[~missing] if missing.any() else values


def extent(values: Array) -> float:
    """The range of the values; 0 if there are none."""
    found = float(np.fmax.reduce(values) - np.fmin.reduce(values)) if values.size else 0.0
    return found if np.isfinite(found) else 0.0


def _stretches(values: Array, length: int) -> Array:
    """Successive readings, from places spread over the record: (length, places)."""
    places, stride = max(len(values) - length + 1, 0), max(1, len(values) // _ENOUGH) | 1
    found = np.stack([values[first : first + places : stride] for first in range(length)])
    broken = np.isnan(found).any(axis=0)
    return found[:, ~broken] if broken.any() else found


def scatter(values: Array) -> float:
    """The standard deviation of the noise. Second differences keep ramps out of it."""
    return _scatter(_stretches(values, 3))


def _scatter(triples: Array) -> float:
    first, middle, last = triples
    if not first.size:
        return 0.0
    return 1.4826 * float(np.median(np.abs(first - 2 * middle + last))) / 6**0.5


def resolution(values: Array) -> float:
    """The smallest step that the readings take or change by: the last digit, if they have one."""
    return _resolution(values, _stretches(values, 3))


def _resolution(values: Array, triples: Array) -> float:
    if not triples.size:
        return 0.0
    still, next_still = triples[0] == triples[1], triples[1] == triples[2]
    if still.mean() > 0.5 or np.mean(still != next_still) > 0.1:  # it moves a digit at a time
        steps = present(np.abs(np.diff(values)))
        steps = steps[steps > 0]
        digit = float(np.quantile(steps, 0.25)) if len(steps) >= 10 else 0.0
        return digit if digit < _COARSEST_DIGIT * extent(values) else 0.0
    bends = np.abs(np.diff(triples, 2, axis=0))
    bends = bends[bends > 1e-9 * np.abs(triples[1]).mean()]
    # A few sharp corners in a noiseless record say nothing of its digits.
    return float(bends.min()) if bends.size > max(8, triples.shape[1] // 50) else 0.0


def noise(values: Array) -> float:
    """The scatter, but no less than rounding gives."""
    triples = _stretches(values, 3)
    return max(_scatter(triples), _resolution(values, triples) / 3)


def is_noisy(values: Array) -> bool:
    """Noise bends a record back and forth; a smooth movement keeps bending it one way."""
    bends = np.diff(_stretches(values, 4), 2, axis=0)
    return bool(np.count_nonzero(bends[0] * bends[1] < 0) > 0.5 * bends.shape[1])


def repeat_chance(values: Array) -> float:
    """How likely a sensor at rest is to give its last reading again; 1 if it has no noise."""
    stretches = _stretches(values, 8)
    # A still reading with a spike in it is not a noisy one.
    moving = np.count_nonzero(np.diff(stretches, axis=0), axis=0) > 4
    bends = np.diff(stretches[2:6, moving], 2, axis=0)
    to_and_fro = np.abs(bends[:, bends[0] * bends[1] < 0]).min(axis=0)
    if len(to_and_fro) < max(10, 0.3 * bends.shape[1]):
        return 1.0
    bend, digit = float(np.percentile(to_and_fro, 80)), resolution(values)
    if bend > 30 * digit:  # noise is in nearly every sample; the corners of a coarse record are not
        bend = min(bend, 20 * float(np.percentile(np.abs(bends), 10)))
    if bend < max(2.5 * digit, 2e-5 * extent(values)):  # rounding alone can do that much
        return 1.0
    return max(1.5 * digit / bend, 0.02)


def unlikely_run(chance: float, samples: int) -> float:
    """How many repeats in a row would not come by chance in a record of this length."""
    if chance >= 1:
        return np.inf
    return max(2.0, float(np.ceil(np.log(1e-3 / max(samples, 1)) / np.log(chance))))


def leaps(values: Array, least: float) -> tuple[Index, Array]:
    """The sample before each step of over ``least`` that dwarfs its neighbours, and its size."""
    steps = np.diff(values)
    at = np.flatnonzero(np.abs(steps) > least)
    at = at[(at >= _SIDE) & (at < len(steps) - _SIDE)]
    side = np.arange(1, _SIDE + 1)
    around = steps[at[:, np.newaxis] + np.append(-side, side)]
    course = (around[:, 0] + around[:, _SIDE]) / 2
    sizes = steps[at] - course
    # On a smooth course a smaller leap shows, but it must be more than a sample's halt.
    bends = np.abs(np.diff(around.reshape(-1, 2, _SIDE)[:, :, :3])).max(axis=(1, 2))
    steady = 1.5 * np.abs(course) + np.abs(around[:, 0] - around[:, _SIDE]) + 6 * bends
    steady = np.maximum(steady, _GENTLE_LEAP * extent(values))
    sudden = np.abs(sizes) > np.maximum(least, np.minimum(4 * np.abs(around).max(axis=1), steady))
    return at[sudden], sizes[sudden]


def usual_step(time: Array) -> float:
    """The usual time between samples."""
    stride = max(1, len(time) // _ENOUGH) | 1
    steps = time[1::stride] - time[:-1:stride]
    steps = steps[steps > 0]
    return float(np.median(steps)) if steps.size else 1.0


def pauses(time: Array) -> Mask:
    """For each step between samples, whether the logger had stopped. A change of rate is none."""
    steps = np.diff(time)
    if len(steps) < 3:
        return np.zeros(len(steps), dtype=bool)
    around = np.pad(steps, 1, mode="reflect")
    paused: Mask = steps > _PAUSE * np.maximum(
        np.maximum(around[:-2], around[2:]), usual_step(time)
    )
    return paused
