"""Draws a specimen's curve so that its loops keep their shape, however many there are."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from pipeline.report.drawing import line
from pipeline.report.stored import group_of, is_cyclic
from pipeline.report.thin import thin
from pipeline.results import Array

_MOST_LOOPS = 100
_MOST_SAMPLES = 36_000


def draw_curve(tree: xr.DataTree, ax: Axes, x: Array, y: Array, **look: Any) -> None:
    """Draw a test's curve. ``x`` and ``y`` have a value for each sample of the response.

    Each cycle is thinned by itself: a stretch as long as a cycle would leave only its tips, and
    a fat loop would be drawn as a line. Of very many, some are chosen, with those at the peaks.
    """
    if not is_cyclic(tree):
        line(ax, x, y, **look)
        return
    time = group_of(tree, "response")["time"].values
    starts = np.searchsorted(time, group_of(tree, "cycles")["start_time"].values[1:])
    edges, count = np.concatenate([[0], starts, [len(time)]]), len(starts) + 1
    peaks = [np.nan_to_num(sign * values).argmax() for values in (x, y) for sign in (1, -1)]
    evenly = np.linspace(0, count - 1, min(count, _MOST_LOOPS)).round().astype(int)
    chosen = np.union1d(evenly, np.searchsorted(starts, peaks, side="right"))
    pieces = []
    for cycle in chosen:
        loop = slice(edges[cycle], edges[cycle + 1] + 1)
        kept = thin(x[loop], y[loop], most=_MOST_SAMPLES // len(chosen))
        pieces += [np.array([x[loop][kept], y[loop][kept]]), np.full((2, 1), np.nan)]
    if len(chosen) < count:
        look["label"] = f"{look.get('label', 'test')}, {len(chosen)} of {count:,} cycles"
    ax.plot(*np.hstack(pieces), **look)
