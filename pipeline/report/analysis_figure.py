"""The curves of finite-element models, drawn over the test."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from pipeline.report.drawing import (
    GREY,
    GroupFigure,
    finish,
    line,
    names,
    origin_lines,
    shown,
    style,
)
from pipeline.report.loops import draw_curve
from pipeline.report.response_figures import load_pair
from pipeline.report.stored import group_of
from pipeline.units import UnitSystem


def plot_analyses(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw the test's load against its displacement, with each [analyses.NAME]."""
    pair, group = load_pair([tree]), group_of(tree, "analyses")
    test = pair.of(tree, group_of(tree, "response"), units)
    draw_curve(tree, ax, *test, color=GREY, linewidth=0.9, label="test")
    curves = shown(group["displacement"], units), shown(group["load"], units)
    for index, (name, x, y) in enumerate(zip(names(group["analysis"]), *curves, strict=True)):
        line(ax, x[np.isfinite(x)], y[np.isfinite(x)], 1.3, label=name, **style(index))
    origin_lines(ax)
    return finish(ax, *pair.labels(units))


ANALYSIS_FIGURES = {
    "analyses": GroupFigure("Finite-element models over the test", "analyses", plot_analyses)
}
