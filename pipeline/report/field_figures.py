"""Figures of marker grids: displacement and strain fields, and the split of deflection."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize

from pipeline.report.drawing import (
    COLOURS,
    GREY,
    finish,
    names,
    plain,
    say_why_empty,
    shown,
    titled,
)
from pipeline.results import Array
from pipeline.units import UnitSystem

_DIVERGING = LinearSegmentedColormap.from_list("signed", [COLOURS[0], "white", COLOURS[1]])
_PARTS = {
    "from_shear": ("shear", "///"),
    "from_flexure": ("flexure", ""),
    "from_rotation": ("rotation of the root", ".."),
}
_MOST_PANELS = 6
_SHAPE_SHARE = 0.25
"""The largest displacement is magnified to about this share of the grid's depth."""


def plot_strain_field(
    tree: xr.DataTree, ax: Axes, units: UnitSystem, strain: str = "shear_strain"
) -> Axes:
    """Draw a panel for each key point. Each has its own scale, as strains grow a hundredfold."""
    group = tree["fields"].to_dataset()
    cells = _seen_from_the_side(group, shown(group["place"], units))[group["corners"].values]
    values = shown(group[strain], units)
    for index, panel in _panels(group, ax, units):
        most = np.fmax.reduce(np.abs(values[index]), initial=1e-6)
        colours = ScalarMappable(Normalize(-most, most), _DIVERGING)
        faces = colours.to_rgba(values[index])
        panel.add_collection(_mesh(cells, facecolors=faces, edgecolors=GREY))
        panel.add_collection(_mesh(cells[np.isnan(values[index])], hatch="xx", edgecolors=GREY))
        panel.autoscale_view()
        width = 0.04 * np.clip(panel.get_data_ratio(), 1, 20)
        beside = panel.inset_axes((1 + width, 0, width, 1))
        panel.figure.colorbar(colours, cax=beside, format="{x:.2g}%")
        beside.tick_params(labelsize="x-small")
    return ax


def plot_axial_strain_field(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    return plot_strain_field(tree, ax, units, "axial_strain")


def plot_displacement_field(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw the displaced grid over the grid as it stood, magnified where it would not show."""
    group = tree["fields"].to_dataset()
    place = _seen_from_the_side(group, shown(group["place"], units))
    moved = _seen_from_the_side(group, shown(group["displacement"], units))
    corners = group["corners"].values
    depth = max(_extent(place).min(), 0.1 * _extent(place).max())
    for index, panel in _panels(group, ax, units):
        most = np.fmax.reduce(np.abs(moved[index]).ravel(), initial=1e-3 * depth)
        scale = max(1.0, float(f"{_SHAPE_SHARE * depth / most:.1g}"))
        after = place + scale * moved[index]
        panel.add_collection(_mesh(place[corners], edgecolors="#cccccc"))
        panel.add_collection(_mesh(after[corners], edgecolors=COLOURS[0]))
        panel.plot(*after.T, ".", color=COLOURS[0], markersize=2)
        panel.set_title(f"{panel.get_title()}, ×{scale:g}", size="small")
        panel.autoscale_view()
    return ax


def plot_deflection_split(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw each part as a share of the deflection over the grid, at each key point."""
    group = tree["deflection_split"].to_dataset()
    found = group.isel(row=np.flatnonzero(np.isfinite(group["shear_share"].values)))
    if not found.sizes["row"]:
        return say_why_empty(ax, names(group["reason"]))
    total, rows = shown(found["deflection"], units), np.arange(found.sizes["row"])
    left, right = np.zeros((2, len(rows)))
    for index, (name, (label, hatch)) in enumerate(_PARTS.items()):
        share = 100 * shown(found[name], units) / total
        start = np.where(share < 0, left, right)
        colour = COLOURS[(1, 5, 4)[index]]
        ax.barh(rows, share, left=start, label=label, color=colour, hatch=hatch, edgecolor="white")
        left, right = left + np.minimum(share, 0), right + np.maximum(share, 0)
    grids, points = names(found["grid"]), _short(names(found["key_point"]))
    several = len(set(grids)) > 1
    labels = [
        f"{f'{plain(grid, 20)}: ' if several else ''}{point} ({size:.3g})"
        for grid, point, size in zip(grids, points, total, strict=True)
    ]
    ax.set_yticks(rows, labels, size="small", parse_math=False)
    ax.invert_yaxis()
    y_label = titled("Key point (deflection)", "length", units)
    return finish(ax, "Share of the deflection over the grid [%]", y_label)


def _seen_from_the_side(group: xr.Dataset, vectors: Array) -> Array:
    return vectors[..., [1, 0] if group.attrs["upright"] else [0, 1]]


def _extent(places: Array) -> Array:
    return np.asarray(np.nanmax(places, axis=0) - np.nanmin(places, axis=0))


def _mesh(cells: Array, **options: object) -> PolyCollection:
    """A cell with a hidden corner is drawn as the triangle that is left."""
    shapes = [cell[np.isfinite(cell).all(axis=1)] for cell in cells]
    return PolyCollection(shapes, **{"facecolors": "none", "linewidths": 0.4} | options)  # type: ignore[arg-type]


def _short(points: list[str]) -> list[str]:
    one_way = all(point.startswith("positive ") for point in points)
    return [point.removeprefix("positive ") if one_way else point for point in points]


def _panels(group: xr.Dataset, ax: Axes, units: UnitSystem) -> Iterator[tuple[int, Axes]]:
    """Divide ``ax`` among the key points, in the arrangement that draws the grid largest."""
    points = _short(names(group["key_point"]))
    minor = ("peak shear", "bar yield", "proportional")
    ranked = sorted(range(len(points)), key=lambda i: [points[i].endswith(name) for name in minor])
    chosen = sorted(ranked[:_MOST_PANELS])
    place = _seen_from_the_side(group, shown(group["place"], units))
    width, height = _extent(place)
    across = min(
        range(1, len(chosen) + 1),
        key=lambda n: max(
            n * width / ax.bbox.width, math.ceil(len(chosen) / n) * height / ax.bbox.height
        ),
    )
    down = math.ceil(len(chosen) / across)
    labels = [titled(name, "length", units) for name in ("Along", "Up")]
    ax.set_axis_off()
    for order, index in enumerate(chosen):
        row, column = divmod(order, across)
        corner = (column + 0.05) / across, 1 - (row + 0.92) / down
        panel = ax.inset_axes((*corner, 0.7 / across, 0.72 / down))
        last = order + across >= len(chosen)
        panel.set_aspect("equal")
        panel.set_title(points[index], size="small")
        panel.tick_params(labelsize="x-small", labelbottom=last, labelleft=not column)
        panel.set_xlabel(labels[0] if last else "", size="small")
        panel.set_ylabel("" if column else labels[1], size="small")
        yield index, panel
