"""Finds the offset and drift between two clocks, from two records of the same movement.

What is matched is how far each record moves in a short window. The match therefore ignores zeros
and slow differences between the sensors, and is most sensitive to starts, holds and reversals.
Every offset is tried, so a protocol's repeated cycles show up as rival matches.
"""

from dataclasses import dataclass

import numpy as np

from pipeline.config.log import MOST_DRIFT
from pipeline.quality.signals.measures import (
    estimate_noise,
    find_pauses,
    find_steps,
    usual_step,
    value_range,
)
from pipeline.results import Array, Indices, Mask

_CELLS = 3000
"""The shorter record is searched in about this many steps."""
_MOST_CELLS = 200_000
_LEAST_OVERLAP = 0.3
"""The records must overlap in this fraction of the shorter one's movement."""
_RIVALS = 5
_MOST_STEPS = 15
_TINY = 1e-150
_MOST_JUMPS = 5


@dataclass(frozen=True)
class ClockFit:
    """How one clock relates to another, as found by matching two records."""

    start: float
    """The reference time of the other record's first sample."""
    drift: float
    misfit: float
    """The share of the movement's variance that is left unexplained."""
    uncertainty: float
    """The standard error of the time, in seconds, where it is largest."""
    rival: "ClockFit | None" = None
    """The best match at a clearly different offset."""

    @property
    def confidence(self) -> float:
        """Return how well the records match, and how much better than any rival, from 0 to 1."""
        lead = 1 - self.misfit / self.rival.misfit if self.rival else 1.0
        return max(0.0, (1 - self.misfit) * lead)


class MovementSignal:
    """A signal whose movement in a window can be read at any time."""

    def __init__(self, time: Array, values: Array) -> None:
        seen = ~np.isnan(values)
        self.time, kept = time[seen], values[seen]
        self.step, self.noise = usual_step(time), estimate_noise(values)
        self.duration = float(self.time[-1] - self.time[0])
        kept = kept - kept.mean()
        steps = np.diff(self.time)
        self._area = np.append(0, np.cumsum(steps * (kept[1:] + kept[:-1]) / 2))
        self._values = kept
        unknown = find_pauses(self.time) | (np.diff(np.flatnonzero(seen)) > 4)
        # A snag or a bump is in one record only. Many jumps are the loading's own steps.
        least = max(15 * self.noise, 0.005 * value_range(kept))
        sudden, _ = find_steps(kept, least)
        unknown[sudden] |= len(sudden) <= _MOST_JUMPS
        self._unknown = np.append(0, np.cumsum(unknown)).astype(float) if unknown.any() else None

    def _sample_before(self, at: Array) -> Indices:
        """Most logs have a steady rate, so few times need to be searched for."""
        time, last = self.time, len(self.time) - 2
        guess = (at - time[0]) * ((last + 1) / self.duration)
        index: Indices = np.fmin(np.fmax(guess, 0), last).astype(np.intp)
        missed = (time[index] >= at) | (time[index + 1] < at)
        index[missed] = (np.searchsorted(time, at[missed]) - 1).clip(0, last)
        return index

    def _integral(self, at: Array) -> Array:
        index = self._sample_before(at)
        into, length = at - self.time[index], self.time[index + 1] - self.time[index]
        first, slope = self._values[index], (self._values[index + 1] - self._values[index]) / length
        return np.asarray(self._area[index] + into * (first + slope * into / 2))

    def moved(self, at: Array, window: float) -> Array:
        """Return the mean over the window after each time, less that over the window before."""
        before, after = at - window, at + window
        change = (self._integral(after) - 2 * self._integral(at) + self._integral(before)) / window
        known = (before >= self.time[0]) & (after <= self.time[-1])
        if self._unknown is not None:
            lost = (np.interp(edge, self.time, self._unknown) for edge in (before, after))
            known &= next(lost) == next(lost)
        return np.where(known, change, np.nan)

    def grid(self, cell: float) -> Array:
        return np.asarray(self.time[0] + cell * np.arange(int(self.duration / cell) + 1))


