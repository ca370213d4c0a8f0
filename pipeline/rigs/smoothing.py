"""Takes a camera's noise out of a correction, which a short base enlarges several times over.

A rig gives way in step with the load, so the part of a correction that follows the logged
quantities is fitted and kept whole. Only the rest is smoothed, and only of detail that its own
noise could have made. Peaks and sudden slips therefore stay, and a record with no noise is
not changed.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from pipeline.quality.signals.measures import is_noisy, scatter
from pipeline.results import Array
from pipeline.rigs.sensors import Reading, Sensors

_LEVELS = 6
"""The number of wavelet levels. Each doubles the width, and the last spans 127 frames."""
_FEWEST_FRAMES = 2**_LEVELS
_MOST_FITTED = 2000
_MOST_CHANGE = 3.5
"""Smoothing moves no value by more than this many standard deviations of the noise."""
_AT_REST = 0.002
"""The specimen is at rest until the force exceeds this fraction of its largest value."""


class Smoother:
    """Smooths the readings of markers that a correction is computed from.

    ``guides`` are the logged quantities that a correction may follow, on the master clock.
    ``moved`` is the displacement that is to be corrected.
    """

    def __init__(self, on: bool, sensors: Sensors, moved: Reading, *guides: Array) -> None:
        self._time, self._frames = sensors.time, sensors.frame_time if on else None
        self._guides = [sensors.force, *guides]
        if self._frames is not None:
            self._at_frames = [
                np.interp(self._frames, self._time, guide, np.nan, np.nan) for guide in self._guides
            ]
        # A marker misses what happens between frames, and its correction must miss it too.
        self._between_frames = moved.at_frames is None

    def __call__(self, reading: Reading) -> Reading:
        if self._frames is None or reading.values is None or reading.at_frames is None:
            return reading
        seen = reading.at_frames()
        known = np.flatnonzero(~np.isnan(sum(self._at_frames, seen)))
        if len(known) < _FEWEST_FRAMES:
            return reading
        guides = [guide[known] for guide in self._at_frames]
        gains = _fit_gains(guides, seen[known])
        rest = seen[known] - _weighted(guides, gains)
        noisy = is_noisy(rest)
        steady = _denoise(rest, seen[known], guides[0]) if noisy else rest
        frames = self._frames[known]
        if self._between_frames:
            values = _weighted(self._guides, gains) + np.interp(self._time, frames, steady)
            values = np.where(np.isnan(values + reading.values), reading.values, values)
        else:
            values = reading.values + np.interp(self._time, frames, steady - rest)
        return replace(reading, values=values, at_frames=None, smoothed=noisy)


def _fit_gains(guides: Sequence[Array], values: Array) -> Array:
    some = slice(None, None, len(values) // _MOST_FITTED + 1)
    terms = np.column_stack([guide[some] - guide[some].mean() for guide in guides])
    sizes = np.linalg.norm(terms, axis=0) + 1e-150
    return np.asarray(np.linalg.lstsq(terms / sizes, values[some], rcond=1e-4)[0] / sizes)


def _weighted(guides: Sequence[Array], gains: Array) -> Array:
    return np.asarray(sum(gain * guide for gain, guide in zip(gains, guides, strict=True)))


def _denoise(rest: Array, seen: Array, force: Array) -> Array:
    """Return ``rest`` without its noise, and without the error that the noise put into its zero."""
    idle = int(np.argmax(np.abs(force) > _AT_REST * np.abs(force).max()))
    noise = min(scatter(rest), scatter(seen))  # A poor fit is not the camera's noise.
    steady = np.clip(
        _wavelet_threshold(rest, noise), rest - _MOST_CHANGE * noise, rest + _MOST_CHANGE * noise
    )
    if idle and abs(zero := float(steady[:idle].mean())) < 4 * noise / np.sqrt(idle):
        steady -= zero
    return steady


def _wavelet_threshold(values: Array, noise: float) -> Array:
    """Apply a hard threshold to an undecimated wavelet transform, above what noise reaches."""
    least = noise * (np.sqrt(2 * np.log(len(values))) + 1.2)
    kept = np.zeros_like(values)
    for level, spread in enumerate(_detail_deviations()):
        blurred = _low_pass(values, 2**level)
        detail = values - blurred
        real = np.flatnonzero(np.abs(detail) > least * spread)
        kept[real] += detail[real]
        values = blurred
    return kept + values


def _low_pass(values: Array, reach: int) -> Array:
    padded = np.concatenate((values[reach - 1 :: -1], values, values[: -reach - 1 : -1]))
    return (padded[: -2 * reach] + padded[2 * reach :]) / 4 + values / 2


@cache
def _detail_deviations() -> list[float]:
    """Return the standard deviation of each level's detail, for noise of one."""
    values, spreads = np.eye(1, 4 * 2**_LEVELS, 2 * 2**_LEVELS)[0], []
    for level in range(_LEVELS):
        blurred = _low_pass(values, 2**level)
        spreads.append(float(np.linalg.norm(values - blurred)))
        values = blurred
    return spreads
