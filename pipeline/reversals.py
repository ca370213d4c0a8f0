"""Finds where a displacement reverses, with a dead band that keeps noise from counting."""

import numpy as np

from pipeline.results import Array, Indices

_BLOCK = 64
_WINDOWS, _WINDOW = 32, 1024
_LARGEST_NOISE = 0.1
"""A swing above this fraction of the displacement's range is never taken for noise."""
_FEWEST_SWINGS, _FEWEST_JITTERS = 10, 50
_DIGITS_PER_SIGMA = 5.0
"""A flicker of one digit counts as a fifth of a digit of noise.

The usual dead band of twelve standard deviations is then over two digits wide.
"""
_SWING_PER_SIGMA = 3.3
"""Nine in ten swings between neighbouring extremes of white noise are below this many sigmas."""


def displacement_noise(x: Array, y: Array, span: float) -> float:
    """Return the standard deviation of the noise in ``x``, whose range is ``span``.

    It is judged from the small swings that the force ``y`` does not follow. Differences between
    samples would take a coarse record's curvature for noise, and would miss the noise of a slow
    sensor that has been interpolated onto a fast clock.
    """
    window = len(x)
    if window > 2 * _WINDOWS * _WINDOW:
        window = _WINDOW
        starts = np.linspace(0, len(x) - window, _WINDOWS).astype(np.intp)
        taken = (starts[:, None] + np.arange(window)).ravel()
        x, y = x[taken], y[taken]
    turns = _local_extremes(x)[1:-1]
    if len(turns) <= _FEWEST_SWINGS:
        return 0.0
    return max(_swing_noise(x, y, turns, window, span), _digit_noise(x, turns, span))


def _digit_noise(x: Array, turns: Indices, span: float) -> float:
    """Return the noise that a coarse last digit stands for, if that digit flickers."""
    steps = np.abs(np.diff(x))
    digit = float(np.quantile(steps[steps > 0], 0.95))
    brief = np.abs(np.diff(x[turns]))[np.diff(turns) <= 3]
    flickers = np.count_nonzero(np.abs(brief - digit) < 0.2 * digit)
    coarse = np.median(steps) < digit / 4 and digit < _LARGEST_NOISE / 2 * span
    return digit / _DIGITS_PER_SIGMA if coarse and flickers > _FEWEST_SWINGS else 0.0


def _swing_noise(x: Array, y: Array, turns: Indices, window: int, span: float) -> float:
    """Return the noise that the small swings between the extremes ``turns`` show."""
    swing, force_swing = np.diff(x[turns]), np.diff(y[turns])
    small = (np.abs(swing) < _LARGEST_NOISE * span) & (np.diff(turns // window) == 0)
    sense = -1.0 if swing @ force_swing < 0 else 1.0
    noise = small & (sense * swing * force_swing <= 0)
    if noise.sum() < max(_FEWEST_SWINGS, 0.1 * small.sum()):
        # Under a hunting actuator the force follows even the jitter. Brief swings are then noise,
        # unless the record is so coarse that whole excursions are brief.
        noise = small & (np.diff(turns) <= 2)
        if noise.sum() < _FEWEST_JITTERS or np.quantile(np.abs(np.diff(x)), 0.9) > 0.05 * span:
            return 0.0
    typical, large = np.quantile(np.abs(swing[noise]), [0.5, 0.9])
    # The median holds the estimate down where a few glitches make up the largest swings.
    return float(min(large / _SWING_PER_SIGMA, typical))


def turning_points(x: Array, dead_band: float) -> Indices:
    """Return the indices of the start, the reversals and the end of the movement.

    A movement counts only if it is larger than ``dead_band``.
    """
    kept = _block_extremes(x, dead_band)
    kept = kept[_local_extremes(x[kept])]
    kept = _without_inner_swings(x, kept, dead_band)
    return kept[_apply_dead_band(x[kept].tolist(), dead_band)]


def _local_extremes(x: Array) -> Indices:
    """Return the indices of both ends and every extreme; of a flat one, its first sample."""
    step = np.diff(x)
    moving = np.flatnonzero(step)
    if not len(moving):
        return np.zeros(1, dtype=np.intp)
    rising = step[moving] > 0
    turns = moving[np.flatnonzero(rising[1:] != rising[:-1])] + 1
    return np.concatenate(([0], turns, [moving[-1] + 1]))


def _block_extremes(x: Array, dead_band: float) -> Indices:
    """Return the samples that may be reversals.

    In a block of samples that stays within the dead band, only its two extremes can be.
    """
    whole = len(x) // _BLOCK * _BLOCK
    blocks, starts = x[:whole].reshape(-1, _BLOCK), np.arange(0, whole, _BLOCK)
    low, high = starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1)
    keep = np.ones(len(x), dtype=bool)
    keep[:whole] = np.repeat(x[high] - x[low] > dead_band, _BLOCK)
    keep[low] = keep[high] = True
    return np.flatnonzero(keep)


def _without_inner_swings(x: Array, turns: Indices, dead_band: float) -> Indices:
    """Drop small swings that lie inside both neighbours, for as long as that thins them fast."""
    while True:
        size = np.abs(np.diff(x[turns]))
        middle = size[1:-1]
        inner = np.flatnonzero((middle <= dead_band) & (middle <= size[:-2]) & (middle < size[2:]))
        if len(inner) * 20 <= len(turns):
            return turns
        keep = np.ones(len(turns), dtype=bool)
        keep[inner + 1] = keep[inner + 2] = False
        turns = turns[keep]


def _apply_dead_band(values: list[float], dead_band: float) -> Indices:
    """Return the extremes from which the values come back by more than ``dead_band``."""
    turns: list[int] = []
    low = high = sense = 0
    for index, value in enumerate(values):
        if value > values[high]:
            high = index
        if value < values[low]:
            low = index
        if sense <= 0 and value - values[low] > dead_band:
            turns.append(low)
            sense, high = 1, index
        elif sense >= 0 and values[high] - value > dead_band:
            turns.append(high)
            sense, low = -1, index
    if sense:
        turns.append(high if sense > 0 else low)
    return np.array(turns, dtype=np.intp)