def best_fit(
    reference: MovementSignal,
    other: MovementSignal,
    origin: float,
    force: MovementSignal | None,
    drift: float | None,
) -> ClockFit | None:
    """Return the best match, or None if the records have too little in common to be compared.

    ``origin`` is the time of the other log's first sample by its own clock. ``force``, on the
    reference's clock, allows for a flexible frame. A given ``drift`` is kept.
    """
    shorter = min(reference.duration, other.duration)
    longest = max(reference.duration, other.duration)
    cell = max(reference.step, other.step, shorter / _CELLS, longest / _MOST_CELLS)
    window = _window(other, reference, cell, shorter)
    cell = max(cell, window / 4)
    times = other.grid(cell)
    moved = other.moved(times, window)
    stretch = 1 + (drift or 0.0)
    theirs = reference.grid(cell * stretch)
    lags = _likely_lags(reference.moved(theirs, window * stretch), moved)
    problem = _Refinement(reference, force, times - origin, moved, window)
    starts = theirs[0] + (lags * cell - (times[0] - origin)) * stretch
    fits = [fit for start in starts if (fit := problem.solve(start, drift))]
    if not fits:
        return None
    best = min(fits, key=lambda fit: fit.misfit)
    middle = float(times.mean() - origin)
    apart = [
        fit
        for fit in fits
        if abs(fit.start - best.start + (fit.drift - best.drift) * middle) > window
    ]
    rival = min(apart, key=lambda fit: fit.misfit, default=None)
    return ClockFit(best.start, best.drift, best.misfit, best.uncertainty, rival)


def _window(one: MovementSignal, other: MovementSignal, cell: float, shorter: float) -> float:
    """Return the shortest window in which both records move clearly more than their noise."""
    window = 3 * cell

    def clear(record: MovementSignal) -> bool:
        moved = record.moved(record.grid(max(window, record.duration / _CELLS)), window)
        moved = moved[~np.isnan(moved)]
        blur = record.noise * np.sqrt(2 * record.step / window)
        return moved.size < 2 or bool(moved.std() > 15 * blur)

    while window < shorter / 60 and not (clear(one) and clear(other)):
        window *= 2
    return window


def _likely_lags(reference: Array, other: Array) -> Array:
    """Return the shifts, in cells, at which the two correlate best over what they share."""
    size = 1 << (len(reference) + len(other)).bit_length()
    spectra = []
    for values in (reference, other):
        known = np.nan_to_num(values)
        spectra.append(np.fft.rfft([~np.isnan(values), known, known**2], size))
    lags = np.arange(1 - len(other), len(reference))

    def total(of_reference: int, of_other: int) -> Array:
        return np.fft.irfft(spectra[0][of_reference] * spectra[1][of_other].conj(), size)[lags]

    count = np.maximum(np.rint(total(0, 0)), 1)
    sums, squares = (total(1, 0), total(0, 1)), (total(2, 0), total(0, 2))
    spreads = [square - part**2 / count for part, square in zip(sums, squares, strict=True)]
    # Shared idle time says nothing, so the overlap is measured in movement too.
    shared = np.maximum(
        *(s / (np.nansum(v**2) or np.inf) for s, v in zip(squares, (reference, other), strict=True))
    )
    enough = (shared >= _LEAST_OVERLAP) & (count >= max(12, 0.1 * count.max()))
    for spread in spreads:
        enough &= spread > 1e-6 * spread.max()
    score = np.zeros(len(lags))
    product = total(1, 1) - sums[0] * sums[1] / count
    score[enough] = product[enough] ** 2 / (spreads[0] * spreads[1])[enough]
    inner = score[1:-1]
    peaks = np.flatnonzero((inner > score[:-2]) & (inner >= score[2:])) + 1
    peaks = peaks[np.argsort(-score[peaks])][:_RIVALS]
    # A peak that fits far worse than the best is no rival, and costs time to refine.
    close = 1 - score[peaks] <= 3 * (1 - score.max()) + 0.02
    return np.asarray(lags[peaks[close]], dtype=float)


