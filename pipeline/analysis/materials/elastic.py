"""Fits the elastic line of a tension test."""

from dataclasses import dataclass

import numpy as np

from pipeline.errors import InputError
from pipeline.results import Array, Indices

_BINS = 100
SEARCHED_RANGE = (0.1, 0.9)
"""The straight part is looked for between these fractions of the yield stress."""
_WINDOW = 0.25
"""The least share of the yield stress that the straight part spans."""
_MOST_MISFIT = 2.0


@dataclass(frozen=True)
class ElasticLine:
    """The line strain = origin + stress / modulus, fitted from the stress ``low`` to ``high``."""

    modulus: float
    origin: float
    low: float
    high: float
    error: float
    """The modulus's standard error, as a share of it."""
    count: int

    def plastic(self, strain: Array, stress: Array) -> Array:
        return strain - self.origin - stress / self.modulus


def first_loading(strain: Array, stress: Array, top: float) -> tuple[Array, Array]:
    """Return points at even steps of stress up to ``top``, without holds or unloading."""
    end = int((stress >= top).argmax()) + 1
    strain, stress = strain[:end], stress[:end]
    band = max(top / _BINS, 3 * white_noise(stress)) if end > 10 * _BINS else top / _BINS
    kept = (stress >= np.maximum.accumulate(stress) - band) & (stress >= 0) & (stress < top)
    strain, stress = strain[kept], stress[kept]
    bins = (stress / top * _BINS).astype(int)
    members = [bins == number for number in np.unique(bins)]
    return (
        np.array([np.median(strain[member]) for member in members]),
        np.array([np.median(stress[member]) for member in members]),
    )


def white_noise(values: Array) -> float:
    """Return the standard deviation of white noise on a smooth record."""
    return 0.6 * float(np.median(np.abs(np.diff(values, 2)))) if len(values) > 2 else 0.0


def rough_modulus(strain: Array, stress: Array) -> float:
    """Return the slope, with its sign, of the steepest part that is not a mere glitch."""
    x, y = first_loading(strain, stress, float(stress.max()))
    if len(x) < 2:
        raise no_line_error()
    levels, lag = np.linspace(y[0], y[-1], _BINS), _BINS // 12
    x = np.interp(levels, y, x)
    compliance = (x[lag:] - x[:-lag]) / (levels[lag] - levels[0])
    compliance = compliance[compliance != 0]
    if not len(compliance):
        raise no_line_error()
    return float(np.sign(np.median(compliance)) / np.quantile(np.abs(compliance), 0.2))


def fit_line(strain: Array, stress: Array, fy: float) -> ElasticLine:
    """Return the longest stretch of first loading below ``fy`` that is as straight as any."""
    x, y = first_loading(strain, stress, fy)
    searched = (y >= SEARCHED_RANGE[0] * fy) & (y <= SEARCHED_RANGE[1] * fy)
    if searched.sum() < 3:
        searched = y <= SEARCHED_RANGE[1] * fy
    x, y = x[searched], y[searched]
    if len(x) < 2:
        raise no_line_error()
    width = min(len(x), max(4, round(len(x) * _WINDOW / (SEARCHED_RANGE[1] - SEARCHED_RANGE[0]))))
    start, end = np.triu_indices(len(x) + 1, width)
    count, mean_x, mean_y, xx, xy, yy = _regression_sums(x - x[0], y, start, end)
    # Strain is the noisier of the two, and noise in a regressor would flatten the slope.
    compliance = xy / yy
    scatter = np.sqrt(np.maximum(xx - compliance * xy, 0) / np.maximum(count - 2, 1))
    floor = white_noise(x - np.median(compliance) * y)
    error = np.maximum(scatter, floor) / np.sqrt(yy)
    if not (compliance > 0).any():
        raise no_line_error()
    # A toe and a hardening branch can be straight too, but they are softer.
    steep = (compliance > 0) & (compliance <= 1.25 * (compliance + 2 * error)[compliance > 0].min())
    straight = steep & (scatter <= 1.3 * max(scatter[steep].min(), floor) + 1e-9)
    best = np.lexsort((scatter, -count * straight))[0]
    return ElasticLine(
        modulus=float(1 / compliance[best]),
        origin=float(x[0] + mean_x[best] - compliance[best] * mean_y[best]),
        low=float(y[start[best]]),
        high=float(y[end[best] - 1]),
        error=float(error[best] / compliance[best]),
        count=int(count[best]),
    )


def rounding_bias(
    strain: Array, stress: Array, line: ElasticLine, fy: float, offset: float
) -> float:
    """Return the share by which early yielding may have lowered the modulus of ``line``.

    A rounded curve is never quite straight, and few or noisy readings hide that. Its knee gives a
    Ramberg-Osgood exponent, and that the plastic strain within the fitted range. The result is nil
    if the readings there are too straight to hold such a strain.
    """
    x, y = first_loading(strain, stress, fy)
    fitted = (y >= line.low) & (y <= line.high)
    plastic = np.maximum.accumulate(line.plastic(x, y)[y >= line.low])
    knee = np.interp(offset / 4, np.append(plastic, offset), np.append(y[y >= line.low], fy))
    if fitted.sum() < 3 or not 0 < knee < fy:
        return 0.0
    x, y = x[fitted], y[fitted]
    early = offset * (y / fy) ** (np.log(4) / np.log(fy / knee))
    (compliance, _), (as_read, *_), *_ = np.polyfit(y, x, 1, full=True)
    (elastic, _), (without, *_), *_ = np.polyfit(y, x - early, 1, full=True)
    return float(1 - elastic / compliance) if without <= _MOST_MISFIT * as_read else 0.0


def no_line_error() -> InputError:
    return InputError(
        "the record has no elastic range in which strain rises with force",
        remedy="Check that these are the force and the extensometer's columns",
    )


def _regression_sums(x: Array, y: Array, start: Indices, end: Indices) -> list[Array]:
    """Return the count, the means and the centred sums of squares of every stretch at once."""
    sums = np.pad(np.cumsum([x**0, x, y, x * x, x * y, y * y], axis=1), ((0, 0), (1, 0)))
    n, sx, sy, xx, xy, yy = sums[:, end] - sums[:, start]
    return [n, sx / n, sy / n, xx - sx * sx / n, xy - sx * sy / n, yy - sy * sy / n]
