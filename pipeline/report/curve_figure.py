"""The figure of one bare curve, with its key points and cycles marked."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipeline.analysis import CurveAnalysis, backbone
from pipeline.report.drawing import (
    BLUE,
    GREY,
    KEY_POINTS,
    PURPLE,
    SKY,
    cycle_bars,
    finish,
    number_cycles,
    plain,
)
from pipeline.report.thin import thin
from pipeline.units import headed

_POINTS = {"proportional": "proportional limit", "ultimate": "ultimate", "failure": "failure"}


def curve_figure(
    analysis: CurveAnalysis, x_name: str = "x", y_name: str = "y", title: str = ""
) -> Figure:
    """Draw the curve, the history of ``x`` with its cycles, and the energy."""
    figure = Figure(figsize=(12, 6), layout="constrained")
    axes = figure.subplot_mosaic([["curve", "history"], ["curve", "energy"]], width_ratios=(3, 2))
    _draw_curve(axes["curve"], analysis)
    _draw_history(axes["history"], analysis)
    cyclic = analysis.groups["cycles"].sizes["cycle"] > 1
    (_draw_cycle_energy if cyclic else _draw_work)(axes["energy"], analysis)
    total = float(analysis.groups["energy"]["total"])
    axes["energy"].set_title(f"total {total:.6g}", loc="right", size="medium")
    x_label, y_label = headed(x_name, analysis.units["x"]), headed(y_name, analysis.units["y"])
    labels = {
        "curve": (x_label, y_label),
        "history": ("sample", x_label),
        "energy": ("cycle" if cyclic else "sample", headed("energy", analysis.units["energy"])),
    }
    for name, (across, up) in labels.items():
        finish(axes[name], across, up)
    axes["curve"].set_title(plain(title), loc="left", parse_math=False)
    return figure


def _draw_curve(axes: Axes, analysis: CurveAnalysis) -> None:
    shown, groups = thin(analysis.x, analysis.y), analysis.groups
    axes.plot(analysis.x[shown], analysis.y[shown], color=GREY, linewidth=0.7, label="record")
    cyclic = groups["cycles"].sizes["cycle"] > 1
    for direction in ("positive", "negative"):
        line = backbone(groups["backbones"], direction)
        if not line.sizes["vertex"]:
            continue
        axes.plot(line["displacement"], line["shear"], color=BLUE, lw=1.6, label="envelope")
        if cyclic:
            line = backbone(groups["backbones"], direction, "first_cycle")
            axes.plot(line["displacement"], line["shear"], "k.:", ms=4, lw=1, label="first cycles")
    for row in range(groups["idealised"].sizes["idealisation"]):
        rule = groups["idealised"].isel(idealisation=row)
        if rule["rule"] == "eeep" and np.isfinite(rule["ductility"]):
            x = [0.0, float(rule["yield_displacement"]), float(rule["ultimate_displacement"])]
            y = [0.0, float(rule["yield_shear"]), float(rule["yield_shear"])]
            axes.plot(x, y, "--", color=PURPLE, linewidth=1.2, label="idealised (eeep)")
    for name, label in _POINTS.items():
        point = groups["points"].sel(point=name)
        if point["displacement"].count():
            where = point["displacement"], point["shear"]
            axes.plot(*where, label=label, **KEY_POINTS[name])


def _draw_history(axes: Axes, analysis: CurveAnalysis) -> None:
    shown, cycles = thin(analysis.x), analysis.groups["cycles"]
    axes.plot(shown + 1, analysis.x[shown], color=BLUE, linewidth=0.8)
    starts, ends = cycles["start_sample"].values, cycles["end_sample"].values
    if len(starts) == 1:
        return
    spans = list(zip(starts[1::2], (ends - starts)[1::2], strict=True))
    across = axes.get_xaxis_transform()
    axes.broken_barh(spans, (0, 1), transform=across, color=SKY, alpha=0.2, linewidth=0)
    number_cycles(axes, starts, ends)


def _draw_work(axes: Axes, analysis: CurveAnalysis) -> None:
    work = analysis.groups["energy"]["cumulative"].values
    shown = thin(work)
    axes.plot(shown + 1, work[shown], color=BLUE, linewidth=1.2)


def _draw_cycle_energy(axes: Axes, analysis: CurveAnalysis) -> None:
    cycles = analysis.groups["cycles"]
    cycle_bars(axes, cycles["energy"].values, cycles["complete"].values == 1)
