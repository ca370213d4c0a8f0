"""The table of all figures of a specimen, and the public way to draw one."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipeline.errors import InputError, check_type, did_you_mean
from pipeline.report import channel_figures as channels
from pipeline.report import correction_figures as corrections
from pipeline.report import cyclic_figures as cyclic
from pipeline.report import response_figures as response
from pipeline.report import stored
from pipeline.report.analysis_figure import ANALYSIS_FIGURES
from pipeline.report.drawing import GroupFigure, mark_simulated, plain
from pipeline.report.dynamic_figures import DYNAMIC_FIGURES
from pipeline.report.instrument_figures import INSTRUMENT_FIGURES
from pipeline.report.response_figures import (
    SHEAR_DISPLACEMENT,
    Pair,
    analysed_pair,
    best_pair,
    load_pair,
)
from pipeline.report.saving import PANEL, WIDE
from pipeline.report.stored import has
from pipeline.store import netcdf
from pipeline.units import UnitSystem
from pipeline.units.kinds import unit_system

Trees = xr.DataTree | Iterable[xr.DataTree]
_Draw = Callable[[Sequence[xr.DataTree], Axes, UnitSystem], Axes]
_Test = Callable[[xr.DataTree], object]
_A_TREE = "what Database.load or analyse_test returns"
_MOST_ACROSS = 3
_LEGEND_ROW = 0.15
"""The height of one row of a legend, in inches."""


class FigureKind(NamedTuple):
    title: str
    needs: str
    """What a specimen must have, in words."""
    applies: _Test
    draw: _Draw
    overlays: bool = True
    size: tuple[float, float] = PANEL


def _single(
    title: str, needs: str, applies: _Test, draw: Callable[[xr.DataTree, Axes, UnitSystem], Axes]
) -> FigureKind:
    return FigureKind(
        title, needs, applies, lambda trees, ax, units: draw(trees[0], ax, units), False
    )


def _against_drift(title: str, y: str) -> FigureKind:
    """Return a kind of figure that is normalised if every specimen has a section."""

    def draw(trees: Sequence[xr.DataTree], ax: Axes, units: UnitSystem) -> Axes:
        return response.plot_response(trees, ax, units, best_pair(trees, y))

    return FigureKind(title, _DRIFT, Pair("drift", y).fits, draw)


def _fixed(title: str, needs: str, pair: Pair) -> FigureKind:
    return FigureKind(title, needs, pair.fits, partial(response.plot_response, pair=pair))


def _by_cycle(title: str, name: str, label: str) -> FigureKind:
    draw = partial(cyclic.plot_by_cycle, name=name, title=label)
    return FigureKind(
        title, _CYCLES, lambda t: stored.is_cyclic(t) and has(t, "cycles", name), draw
    )


def _of_group(figure: GroupFigure) -> FigureKind:
    needs = f"results under {figure.group!r}"
    size = WIDE if figure.group == "fields" else PANEL  # a field has a panel for each key point
    return _single(figure.title, needs, figure.applies, figure.draw)._replace(size=size)


def _has_curve(tree: xr.DataTree) -> bool:
    return load_pair([tree]).fits(tree)


def _has_peak_and_section(tree: xr.DataTree) -> bool:
    return "section_json" in tree.attrs and has(tree, "points", "moment")


def _has_elastic_line(tree: xr.DataTree) -> bool:
    return _has_curve(tree) and has(tree, "elastic", f"{analysed_pair([tree]).y}_slope")


_CURVE, _DRIFT, _CYCLES = "a force and a displacement", "a drift, from a height or a span", "cycles"
_TWO_SENSORS, _CORRECTED = "two sensors of one movement", "a correction that was applied"
KINDS: dict[str, FigureKind] = {
    "load-strain": _fixed("Load and strain", "a shortening", Pair("axial_strain", "force")),
    "load-deflection": _fixed(
        "Load and deflection at mid-height",
        "a column's lateral displacement",
        Pair("lateral_displacement", "force"),
    ),
    "moment-drift": _against_drift("Moment and drift", "moment"),
    "moment-drift-absolute": _fixed("Moment and drift, in units", _DRIFT, Pair("drift", "moment")),
    "shear-displacement": _fixed("Shear and displacement", _CURVE, SHEAR_DISPLACEMENT),
    "shear-drift": _against_drift("Shear and drift", "shear"),
    "elastic": _single(
        "The elastic range", "a fitted elastic line", _has_elastic_line, response.plot_elastic_range
    ),
    "interaction": FigureKind(
        "The test on the P-M curve",
        "a section and a peak moment",
        _has_peak_and_section,
        response.plot_interaction,
    ),
    "history": _single(
        "The load as the test ran",
        "a force",
        lambda t: has(t, "response", stored.load_name(t)),
        response.plot_history,
    ),
    "backbones": FigureKind(
        "Backbones and their idealisation", _CURVE, _has_curve, cyclic.plot_backbones
    ),
    "protocol": FigureKind("The protocol as run", _CURVE, _has_curve, cyclic.plot_protocol),
    "energy": FigureKind("Energy by cycle", _CYCLES, stored.is_cyclic, cyclic.plot_energy),
    "cumulative-energy": _by_cycle("Cumulative energy", "cumulative_energy", "Energy so far"),
    "stiffness": _by_cycle("Stiffness by cycle", "secant_stiffness", "Secant stiffness"),
    "damping": _by_cycle("Damping by cycle", "damping", "Equivalent viscous damping"),
    "corrections": _single(
        "Before and after", _CORRECTED, corrections.was_corrected, corrections.plot_corrections
    ),
    "correction-sizes": _single(
        "The size of each", _CORRECTED, corrections.was_corrected, corrections.plot_correction_sizes
    ),
    "sensors": _single(
        "Redundant sensors", _TWO_SENSORS, channels.redundant_sensors, channels.plot_sensors
    ),
    "sensor-differences": _single(
        "Differences between redundant sensors",
        _TWO_SENSORS,
        channels.redundant_sensors,
        channels.plot_sensor_differences,
    ),
    "yield-gauges": _single(
        "Yield gauges", "yield_strain gauges", channels.yield_gauges, channels.plot_yield_gauges
    ),
    "flags": _single(
        "Flagged samples", "flagged samples", channels.flagged_sensors, channels.plot_flags
    )._replace(size=WIDE),
    "markers": _single(
        "Marker layout", "markers", lambda t: has(t, "markers", "u", "w"), channels.plot_markers
    )._replace(size=(WIDE[0], 5.2)),
    **{
        name: _of_group(f)
        for name, f in (INSTRUMENT_FIGURES | DYNAMIC_FIGURES | ANALYSIS_FIGURES).items()
    },
}


def plot_kinds(tree: xr.DataTree | None = None) -> dict[str, str]:
    """List the kinds of figure that ``plot`` draws.

    Parameters
    ----------
    tree : xarray.DataTree, optional
        A specimen. If it is given, only the figures that it has are listed.

    Returns
    -------
    dict of str to str
        The title of each kind, by its name.
    """
    check_type("tree", tree, xr.DataTree | None, _A_TREE)
    with netcdf.LOCK:
        return {name: k.title for name, k in KINDS.items() if tree is None or k.applies(tree)}


def plot(trees: Trees, kind: str, ax: Axes | None = None, *, units: UnitSystem = "si") -> Axes:
    """Draw a figure of one specimen, or of several overlaid.

    Parameters
    ----------
    trees : xarray.DataTree, or a sequence of them
        One specimen or several, from ``Database.load`` or ``analyse_test``.
    kind : str
        The name of the figure, such as ``"moment-drift"``. ``plot_kinds`` lists them.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : {"si", "us"}, default "si"
        The system of units on the axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If a specimen lacks what the figure needs, or if the figure shows only one specimen.
    """
    several = isinstance(trees, Iterable) and not isinstance(trees, xr.DataTree)
    chosen: list[Any] = list(trees) if several else [trees]
    if not chosen or not all(isinstance(tree, xr.DataTree) for tree in chosen):
        raise InputError("there is no specimen to draw", remedy=f"Give {_A_TREE}")
    check_type("ax", ax, Axes | None, "matplotlib axes")
    units, found = unit_system(units), find_kind(kind)
    if len(chosen) > 1 and not found.overlays:
        raise InputError(f"{kind!r} shows one specimen", remedy="Draw each on axes of its own")
    with netcdf.LOCK:
        for tree in chosen:
            if not found.applies(tree):
                raise InputError(
                    f"{stored.name_of(tree)} has no figure {kind!r}, which needs {found.needs}",
                    remedy=f"It has {', '.join(plot_kinds(tree)) or 'no figures'}",
                )
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        found.draw(chosen, ax, units)
    mark_simulated(ax, [stored.is_simulated(tree) for tree in chosen])
    return ax


def common_kinds(trees: Sequence[xr.DataTree]) -> list[str]:
    return [name for name, kind in KINDS.items() if all(map(kind.applies, trees))]


def figure_of(trees: Sequence[xr.DataTree], kind: str | None, units: UnitSystem) -> Figure:
    """Draw a whole figure: overlaid where the kind allows it, else a panel for each specimen."""
    kind = kind or next(iter(common_kinds(trees)), "shear-displacement")
    found = find_kind(kind)
    panels = [trees] if found.overlays else [[tree] for tree in trees]
    across = min(len(panels), 1 if found.size != PANEL else _MOST_ACROSS)
    down = math.ceil(len(panels) / across)
    size = found.size[0] * across, (found.size[1] + _LEGEND_ROW * (3 + len(panels[0]))) * down
    figure = Figure(figsize=size, layout="constrained")
    for index, panel in enumerate(panels, 1):
        ax = plot(panel, kind, figure.add_subplot(down, across, index), units=units)
        if len(panel) == 1:
            title = stored.name_of(panel[0]) + stored.stale_tag(panel[0])
            ax.set_title(plain(title), loc="left", parse_math=False)
    return figure


def find_kind(kind: str) -> FigureKind:
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"there is no kind of figure {kind!r}", remedy=did_you_mean(kind, KINDS))
    return KINDS[kind]


def plot_moment_drift(
    trees: Trees, ax: Axes | None = None, *, units: UnitSystem = "si", normalised: bool = True
) -> Axes:
    """Draw the moment against the drift.

    Parameters
    ----------
    trees : xarray.DataTree, or a sequence of them
        One specimen or several, from ``Database.load`` or ``analyse_test``.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : {"si", "us"}, default "si"
        The system of units on the axes.
    normalised : bool, default True
        Whether to divide by the plastic moment. This needs every specimen to have a section.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return plot(trees, "moment-drift" if normalised else "moment-drift-absolute", ax, units=units)


