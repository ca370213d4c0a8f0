"""Figures of cyclic tests: backbones, the protocol, and what each cycle did."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pipeline.report import stored
from pipeline.report.drawing import (
    BLACK,
    BLUE,
    PALE,
    cycle_bars,
    finish,
    line,
    marker,
    number_cycles,
    origin_lines,
    shown,
    style,
    titled,
)
from pipeline.report.loops import draw_curve
from pipeline.report.response_figures import Pair, analysed_pair, load_pair
from pipeline.report.stored import SIGNS, group_of, has
from pipeline.results import Array
from pipeline.units import UnitSystem

_MOST_MARKERS = 80


def backbone_of(
    tree: xr.DataTree, pair: Pair, units: UnitSystem, kind: str = "envelope"
) -> tuple[Array, Array]:
    """Return the backbones of both directions as one line through the origin."""
    x, y = pair.of(tree, group_of(tree, "backbones").sel(kind=kind, direction=list(SIGNS)), units)
    x, y = (np.concatenate([values[1, ::-1], values[0]]) for values in (x, y))
    known = np.isfinite(x + y)
    return x[known], y[known]


def plot_backbones(trees: Sequence[xr.DataTree], ax: Axes, units: UnitSystem) -> Axes:
    """Draw one specimen's backbones over its loops, with each idealisation; or several
    envelopes.
    """
    pair = analysed_pair(trees) if len(trees) > 1 else load_pair(trees)
    if len(trees) > 1:
        for index, tree in enumerate(trees):
            line(ax, *backbone_of(tree, pair, units), label=stored.label_of(tree), **style(index))
    else:
        tree = trees[0]
        record = pair.of(tree, group_of(tree, "response"), units)
        draw_curve(tree, ax, *record, color=PALE, linewidth=0.6)
        line(ax, *backbone_of(tree, pair, units), color=BLUE, linewidth=1.7, label="envelope")
        if stored.is_cyclic(tree):
            first = backbone_of(tree, pair, units, "first_cycle")
            ax.plot(*first, ".-", color=BLACK, ms=4, linewidth=0.5, label="first cycles")
        _idealisations(tree, ax, units)
    origin_lines(ax)
    return finish(ax, *pair.labels(units))


def _idealisations(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> None:
    group, pair = group_of(tree, "idealised"), load_pair([tree])
    rules, ways = group["rule"].values.tolist(), group["direction"].values.tolist()
    yields, strengths, ends = (
        shown(group[name], units)
        for name in ("yield_displacement", f"yield_{pair.y}", "ultimate_displacement")
    )
    peaks = group_of(tree, "points").sel(point=f"peak_{pair.y}")
    for row in np.flatnonzero(np.isfinite(yields + strengths + ends)):
        end = ends[row], strengths[row]
        if rules[row] == "asce41":  # its second branch ends at the peak
            x, y = pair.of(tree, peaks.sel(direction=ways[row]), units)
            end = float(x), float(y)
        corners = np.array([(0, 0), (yields[row], strengths[row]), end])
        look = style(1 + list(dict.fromkeys(rules)).index(rules[row]))
        ax.plot(*corners.T, linewidth=1.2, label=f"idealised, {rules[row]}", **look)


def plot_protocol(trees: Sequence[xr.DataTree], ax: Axes, units: UnitSystem) -> Axes:
    """Draw the drift or the displacement as it was applied. One specimen's cycles are numbered."""
    name = (
        "drift"
        if all(has(tree, "response", "drift", "shear") for tree in trees)
        else "displacement"
    )
    for index, tree in enumerate(trees):
        response = group_of(tree, "response")
        label = stored.label_of(tree) if len(trees) > 1 else None
        values = shown(response[name], units)
        line(ax, response["time"].values, values, linewidth=0.8, label=label, **style(index))
    if len(trees) == 1 and stored.is_cyclic(trees[0]):
        cycles = group_of(trees[0], "cycles")
        number_cycles(ax, cycles["start_time"].values, cycles["end_time"].values)
    origin_lines(ax)
    clocks = {stored.time_label(group_of(tree, "response")["time"]) for tree in trees}
    y_label = titled(name.capitalize(), response[name].attrs["quantity"], units)
    return finish(ax, " or ".join(sorted(clocks)), y_label)


def plot_energy(trees: Sequence[xr.DataTree], ax: Axes, units: UnitSystem) -> Axes:
    if len(trees) > 1:
        return plot_by_cycle(trees, ax, units, "energy", "Energy of the cycle")
    cycles = group_of(trees[0], "cycles")
    cycle_bars(ax, shown(cycles["energy"], units), cycles["complete"].values == 1)
    return finish(ax, "Cycle", titled("Energy of the cycle", "energy", units))


def plot_by_cycle(
    trees: Sequence[xr.DataTree], ax: Axes, units: UnitSystem, name: str, title: str
) -> Axes:
    """Draw a column of the cycle table. Damping is in percent."""
    for index, tree in enumerate(trees):
        cycles = group_of(tree, "cycles")
        kind, values = cycles[name].attrs["quantity"], shown(cycles[name], units)
        if kind == "ratio":
            kind, values = "percent", 100 * values
        look = style(index) | marker(index) | {"markevery": len(values) // _MOST_MARKERS + 1}
        label = stored.label_of(tree) if len(trees) > 1 else None
        line(ax, cycles["number"].values, values, label=label, **look | {"markersize": 4})
    ax.axhline(0, color=PALE, linewidth=0.6)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return finish(ax, "Cycle", titled(title, kind, units))
