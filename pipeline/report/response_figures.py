"""Figures of the corrected response, for one specimen or several overlaid."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from pipeline.errors import InputError
from pipeline.models import design_curves
from pipeline.report import stored
from pipeline.report.channel_figures import flagged_times
from pipeline.report.drawing import (
    BLACK,
    BLUE,
    GREY,
    KEY_POINTS,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    finish,
    in_unit,
    line,
    marker,
    origin_lines,
    shown,
    style,
    titled,
)
from pipeline.report.labels import place_labels
from pipeline.report.loops import draw_curve
from pipeline.report.stored import LETTERS, SIGNS, group_of, has
from pipeline.report.thin import thin
from pipeline.results import Array
from pipeline.units import UnitSystem, to_display

_KINDS = {
    "moment": "moment",
    "shear": "force",
    "force": "force",
    "drift": "percent",
    "displacement": "length",
    "axial_strain": "strain",
    "lateral_displacement": "length",
}
_NORMALISED = {"moment": "Moment / plastic moment, M/Mp", "shear": "Shear / shear strength, V/Vn"}
_LEVEL_DASHES = ("-.", ":", (0, (8, 3)), "-", (0, (1, 4)))
_HIGHEST_PREDICTION = 1.5
"""A multiple of the peak. A line further up would flatten the curve."""
_SAME_LINE = 0.003
_MOST_MARKED = 300


class Pair(NamedTuple):
    """What is drawn against what."""

    x: str
    y: str
    normalised: bool = False

    def fits(self, tree: xr.DataTree) -> bool:
        y = f"normalised_{self.y}" if self.normalised else self.y
        return has(tree, "response", self.x, y)

    def scales(self, tree: xr.DataTree, units: UnitSystem) -> tuple[float, float]:
        """Return the factors that turn stored values into those that are drawn."""
        across, up = (in_unit(1.0, _KINDS[name], units) for name in (self.x, self.y))
        if self.normalised:
            up = 1 / float(tree["response"][f"normalised_{self.y}"].attrs["normalised_by"])
        return across, up

    def of(self, tree: xr.DataTree, data: xr.Dataset, units: UnitSystem) -> tuple[Array, Array]:
        across, up = self.scales(tree, units)
        return data[self.x].values * across, data[self.y].values * up

    def labels(self, units: UnitSystem) -> tuple[str, str]:
        x, y = (
            titled(name.replace("_", " ").capitalize(), _KINDS[name], units)
            for name in (self.x, self.y)
        )
        return x, _NORMALISED[self.y] if self.normalised else y


SHEAR_DISPLACEMENT = Pair("displacement", "shear")


def load_pair(trees: Sequence[xr.DataTree]) -> Pair:
    """Return the curve that the cycles and backbones of all these specimens were found on."""
    load, *others = {stored.load_name(tree) for tree in trees}
    if others:
        problem = "a column in compression has no shear to draw beside the others'"
        raise InputError(problem, remedy="Draw the columns in a figure of their own")
    return Pair("displacement", load)


def analysed_pair(trees: Sequence[xr.DataTree]) -> Pair:
    """Return the curve that the key points were found on, in the form that says the most."""
    pair = load_pair(trees)
    return best_pair(trees) if pair == SHEAR_DISPLACEMENT else pair


def best_pair(trees: Sequence[xr.DataTree], y: str = "moment") -> Pair:
    """Return the form that says the most, of those that all these specimens have."""
    pairs = (Pair("drift", y, normalised=True), Pair("drift", y))
    return next((pair for pair in pairs if all(map(pair.fits, trees))), SHEAR_DISPLACEMENT)


def plot_response(trees: Sequence[xr.DataTree], ax: Axes, units: UnitSystem, pair: Pair) -> Axes:
    """Draw one specimen with its points, elastic line and predictions, or several with peaks."""
    if len(trees) == 1:
        return _in_full(trees[0], ax, units, pair)
    for index, tree in enumerate(trees):
        curve = pair.of(tree, group_of(tree, "response"), units)
        draw_curve(tree, ax, *curve, label=stored.label_of(tree), linewidth=0.9, **style(index))
        peak = "ultimate" if pair.y == "moment" else f"peak_{stored.load_name(tree)}"
        top = pair.of(tree, group_of(tree, "points").sel(point=peak), units)
        ax.plot(*top, linestyle="", color=style(index)["color"], zorder=4, **marker(index))
    origin_lines(ax)
    return finish(ax, *pair.labels(units))


def plot_elastic_range(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw the start of the curve, enlarged, where the fitted line and first points can
    be judged.
    """
    pair = analysed_pair([tree])
    response, early = group_of(tree, "response"), ["yield", "proportional", "bar_yield"]
    x, y = pair.of(tree, response, units)
    ends = _elastic_lines(tree, ax, units, pair)
    marked = pair.of(tree, group_of(tree, "points").sel(point=early), units)[0]
    reach = max(2 * np.abs(ends).max(), 1.2 * np.fmax.reduce(np.abs(marked).ravel(), initial=0))
    beyond = [np.flatnonzero(SIGNS[way] * x > reach) for way in stored.tested(tree)]
    last = max(int(found[0]) + 1 if found.size else len(x) for found in beyond)
    x, y = (np.where(np.arange(len(values)) < last, values, np.nan) for values in (x, y))
    draw_curve(tree, ax, x, y, color=BLUE, linewidth=0.8, label="test")
    ax.autoscale_view()
    ax.set_xlim(np.clip(ax.get_xlim(), -reach, reach).tolist())
    origin_lines(ax)
    letter_points(tree, ax, pair.of(tree, group_of(tree, "points"), units))
    return finish(ax, *pair.labels(units))


