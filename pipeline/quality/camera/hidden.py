"""Finds the frames in which a camera could not see a marker."""

import numpy as np

from pipeline.quality.signals.measures import mask_of_runs, repeat_chance, runs, unlikely_run_length
from pipeline.quality.signals.overflow import no_reading
from pipeline.quality.traces.trace import Mark, Trace
from pipeline.results import Array, Indices, Mask

_JUMP = 5.0
"""A step this many times larger than a marker's usual ones is not a movement."""


def drop_hidden_frames(marker: Trace, logged: Array) -> None:
    """Drop the frames that are empty, hold a code or zeros, or repeat the last one seen."""
    absent = no_reading(logged[0]) | no_reading(logged[1]) | no_reading(logged[2])
    marker.drop(absent, Mark.HIDDEN)
    marker.drop(_zeros(marker.values), Mark.HIDDEN)
    marker.drop(_frozen(marker.values), Mark.HIDDEN | Mark.FROZEN)


def _zeros(place: Array) -> Mask:
    zeros: Mask = (place == 0).all(axis=0)
    seen = place[:, ~zeros & ~np.isnan(place[0])] if zeros.any() else place[:, :0]
    if seen.shape[1] < 2:
        return zeros
    # In a file of displacements, the marker really does start from zero and pass through it.
    stride = np.percentile(np.linalg.norm(np.diff(seen), axis=0), 90)
    return zeros & bool(np.linalg.norm(seen, axis=0).min() > max(3 * stride, 1.0))


def _frozen(place: Array) -> Mask:
    repeat = np.append(False, (place[:, 1:] == place[:, :-1]).all(axis=0))
    starts, stops = runs(repeat)
    if not len(starts):
        return repeat
    chance = float(np.prod([repeat_chance(axis) for axis in place]))
    lengths = stops - starts
    needed = unlikely_run_length(chance, len(repeat))
    # The file was written faster than the camera measures.
    if len(starts) > 20 and repeat.mean() > 0.4:
        needed = max(needed, 3 * float(np.median(lengths)))
    # A marker that is still from its first frame, and starts without a jump, was at rest.
    unlikely = (lengths >= needed) & (starts > 1)
    frozen = unlikely | ((lengths >= 2) & _catches_up(place, stops, lengths))
    return mask_of_runs(starts[frozen], stops[frozen], len(repeat))


def _catches_up(place: Array, stops: Indices, lengths: Indices) -> Mask:
    """Return whether each run ends in a jump, after which the marker moves on steadily.

    This tells a frozen marker from a load hold where the readings show no noise.
    """
    frames = np.clip(stops[:, np.newaxis] + np.arange(-1, 4), 0, place.shape[1] - 1)
    steps = np.linalg.norm(np.diff(place[:, frames]), axis=0)
    leap, after = steps[:, 0], steps[:, 1:]
    least = np.clip(lengths / 2, 2.5, _JUMP)
    caught: Mask = (after.min(axis=1) > 0) & (leap > least * after.max(axis=1)) & (leap > 0.05)
    return caught
