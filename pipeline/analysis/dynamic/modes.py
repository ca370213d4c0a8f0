"""Fits a free vibration as a sum of damped sinusoids, by the matrix pencil method."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pipeline.errors import InputError
from pipeline.results import Array

Complex = NDArray[np.complex128]

_WIDEST_PENCIL = 120
_MOST_POLES = 20
_SAME_MODE = 0.25
"""A fitted frequency may differ by this fraction from the spectrum's peak, as after a double hit.
"""


class NoDecayError(InputError):
    """The record holds no free vibration that can be fitted."""


@dataclass(frozen=True)
class ModalFit:
    exponent: complex
    """The complex exponent of the wanted mode, for each sample."""
    amplitude: float
    misfit: float
    others: Complex
    """The fitted terms that are far from that mode, of shape (sample, term)."""
    residual: Array


def fit_modes(values: Array, angle: float) -> ModalFit:
    """Fit every mode, and return the strongest one near ``angle`` radians a sample."""
    exponents = _exponents(values)
    # Each term is scaled to its own largest value, so that a growing one cannot overflow.
    samples = np.arange(len(values))[:, None]
    terms = np.exp(exponents * (samples - (exponents.real > 0) * len(values)))
    parts = terms * np.linalg.lstsq(terms, values.astype(complex))[0]
    near = np.abs(np.abs(exponents.imag) / angle - 1) < _SAME_MODE
    if not near.any():
        raise NoDecayError("the spectrum's peak is not that of a decaying vibration")
    mode = int(np.argmax(np.linalg.norm(parts, axis=0) * (near & (exponents.imag > 0))))
    exponent = complex(exponents[mode])
    residual = values - parts.sum(axis=1).real
    early = slice(max(int(2 / max(-exponent.real, 1e-9)), 8))
    misfit = np.linalg.norm(residual[early]) / np.linalg.norm(2 * parts[early, mode].real)
    return ModalFit(
        exponent, 2 * float(abs(parts[0, mode])), float(misfit), terms[:, ~near], residual
    )


def _exponents(values: Array) -> Complex:
    """Return the exponents, for each sample, of the damped sinusoids that stand above the noise."""
    width = min(len(values) // 3, _WIDEST_PENCIL)
    _, sizes, shapes = np.linalg.svd(sliding_window_view(values, width + 1), full_matrices=False)
    # The filter leaves noise in the lower half of the frequencies alone, hence the quantile.
    noise = np.quantile(sizes, 0.6)
    above = int(np.sum(sizes > max(2.5 * noise, 0.01 * sizes[0])))
    signal = shapes[: min(max(above, 2), _MOST_POLES)].T
    roots = np.linalg.eigvals(np.linalg.lstsq(signal[:-1], signal[1:])[0]).astype(complex)
    return np.asarray(np.log(roots[roots != 0]))
