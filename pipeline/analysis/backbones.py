"""Stores the backbones in a dataset, and takes one out of it."""

import heapq
from collections.abc import Mapping

import numpy as np
import xarray as xr

from pipeline.analysis.envelope import Polyline, Side
from pipeline.analysis.split_curve import DIRECTIONS, QUANTITIES
from pipeline.errors import InputError, did_you_mean
from pipeline.results import Array, dataset_of, described

_KINDS = ("first_cycle", "envelope")
_VARIABLES = ("displacement", "drift", "shear", "moment")
_MOST_VERTICES = 300
_TOLERANCE = 5e-4
"""A stored envelope stays within this fraction of the peak shear of the whole one."""


def backbone(dataset: xr.Dataset, direction: str, kind: str = "envelope") -> xr.Dataset:
    """Take one backbone out of the group ``backbones``.

    Parameters
    ----------
    dataset : xarray.Dataset or xarray.DataTree
        The group ``backbones`` of a specimen or of a ``CurveAnalysis``.
    direction : {"positive", "negative"}
        The direction of loading. The values of a negative backbone are negative.
    kind : {"envelope", "first_cycle"}, optional
        The envelope of the whole curve, or the line through the first tip at each amplitude.

    Returns
    -------
    xarray.Dataset
        The vertices along ``vertex``, from the origin, in the units of the group. It has none if
        the direction was not tested.

    Examples
    --------
    >>> from pipeline import Database
    >>> from pipeline.analysis import backbone
    >>> line = backbone(Database(".").load("example-column")["backbones"], "positive")
    >>> list(line.data_vars)
    ['displacement', 'drift', 'shear', 'moment']
    """
    if not {"direction", "kind", "vertex"} <= set(getattr(dataset, "dims", ())):
        remedy = 'Give tree["backbones"], or the groups["backbones"] of a curve'
        raise InputError("this is not the group 'backbones'", place="dataset", remedy=remedy)
    for name, valid in ((direction, DIRECTIONS), (kind, _KINDS)):
        if name not in valid:
            raise InputError(f"there is no backbone {name!r}", remedy=did_you_mean(name, valid))
    if isinstance(dataset, xr.DataTree):
        dataset = dataset.to_dataset()
    line = dataset.sel(direction=direction, kind=kind)
    return line.isel(vertex=slice(int(line["displacement"].count())))


def backbone_dataset(sides: Mapping[str, Side | str]) -> xr.Dataset:
    """Return both kinds of backbone in both directions, padded with NaN to the longest."""
    values = np.full((len(_VARIABLES), len(DIRECTIONS), len(_KINDS), _MOST_VERTICES), np.nan)
    longest = 1
    for row, direction in enumerate(DIRECTIONS):
        side = sides[direction]
        if isinstance(side, str):
            continue
        envelope = _thinned(side.envelope)
        first_cycle = _thinned(side.first_cycle, tolerance=-1.0) if side.cyclic else envelope
        for column, line in enumerate((first_cycle, envelope)):
            values[:, row, column, : len(line.x)] = _in_all_variables(side, line)
            longest = max(longest, len(line.x))
    dims = ("direction", "kind", "vertex")
    return dataset_of(
        {
            name: (dims, values[index, ..., :longest], described(*QUANTITIES[name]))
            for index, name in enumerate(_VARIABLES)
        },
        coords={
            "direction": ("direction", list(DIRECTIONS), described("text", "direction of loading")),
            "kind": ("kind", list(_KINDS), described("text", "kind of backbone")),
        },
    )


def _in_all_variables(side: Side, line: Polyline) -> Array:
    found = side.along(line) | {"displacement": side.sign * line.x, "shear": side.sign * line.y}
    values = np.array([found[name] for name in _VARIABLES])
    values[:, 0] = np.where(np.isnan(values[:, 1:]).all(axis=1), np.nan, 0.0)
    return values


def _thinned(line: Polyline, tolerance: float = _TOLERANCE) -> Polyline:
    """Keep the ends and the peak, and then each vertex that is furthest in shear from the line."""
    x, y = line.x, line.y
    top, allowed = int(y.argmax()), tolerance * np.abs(y).max()
    kept = {0, top, len(x) - 1}
    worst: list[tuple[float, int, int, int]] = []

    def weigh(start: int, end: int) -> None:
        if end - start > 1 and x[end] > x[start]:
            slope = (y[end] - y[start]) / (x[end] - x[start])
            error = np.abs(y[start + 1 : end] - y[start] - slope * (x[start + 1 : end] - x[start]))
            index = int(error.argmax())
            if error[index] > allowed:
                heapq.heappush(worst, (-error[index], start, start + 1 + index, end))

    weigh(0, top)
    weigh(top, len(x) - 1)
    while worst and len(kept) < _MOST_VERTICES:
        _, start, vertex, end = heapq.heappop(worst)
        kept.add(vertex)
        weigh(start, vertex)
        weigh(vertex, end)
    return line.take(np.array(sorted(kept), dtype=np.intp))
