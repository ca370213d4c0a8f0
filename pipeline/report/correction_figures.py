"""Figures of what the rig's corrections did."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from pipeline.report.drawing import BLUE, RED, finish, line, names, origin_lines, shown, style
from pipeline.report.loops import draw_curve
from pipeline.report.response_figures import Pair
from pipeline.report.stored import group_of, has, time_label
from pipeline.units import UnitSystem


def was_corrected(tree: xr.DataTree) -> bool:
    return has(tree, "corrections", "size") and Pair("drift", "moment").fits(tree)


def plot_corrections(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw the moment against the drift, before and after the corrections."""
    response, pair = group_of(tree, "response"), Pair("drift", "moment")
    x, y = (shown(response[f"uncorrected_{name}"], units) for name in (pair.x, pair.y))
    draw_curve(tree, ax, x, y, color=RED, linestyle="--", linewidth=0.8, label="before corrections")
    draw_curve(tree, ax, *pair.of(tree, response, units), color=BLUE, linewidth=0.9, label="after")
    origin_lines(ax)
    return finish(ax, *pair.labels(units))


def plot_correction_sizes(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw what each correction took off, against the peak of what it corrects."""
    response, table = group_of(tree, "response"), group_of(tree, "corrections")
    rows = zip(*(names(table[name]) for name in ("correction", "acts_on", "history")), strict=True)
    for index, (name, quantity, history) in enumerate(row for row in rows if row[2]):
        peak = np.fmax.reduce(np.abs(response[quantity].values)) or np.nan
        label, share = f"{name} (off the {quantity})", 100 * response[history].values / peak
        line(ax, response["time"].values, share, linewidth=0.9, label=label, **style(index))
    origin_lines(ax)
    return finish(ax, time_label(response["time"]), "Taken off, against the peak [%]")
