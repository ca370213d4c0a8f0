"""Small measures of a sampled signal that the checks share."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pipeline.results import Array, Indices, Mask

_NOISE_SAMPLES = 4000
"""Noise and the time step are estimated from about this many samples."""
_COARSEST_DIGIT = 0.1
"""A fraction of the signal's range. A larger step between constant readings is a load step."""
_SMOOTH_STEP = 0.025
"""The smallest step that is found on a smooth curve, as a fraction of the signal's range."""
_SIDE = 5
_PAUSE = 6.0
"""A time step this many times those on either side is a pause."""


def runs(mask: Mask) -> tuple[Indices, Indices]:
    """Return the start and the exclusive stop of each run of true values."""
    padded = np.zeros(len(mask) + 2, dtype=bool)
    padded[1:-1] = mask
    (edges,) = (padded[1:] != padded[:-1]).nonzero()
    return edges[::2], edges[1::2]


def mask_of_runs(starts: Indices, stops: Indices, size: int) -> Mask:
    """Return a mask of ``size`` samples that is true from each start up to its stop."""
    if not len(starts):
        return np.zeros(size, dtype=bool)
    change = np.zeros(size + 1, dtype=np.intp)
    np.add.at(change, starts, 1)
    np.add.at(change, stops, -1)
    return np.cumsum(change[:-1]) > 0


def without_nan(values: Array) -> Array:
    """Return the values that are not missing."""
    missing = np.isnan(values)
    return values[~missing] if missing.any() else values


def kept_samples(values: Array, kept: Indices) -> Array:
    """Return the samples ``kept``, which are usually all and then need no copy."""
    return values if len(kept) == values.shape[-1] else values.take(kept, axis=-1)


def value_range(values: Array) -> float:
    """Return the range of the values; 0 if there are none."""
    found = float(np.fmax.reduce(values) - np.fmin.reduce(values)) if values.size else 0.0
    return found if np.isfinite(found) else 0.0


