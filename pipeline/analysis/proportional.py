"""Fits the elastic line, and finds where the curve leaves it (Maki 2015, chapter 4)."""

from typing import NamedTuple

import numpy as np

from pipeline.analysis.envelope import LEVELS, NO_ELASTIC_START, Polyline, Side
from pipeline.analysis.sampling import first_passages, values_at
from pipeline.config.curve_settings import PointSettings
from pipeline.results import Array

_SCATTER = 3.0
"""A point within this many standard deviations of the line is still on it."""
_FAR_OFF = 0.25
"""A curve that is this fraction beyond the line does not come back to it."""
_PARALLEL, _PARALLEL_STEPS = 0.05, LEVELS // 10
_REFITS = 4
_LONGEST = 0.65
"""The first fit is never extended beyond this fraction of the peak."""


class ElasticRange(NamedTuple):
    fitted: slice
    """The steps of the rising branch that the line is fitted to."""
    limit: Polyline | None
    """The proportional limit, as one vertex."""
    reason: str = ""


def fit_line(x: Array, y: Array) -> tuple[float, float]:
    """Return the slope and intercept of y on x. The error is put in x, which is the noisier."""
    spread = y - y.mean()
    covariance = float(spread @ (x - x.mean()))
    if not covariance > 0:
        return np.nan, np.nan
    slope = float(spread @ spread) / covariance
    return slope, float(y.mean() - slope * x.mean())


def elastic_range(side: Side, settings: PointSettings) -> ElasticRange | str:
    """Return the elastic range, or the reason that there is none."""
    if not side.starts_elastic:
        return NO_ELASTIC_START
    x, y, position = side.rising
    low = max(round(settings.elastic_from * LEVELS) - 1, 0)
    least = high = round(settings.elastic_to * LEVELS)
    low = max(low, int((position == 0).sum()))  # Levels below the first sample were never seen.
    if high - low < LEVELS // 50:
        return "the record starts above the elastic range"
    if settings.elastic_reach:
        least = high = _straight_to(side, low, high)
    for _ in range(_REFITS):
        fitted = slice(low, high)
        slope, intercept = fit_line(x[fitted], y[fitted])
        if np.isnan(slope):
            return "the displacement does not grow with the load in the elastic range"
        # This is the extra drift, expressed as a force along the line.
        excess = (slope * x + intercept) - y
        allowed = np.maximum(settings.proportional_offset * y, _SCATTER * excess[fitted].std())
        gone = np.flatnonzero((excess > allowed + _FAR_OFF * y)[high:])
        near = slice(high + int(gone[0]) + 1 if len(gone) else LEVELS)
        step = leaves = _last_within((excess - allowed)[near])
        # Each new amplitude of a cyclic test begins with a steep piece, which shows no shift.
        if not side.cyclic and (shift := _parallel_shift(excess[near], y[near], int(leaves) + 1)):
            step = _last_within((excess - shift - allowed)[near])
        high = max(least, int(min(settings.elastic_reach * step, leaves)))
    if step < LEVELS - 1:
        return ElasticRange(fitted, _vertex(side, step))
    if slope * side.envelope.x[-1] + intercept > (1 + _FAR_OFF) * side.peak:
        return ElasticRange(fitted, _vertex(side, LEVELS - 2))  # Straight up to a plateau.
    return ElasticRange(fitted, None, "the curve stays on its elastic line up to the peak")


def _straight_to(side: Side, low: int, high: int) -> int:
    """Return the end of a much longer range that is as straight as the noise allows, else ``high``.

    A few noisy samples can tilt a short line so far that the straight curve seems to leave it.
    """
    x, y, _ = side.rising

    def misfit(start: int, end: int) -> float:
        slope, intercept = fit_line(x[start:end], y[start:end])
        return float((slope * x[start:end] + intercept - y[start:end]).std())

    span = high - low
    for end in range(round(_LONGEST * LEVELS), high + span - 1, -LEVELS // 20):
        # The misfit of short pieces is the noise, since each hardly bends.
        noise = np.mean(
            [misfit(start, start + span) for start in range(low, end - span, span // 2)]
        )
        if misfit(low, end) <= min(2 * noise, 0.005 * side.peak):
            return end
    return high


def _vertex(side: Side, step: float) -> Polyline:
    x, y = (values_at(values, np.array([step])) for values in (side.rising.x, side.rising.y))
    return Polyline(x, y, first_passages(side.y, y))


def _parallel_shift(excess: Array, y: Array, start: int) -> float:
    """Return how far a crack or a creeping hold has moved a curve that then runs on beside the
    line.
    """
    rest = np.arange(start, len(excess) - _PARALLEL_STEPS)
    ahead = rest + _PARALLEL_STEPS
    parallel = rest[excess[ahead] - excess[rest] <= _PARALLEL * (y[ahead] - y[rest])]
    return float(np.median(excess[parallel])) if len(parallel) else 0.0


def _last_within(over: Array) -> float:
    """Return the step from which ``over`` stays above zero."""
    last = int(np.flatnonzero(over <= 0).max(initial=0))
    if last == len(over) - 1 or over[last] > 0:
        return float(last)
    return last + float(over[last] / (over[last] - over[last + 1]))