def plot_shear_displacement(
    trees: Trees, ax: Axes | None = None, *, units: UnitSystem = "si"
) -> Axes:
    """Draw the shear against the displacement.

    For one beam, the curves at its north and south loads are drawn too.

    Parameters
    ----------
    trees : xarray.DataTree, or a sequence of them
        One specimen or several, from ``Database.load`` or ``analyse_test``.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : {"si", "us"}, default "si"
        The system of units on the axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return plot(trees, "shear-displacement", ax, units=units)


def plot_backbones(trees: Trees, ax: Axes | None = None, *, units: UnitSystem = "si") -> Axes:
    """Draw one specimen's backbones with their idealisations, or the envelopes of several.

    Parameters
    ----------
    trees : xarray.DataTree, or a sequence of them
        One specimen or several, from ``Database.load`` or ``analyse_test``.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : {"si", "us"}, default "si"
        The system of units on the axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return plot(trees, "backbones", ax, units=units)


def plot_interaction(trees: Trees, ax: Axes | None = None, *, units: UnitSystem = "si") -> Axes:
    """Draw the peak moments of specimens against the P-M curves of their sections.

    Parameters
    ----------
    trees : xarray.DataTree, or a sequence of them
        One specimen or several, from ``Database.load`` or ``analyse_test``.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    units : {"si", "us"}, default "si"
        The system of units on the axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    return plot(trees, "interaction", ax, units=units)
