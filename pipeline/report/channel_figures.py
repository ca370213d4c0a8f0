"""Figures by which to check the instruments: flagged samples, redundant sensors and markers."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from numpy.typing import NDArray

from pipeline.config.channel import OPERATIONS
from pipeline.quality.traces.trace import Mark
from pipeline.report.drawing import (
    BLUE,
    COLOURS,
    GREY,
    PALE,
    RED,
    finish,
    line,
    marker,
    names,
    plain,
    shown,
    style,
    titled,
)
from pipeline.report.labels import number_points, place_labels
from pipeline.report.stored import group_of, has, roles_of, section_of, time_label
from pipeline.report.thin import thin
from pipeline.results import Array
from pipeline.units import UnitSystem

_FAULTS = {
    "spike or excursion": Mark.SPIKE,
    "suspect, kept": Mark.SUSPECT,
    "missing, hidden or frozen": Mark.MISSING | Mark.HIDDEN | Mark.FROZEN,
    "interpolated": Mark.INTERPOLATED,
    "saturated": Mark.SATURATED,
    "stuck or debonded": Mark.DEAD | Mark.DEBONDED,
    "offset": Mark.SUDDEN_OFFSET,
    "excluded": Mark.EXCLUDED,
    "from a stand-in": Mark.STAND_IN,
    "bad time": Mark.BAD_TIME,
}
_ANY_FAULT = sum(_FAULTS.values())
_DOUBTFUL = (
    Mark.SPIKE
    | Mark.SUSPECT
    | Mark.INTERPOLATED
    | Mark.SATURATED
    | Mark.SUDDEN_OFFSET
    | Mark.STAND_IN
)
_MOST_ROWS = 30
_MOST_MARKS = 200
_MOST_GAUGES = 10


class Sensor(NamedTuple):
    """A channel, or a marker along the one axis that its role is about."""

    name: str
    """The name of its variable in the group ``channels``."""
    role: str
    column: str
    sign: int
    channels: xr.Dataset

    @property
    def title(self) -> str:
        return f"{self.column} ({self.role})"

    @property
    def time(self) -> xr.DataArray:
        return self.channels[self.channels.variables[self.name].dims[0]]

    def flagged(self, marks: int = _ANY_FAULT) -> NDArray[np.intp]:
        return np.flatnonzero(self.channels.variables[f"{self.name}_flag"].values & int(marks))

    def values(self, units: UnitSystem) -> Array:
        return self.sign * shown(self.channels[self.name], units)


def sensors_of(tree: xr.DataTree) -> dict[str, Sensor]:
    """Return the sensors by role. A marker's sign makes it move as a string pot would."""
    found = {}
    channels = group_of(tree, "channels") if has(tree, "channels") else xr.Dataset()
    for name, variable in channels.variables.items():
        if "zeroed_by" not in variable.attrs:
            continue
        role, sign = variable.attrs["role"], 1
        if str(name).startswith("marker_"):
            way, axis = roles_of(tree)[role].direction
            sign = int(f"{way}1")
            if not str(name).endswith(axis):
                continue
        found[role] = Sensor(str(name), role, variable.attrs["column"], sign, channels)
    return found


def flagged_sensors(tree: xr.DataTree) -> list[Sensor]:
    """Return each sensor that has flagged samples, starting with those that give the curves."""
    sensors = sensors_of(tree)
    # The faults of a sum, mean or difference are those of its parts, and are shown there.
    wholes = {re.sub(r"\.\w+\[\d+\]$", "", role) for role in sensors if _is_part(role)}
    flagged = [s for role, s in sensors.items() if role not in wholes and s.flagged().size]
    main = ("force", *roles_of(tree).movements(sensors)[0]) if sensors else ()
    flagged.sort(key=lambda sensor: sensor.role.partition(".")[0] not in main)
    once: dict[tuple[object, str], Sensor] = {}
    for sensor in flagged:
        once.setdefault((sensor.time.name, sensor.column), sensor)
    return list(once.values())


def _is_part(role: str, operations: Sequence[str] = OPERATIONS) -> bool:
    return re.search(rf"\.(?:{'|'.join(operations)})\[\d+\]$", role) is not None


