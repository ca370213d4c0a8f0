"""How far a signal bows off the straight line between two readings.

A straight line cuts off any peak that falls between them. The readings on either side tell a
corner, where two straight courses meet, from a rounded turn.
"""

import numpy as np

from pipeline.quality.signals.measures import Index, present
from pipeline.results import Array

_CLEAR = 12.0
"""In standard deviations of noise: a smaller change of step may be noise, and is left straight."""
_JUDGED = 500
_ROUNDED = 0.4
"""A turn is rounded if the sides bend this share as sharply as the stretch between them must."""


def least_turn(values: Array, noise: float) -> float:
    """The smallest change of step that is followed.

    In a coarse record the usual measure of ``noise`` holds the very curvature that is wanted.
    Fourth differences do not.
    """
    starts = np.arange(0, len(values) - 4, len(values) // _JUDGED + 1)
    wobble = np.abs(present(np.diff(values[starts + np.arange(5)[:, np.newaxis]], 4, axis=0)[0]))
    finer = 1.4826 * float(np.median(wobble)) / 70**0.5 if wobble.size else noise
    return _CLEAR * min(noise, max(finer, noise / 100))


def bow(time: Array, values: Array, least: float, ends: tuple[Index, Index], at: Array) -> Array:
    """What to add to the line at each time ``at``, between the pair of samples in ``ends``."""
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
