"""Frequency and damping of the dominant mode in a record of hammer blows.

The spectrum picks the mode. The strongest stretch between blows is then fitted as a sum of damped
sinusoids, so that neither a double hit nor other modes, hum and drift bias it.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pipeline.analysis.dynamic.blows import (
    PREDICTOR_ORDER,
    free_vibrations,
    hidden_blow,
    strongest_vibration,
)
from pipeline.analysis.dynamic.modes import ModalFit, NoDecayError, fit_modes
from pipeline.results import Array

__all__ = ["Decay", "NoDecayError", "active_part", "band_passed", "free_decay", "power_spectrum"]

_SAMPLES_A_CYCLE = 8
"""The record is thinned to at least this many samples a cycle before it is fitted."""
_FEWEST = 3 * PREDICTOR_ORDER
_BLOCKS = 64


@dataclass(frozen=True)
class Decay:
    """The dominant mode. Times are in s from the first sample."""

    frequency: float
    """Damped, in Hz."""
    damping: float
    """As a share of critical."""
    start: float
    end: float
    """Of the stretch that was fitted."""
    amplitude: float
    """At ``start``, in the record's unit."""
    blows: int
    misfit: float
    """RMS of what the fit leaves in the mode's first two time constants, over the mode's own."""

    def envelope(self, time: Array) -> Array:
        """Return the mode's amplitude; NaN outside the fitted stretch."""
        rate = 2 * math.pi * self.frequency * self.damping / math.sqrt(1 - self.damping**2)
        elapsed = np.where((time >= self.start) & (time <= self.end), time - self.start, np.nan)
        return self.amplitude * np.exp(-rate * elapsed)


def free_decay(values: Array, rate: float, band: tuple[float, float] | None = None) -> Decay:
    """Return the dominant mode of finite ``values`` sampled evenly at ``rate``, within ``band``
    (Hz).
    """
    values = np.asarray(values, dtype=float)
    active = active_part(values)
    frequencies, power = power_spectrum(values[active], rate)
    # Under three cycles in the record is drift, not vibration.
    low, high = band or (3 * rate / len(values[active]), rate / 2)
    peaks = np.r_[False, (power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:]), False]
    peaks &= (frequencies >= low) & (frequencies <= high)
    if not peaks.any():
        raise NoDecayError("the spectrum has no peak in the band")
    peak = float(frequencies[np.argmax(power * peaks)])

    step = max(int(rate / peak / _SAMPLES_A_CYCLE), 1)
    taps = _low_pass(step)
    # A blow at the very start needs the quiet before it, to stand out and to clear the filter.
    first = max(active.start - len(taps) - PREDICTOR_ORDER * step, 0)
    part = values[first : active.stop + len(taps) + _FEWEST * step]
    if len(part) < len(taps) + _FEWEST * step:
        raise NoDecayError("the record holds too few cycles")
    thinned = sliding_window_view(part - part.mean(), len(taps))[::step] @ taps
    stretch, blows, fit = _fitted(thinned, 2 * math.pi * peak * step / rate)
    pole = fit.exponent
    gain = abs(taps @ np.exp(pole / step * (np.arange(len(taps)) - len(taps) // 2)))
    origin = first + len(taps) // 2
    return Decay(
        frequency=pole.imag * rate / step / (2 * math.pi),
        damping=-pole.real / abs(pole),
        start=(origin + stretch.start * step) / rate,
        end=(origin + (stretch.stop - 1) * step) / rate,
        amplitude=fit.amplitude / float(gain),
        blows=blows,
        misfit=fit.misfit,
    )


def active_part(values: Array) -> slice:
    """From the first blow until the vibration is lost in the noise."""
    if len(values) < _FEWEST:
        raise NoDecayError("the record holds too few samples")
    edges = np.linspace(0, len(values), min(_BLOCKS, len(values) // 16) + 1).astype(int)
    variance = np.array([block.var() for block in np.split(values, edges[1:-1])])
    floor = np.quantile(variance, 0.1)
    loud = np.flatnonzero(variance > max(2 * floor, 1e-6 * variance.max()))
    if not variance.max() > 3 * floor:
        raise NoDecayError("no blow stands out from the rest of the record")
    return slice(int(edges[max(loud[0] - 1, 0)]), int(edges[min(loud[-1] + 2, len(variance))]))


def power_spectrum(values: Array, rate: float) -> tuple[Array, Array]:
    """Frequencies and power, less offset and drift. A decay needs no window: it is its own."""
    size = 1 << math.ceil(math.log2(2 * len(values)))
    power = np.abs(np.fft.rfft(_detrended(values), size)) ** 2
    return np.asarray(np.fft.rfftfreq(size, 1 / rate), dtype=float), power


def band_passed(values: Array, rate: float, band: tuple[float, float]) -> Array:
    """Filtered with no shift in time, as by a second-order Butterworth band-pass run both ways."""
    size = 1 << math.ceil(math.log2(2 * len(values)))
    f = np.fft.rfftfreq(size, 1 / rate)
    low, high = band
    passed = (f * (high - low)) ** 4
    gain = passed / (passed + (f**2 - low * high) ** 4)
    return np.fft.irfft(np.fft.rfft(_detrended(values), size) * gain, size)[: len(values)]


def _detrended(values: Array) -> Array:
    ramp = np.linspace(-1, 1, len(values))
    return np.asarray(values - values.mean() - ramp * (ramp @ values) / (ramp @ ramp))


def _low_pass(step: int) -> Array:
    """Return the taps of an anti-aliasing filter. It changes no mode's frequency or damping."""
    offsets = np.arange(-3 * step, 3 * step + 1) if step > 1 else np.zeros(1)
    taps = np.sinc(offsets * 0.6 / step) * np.blackman(len(offsets))
    return np.asarray(taps / taps.sum())


def _fitted(values: Array, angle: float) -> tuple[slice, int, ModalFit]:
    """Return the stretch that was fitted, the number of blows, and the mode near ``angle`` a
    sample.
    """
    free = free_vibrations(values)
    stretch = strongest_vibration(values, free)
    fit = fit_modes(values[stretch], angle)
    if (blow := hidden_blow(values[stretch], fit)) is None:
        return stretch, len(free), fit
    first = stretch.start
    sides = [slice(first, first + blow.start), slice(first + blow.stop, stretch.stop)]
    stretch = strongest_vibration(values, sides)
    return stretch, len(free) + 1, fit_modes(values[stretch], angle)