def flagged_times(tree: xr.DataTree) -> Array:
    """Return the times at which the force or the displacement is not a plain reading."""
    source = str(tree["response"].attrs.get("displacement_source")).rpartition(" ")[2]
    used = [sensor for role, sensor in sensors_of(tree).items() if role in ("force", source)]
    return np.concatenate([[], *(s.time.values[s.flagged(_DOUBTFUL)] for s in used)])


def redundant_sensors(tree: xr.DataTree) -> list[list[Sensor]]:
    """Return the sets of two or more sensors that measure the same movement."""
    usable = {role: s for role, s in sensors_of(tree).items() if has(tree, "channels", s.name)}
    sets = roles_of(tree).movements(usable) if usable else []
    return [[usable[role] for role in roles] for roles in sets if len(roles) > 1]


def combined_sensors(tree: xr.DataTree) -> dict[str, list[Sensor]]:
    """Return the usable parts of each sum, mean and difference, by the role of the whole."""
    found: dict[str, list[Sensor]] = {}
    for role, sensor in sensors_of(tree).items():
        if _is_part(role) and has(tree, "channels", sensor.name):
            found.setdefault(role.rpartition(".")[0], []).append(sensor)
    return found


def plot_parts(tree: xr.DataTree, role: str, ax: Axes, units: UnitSystem) -> Axes:
    """Draw the parts of one channel from their first readings, under the whole."""
    whole = sensors_of(tree)[role]
    for index, part in enumerate(combined_sensors(tree)[role], 1):
        values = part.values(units)
        values = values - values[np.isfinite(values)][0]
        line(ax, part.time.values, values, linewidth=0.9, label=part.column, **style(index))
    line(ax, whole.time.values, whole.values(units), color=BLUE, label=whole.column)
    kind = whole.channels[whole.name].attrs["quantity"]
    return finish(ax, time_label(whole.time), titled(kind.capitalize(), kind, units))


