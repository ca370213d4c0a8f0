"""A specimen's curve in a few hundred points, and the index's overlays of them by programme."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from pipeline.atomic import read_json
from pipeline.errors import counted
from pipeline.report import stored
from pipeline.report.blocks import Part, picture
from pipeline.report.cyclic_figures import backbone_of
from pipeline.report.drawing import PALE, finish, mark_simulated, origin_lines, style
from pipeline.report.places import outline_file
from pipeline.report.response_figures import Pair, analysed_pair
from pipeline.report.saving import PANEL, WIDE
from pipeline.report.thin import thin
from pipeline.store.layout import Store
from pipeline.units import UnitSystem

Row = Mapping[str, Any]
_POINTS = 600
_MOST_PROGRAMMES = 12
_MOST_NAMED = 7
_MOST_DRAWN = 40


def outline_of(tree: xr.DataTree, units: UnitSystem) -> dict[str, Any]:
    """Return the curve of a monotonic test, or the envelope of a cyclic one, in the units of its
    axes.
    """
    pair = analysed_pair([tree])
    if not pair.fits(tree):
        return {}
    if stored.is_cyclic(tree):
        x, y = backbone_of(tree, pair, units)
    else:
        x, y = pair.of(tree, stored.group_of(tree, "response"), units)
    kept = thin(x, y, most=_POINTS)
    kept = kept[np.isfinite(x[kept] + y[kept])]
    made = {"revision": tree.attrs["revision"], "units": units, "pair": list(pair)}
    return made | {"x": x[kept].tolist(), "y": y[kept].tolist()}


def programmes(store: Store, rows: Sequence[Row], units: UnitSystem) -> Part:
    """Return the latest specimens of the latest programmes; ``rows`` are from the catalog."""
    by_programme: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: row["created"], reverse=True):
        if row["energy"] is not None:
            by_programme.setdefault(row["programme"] or "No programme given", []).append(row)
    part = Part("programmes", "Curves by programme")
    size = PANEL if len(by_programme) > 1 else (WIDE[0], 4.2)
    for title, members in list(by_programme.items())[:_MOST_PROGRAMMES]:
        by_pair: dict[Pair, list[Row]] = {}
        for row in members[:_MOST_DRAWN]:
            outline = read_json(outline_file(store, row["specimen"])) or {}
            if (outline.get("revision"), outline.get("units")) == (row["revision"], units):
                by_pair.setdefault(Pair(*outline["pair"]), []).append({**row, **outline})
        for pair, curves in by_pair.items():
            note = f"{counted(len(curves), 'specimen')}."
            if len(curves) < len(members):
                note = f"{len(curves)} of its {len(members)} specimens."
            if any(curve["loading"] == "cyclic" for curve in curves):
                note += " A cyclic test is drawn as its envelope."
            draw = partial(_overlay, curves=curves, pair=pair, units=units)
            part.pictures.append(
                picture(f"programme-{len(part.pictures)}", title, draw, note, size)
            )
    if len(by_programme) > _MOST_PROGRAMMES:
        part.text = [f"The latest {_MOST_PROGRAMMES} of {len(by_programme)} programmes."]
    return part


def _overlay(ax: Axes, curves: Sequence[Row], pair: Pair, units: UnitSystem) -> None:
    named = sorted(curves[:_MOST_NAMED], key=lambda curve: curve["order"])
    for index, curve in enumerate(named):
        tags = " (simulated)" * bool(curve["simulated"]) + " (stale)" * bool(curve["stale"])
        ax.plot(curve["x"], curve["y"], lw=1.2, label=curve["specimen"] + tags, **style(index))
    for curve in curves[_MOST_NAMED:]:
        ax.plot(curve["x"], curve["y"], color=PALE, lw=0.7, zorder=1.8, label="earlier specimens")
    origin_lines(ax)
    mark_simulated(finish(ax, *pair.labels(units)), [curve["simulated"] for curve in curves])
