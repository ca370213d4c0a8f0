"""Figures of many tests against their predictions."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pipeline.comparison import Compared
from pipeline.comparison.frame import check_table, find_column, specimen_of
from pipeline.errors import InputError, check_type
from pipeline.models import interaction_curve, plastic_moment, squash_load
from pipeline.models.properties import within_capacity
from pipeline.report.drawing import GREY, grid, in_unit, marker, plain, style, titled
from pipeline.units import UnitSystem

__all__ = ["plot_interaction", "plot_ratios"]

_LABELS = {
    "a_over_d": "a/D",
    "d_over_t": "D/t",
    "m_over_vd": "M/VD",
    "axial_load_ratio": "P/P0",
    "fc": "f'c",
    "l_over_d": "L/D",
    "e_over_d": "e/D",
}
_USUAL_X = {"shear": "a_over_d", "axial": "l_over_d", "eccentric": "e_over_d"}
_MOST_PROGRAMMES = 12
_MOST_CURVES = 60
_CROWD = 150
"""From this many points on, markers shrink and fade so that they do not hide each other."""
_PANELS_ACROSS = 3
_LONGEST_LABEL = 45


def plot_ratios(
    axes: Axes,
    ratios: pd.DataFrame,
    against: str,
    *,
    groups: "pd.Series[Any] | None" = None,
    units: UnitSystem = "si",
) -> Axes:
    """Draw test over predicted for one model against a property of the specimens.

    A marker is open where the test may not have reached the strength, so that the ratio is a lower
    bound.

    Parameters
    ----------
    axes : matplotlib.axes.Axes
        The axes to draw on.
    ratios : pandas.DataFrame
        The rows of one model from the ``ratios`` of ``compare``.
    against : str
        The column for the horizontal axis, such as ``"D/t"``.
    groups : pandas.Series, optional
        The group of each row, which picks its marker. By default it is the programme.
    units : {"si", "us"}, default "si"
        The system of units on the axes.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    _check_arguments(axes, ratios)
    column, kind = find_column(ratios, against)
    x: pd.Series[Any]
    if kind == "text":
        x = ratios[column].fillna("not given").astype(str).map(_plain)
        axes.tick_params("x", labelrotation=30)
    else:
        x = in_unit(ratios[column].astype(float), kind, units)
    axes.axhline(1.0, color=GREY, linewidth=0.8)
    _scatter(axes, x, ratios["ratio"], ratios, groups)
    name = _LABELS.get(column, column.replace("_", " "))
    missing = f" ({x.isna().sum()} without one not shown)" if x.isna().any() else ""
    axes.set_xlabel(plain(titled(name, kind, units)) + missing, parse_math=False)
    axes.set_ylabel("test / predicted")
    axes.set_title(", ".join(ratios["prediction"].unique()), loc="left", parse_math=False)
    return axes


def plot_interaction(
    axes: Axes, ratios: pd.DataFrame, *, groups: "pd.Series[Any] | None" = None
) -> Axes:
    """Draw peak moments on the P-M curve of each specimen's own section.

    Loads are divided by the squash load, and moments by the plastic moment with no axial load.

    Parameters
    ----------
    axes : matplotlib.axes.Axes
        The axes to draw on.
    ratios : pandas.DataFrame
        The ``ratios`` of ``compare``, with a ``moment.*`` model among them.
    groups : pandas.Series, optional
        The group of each row, which picks its marker. By default it is the programme.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.
    """
    _check_arguments(axes, ratios)
    ratios = _moment_rows(ratios)
    sections = [specimen_of(row)[0] for row in ratios.to_dict("records")]
    scales = {s: (plastic_moment(s), squash_load(s)) for s in dict.fromkeys(sections)}
    drawn = list(scales.items())[:: math.ceil(len(scales) / _MOST_CURVES)]
    opacity = max(0.15, 0.8 / math.sqrt(len(drawn)))
    for section, (moment_scale, load_scale) in drawn:
        load, moment = interaction_curve(section)
        axes.plot(moment / moment_scale, load / load_scale, color="#555555", lw=0.8, alpha=opacity)
    moment_scales, load_scales = np.array([scales[section] for section in sections]).T
    x, y = ratios["peak_moment"] / moment_scales, ratios["axial_load"] / load_scales
    title = f"The tests, and the P-M curves of {len(drawn)} of their {len(scales):,} sections"
    if len(drawn) == len(scales):
        title = "Each test, tied to the P-M curve of its own section"
        pairs = zip(sections, ratios["axial_load"], strict=True)
        own_curve = [plastic_moment(s, within_capacity(s, load)) for s, load in pairs]
        on_curve = np.array(own_curve) / moment_scales
        axes.hlines(y, x, on_curve, color="black", linewidth=0.6)
        axes.plot(on_curve, y, "|", color="black", ms=5)
    _scatter(axes, x, y, ratios, groups)
    axes.set(xlim=(0, None), ylim=(min(0.0, y.min()) - 0.05, max(1.0, y.max()) + 0.05))
    axes.set(xlabel="moment / plastic moment at no axial load", ylabel="axial load / squash load")
    axes.set_title(title, loc="left")
    return axes


