"""One curve of a record, without its missing samples, and split into excursions."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pipeline.analysis.cycles import Cycles, split_cycles, work_between
from pipeline.analysis.sampling import values_at
from pipeline.config.curve_settings import CycleSettings
from pipeline.quality.signals.measures import median_of_three
from pipeline.results import Array, Indices

DIRECTIONS = {"positive": 1, "negative": -1}
QUANTITIES = {
    "time": ("time", "time"),
    "force": ("force", "applied force"),
    "shear": ("force", "shear"),
    "moment": ("moment", "moment"),
    "displacement": ("length", "displacement"),
    "drift": ("percent", "drift"),
}
"""The columns of a record, each with its kind and its long name."""
Histories = Mapping[str, Array]
"""The columns of a record, by their names in ``QUANTITIES``."""
State = dict[str, float]
"""The value of every column of a record at one moment."""

_MOVEMENTS = ("displacement", "drift")
_AT_THE_TIP = 5.0
"""A displacement within this many standard deviations of its extreme is at the tip."""


@dataclass(frozen=True)
class SplitCurve:
    """A curve of ``y`` against ``x``, split into cycles."""

    record: Histories
    """Every column, at the samples that have both ``x`` and ``y``."""
    samples: Indices
    """The indices of those samples in the whole record."""
    x: Array
    y: Array
    strays: Indices
    """The samples whose displacement is impossible. ``x`` and ``record`` hold a neighbour's."""
    cycles: Cycles
    work: tuple[Array, Array]
    """The travel and the force whose product is the work done."""
    arrivals: Indices
    """For each tip, the strongest sample there: the one before any hold has relaxed."""

    def at(self, position: float) -> State:
        return state_at(self.record, position)

    @cached_property
    def movement_sizes(self) -> dict[str, tuple[float, float]]:
        """Return the summed magnitudes of each movement and of ``x``, whose ratio is its scale."""
        sizes = {}
        for name in _MOVEMENTS:
            known = np.isfinite(self.record[name])
            known[self.strays] = False
            sizes[name] = np.abs(self.record[name][known]).sum(), np.abs(self.x[known]).sum()
        return sizes

    def gap_at(self, position: float) -> bool:
        """Return whether ``position`` lies among missing samples."""
        return bool(self.samples[int(np.ceil(position))] - self.samples[int(position)] > 1)


def state_at(record: Histories, position: float) -> State:
    return {name: float(values_at(column, position)) for name, column in record.items()}


def split_curve(
    record: Histories,
    x_name: str,
    y_name: str,
    settings: CycleSettings,
    travel: Array | None = None,
) -> SplitCurve | None:
    """Return the curve of two columns, or None if fewer than two samples have both.

    The work is that of y on x, or of the applied force on its ``travel`` if that is given.
    """
    present = ~(np.isnan(record[x_name]) | np.isnan(record[y_name]))
    samples = np.flatnonzero(present)
    if len(samples) < 2:
        return None
    if len(samples) < len(present):
        record = {name: column[samples] for name, column in record.items()}
    y = record[y_name]
    x, strays = _without_strays(record[x_name], y)
    cycles = split_cycles(x, y, settings)
    work = record[x_name], y  # The energy is always that of the record as it stands.
    if travel is not None:
        work = _bridged(travel[samples], work[0]), record["force"]
    if len(strays) or travel is not None:
        cycles = replace(cycles, energy=work_between(*work, cycles.bounds))
    if len(strays):
        record = {
            **record,
            **{n: _replace_strays(record[n], strays) for n in _MOVEMENTS if n in record},
        }
    return SplitCurve(record, samples, x, y, strays, cycles, work, _arrivals(x, y, cycles))


def _bridged(travel: Array, displacement: Array) -> Array:
    """Fill the gaps in ``travel``, in proportion to the displacement."""
    seen = ~np.isnan(travel)
    if seen.all() or not seen.any():
        return travel
    size = displacement[seen] @ displacement[seen]
    like = displacement * (travel[seen] @ displacement[seen] / size if size else 1.0)
    samples = np.arange(len(travel))
    return np.asarray(like + np.interp(samples, samples[seen], (travel - like)[seen]))


def _without_strays(x: Array, y: Array) -> tuple[Array, Indices]:
    """Return x with its lone outliers replaced, and their indices.

    One wild displacement would set the dead band and be the tip of every backbone.
    """
    if len(x) < 20:
        return x, np.empty(0, dtype=np.intp)
    median = median_of_three(x[:-2], x[1:-1], x[2:])
    low, high = median.min(), median.max()
    far = np.flatnonzero(np.abs(x - (low + high) / 2) > high - low)
    at_an_end = (far == 0) | (far == len(x) - 1)
    # A real excursion, however coarsely sampled, shows in the force.
    force_change = y[far] - np.where(at_an_end, 0.0, y[far - 1])
    strays = far[np.abs(force_change) < 0.1 * np.abs(y).max()]
    return (_replace_strays(x, strays) if len(strays) else x), strays


def _replace_strays(x: Array, strays: Indices) -> Array:
    """Replace each stray by the median of it and its neighbours; at an end, by its neighbour."""
    padded, x = np.pad(x, 1, mode="reflect"), x.copy()
    x[strays] = np.median([padded[strays + step] for step in range(3)], axis=0)
    return x


def _arrivals(x: Array, y: Array, cycles: Cycles) -> Indices:
    edges = [0, *cycles.tips.tolist(), len(x) - 1]
    arrivals = np.empty_like(cycles.tips)
    for number, tip in enumerate(edges[1:-1]):
        start, end = edges[number], edges[number + 2] + 1
        near = start + np.flatnonzero(np.abs(x[start:end] - x[tip]) <= _AT_THE_TIP * cycles.noise)
        arrivals[number] = near[np.argmax(cycles.sign(number) * y[near])]
    return arrivals
