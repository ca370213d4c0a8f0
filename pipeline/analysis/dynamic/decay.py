"""Frequency and damping of the dominant mode in a record of hammer blows.

The spectrum picks the mode. The strongest stretch between blows is then fitted as a sum of damped
sinusoids, so that neither a double hit nor other modes, hum and drift bias it.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pipeline.analysis.arguments import as_array, as_numbers
from pipeline.analysis.dynamic.blows import (
    PREDICTOR_ORDER,
    free_vibrations,
    hidden_blow,
    strongest_vibration,
)
from pipeline.analysis.dynamic.modes import ModalFit, NoDecayError, fit_modes
from pipeline.errors import InputError
from pipeline.results import Array
from pipeline.units import as_base

__all__ = ["Decay", "NoDecayError", "active_part", "band_passed", "free_decay", "power_spectrum"]

_Band = tuple[float | str, float | str]
_SAMPLES_A_CYCLE = 8
"""The record is thinned to at least this many samples a cycle before it is fitted."""
_FEWEST = 3 * PREDICTOR_ORDER
_BLOCKS = 64


@dataclass(frozen=True)
class Decay:
    """The dominant mode of a free vibration, as ``free_decay`` returns it.

    Parameters
    ----------
    frequency : float
        The damped frequency, in Hz.
    damping : float
        The damping ratio, as a fraction of critical damping.
    start, end : float
        The ends of the stretch that was fitted, in s from the first sample.
    amplitude : float
        The mode's amplitude at ``start``, in the record's unit.
    blows : int
        The number of blows in the record.
    misfit : float
        The RMS of the residual over that of the mode, within the mode's first two time constants.
    """

    frequency: float
    damping: float
    start: float
    end: float
    amplitude: float
    blows: int
    misfit: float

    def envelope(self, time: Array) -> Array:
        """Return the amplitude of the fitted mode as it decays.

        Parameters
        ----------
        time : array_like or pint.Quantity
            The times, in s from the first sample.

        Returns
        -------
        numpy.ndarray
            The amplitude in the record's unit, with NaN outside the stretch that was fitted.
        """
        time = as_numbers("time", time, "time")
        rate = 2 * math.pi * self.frequency * self.damping / math.sqrt(1 - self.damping**2)
        elapsed = np.where((time >= self.start) & (time <= self.end), time - self.start, np.nan)
        return self.amplitude * np.exp(-rate * elapsed)


def free_decay(values: Array, rate: float | str, band: _Band | None = None) -> Decay:
    """Find the frequency and damping of the dominant mode in a record of hammer blows.

    The spectrum picks the mode. The strongest stretch between blows is then fitted as a sum of
    damped sinusoids, by the matrix pencil method.

    Parameters
    ----------
    values : array_like
        The acceleration in any unit, evenly sampled and with no gaps.
    rate : float, str or pint.Quantity
        The sampling rate: a number in Hz, or a quantity such as ``"2 kHz"``.
    band : tuple, optional
        The lowest and the highest frequency to look between, given as ``rate`` is.

    Returns
    -------
    Decay
        The mode.

    Raises
    ------
    NoDecayError
        If the record holds no free vibration that can be fitted.

    Examples
    --------
    This simulated mode has a frequency of 40 Hz and 2% damping.

    >>> import numpy as np
    >>> from pipeline.analysis.dynamic import free_decay
    >>> angle = 2 * np.pi * 40 * np.arange(4000) / 2000
    >>> mode = free_decay(np.exp(-0.02 * angle) * np.sin(angle), "2 kHz")
    >>> round(mode.frequency, 1), round(mode.damping, 3)
    (40.0, 0.02)
    """
    values, rate = _samples(values), _frequency("rate", rate)
    active = active_part(values)
    frequencies, power = power_spectrum(values[active], rate)
    # Under three cycles in the record is drift, not vibration.
    low, high = _band(band) if band is not None else (3 * rate / len(values[active]), rate / 2)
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
    """Find the part of a record from the first blow until the vibration is lost in the noise.

    Parameters
    ----------
    values : array_like
        The acceleration in any unit, evenly sampled and with no gaps.

    Returns
    -------
    slice
        The samples of that part.

    Raises
    ------
    NoDecayError
        If the record is too short, or no blow stands out.
    """
    values = _samples(values)
    if len(values) < _FEWEST:
        raise NoDecayError("the record holds too few samples")
    edges = np.linspace(0, len(values), min(_BLOCKS, len(values) // 16) + 1).astype(int)
    variance = np.array([block.var() for block in np.split(values, edges[1:-1])])
    floor = np.quantile(variance, 0.1)
    loud = np.flatnonzero(variance > max(2 * floor, 1e-6 * variance.max()))
    if not variance.max() > 3 * floor:
        raise NoDecayError("no blow stands out from the rest of the record")
    return slice(int(edges[max(loud[0] - 1, 0)]), int(edges[min(loud[-1] + 2, len(variance))]))


def power_spectrum(values: Array, rate: float | str) -> tuple[Array, Array]:
    """Compute the power spectrum of a decaying vibration, without its offset and drift.

    No window is applied, because a decay dies away by itself.

    Parameters
    ----------
    values : array_like
        The acceleration in any unit, evenly sampled and with no gaps.
    rate : float, str or pint.Quantity
        The sampling rate: a number in Hz, or a quantity such as ``"2 kHz"``.

    Returns
    -------
    frequencies : numpy.ndarray
        The frequencies in Hz, from 0 to half the rate.
    power : numpy.ndarray
        The squared magnitude of the Fourier transform at each. It is not normalised.
    """
    values, rate = _samples(values), _frequency("rate", rate)
    size = 1 << math.ceil(math.log2(2 * len(values)))
    power = np.abs(np.fft.rfft(_detrended(values), size)) ** 2
    return np.asarray(np.fft.rfftfreq(size, 1 / rate), dtype=float), power


def band_passed(values: Array, rate: float | str, band: _Band) -> Array:
    """Filter a record with no shift in time, as a second-order Butterworth band-pass run both ways.

    Parameters
    ----------
    values : array_like
        The acceleration in any unit, evenly sampled and with no gaps.
    rate : float, str or pint.Quantity
        The sampling rate: a number in Hz, or a quantity such as ``"2 kHz"``.
    band : tuple
        The lower and the upper corner frequency, given as ``rate`` is.

    Returns
    -------
    numpy.ndarray
        The filtered record, in the unit of ``values``.
    """
    values, rate = _samples(values), _frequency("rate", rate)
    size = 1 << math.ceil(math.log2(2 * len(values)))
    f = np.fft.rfftfreq(size, 1 / rate)
    low, high = _band(band)
    passed = (f * (high - low)) ** 4
    gain = passed / (passed + (f**2 - low * high) ** 4)
    return np.fft.irfft(np.fft.rfft(_detrended(values), size) * gain, size)[: len(values)]


def _samples(values: Array) -> Array:
    values = as_array("values", values)
    if values.ndim != 1 or not np.isfinite(values).all():
        problem = "this is not one column of numbers without gaps"
        raise InputError(problem, place="values", remedy="Give one channel, and fill its gaps")
    if len(values) < 2:
        raise NoDecayError("the record holds too few samples")
    return values


def _frequency(name: str, value: float | str) -> float:
    frequency = as_base(value, "frequency", name)
    if not 0 < frequency < math.inf:
        raise InputError(f"{value!r} is not above zero", place=name, remedy='Write it like "2 kHz"')
    return frequency


def _band(band: _Band) -> tuple[float, float]:
    ends = [as_base(end, "frequency", "band") for end in band] if np.iterable(band) else []
    if len(ends) != 2 or not 0 <= ends[0] < ends[1]:
        problem = "this is not a lower and a higher frequency"
        raise InputError(problem, place="band", remedy='Give a pair, like ("20 Hz", "80 Hz")')
    return ends[0], ends[1]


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
