"""The design curves of a section in display units: as data, as CSV and as a figure."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.atomic import replacing
from pipeline.models.curves import COLUMN_KINDS, DesignCurve
from pipeline.results import Array
from pipeline.units import UnitSystem, display_unit, to_display

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Curves = Mapping[str, DesignCurve]
_LINES = {"interaction": "-", "stability": "--", "polygon": "--", "parabola": ":"}


def curves_data(curves: Curves, system: UnitSystem) -> dict[str, dict[str, Any]]:
    """Return each curve's columns as lists, and under ``points`` the names of any corners."""
    return {
        name: {key: _shown(curve, key, system).tolist() for key in curve.columns}
        | ({"points": list(curve.points)} if curve.points else {})
        for name, curve in curves.items()
    }


def write_curves(curves: Curves, path: Path, system: UnitSystem) -> None:
    """Write all the curves as one table, in which the column ``curve`` tells them apart."""
    keys = [key for key in COLUMN_KINDS if any(key in curve.columns for curve in curves.values())]
    with replacing(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["curve", "point", *(_labelled(key, key, system) for key in keys)])
        for name, data in curves_data(curves, system).items():
            for row in range(len(data["moment"])):
                values = (f"{data[key][row]:.9g}" if key in data else "" for key in keys)
                writer.writerow([name, data["points"][row] if "points" in data else "", *values])


def curves_figure(curves: Curves, axial_load: float, system: UnitSystem, title: str) -> "Figure":
    """Draw the P-M curves with ``axial_load`` (in N) marked, the smooth backbone and the fibres."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(13, 4.5), layout="constrained")
    figure.suptitle(title, parse_math=False)
    left, middle, right = figure.subplots(1, 3)
    for name, curve in curves.items():
        if name not in _LINES:
            continue
        moment, axial = _shown(curve, "moment", system), _shown(curve, "axial", system)
        marker = "o" if curve.points else None
        left.plot(moment, axial, _LINES[name], marker=marker, markersize=4, label=curve.title)
        for label, x, y in zip(curve.points, moment, axial, strict=False):
            left.annotate(label, (x, y), xytext=(5, 4 if y else -10), textcoords="offset points")
    if axial_load:
        level = to_display(axial_load, "force", system)
        left.axhline(level, color="0.3", linewidth=0.8, label="Applied load")
    left.set_xlabel(_labelled("Moment", "moment", system))
    left.set_ylabel(_labelled("Axial load, compression positive", "axial", system))
    left.margins(0.09)
    figure.legend(loc="outside lower left", ncols=4, frameon=False)

    for axes, curve in ((middle, curves["backbone"]), (right, curves["fibre"])):
        along = "drift" if "drift" in curve.columns else "curvature"
        axes.plot(_shown(curve, along, system), _shown(curve, "moment", system))
        axes.set_xlabel(_labelled(along.capitalize(), along, system))
        axes.set_ylabel(_labelled("Moment", "moment", system))
        axes.set_ylim(bottom=0)
    headings = (
        "Interaction",
        "Smooth backbone, bending alone",
        "Fibre analysis, no local buckling",
    )
    for axes, heading in zip((left, middle, right), headings, strict=True):
        axes.set_title(heading, fontsize="medium")
        axes.set_xlim(left=0)
        axes.locator_params(axis="x", nbins=5)
        axes.grid(alpha=0.3)
    return figure


def _shown(curve: DesignCurve, key: str, system: UnitSystem) -> Array:
    return to_display(curve.columns[key], COLUMN_KINDS[key], system)


def _labelled(text: str, key: str, system: UnitSystem) -> str:
    return f"{text} [{display_unit(COLUMN_KINDS[key], system)}]"
