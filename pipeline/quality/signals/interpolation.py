"""Corrects linear interpolation for the curvature of a signal.

A straight line between two readings cuts off any peak between them. The readings on either side
show whether that peak is a corner, where two straight lines meet, or a rounded turn.
"""

import numpy as np

from pipeline.quality.signals.measures import median, without_nan
from pipeline.results import Array, Indices

_CLEAR = 12.0
"""A change of slope below this many standard deviations of the noise is ignored."""
_NOISE_SAMPLES = 500
_ROUNDED = 0.4
"""A turn is rounded if its sides have at least this fraction of the curvature of its middle."""


def least_slope_change(values: Array, noise: float) -> float:
    """Return the smallest change of slope, for each sample, that is not taken for noise.

    In a coarse record the usual measure of ``noise`` holds the very curvature that is wanted.
    Fourth differences do not.
    """
    starts = np.arange(0, len(values) - 4, len(values) // _NOISE_SAMPLES + 1)
    wobble = np.abs(
        without_nan(np.diff(values[starts + np.arange(5)[:, np.newaxis]], 4, axis=0)[0])
    )
    finer = 1.4826 * float(median(wobble)) / 70**0.5 if wobble.size else noise
    return _CLEAR * min(noise, max(finer, noise / 100))


def curvature_correction(
    time: Array, values: Array, least: float, ends: tuple[Indices, Indices], at: Array
) -> Array:
    """Return what to add to the straight line at the times ``at``.

    ``ends`` holds the sample before and the sample after each time. A change of slope below
    ``least`` gives no correction.
    """
    before, after = ends
    reach = np.arange(3)[:, np.newaxis]
    samples = np.vstack([before - reach[::-1], after + reach])
    inside = (samples[0] >= 0) & (samples[-1] < len(values))
    samples[:, ~inside] = np.arange(6)[:, np.newaxis]
    if not inside.any():
        return np.zeros(len(at))
    lapses = np.diff(time[samples], axis=0)
    slopes = np.diff(values[samples], axis=0) / lapses
    turns = -np.diff(slopes, axis=0)
    bends = turns / (lapses[1:] + lapses[:-1])
    since, until = at - time[before], time[after] - at
    share = since / lapses[2]

    corner = np.sign(turns[1]) * np.minimum(np.abs(turns[1]) * since, np.abs(turns[2]) * until)
    arc = since * until * (bends[1] * (2 - share) + bends[2] * (1 + share)) / 3
    sides, middle = bends[0] + bends[3], bends[1] + bends[2]
    rounded = (sides * middle > _ROUNDED * middle**2) & (bends[0] * bends[3] > 0)
    # A step, such as a fracture, turns one way and then the other.
    clear = (turns[1] * turns[2] > 0) & ~np.isnan(sides) & inside
    clear &= np.abs(turns[1] + turns[2]) * np.minimum(lapses[1], lapses[3]) > least
    return np.where(clear, np.where(rounded, arc, corner), 0.0)