def plot_history(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw the load as the test went on, with the key points."""
    load = stored.load_name(tree)
    response, points = group_of(tree, "response"), group_of(tree, "points")
    line(ax, response["time"].values, shown(response[load], units), color=BLUE, linewidth=0.9)
    letter_points(tree, ax, (points["time"].values, shown(points[load], units)))
    return finish(
        ax, stored.time_label(response["time"]), titled(load.capitalize(), "force", units)
    )


def plot_interaction(trees: Sequence[xr.DataTree], ax: Axes, units: UnitSystem) -> Axes:
    """Draw each peak moment, at its axial load, against the section's P-M curves."""
    for index, tree in enumerate(trees):
        section, loading = stored.section_of(tree), stored.loading_of(tree)
        assert section is not None
        curves = [c for c in design_curves(section, loading).values() if "axial" in c.columns]
        for order, curve in enumerate(curves[: 1 if len(trees) > 1 else None]):
            moment = to_display(curve.columns["moment"], "moment", units)
            axial = to_display(curve.columns["axial"], "force", units)
            title = None if len(trees) > 1 else curve.title
            ax.plot(moment, axial, linewidth=1.1, label=title, **style(index + order))
        peaks = shown(group_of(tree, "points")["moment"].sel(point="ultimate"), units)
        at = np.fmax.reduce(np.abs(peaks)), to_display(loading.axial_load, "force", units)
        look: dict[str, Any] = KEY_POINTS["ultimate"] | {"label": "test, at its peak moment"}
        if len(trees) > 1:
            look |= style(index) | marker(index) | {"label": stored.label_of(tree)}
        ax.plot(*at, **look)
    ax.set_xlim(left=0)
    origin_lines(ax)
    y_label = titled("Axial load, compression positive", "force", units)
    return finish(ax, titled("Moment", "moment", units), y_label)


def letter_points(tree: xr.DataTree, ax: Axes, where: tuple[Array, Array]) -> None:
    """Letter the key points that lie within the axes.

    ``where`` has x and y by direction and point.
    """
    ax.autoscale_view()
    low, high = ax.get_xlim()
    places, letters, points = [], [], group_of(tree, "points")
    for index, name in enumerate(points["point"].values.tolist()):
        found = np.column_stack([values[:, index] for values in where])
        found = found[np.isfinite(found).all(axis=1) & (found[:, 0] >= low) & (found[:, 0] <= high)]
        if name in LETTERS and found.size:
            label = f"{LETTERS[name]} {name.replace('_', ' ')}"
            ax.plot(*found.T, label=label, **KEY_POINTS[name])
            places += list(found)
            letters += [LETTERS[name]] * len(found)
        elif name == "peak_force" and found.size and points["moment"].count():
            look: dict[str, Any] = KEY_POINTS["ultimate"] | {"color": "white"}
            ax.plot(*found.T, label="peak force", **look)
    if places:
        bottom, top = ax.get_ylim()
        room = 0.06 * (top - bottom)
        ax.set_ylim(bottom - room * (-bottom > 0.2 * top), top + room * (top > -0.2 * bottom))
        place_labels(ax, np.array(places), letters, weight="bold")


def _in_full(tree: xr.DataTree, ax: Axes, units: UnitSystem, pair: Pair) -> Axes:
    response = group_of(tree, "response")
    x, y = pair.of(tree, response, units)
    sided = pair == SHEAR_DISPLACEMENT and _draw_shear_spans(tree, ax, units)
    width = 0.7 if stored.is_cyclic(tree) else 1.3
    draw_curve(
        tree, ax, x, y, color=BLUE, linewidth=width, zorder=3, label="midspan" if sided else "test"
    )
    _mark_flagged(tree, ax, x, y)
    if (pair.y == "moment" and has(tree, "elastic", "moment_slope")) or pair == analysed_pair(
        [tree]
    ):
        _elastic_lines(tree, ax, units, pair)
    _predictions(tree, ax, pair, pair.scales(tree, units)[1], float(np.fmax.reduce(np.abs(y))))
    origin_lines(ax)
    letter_points(tree, ax, pair.of(tree, group_of(tree, "points"), units))
    return finish(ax, *pair.labels(units))


def _draw_shear_spans(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> bool:
    """Draw the curves of a beam's two shear spans, and return whether it has them."""
    sides = [s for s in ("north", "south") if has(tree, "response", f"{s}_displacement")]
    for index, side in enumerate(sides, 1):
        x, y = (
            shown(group_of(tree, "response")[f"{side}_{n}"], units) for n in SHEAR_DISPLACEMENT[:2]
        )
        draw_curve(tree, ax, x, y, label=f"{side} load", linewidth=1.0, **style(index))
    return bool(sides)


def _mark_flagged(tree: xr.DataTree, ax: Axes, x: Array, y: Array) -> None:
    time = group_of(tree, "response")["time"].values
    times = flagged_times(tree)
    at = np.unique(np.searchsorted(time, times[(times >= time[0]) & (times <= time[-1])]))
    at = at[np.isfinite(x[at] + y[at])]
    if at.size:
        at = at[thin(x[at], y[at], most=_MOST_MARKED)]
        ax.plot(x[at], y[at], "x", color=RED, ms=3.5, mew=0.7, zorder=3, label="flagged samples")


def _elastic_lines(tree: xr.DataTree, ax: Axes, units: UnitSystem, pair: Pair) -> Array:
    """Draw the elastic line up to the peak load in each direction, and return the x of its ends."""
    elastic, points, ends = group_of(tree, "elastic"), group_of(tree, "points"), []
    across, up = pair.scales(tree, units)
    for way in stored.tested(tree):
        fit = elastic.sel(direction=way)
        slope, intercept = (float(fit[f"{pair.y}_{part}"]) for part in ("slope", "intercept"))
        peak = "peak_force" if pair.y == "force" else "ultimate"
        y = np.array([0.0, float(points[pair.y].sel(direction=way, point=peak))])
        if slope > 0 and np.isfinite(y[1] + intercept):
            x = (y - intercept) / slope * across
            ax.plot(x, y * up, "--", color=BLACK, lw=0.9, zorder=3, label="fitted elastic line")
            ends.append(x[1])
    return np.array(ends)


def _predictions(tree: xr.DataTree, ax: Axes, pair: Pair, scale: float, peak: float) -> None:
    """Draw the model that normalises the curve, and those nearest the peak.

    Equal predictions share a line.
    """
    families = ("axial", "eccentric") if pair.y == "force" else (pair.y,)
    found = {
        name: prediction
        for name, prediction in stored.predictions_of(tree).items()
        if name.partition(".")[0] in families and prediction["kind"] == _KINDS[pair.y]
        if pair.y in families or prediction["ratio"] is not None
        if (prediction["value"] or 0) > 0
        if not name.startswith("moment.fibre")  # These are drawn against curvature.
    }
    normalised = group_of(tree, "response").get(f"normalised_{pair.y}")
    reference = None if normalised is None else normalised.attrs["model"]
    levels: dict[float, list[str]] = {}

    def rank(name: str) -> tuple[bool, bool, float]:
        return (
            name != reference,
            not found[name]["in_range"],
            abs(found[name]["value"] * scale - peak),
        )

    for name in sorted(found, key=rank):
        value = found[name]["value"] * scale
        level = next((v for v in levels if math.isclose(v, value, rel_tol=_SAME_LINE)), value)
        if value <= _HIGHEST_PREDICTION * peak:
            caveat = "" if found[name]["in_range"] else " (out of range)"
            short = name.partition(".")[2] if level in levels else name
            levels.setdefault(level, []).append(short + caveat)
    drawn = sorted(list(levels)[: len(_LEVEL_DASHES)], reverse=True)
    for index, level in enumerate(drawn):
        look: dict[str, Any] = {
            "color": (GREY, PURPLE, ORANGE, SKY, BLACK)[index],
            "linestyle": _LEVEL_DASHES[index],
        }
        for way in stored.tested(tree):
            ax.axhline(SIGNS[way] * level, lw=1, zorder=1.8, label=", ".join(levels[level]), **look)
