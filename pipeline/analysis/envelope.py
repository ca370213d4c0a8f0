"""Finds the backbones of one direction.

In this module, its displacements and forces are positive.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pipeline.analysis.sampling import first_passages, values_at
from pipeline.analysis.split_curve import SplitCurve
from pipeline.quality.signals.measures import running_median
from pipeline.results import Array, Indices, Mask

LEVELS = 1000
"""The rising branch is read at this many equal steps of force."""
_MEDIAN_STEPS = 30
_RISING_TO = 0.8
"""Above this fraction of the peak, a monotonic curve is too flat to be read by force."""
_PLATEAU = 0.02
"""A push that stays within this fraction of the peak of its largest force is not weakening."""
_OPEN, _PRELOADED = 0.1, 0.25
"""A loop is open if it gains the first fraction of the peak force before any new displacement.

If it gains the second, starting below ``_ELASTIC``, it hides the elastic range.
"""
_ELASTIC = 0.35
NO_ELASTIC_START = (
    "the specimen was already loaded, or had yielded the other way, as it set out in this direction"
)
HIDDEN = "the specimen yielded the other way first, so its loop hides this part of the backbone"
_CYCLIC_FROM = 3
"""This many pushes in one direction make a one-sided test cyclic."""


class Polyline(NamedTuple):
    """The vertices of a line, each with the position in the curve at which it was read."""

    x: Array
    y: Array
    position: Array

    def take(self, which: Mask | Indices | slice) -> "Polyline":
        return Polyline(self.x[which], self.y[which], self.position[which])


class Excursion(NamedTuple):
    start: int
    tip: int
    arrival: int


@dataclass(frozen=True)
class Side:
    """One direction of a curve, with its excursions and backbones."""

    curve: SplitCurve
    sign: int
    x: Array
    y: Array
    excursions: list[Excursion]
    cyclic: bool
    rising: Polyline
    """The displacement at which each level of force is first carried."""
    envelope: Polyline
    first_cycle: Polyline
    starts_elastic: bool
    """It is False if the specimen came to this side loaded, or yielded from the other."""
    hidden: tuple[float, float] = (np.inf, np.inf)
    """The forces between which an open loop hides the knee of the rising branch."""

    def is_hidden(self, force: float) -> bool:
        return self.hidden[0] < force < self.hidden[1]

    @property
    def peak(self) -> float:
        return float(self.rising.y[-1])

    def along(self, line: Polyline) -> dict[str, Array]:
        """Return the record at a line's vertices, with the displacement and drift of the line
        itself.
        """
        curve = self.curve
        values = {name: values_at(column, line.position) for name, column in curve.record.items()}
        shift = self.sign * line.x - values_at(curve.x, line.position)
        for name, (own, size) in curve.movement_sizes.items():
            if size:
                values[name] += shift * own / size
        return values


def side_of(curve: SplitCurve, sign: int, two_sided: bool, same_amplitude: float) -> Side | None:
    """Return one direction of a curve, or None if force and displacement never both go that way."""
    x, y, cycles = sign * curve.x, sign * curve.y, curve.cycles
    starts = [0, *cycles.tips.tolist()]
    excursions = [
        Excursion(starts[number], tip, int(curve.arrivals[number]))
        for number, tip in enumerate(starts[1:])
        if cycles.sign(number) == sign and x[tip] > cycles.dead_band
    ]
    if not excursions or y.max() <= 0:
        return None
    cyclic = two_sided or len(excursions) >= _CYCLIC_FROM
    rising, elastic = _rising_branch(x, y), bool(y[0] <= _PRELOADED * y.max())
    hidden = (np.inf, np.inf)
    if cyclic:
        rising, preloaded, hidden = _outside_earlier_loops(x, y, excursions, rising)
        elastic = elastic and not preloaded
        firsts = _first_excursions(x, excursions, same_amplitude)
        tips = np.array([(x[e.tip], y[e.arrival], e.arrival) for e in firsts])
        first_cycle = _joined(Polyline(*tips.T))
        envelope = _joined(rising, _falling_branch(x, y, firsts, rising))
    else:
        envelope = first_cycle = _monotonic_envelope(x, y, excursions, rising)
    return Side(
        curve, sign, x, y, excursions, cyclic, rising, envelope, first_cycle, elastic, hidden
    )


def _rising_branch(x: Array, y: Array) -> Polyline:
    """Return the displacement at which each level of force is first carried.

    Reading by force passes over holds, load drops and unloading, at any sampling rate.
    """
    levels = np.linspace(0, y.max(), LEVELS + 1)[1:]
    position = first_passages(y, levels)
    # A running median takes out noise, and leaves a curve that only advances exactly as it is.
    reached = running_median(values_at(x, position), 2 * _MEDIAN_STEPS + 1)
    return Polyline(reached, levels, position)


def _outside_earlier_loops(
    x: Array, y: Array, excursions: list[Excursion], rising: Polyline
) -> tuple[Polyline, bool, tuple[float, float]]:
    """Return the rising branch of a cyclic test, and what an open loop hides of it.

    The second value says whether a loop hides the elastic range. The third gives the forces between
    which one hides the knee.

    After yielding the other way, a specimen carries new levels of force well inside the
    displacements that it has already seen. Such a loop gives the envelope only its tip.
    """
    reached, reach, preloaded, hidden = rising.x.copy(), 0.0, False, (np.inf, np.inf)
    steps = [0, *np.searchsorted(rising.position, [e.tip for e in excursions], side="right")]
    steps[-1] = LEVELS
    for (start, tip, _), (low, high) in zip(excursions, pairwise(steps), strict=True):
        inside = np.count_nonzero(reached[low:high] < reach) / LEVELS
        if start and inside > _OPEN:
            push = slice(start, tip + 1)
            strong = y[push] >= y[push].max() - _PLATEAU * rising.y[-1]
            reached[low:high] = np.linspace(reach, x[push][strong].max(), high - low + 1)[1:]
            preloaded |= bool(inside > _PRELOADED and low < _ELASTIC * LEVELS)
            # The specimen was still on its elastic line, and the loop's tip lies well off it.
            half, last, end = (reached[i] / rising.y[i] for i in (low // 2, low - 1, high - 1))
            if low and last < (1 + _OPEN) * half and end > (1 + _PRELOADED) * last:
                hidden = min(hidden, (float(rising.y[low]), float(rising.y[high - 1])))
        if reach:
            reached[low:high] = np.maximum(reached[low:high], reach)
        reach = max(reach, float(x[tip]))
    return rising._replace(x=reached), preloaded, hidden


def _first_excursions(x: Array, excursions: list[Excursion], same: float) -> list[Excursion]:
    firsts = excursions[:1]
    for excursion in excursions[1:]:
        if x[excursion.tip] > (1 + same) * x[firsts[-1].tip]:
            firsts.append(excursion)
    return firsts


def _advancing(x: Array, start: int, end: int, beyond: float) -> Indices:
    """Return the samples before ``end`` that go further than ``beyond`` and any since ``start``."""
    reach = np.maximum.accumulate(np.concatenate(([beyond], x[start:end])))
    return start + np.flatnonzero(reach[1:] > reach[:-1])


def _monotonic_envelope(
    x: Array, y: Array, excursions: list[Excursion], rising: Polyline
) -> Polyline:
    """Return a monotonic curve, less its unloading and whatever follows its furthest point."""
    furthest = max(excursions, key=lambda excursion: x[excursion.tip])
    lower = rising.take(slice(round(_RISING_TO * LEVELS)))
    start = int(np.ceil(lower.position[-1]))
    chosen = np.zeros(len(x), dtype=bool)
    chosen[_advancing(x, start, furthest.arrival, float(lower.x[-1]))] = True
    chosen[[int(y.argmax()), furthest.arrival]] = True
    samples = start + np.flatnonzero(chosen[start:])
    return _joined(lower, Polyline(x[samples], y[samples], samples.astype(float)))


def _falling_branch(x: Array, y: Array, firsts: list[Excursion], rising: Polyline) -> Polyline:
    """Return the envelope beyond the peak: from tip to tip, and along any push that weakens."""
    peak, reach = int(y.argmax()), float(rising.x.max())
    parts: list[Indices] = [np.empty(0, dtype=np.intp)]
    for start, tip, arrival in firsts:
        if x[tip] <= reach:
            continue
        samples = np.append(_advancing(x, start, arrival, reach), arrival)
        if not start <= peak <= tip:
            strong = y[samples] >= y[samples].max() - _PLATEAU * y[peak]
            samples = samples[np.flatnonzero(strong)[-1] :]
        parts.append(samples)
        reach = float(x[tip])
    samples = np.concatenate(parts)
    return Polyline(x[samples], y[samples], samples.astype(float))


def _joined(*parts: Polyline) -> Polyline:
    """Return one line from the origin, never going back."""
    x, y, position = (np.concatenate(([0.0], *columns)) for columns in zip(*parts, strict=True))
    return Polyline(np.maximum.accumulate(x), y, position)