def ratio_figure(
    compared: Compared, against: str | None = None, units: UnitSystem = "si"
) -> Figure:
    """Draw a panel for each model, by default against a/D (shear), L/D or e/D (columns), or D/t."""
    panels = dict(iter(compared.ratios.groupby("prediction", sort=False)))
    across = min(len(panels), _PANELS_ACROSS)
    down = math.ceil(len(panels) / across)
    figure = Figure(
        figsize=(max(4.2 * across, 5.5) + 3, max(3.2 * down, 4.5)), layout="constrained"
    )
    groups = _groups(compared)
    for index, (name, rows) in enumerate(panels.items(), start=1):
        usual = _USUAL_X.get(str(name).partition(".")[0], "d_over_t")
        x = against or (usual if rows[usual].notna().any() else "d_over_t")
        plot_ratios(figure.add_subplot(down, across, index), rows, x, groups=groups, units=units)
    return _with_legend(figure, compared.ratios, groups)


def interaction_figure(compared: Compared) -> Figure:
    """Draw the chosen specimens that have a peak moment, on their P-M curves."""
    figure, groups = Figure(figsize=(9, 5.5), layout="constrained"), _groups(compared)
    plot_interaction(figure.add_subplot(), compared.ratios, groups=groups)
    return _with_legend(figure, _moment_rows(compared.ratios), groups)


def _moment_rows(ratios: pd.DataFrame) -> pd.DataFrame:
    of_peak = ratios["prediction"].str.startswith("moment.") & (
        ratios["measured"] == ratios["peak_moment"]
    )
    if not of_peak.any():
        raise InputError(
            "none of the chosen comparisons is of a peak moment, so none goes on a P-M curve",
            remedy="Include a model such as moment.psdm",
        )
    return ratios[of_peak].drop_duplicates("specimen")


def _groups(compared: Compared) -> "pd.Series[Any]":
    table = compared.groups
    if table.columns.empty:
        return _programmes(compared.ratios)
    named = {
        name: table[name].astype(str).radd(f"{_LABELS.get(name, name)} ".replace("_", " "))
        if pd.api.types.is_numeric_dtype(compared.ratios[name])
        else table[name].astype(str)
        for name in table.columns
    }
    labels = pd.Series(map(", ".join, zip(*named.values(), strict=True)), index=table.index)
    order = labels[table.sort_values(list(table.columns)).index].unique()
    return pd.Series(pd.Categorical(labels, order), index=labels.index)


def _programmes(ratios: pd.DataFrame) -> "pd.Series[Any]":
    """Return the programmes or, if no legend could tell so many apart, the origins and shapes."""
    names = ratios["programme"].fillna("").replace("", "not given")
    return (
        names if names.nunique() <= _MOST_PROGRAMMES else ratios["origin"] + ", " + ratios["shape"]
    )


def _styles(groups: "pd.Series[Any]") -> Iterator[tuple[Any, dict[str, Any]]]:
    """Give styles in the order of all the groups, so that a group looks the same in every panel."""
    names = groups.astype("category").cat.categories
    for index, name in enumerate(names):
        yield name, style(index) | {"marker": marker(index)["marker"], "ms": 5, "linestyle": "none"}


def _scatter(
    axes: Axes,
    x: "pd.Series[Any]",
    y: "pd.Series[Any]",
    ratios: pd.DataFrame,
    groups: "pd.Series[Any] | None",
) -> None:
    groups = _programmes(ratios) if groups is None else groups
    reached = (ratios["basis"] == "measured").to_numpy()
    labels, points = groups.loc[ratios.index], (x.to_numpy(), y.to_numpy())
    crowding = max(len(ratios) / _CROWD, 1.0)
    for name, look in _styles(groups):
        own = (labels == name).to_numpy(bool, na_value=False)
        if own.sum() > _CROWD / 5 and crowding > 1:  # A few tests stay bold among the many.
            faded = {"ms": max(5 / crowding**0.4, 2), "alpha": 0.6, "mew": 0.4, "zorder": 1.9}
            look.update(faded)
        for rows, fill, tail in (
            (own & reached, "full", ""),
            (own & ~reached, "none", ", at least"),
        ):
            if rows.any():
                label = _plain(name) + tail
                axes.plot(*(each[rows] for each in points), fillstyle=fill, label=label, **look)
    grid(axes)


def _with_legend(figure: Figure, ratios: pd.DataFrame, groups: "pd.Series[Any]") -> Figure:
    present = set(groups.loc[ratios.index])
    entries: Sequence[tuple[str, dict[str, Any]]] = [
        (_plain(name), look) for name, look in _styles(groups) if name in present
    ]
    if (ratios["basis"] != "measured").any():
        hollow = {"color": "black", "marker": "o", "fillstyle": "none", "linestyle": "none"}
        entries = [
            *entries,
            ("open: a lower bound, as it failed\nanother or an unknown way", hollow),
        ]
    handles = [Line2D([], [], **look) for _, look in entries]
    labels = [label for label, _ in entries]
    figure.legend(handles, labels, loc="outside right upper", frameon=False, fontsize="small")
    return figure


def _plain(text: object) -> str:
    """Escape users' text for a label, where a pair of dollar signs would start a formula."""
    return plain(text, _LONGEST_LABEL).replace("$", r"\$")


def _check_arguments(axes: Axes, ratios: pd.DataFrame) -> None:
    check_type("axes", axes, Axes, "matplotlib axes")
    check_table("ratios", ratios, ("ratio", "basis"), "the attribute ratios of compare(...)")