@dataclass(frozen=True)
class _Refinement:
    """Refines a rough offset between two records by least squares."""

    reference: MovementSignal
    force: MovementSignal | None
    elapsed: Array
    moved: Array
    window: float

    def solve(self, start: float, drift: float | None) -> ClockFit | None:
        """Return the fit near ``start``. A drift is kept only if it is clear and large enough."""
        steady = self._refine(start, drift or 0.0, free=False)
        if steady is None or drift is not None:
            return steady
        drifting = self._refine(steady.start, 0.0, free=True)
        if drifting is None or drifting.misfit > 0.8 * steady.misfit:
            return steady
        gained = abs(drifting.drift) * float(self.elapsed[-1] - self.elapsed[0])
        shows = gained > max(6 * drifting.uncertainty, self.reference.step / 4)
        return drifting if shows and abs(drifting.drift) < MOST_DRIFT else steady

    def _terms(self, start: float, drift: float, free: bool) -> Array:
        """Return the regressors: the reference's movement, its derivatives, 1 and the force's."""
        at, window = start + self.elapsed * (1 + drift), self.window * (1 + drift)
        behind, now, ahead = (
            self.reference.moved(at + by * window, window) for by in (-0.5, 0, 0.5)
        )
        slope = (ahead - behind) / window  # Over a narrower base, noise would swamp the slope.
        columns = [now, slope, *([slope * self.elapsed / self.elapsed[-1]] if free else [])]
        columns += [np.ones(len(at)), *([self.force.moved(at, window)] if self.force else [])]
        return np.column_stack(columns)

    def _refine(self, start: float, drift: float, free: bool) -> ClockFit | None:
        """Fit moved = gain * reference + flexibility * force + constant, by Gauss-Newton steps."""
        weights, timing = np.ones(len(self.moved)), slice(1, 2 + free)
        for _ in range(_MOST_STEPS):
            terms = self._terms(start, drift, free)
            used: Mask = ~np.isnan(terms.sum(axis=1) + self.moved)
            terms, target = terms[used], self.moved[used]
            if len(target) < 12 or not target.var():
                return None
            sizes = np.linalg.norm(terms, axis=0) + _TINY
            weighted = (terms / sizes).T * weights[used]
            solver = np.linalg.pinv(weighted @ terms / sizes, rcond=1e-10) @ weighted
            solution = solver @ target / sizes
            left = target - terms @ solution
            # While the specimen is elastic, the force can take over any share of the gain.
            like = terms[:, -1] @ terms[:, 0] / sizes[0] ** 2 if self.force else 0.0
            if not (gain := solution[0] + like * solution[-1]):
                return None
            # Outliers lose weight, so that a fault in one record does not pull the fit.
            usual = 3 * np.sqrt(np.average(left**2, weights=weights[used])) + _TINY
            weights[used] = np.minimum(1, usual / (np.abs(left) + _TINY)) ** 2
            shifts = np.clip(solution[timing] / gain, -self.window, self.window)
            start += float(shifts[0])
            drift += float(shifts[1] / self.elapsed[-1]) if free else 0.0
            if np.abs(shifts).max() < 1e-3 * self.window:
                break
        pulls = (solver * left / sizes[:, np.newaxis])[timing] / gain
        misfit = max(float(np.mean(left**2) / target.var()), 1e-4)
        return ClockFit(start, drift, misfit, self._standard_error(pulls))

    def _standard_error(self, pulls: Array) -> float:
        """Return the standard error of the time, from each cell's influence on it.

        The errors of neighbouring cells are correlated, so they are summed in blocks.
        """
        overlap = 4 * self.window / float(self.elapsed[1] - self.elapsed[0])
        block = int(max(overlap, pulls.shape[1] / 40))
        totals = np.add.reduceat(pulls, np.arange(0, pulls.shape[1], block), axis=1)
        # Where one kink alone fixes the time, its block's pulls cancel; single cells' do not.
        variances = np.maximum((totals**2).sum(axis=1), (pulls**2).sum(axis=1) * overlap / 2)
        return float(np.sqrt(variances.max()))