def median(values: Array) -> Array:
    """Return the median along the last axis, where no value is missing.

    numpy sorts with vector instructions, and so several times faster than its own median selects.
    """
    ordered, count = np.sort(values), values.shape[-1]
    return np.asarray((ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2)


def median_of_three(before: Array, here: Array, after: Array) -> Array:
    """Return the middle one of each three values, or NaN where one of them is missing."""
    return np.asarray(np.clip(here, np.minimum(before, after), np.maximum(before, after)))


def running_median(values: Array, width: int) -> Array:
    """Return the median of the odd number ``width`` of samples around each, with the ends held."""
    # This equals scipy.ndimage.median_filter(mode="nearest"). Every run needs it, and importing
    # scipy.ndimage would cost each of them about 0.3 s, which is more than it saves.
    windows = sliding_window_view(np.pad(values, width // 2, mode="edge"), width)
    pieces = np.array_split(windows, 1 + windows.size // 2**22)  # The median copies its input.
    return np.concatenate([np.median(piece, axis=1) for piece in pieces])


def _sample_windows(values: Array, length: int) -> Array:
    """Return windows of consecutive readings from all over the record, as (length, windows)."""
    places, stride = max(len(values) - length + 1, 0), max(1, len(values) // _NOISE_SAMPLES) | 1
    found = np.stack([values[first : first + places : stride] for first in range(length)])
    broken = np.isnan(found).any(axis=0)
    return found[:, ~broken] if broken.any() else found


def scatter(values: Array) -> float:
    """Return the standard deviation of the noise. Second differences keep ramps out of it."""
    return _scatter(_sample_windows(values, 3))


def _scatter(triples: Array) -> float:
    first, middle, last = triples
    if not first.size:
        return 0.0
    return 1.4826 * float(median(np.abs(first - 2 * middle + last))) / 6**0.5


def resolution(values: Array) -> float:
    """Return the smallest step that the readings take or change by: the last digit, if they have
    one.
    """
    return _resolution(values, _sample_windows(values, 3))


def _resolution(values: Array, triples: Array) -> float:
    if not triples.size:
        return 0.0
    still, next_still = triples[0] == triples[1], triples[1] == triples[2]
    # The reading moves one digit at a time.
    if still.mean() > 0.5 or np.mean(still != next_still) > 0.1:
        steps = without_nan(np.abs(np.diff(values)))
        steps = steps[steps > 0]
        digit = float(np.quantile(steps, 0.25)) if len(steps) >= 10 else 0.0
        return digit if digit < _COARSEST_DIGIT * value_range(values) else 0.0
    bends = np.abs(np.diff(triples, 2, axis=0))
    bends = bends[bends > 1e-9 * np.abs(triples[1]).mean()]
    # A few sharp corners in a noiseless record say nothing of its digits.
    return float(bends.min()) if bends.size > max(8, triples.shape[1] // 50) else 0.0


def estimate_noise(values: Array) -> float:
    """Return the standard deviation of the noise, but no less than the rounding of digits gives."""
    triples = _sample_windows(values, 3)
    return max(_scatter(triples), _resolution(values, triples) / 3)


def is_noisy(values: Array) -> bool:
    """Return whether the second differences mostly alternate in sign, as those of noise do."""
    bends = np.diff(_sample_windows(values, 4), 2, axis=0)
    return bool(np.count_nonzero(bends[0] * bends[1] < 0) > 0.5 * bends.shape[1])


def repeat_chance(values: Array) -> float:
    """Return the probability that a sensor at rest repeats its reading; 1 if it has no noise."""
    stretches = _sample_windows(values, 8)
    # A still reading with a spike in it is not a noisy one.
    moving = np.count_nonzero(np.diff(stretches, axis=0), axis=0) > 4
    bends = np.diff(stretches[2:6, moving], 2, axis=0)
    to_and_fro = np.abs(bends[:, bends[0] * bends[1] < 0]).min(axis=0)
    if len(to_and_fro) < max(10, 0.3 * bends.shape[1]):
        return 1.0
    bend, digit = float(np.percentile(to_and_fro, 80)), resolution(values)
    # Noise shows in nearly every sample, but the corners of a coarse record do not.
    if bend > 30 * digit:
        bend = min(bend, 20 * float(np.percentile(np.abs(bends), 10)))
    if bend < max(2.5 * digit, 2e-5 * value_range(values)):  # Rounding alone can do that much.
        return 1.0
    return max(1.5 * digit / bend, 0.02)


def unlikely_run_length(chance: float, samples: int) -> float:
    """Return the number of repeats in a row that chance would not give in this many samples."""
    if chance >= 1:
        return np.inf
    return max(2.0, float(np.ceil(np.log(1e-3 / max(samples, 1)) / np.log(chance))))


def find_steps(values: Array, least: float) -> tuple[Indices, Array]:
    """Return the sample before each sudden step larger than ``least``, and the step's size."""
    steps = np.diff(values)
    at = np.flatnonzero(np.abs(steps) > least)
    at = at[(at >= _SIDE) & (at < len(steps) - _SIDE)]
    if not len(at):
        return at, steps[at]
    side = np.arange(1, _SIDE + 1)
    around = steps[at[:, np.newaxis] + np.append(-side, side)]
    course = (around[:, 0] + around[:, _SIDE]) / 2
    sizes = steps[at] - course
    # On a smooth curve a smaller step counts, if a halt of one sample cannot explain it.
    bends = np.abs(np.diff(around.reshape(-1, 2, _SIDE)[:, :, :3])).max(axis=(1, 2))
    steady = 1.5 * np.abs(course) + np.abs(around[:, 0] - around[:, _SIDE]) + 6 * bends
    steady = np.maximum(steady, _SMOOTH_STEP * value_range(values))
    sudden = np.abs(sizes) > np.maximum(least, np.minimum(4 * np.abs(around).max(axis=1), steady))
    return at[sudden], sizes[sudden]


def usual_step(time: Array) -> float:
    """Return the usual time between samples."""
    stride = max(1, len(time) // _NOISE_SAMPLES) | 1
    steps = time[1::stride] - time[:-1:stride]
    steps = steps[steps > 0]
    return float(median(steps)) if steps.size else 1.0


def find_pauses(time: Array) -> Mask:
    """Return, for each step between samples, whether the logger had stopped.

    A change of the sampling rate is not a pause.
    """
    steps = np.diff(time)
    if len(steps) < 3:
        return np.zeros(len(steps), dtype=bool)
    around = np.pad(steps, 1, mode="reflect")
    paused: Mask = steps > _PAUSE * np.maximum(
        np.maximum(around[:-2], around[2:]), usual_step(time)
    )
    return paused
