"""The roles of a rig on the set-up page: columns with their traces, and markers on their layout."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from pipeline.config.explain import Key, dotted
from pipeline.config.rig.role import MARKER, Role
from pipeline.drafting.draft import is_unknown
from pipeline.drafting.guesses import candidates
from pipeline.editing.log_preview import LogPreview, MarkerPreview
from pipeline.editing.set_up import GAUGES, operation_of
from pipeline.editing.specimen_text import SpecimenText
from pipeline.editing.toml_text import draft_lines, literal
from pipeline.quality.camera.axes import stated_axes
from pipeline.report.markup import without_trailing_zeros
from pipeline.report.stored import group_of, has

TRACE_SIZE = (150, 34)
LAYOUT_SIZE = (420, 330)
_LAYOUT_MARGIN = 52
Logs = Mapping[str, LogPreview]


class ColumnView(NamedTuple):
    log: str
    row: int
    name: str
    unit: str
    extent: str
    path: str
    """The SVG path of its trace."""


class PartView(NamedTuple):
    """One column of a role."""

    key: Key
    column: ColumnView | None
    named: str
    """What the file says, for a column that its log lacks."""
    scale: Any


@dataclass
class RoleView:
    role: Role
    parts: list[PartView]
    operation: str | None
    is_guess: bool
    offer: str
    """The columns that the draft guessed and left switched off."""

    @property
    def key(self) -> Key:
        return "channels", self.role.name

    @property
    def is_list(self) -> bool:
        return self.role in GAUGES


class Dot(NamedTuple):
    marker: MarkerPreview
    x: float
    y: float
    roles: list[str]


class MarkerLayout(NamedTuple):
    dots: list[Dot]
    across: str
    up: str


def column_view(log: LogPreview, row: int, flipped: bool = False) -> ColumnView:
    """With ``flipped`` its trace is upside down, as its role will read it."""
    share, values = log.trace(row)
    seen, column = np.isfinite(values), log.columns[row]
    extent, path = "no readings", ""
    if seen.any():
        low, high = values[seen].min(), values[seen].max()
        extent = f"{without_trailing_zeros(float(low))} to {without_trailing_zeros(float(high))}"
        level = (values - low) / (high - low) if high > low else np.full(len(values), 0.5)
        ys = 2 + (TRACE_SIZE[1] - 4) * (level if flipped else 1 - level)
        steps = zip(np.append(False, seen[:-1]), share * TRACE_SIZE[0], ys, strict=True)
        path = "".join(f"{'ML'[int(on)]}{x:.1f} {y:.1f}" for on, x, y in steps if y == y)
    return ColumnView(log.name, row, column["name"], column["unit"], extent, path)


def role_views(text: SpecimenText, logs: Logs) -> list[RoleView]:
    assert text.rig
    drafted, views = draft_lines(text.text), []
    for role in (*(r for r in text.rig.roles.every if r.kind != MARKER), *GAUGES):
        key: Key = ("channels", role.name)
        whole, line = text.table(*key), drafted.get(key)
        operation = operation_of(whole)
        listed = (*key, operation) if operation else key
        keys = [(*listed, index) for index in range(len(text.items(*listed)))]
        if not operation and not isinstance(text.get(*key), list):
            keys = [key] * len(keys)
        parts = [_part(text, each, whole.get("log"), logs) for each in keys]
        offered = line.value if line and line.guessed and not parts else []
        names = [str(each.get("column")) for each in np.atleast_1d(offered)]
        is_guess = bool(line and line.active and line.guessed)
        views.append(RoleView(role, parts, operation, is_guess, " and ".join(names)))
    return views


def _part(text: SpecimenText, key: Key, shared_log: Any, logs: Logs) -> PartView:
    own = text.table(*key) or {"column": text.get(*key)}
    log, scale = logs.get(str(own.get("log", shared_log))), own.get("scale", 1)
    row = log.row_of(own.get("column")) if log else None
    flipped = isinstance(scale, int | float) and scale < 0
    column = column_view(log, row, flipped) if log and row is not None else None
    named = str(own.get("column", literal(own)))
    return PartView(key, column, "" if is_unknown(named) else named, scale)


def columns_for(role: Role, logs: Logs) -> tuple[list[ColumnView], list[ColumnView]]:
    """Return the columns that could play ``role``, the likeliest first, and then all the others."""
    found = candidates([log.found for log in logs.values()], role)
    likely = [(each.log.name, logs[each.log.name].columns.index(each.channel)) for each in found]
    every = ((name, row) for name, log in logs.items() for row in range(len(log.columns)))
    others = [place for place in every if place not in likely]
    first, second = ([column_view(logs[n], row) for n, row in each] for each in (likely, others))
    return first, second


def places_of_columns(
    text: SpecimenText, roles: list[RoleView], camera: LogPreview | None
) -> dict[str, str]:
    """Return the dotted key of the role that each column or marker plays, by the name in
    its log.
    """
    places = {p.column.name: dotted(view.key) for view in roles for p in view.parts if p.column}
    for role, markers in marker_roles(text, camera).items():
        places |= {marker.name: f"markers.{role.name}" for marker in markers if marker}
    return places


def marker_roles(
    text: SpecimenText, camera: LogPreview | None
) -> dict[Role, list[MarkerPreview | None]]:
    """Return each role's marker and stand-ins. None stands for one that the camera's log lacks."""
    roles = [role for role in text.rig.roles.every if role.kind == MARKER] if text.rig else []
    return {
        role: [camera.marker_of(m) if camera else None for m in text.items("markers", role.name)]
        for role in roles
    }


def layout_of(text: SpecimenText, camera: LogPreview, tree: xr.DataTree | None) -> MarkerLayout:
    """Return the markers' layout in the rig's axes or, until they are known, the camera's
    widest.
    """
    assert text.rig
    places = np.array([marker.place for marker in camera.markers]).reshape(-1, 3)
    across, up = text.rig.roles.along, "up"
    along, upward = (str(text.get("markers", key)).lower() for key in ("along", "up"))
    axes = [sign + axis for sign in "+-" for axis in "xyz"]
    if along in axes and upward in axes and along[1] != upward[1]:
        flat = places @ stated_axes(along, upward)[[0, 2]].T
    elif tree is not None and has(tree, "markers") and len(tree["markers"]["u"]) == len(places):
        flat = np.column_stack([group_of(tree, "markers")[axis].values for axis in "uw"])
    else:
        seen = places[np.isfinite(places).all(axis=1)]
        widest = np.argsort(np.ptp(seen, axis=0))[1:] if len(seen) else np.arange(2)
        widest = widest if text.rig.orientation == "vertical" else widest[::-1]
        flat = places[:, widest]
        across, up = (f"the camera's {'xyz'[axis]}" for axis in widest)
    rows = np.flatnonzero(np.isfinite(flat).all(axis=1))
    if not rows.size:
        return MarkerLayout([], across, up)
    flat, size = flat[rows], np.array(LAYOUT_SIZE)
    scale = np.min((size - 2 * _LAYOUT_MARGIN) / np.maximum(np.ptp(flat, axis=0), 1e-9))
    drawn = size / 2 + scale * (flat - (flat.min(axis=0) + flat.max(axis=0)) / 2) * [1, -1]
    used = [(r.name, m.number) for r, ms in marker_roles(text, camera).items() for m in ms if m]
    dots = [
        Dot(camera.markers[row], x, y, [name for name, number in used if number == row + 1])
        for row, (x, y) in zip(rows, drawn.round(1).tolist(), strict=True)
    ]
    return MarkerLayout(dots, across, up)
