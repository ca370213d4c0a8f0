"""The histories and the loops of a window of time, as plotly draws them."""

from html import escape
from typing import Any

import numpy as np
import xarray as xr
from pydantic import BaseModel, ConfigDict

from pipeline.editing.histories import MOST_SAMPLES, History, HistoryWindow, between, histories_of
from pipeline.report.drawing import BLUE, GREY, PALE, RED, in_unit, titled, unit_text
from pipeline.report.stored import LETTERS, group_of, has, time_label
from pipeline.report.thin import thin
from pipeline.results import Array
from pipeline.units import UnitSystem

Figure = dict[str, Any]
_MOST_DOTS = 300
_MOST_CYCLES = 40
_SIGNS = {"positive": "+", "negative": "−"}
_SIDES = {LETTERS["yield"]: "middle right", LETTERS["proportional"]: "middle left"}
_LAYOUT = {
    "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1c2430"},
    "separators": ".",
}
_AXIS = {"gridcolor": "#eef1f4", "zerolinecolor": "#c9d0d8", "exponentformat": "none"}


class View(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    start: float | None = None
    end: float | None = None
    show: list[str] = []
    """The names of the histories."""
    loop: str = ""


def loop_choices(histories: dict[str, History]) -> dict[str, tuple[History, History]]:
    """Return the corrected curves that can be drawn, each as its x and y."""
    own = {h.name: h for h in histories.values() if not h.is_sensor}
    pairs = [("displacement", "shear"), ("displacement", "force"), ("drift", "moment")]
    return {f"{y} and {x}": (own[x], own[y]) for x, y in pairs if x in own and y in own}


def figures(tree: xr.DataTree, view: View, units: UnitSystem) -> dict[str, Any]:
    histories = histories_of(tree)
    whole = [float(time) for time in histories["force"].time[[0, -1]]]
    start = whole[0] if view.start is None else view.start
    end = whole[1] if view.end is None or view.end <= start else view.end
    names = [name for name in view.show if name in histories] or ["force"]
    windows = {name: histories[name].window(start, end, units) for name in names}
    loops, points = loop_choices(histories), _key_points(tree)
    axes = loops.get(view.loop) or next(iter(loops.values()), None)
    samples = max(window.samples for window in windows.values())
    return {
        "histories": _histories(tree, histories, windows, points, (start, end), units),
        "loops": _loops(*axes, points, (start, end), units) if axes else {"data": [], "layout": {}},
        "rows": [_row(name, histories[name]) for name in names],
        "whole": whole,
        "step": (whole[1] - whole[0]) / (len(histories["force"].time) - 1),
        "detail": f"{samples:,} samples, "
        + ("thinned with their extremes kept" if samples > MOST_SAMPLES else "all shown"),
    }


def _row(name: str, history: History) -> dict[str, Any]:
    """Return what the page needs, to offer the mends that suit a history."""
    is_channel = history.is_sensor and not history.is_marker
    has_zero = is_channel and not any(f".{op}[" in name for op in ("sum", "mean", "difference"))
    log = history.variable.attrs.get("log")
    return {"name": name, "title": history.title, "log": log, "hasZero": has_zero}


def _histories(
    tree: xr.DataTree,
    histories: dict[str, History],
    windows: dict[str, HistoryWindow],
    points: dict[str, float],
    span: tuple[float, float],
    units: UnitSystem,
) -> Figure:
    count, data = len(windows), []
    time_axis = {"range": span, "anchor": f"y{count}".removesuffix("1" * (count == 1))}
    layout: dict[str, Any] = _LAYOUT | {
        "xaxis": _AXIS
        | time_axis
        | {"title": _title(time_label(histories["force"].group["time"]))},
        "margin": {"l": 64, "r": 8, "t": 22, "b": 40},
        "showlegend": False,
        "hovermode": "x",
        "hoverdistance": -1,
        "selectdirection": "h",
        **_cycle_marks(tree, *span),
    }
    for index, (name, window) in enumerate(windows.items()):
        history, suffix = histories[name], str(index + 1) if index else ""
        limits, top = _limits(window), 1 - index / count
        traces = _traces(window, limits)
        times = np.array(list(points.values()))
        traces.append(_points(times, history.at(times, units), points) | {"hoverinfo": "skip"})
        data += [trace | {"yaxis": f"y{suffix}"} for trace in traces]
        layout[f"yaxis{suffix}"] = _AXIS | {
            "domain": [max(top - 1 / count + 0.03, 0) * (index < count - 1), top],
            "range": limits,
            "fixedrange": True,
            "title": _title(unit_text(history.kind, units)),
        }
        # Plotly reads a few tags in its text, so a user's name is escaped for it too.
        label = {"text": f"<b>{escape(history.title, quote=False)}</b>", "bgcolor": "#ffffffcc"}
        corner = {"xref": "paper", "yref": "paper", "x": 0, "y": top, "yanchor": "top"}
        layout["annotations"].append(label | corner | {"xanchor": "left", "showarrow": False})
    return {"data": data, "layout": layout}


def _traces(window: HistoryWindow, limits: tuple[float, float]) -> list[Figure]:
    mode = "lines+markers" if window.samples <= _MOST_DOTS else "lines"
    common = {"x": _listed(window.time), "mode": mode, "marker": {"size": 4}}
    traces = [
        _shading("flagged", window.flagged, limits, "rgba(230, 159, 0, 0.3)"),
        _shading("left out", window.left_out, limits, "rgba(91, 101, 115, 0.2)"),
    ]
    for name, values, colour in (
        ("as logged", window.logged, "#9aa3ad"),
        ("as used", window.used, BLUE),
    ):
        if values is not None:
            line = {"color": colour, "width": 1.3, "simplify": False}
            hover = {"hovertemplate": "%{y:.5g}"}
            traces.append(common | hover | {"name": name, "y": _listed(values), "line": line})
    return traces


def _shading(
    name: str, stretches: list[tuple[float, float]], limits: tuple[float, float], colour: str
) -> Figure:
    """Draw one trace for all, as hundreds of plotly's shapes are slow to draw."""
    low, high = limits
    return {
        "name": name,
        "x": [x for start, end in stretches for x in (start, start, end, end, None)],
        "y": [low, high, high, low, None] * len(stretches),
        "mode": "none",
        "fill": "toself",
        "fillcolor": colour,
        "hoverinfo": "skip",
    }


def _limits(window: HistoryWindow) -> tuple[float, float]:
    values = np.append(window.used, [] if window.logged is None else window.logged)
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    margin = 0.08 * ((high - low) or abs(high) or 1.0)
    return low - margin, high + 2 * margin


def _cycle_marks(tree: xr.DataTree, start: float, end: float) -> dict[str, list[Figure]]:
    """Draw a line where each cycle starts and its number over it, or every few if they are many."""
    marks: dict[str, list[Figure]] = {"shapes": [], "annotations": []}
    if not has(tree, "cycles", "start_time", "end_time"):
        return marks
    cycles = group_of(tree, "cycles")
    numbers, starts, ends = (cycles[name].values for name in ("number", "start_time", "end_time"))
    seen = np.flatnonzero((ends > start) & (starts < end))
    for index in seen[:: len(seen) // _MOST_CYCLES + 1]:
        first, middle = (
            float(starts[index]),
            (max(starts[index], start) + min(ends[index], end)) / 2,
        )
        line = {"type": "line", "line": {"color": PALE, "width": 1, "dash": "dot"}}
        marks["shapes"].append(line | {"x0": first, "x1": first, "yref": "paper", "y0": 0, "y1": 1})
        above = {"x": float(middle), "yref": "paper", "y": 1, "yanchor": "bottom"}
        look = {"showarrow": False, "font": {"size": 10, "color": GREY}}
        marks["annotations"].append(above | look | {"text": str(numbers[index])})
    return marks


def _loops(
    x: History, y: History, points: dict[str, float], span: tuple[float, float], units: UnitSystem
) -> Figure:
    """Draw the whole curve, with the part that the histories show drawn over it."""

    def curve(name: str, part: slice, colour: str) -> Figure:
        across, up = x.variable.values[part], y.variable.values[part]
        kept = thin(across, up, most=MOST_SAMPLES)
        return {
            "name": name,
            "x": _listed(in_unit(across[kept], x.kind, units)),
            "y": _listed(in_unit(up[kept], y.kind, units)),
            "customdata": _listed(x.time[part][kept]),
            "mode": "lines",
            "line": {"color": colour, "width": 1.3 if len(across) > len(x.time) / 4 else 2.5},
            "hovertemplate": "%{x:.4g}, %{y:.4g}<br>at %{customdata:.7~g}<extra></extra>",
        }

    times = np.array(list(points.values()))
    layout = {
        f"{axis}axis": _AXIS | {"title": _title(titled(each.name.capitalize(), each.kind, units))}
        for axis, each in (("x", x), ("y", y))
    }
    margin = {"l": 64, "r": 8, "t": 8, "b": 40}
    return {
        "data": [
            curve("whole", slice(None), "#d3d8de"),
            curve("window", between(x.time, *span), BLUE),
            _points(x.at(times, units), y.at(times, units), points) | {"hoverinfo": "skip"},
        ],
        "layout": _LAYOUT | layout | {"margin": margin, "showlegend": False, "uirevision": y.name},
    }


def _key_points(tree: xr.DataTree) -> dict[str, float]:
    """Return the time of each that was reached, by its letter and direction."""
    times = tree["points"]["time"].to_series().dropna() if has(tree, "points", "time") else {}
    return {
        LETTERS[point] + _SIGNS[direction]: float(time)
        for (direction, point), time in dict(times).items()
        if point in LETTERS
    }


def _points(x: Array, y: Array, points: dict[str, float]) -> Figure:
    return {
        "name": "key points",
        "x": _listed(x),
        "y": _listed(y),
        "text": list(points),
        "mode": "markers+text",
        # Yield and the proportional limit are often close, so their letters go on opposite sides.
        "textposition": [_SIDES.get(label[0], "top center") for label in points],
        "textfont": {"color": RED, "size": 11},
        "marker": {"color": RED, "size": 7},
        "cliponaxis": False,
    }


def _title(text: str) -> Figure:
    return {"text": text, "standoff": 6}


def _listed(values: Array) -> list[float | None]:
    """JSON has no NaN. Plotly breaks a line at a null."""
    return [value if abs(value) < np.inf else None for value in values.tolist()]
