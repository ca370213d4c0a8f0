"""Finds the hammer's blows in a record that has about eight samples a cycle."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pipeline.analysis.dynamic.modes import ModalFit, NoDecayError
from pipeline.results import Array

PREDICTOR_ORDER = 16
_GUARD = 4
"""This many samples are left out on each side of a blow, because the filter has smeared it."""
_SHORTEST = 2 * PREDICTOR_ORDER
_MOST_FITTED = 4000
_TRIALS = 100
_SIGNIFICANT = 50
"""A hidden blow must explain this many variances of the noise, which noise alone never does."""


def free_vibrations(values: Array) -> list[slice]:
    """Return the free vibration after each blow.

    A blow is what linear prediction cannot foresee, which finds a second one whatever its phase.
    """
    rows = sliding_window_view(values, PREDICTOR_ORDER + 1)
    past, present = rows[:, :-1], rows[:, -1]
    surprise = np.abs(present - past @ np.linalg.lstsq(past, present)[0])
    noise = np.median(surprise) / 0.6745
    limit = max(5.5 * noise, 0.05 * surprise.max(), 0.002 * np.abs(values).max())
    struck = np.flatnonzero(surprise > limit) + PREDICTOR_ORDER
    pauses = np.flatnonzero(np.diff(struck) > PREDICTOR_ORDER // 2) + 1
    blows = [(int(run[0]), int(run[-1])) for run in np.split(struck, pauses) if run.size]
    # A blow too gentle to show still comes no later than the largest swing.
    largest = int(np.argmax(np.abs(values)))
    if not blows or largest < blows[0][0] - _GUARD:
        blows.insert(0, (largest, largest))
    stops = [first - _GUARD for first, _ in blows[1:]] + [len(values)]
    return [
        slice(last + _GUARD, min(stop, last + _MOST_FITTED))
        for (_, last), stop in zip(blows, stops, strict=True)
    ]


def strongest_vibration(values: Array, parts: list[slice]) -> slice:
    """Return the part that fixes the damping best: strong, and many cycles long."""
    usable = [part for part in parts if part.stop - part.start >= _SHORTEST]
    if not usable:
        raise NoDecayError("too few cycles follow the blow")
    return max(usable, key=lambda part: float(np.abs(values[part] - values[part].mean()).sum()))


def hidden_blow(values: Array, fit: ModalFit) -> slice | None:
    """Return the samples around a blow that noise hid, if one explains the record better than the
    fit.

    A tap of a tenth of the first blow can move the fitted damping by a third.
    """
    count = len(values)
    if count < 3 * _SHORTEST or fit.exponent.real >= 0:
        return None
    samples = np.arange(count)
    # The polynomial lets frequency and damping differ from the fit's, or drift smoothly.
    mode = np.exp(fit.exponent * samples)[:, None] * np.vander(samples / count, 3)
    smooth = np.hstack([mode.real, mode.imag, fit.others.real, fit.others.imag])
    vectors, sizes, _ = np.linalg.svd(smooth, full_matrices=False)
    basis = vectors[:, sizes > 1e-10 * sizes[0]]
    rest = values - basis @ (basis.T @ values)

    def left_by(onset: int) -> float:
        ring = np.exp(fit.exponent * np.maximum(samples - onset, 0)) * (samples >= onset)
        added = np.column_stack([ring.real, ring.imag])
        added -= basis @ (basis.T @ added)
        return float(np.sum((rest - added @ np.linalg.lstsq(added, rest)[0]) ** 2))

    last = min(count - _GUARD, int(-6 / fit.exponent.real) + _GUARD)
    spacing = last // _TRIALS + 1
    left, onset = min((left_by(onset), onset) for onset in range(_GUARD, last + 1, spacing))
    variance = max(left / count, (1e-4 * fit.amplitude) ** 2)
    margin = _SIGNIFICANT * variance
    if left > rest @ rest - margin or left > fit.residual @ fit.residual + margin / 5:
        return None
    return slice(max(onset - _GUARD - spacing, 0), onset + _GUARD + spacing)