def plot_sensors(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw sensors that measure the same movement, before any correction."""
    sensors = [sensor for found in redundant_sensors(tree) for sensor in found]
    for index, sensor in enumerate(sensors):
        line(ax, sensor.time.values, sensor.values(units), label=sensor.title, **style(index))
    return finish(ax, time_label(sensors[0].time), titled("Movement", "length", units))


def plot_sensor_differences(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw each sensor's difference from the first of its set, which an overlay would hide."""
    pairs = [(found[0], other) for found in redundant_sensors(tree) for other in found[1:]]
    for index, (first, other) in enumerate(pairs, 1):
        time = other.time.values
        base = np.interp(time, first.time.values, first.values(units), np.nan, np.nan)
        label = f"{other.column} less {first.column}"
        line(
            ax,
            time,
            other.values(units) - base,
            linewidth=0.7,
            label=label,
            **style(index) | {"linestyle": "-"},
        )
    ax.axhline(0, color=GREY, linewidth=0.6)
    return finish(ax, time_label(pairs[0][0].time), titled("Difference", "length", units))


def yield_gauges(tree: xr.DataTree) -> list[Sensor]:
    gauges = (
        s for r, s in sensors_of(tree).items() if r.startswith(("yield_strain", "bar_strain"))
    )
    return [gauge for gauge in gauges if has(tree, "channels", gauge.name)]


def plot_yield_gauges(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw the gauges that set the yield points, against the tube's yield strain."""
    gauges, section = yield_gauges(tree), section_of(tree)
    for index, gauge in enumerate(gauges):
        label = gauge.column if len(gauges) <= _MOST_GAUGES else None
        line(ax, gauge.time.values, gauge.values(units), linewidth=0.8, label=label, **style(index))
    if section:
        level, (low, high) = 100 * section.fy / section.es, ax.get_ylim()
        for sign, reach in ((1, high), (-1, -low)):
            if reach > 0.2 * (high - low):
                ax.axhline(sign * level, color=GREY, linewidth=0.9, label="the tube's fy/es")
    return finish(ax, time_label(gauges[0].time), titled("Strain", "strain", units))


def plot_channel(sensor: Sensor, ax: Axes, units: UnitSystem) -> Axes:
    """Draw a channel as it was logged and as it was used, with a mark at each flagged sample."""
    clean, time = sensor.channels[sensor.name], sensor.time.values
    logged = sensor.channels[f"{sensor.name}_raw"]
    raw = shown(logged.copy(data=logged.values - clean.attrs["zero"]), units)
    used = shown(clean, units)
    # An overflow code would flatten all the readings beside it.
    raw[sensor.flagged(Mark.OUT_OF_RANGE)] = np.nan
    line(ax, time, raw, color=PALE, linewidth=0.9, label="as logged, less its zero")
    line(ax, time, used, color=BLUE, linewidth=0.9, label="as used")
    for index, (label, marks) in enumerate(_FAULTS.items()):
        at = sensor.flagged(marks)
        if not at.size:
            continue
        level = (raw if marks == Mark.SPIKE else used)[at]
        if np.isfinite(level).all():
            kept = thin(time[at], level, most=_MOST_MARKS)
            ax.plot(time[at][kept], level[kept], label=label, **_fault_look(index))
        else:  # with no value to stand on, the marks go along the foot
            times = _one_per_interval(time[at], time)
            foot = np.full(len(times), 0.02)
            ax.plot(
                times, foot, transform=ax.get_xaxis_transform(), label=label, **_fault_look(index)
            )
    return finish(
        ax, time_label(sensor.time), titled(_quantity(sensor), clean.attrs["quantity"], units)
    )


def _quantity(sensor: Sensor) -> str:
    if sensor.name.startswith("marker_"):
        return "Movement along" if sensor.name.endswith("u") else "Movement upward"
    return "Reading"


def plot_flags(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Show when each channel was flagged, so that a fault common to several stands out."""
    sensors = flagged_sensors(tree)[:_MOST_ROWS]
    for index, (label, marks) in enumerate(_FAULTS.items()):
        found = [_one_per_interval(s.time.values[s.flagged(marks)], s.time.values) for s in sensors]
        rows = np.repeat(np.arange(len(sensors)), [len(times) for times in found])
        if rows.size:
            aside = (index % 3 - 1) * 0.2
            ax.plot(np.concatenate(found), rows + aside, label=label, **_fault_look(index))
    ax.update_datalim([(time, 0) for time in group_of(tree, "response")["time"].values[[0, -1]]])
    ax.set_yticks(range(len(sensors)), [plain(s.title) for s in sensors], parse_math=False, size=8)
    ax.set_ylim(len(sensors) - 0.4, -0.6)
    return finish(ax, time_label(sensors[0].time), "")


def _one_per_interval(times: Array, clock: Array) -> Array:
    """Return one of ``times`` in each stretch of the record that has any."""
    stretch = np.floor((times - clock[0]) / ((clock[-1] - clock[0]) or 1) * _MOST_MARKS)
    return times[np.unique(stretch, return_index=True)[1]]


def _fault_look(index: int) -> dict[str, Any]:
    colour = (*COLOURS[1:], GREY)[index % len(COLOURS)]
    return marker(index) | {"linestyle": "", "color": colour, "markersize": 4, "markeredgewidth": 0}


def plot_markers(tree: xr.DataTree, ax: Axes, units: UnitSystem) -> Axes:
    """Draw every marker where the camera first saw it, with the roles that the specimen
    file gives.
    """
    group = group_of(tree, "markers")
    places = np.column_stack([shown(group[axis], units) for axis in "uw"])
    seen, roles = np.isfinite(places).all(axis=1), np.array(names(group["roles"]))
    numbers, used = group["number"].values, roles != ""
    places -= places[seen].min(axis=0)
    for chosen, look in (
        (
            seen & ~used,
            {"color": PALE, "marker": ".", "label": "others, numbered where there is room"},
        ),
        (seen & used, {"color": RED, "label": "with a role in the rig", **marker(0)}),
    ):
        if chosen.any():
            ax.plot(*places[chosen].T, linestyle="", **look)
    if lost := [f"{numbers[row]} {roles[row]}" for row in np.flatnonzero(used & ~seen)]:
        ax.plot([], [], " ", label=f"never seen: {', '.join(lost)}")
    ax.margins(0.1)
    ax.set_aspect("equal", adjustable="datalim")
    rows = np.flatnonzero(seen & ~used)
    number_points(ax, places[rows], [str(number) for number in numbers[rows]])
    rows = np.flatnonzero(seen & used)
    if rows.size:
        place_labels(ax, places[rows], [f"{numbers[row]} {roles[row]}" for row in rows], size=8)
    return finish(ax, titled("Along the rig", "length", units), titled("Up", "length", units))
