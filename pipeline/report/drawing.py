"""What all figures have in common: colours, units, legends, and users' text as text."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import AutoLocator, MaxNLocator
from numpy.typing import NDArray

from pipeline.report.thin import thin
from pipeline.results import Array
from pipeline.units import KINDS, UnitSystem, display_unit, to_display

# Okabe and Ito's colours, without the yellow that is lost on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, RED, GREEN, PURPLE, ORANGE, SKY, BLACK = COLOURS
GREY, PALE = "#737373", "#bdbdbd"
# With seven colours, five dashes give 35 lines and nine shapes 63 markers before any repeats.
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
_MARKERS = "osD^vP<X>"
_MOST_SAMPLES = 6000
_MOST_BARS = 80
_DIGITS_ACROSS = 42
_LONGEST_TEXT = 70
_LEGEND_SIZE = 8
_Value = TypeVar("_Value")


class GroupFigure(NamedTuple):
    """A figure of one group of a revision."""

    title: str
    group: str
    draw: Callable[[xr.DataTree, Axes, UnitSystem], Axes]
    variable: str | None = None
    """If the group lacks this variable, the figure only says why it is empty."""

    def applies(self, tree: xr.DataTree) -> bool:
        found = tree.children.get(self.group)
        return found is not None and (self.variable is None or self.variable in found.variables)


def style(index: int) -> dict[str, Any]:
    """Return a line's style. Dashes differ too, for print and for colour-blind readers."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def marker(index: int) -> dict[str, Any]:
    shape = _MARKERS[index % len(_MARKERS)]
    return {"marker": shape, "markersize": 5, "markeredgecolor": "black", "markeredgewidth": 0.5}


KEY_POINTS: dict[str, dict[str, Any]] = {
    name: marker(shape) | {"color": colour, "markersize": 6.5, "linestyle": "", "zorder": 5}
    for name, shape, colour in (
        ("yield", 0, "white"),
        ("proportional", 1, GREEN),
        ("ultimate", 3, ORANGE),
        ("failure", 7, RED),
        ("bar_yield", 2, PURPLE),
    )
}
KEY_POINTS["yield"] |= {"markersize": 9.5, "zorder": 4.5}  # it shows round a point on top of it


def in_unit(value: _Value, kind: str, units: UnitSystem) -> _Value:
    """Convert stored values to the unit that ``unit_text`` names. Strain is shown in percent."""
    return (
        cast(_Value, 100 * cast(Any, value)) if kind == "strain" else to_display(value, kind, units)
    )


def unit_text(kind: str, units: UnitSystem) -> str:
    """Return the unit to show. It is empty for a pure number, and for what is no quantity."""
    unit = "%" if kind == "strain" else display_unit(kind, units) if kind in KINDS else "1"
    return "" if unit == "1" else unit.replace("*", "·").replace("^2", "²").replace("^3", "³")


def shown(variable: xr.DataArray, units: UnitSystem) -> Array:
    return in_unit(np.asarray(variable.values, dtype=float), variable.attrs["quantity"], units)


def titled(name: str, kind: str, units: UnitSystem) -> str:
    return f"{name} [{unit}]" if (unit := unit_text(kind, units)) else name


def names(variable: xr.DataArray) -> list[str]:
    return [str(name) for name in variable.values]


def plain(text: object, longest: int = _LONGEST_TEXT) -> str:
    """Return users' text, on one line and without the characters that an SVG file may not hold.

    A long one loses its middle, since ids often differ only at their ends. Whatever shows it
    must set ``parse_math=False``, or a pair of dollar signs would start a formula.
    """
    words = "".join(c if c.isprintable() else " " for c in str(text))
    half = longest // 2
    return words if len(words) <= longest else f"{words[: half - 1]}…{words[-half:]}"


def text_width(text: str, size: float) -> float:
    """Estimate a text's width in points. Measuring it would cost more than drawing it."""
    return 0.58 * size * len(text)


def line(ax: Axes, x: Array, y: Array, linewidth: float = 1.1, **options: Any) -> None:
    kept = thin(x, y, most=_MOST_SAMPLES)
    ax.plot(x[kept], y[kept], linewidth=linewidth, **options)


def origin_lines(ax: Axes) -> None:
    """Draw a line through zero on each axis where the curves lie on both sides of it."""
    for (low, high), draw in ((ax.get_xlim(), ax.axvline), (ax.get_ylim(), ax.axhline)):
        if min(-low, high) > 0.1 * (high - low):
            draw(0, color=PALE, linewidth=0.7, zorder=1.6)


def cycle_bars(ax: Axes, values: Array, whole: NDArray[np.bool_]) -> None:
    """Draw a bar for each cycle. The bar of a part cycle is hatched."""
    number = np.arange(1, len(values) + 1)
    if len(values) > _MOST_BARS:
        edges = np.arange(len(values) + 1) + 0.5
        ax.stairs(np.where(whole, values, 0), edges, fill=True, color=BLUE)
    elif whole.any():
        ax.bar(number[whole], values[whole], color=BLUE)
    if not whole.all():
        part = number[~whole], values[~whole]
        ax.bar(*part, color="white", edgecolor=BLUE, hatch="///", label="part cycle")
    ax.set_xlim(0.3, len(values) + 0.7)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def number_cycles(ax: Axes, starts: Array, ends: Array) -> None:
    """Number the cycles along the top, as many as there is room for."""
    room = (ends[-1] - starts[0]) * (len(str(len(starts))) + 1) / _DIGITS_ACROSS
    numbered = {0: (starts[0] + ends[0]) / 2}
    for index, middle in enumerate((starts + ends) / 2):
        if middle - max(numbered.values()) >= room:
            numbered[index] = middle
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.07 * (high - low))
    look: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "ha": "center", "va": "top"}
    for index, middle in numbered.items():
        ax.text(middle, 0.985, str(index + 1), size=7, color=GREY, **look)
    ax.plot([], [], " ", label="the cycles are numbered along the top")


def say_why_empty(ax: Axes, reasons: Iterable[str]) -> Axes:
    text = "\n".join(textwrap.fill(reason, 60) for reason in dict.fromkeys(reasons) if reason)
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", color=GREY, parse_math=False)
    ax.set_axis_off()
    return ax


def mark_simulated(ax: Axes, simulated: Sequence[object]) -> None:
    """Say in the figure itself that it is simulated, so that the label goes wherever it
    is pasted.
    """
    if any(simulated):
        text = "SIMULATED" if all(simulated) else "partly SIMULATED"
        ax.set_title(text, loc="right", color="#9a3412", weight="bold", size=9)


def grid(ax: Axes) -> None:
    ax.grid(color="#e8e8e8", linewidth=0.6)
    ax.set_axisbelow(True)


def finish(ax: Axes, x_label: str, y_label: str) -> Axes:
    """Add the labels, a grid and a legend."""
    ax.set_xlabel(plain(x_label), parse_math=False)
    ax.set_ylabel(plain(y_label), parse_math=False)
    grid(ax)
    for axis in (ax.xaxis, ax.yaxis):
        if type(locator := axis.get_major_locator()) is AutoLocator:
            reach = np.abs(axis.get_view_interval()).max()
            crowded = axis is ax.xaxis and not 0.05 < reach < 1e5  # by long numbers
            locator.set_params(nbins=4 if crowded else 8, steps=[1, 2, 5, 10])
    return add_legend(ax)


def add_legend(ax: Axes) -> Axes:
    """Put the legend below the axes, where it hides no curve. A label is listed once."""
    # Matplotlib would pass over a name that starts with an underscore, as it does its own.
    artists: list[Any] = [*ax.lines, *ax.containers]
    named = {
        label: artist
        for artist in artists
        if (label := str(artist.get_label())) and not label.startswith(("_child", "_container"))
    }
    if not named:
        return ax
    below_axis = 11 + 2.7 * ax.xaxis.label.get_fontproperties().get_size_in_points()
    labels = [plain(label) for label in named]
    box = ax.legend(
        named.values(),
        [" "] * len(named),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=below_axis / _LEGEND_SIZE,
        ncols=_columns(labels, 1.04 * ax.bbox.width * 72 / ax.figure.dpi),
        fontsize=_LEGEND_SIZE,
        frameon=False,
        borderpad=0,
        columnspacing=1.2,
        handletextpad=0.5,
        labelspacing=0.3,
    )
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)
    return ax


def _columns(labels: Sequence[str], room: float) -> int:
    """Return the number of legend columns that fit in ``room`` points."""
    widths = np.array([text_width(label, _LEGEND_SIZE) + 3.2 * _LEGEND_SIZE for label in labels])
    counts = range(min(len(labels), 5), 1, -1)
    return next((n for n in counts if sum(map(max, np.array_split(widths, n))) <= room), 1)
