"""Reads the channels and markers that a specimen names out of its logs."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pipeline.config.base import Key
from pipeline.config.channel import Channel
from pipeline.config.explain import dotted
from pipeline.config.roles import Markers
from pipeline.config.specimen import Specimen
from pipeline.errors import InputError
from pipeline.ingest import find_marker, marker_names
from pipeline.quality.calibration import (
    agreed_unit,
    calibrated,
    in_base_units,
    in_the_specimen,
    locate,
    readings,
    scaled_by_hand,
    unit_of,
)
from pipeline.quality.hidden import hide
from pipeline.quality.overflow import no_reading
from pipeline.quality.timeline import Timeline
from pipeline.quality.trace import Mark, Trace
from pipeline.results import Array
from pipeline.units import is_unit

if TYPE_CHECKING:
    import xarray as xr

_CAMERA_UNIT = "mm"
"""Of Optotrak and Krypton files that state none."""


def timed_logs(specimen: Specimen) -> list[str]:
    """The logs of the main test."""
    used = {channel.log for channel in specimen.all_channels().values() if channel.timed}
    used |= {specimen.markers.log} if specimen.markers else set()
    return [name for name, log in specimen.logs.items() if name in used or log.match]


def calibrated_at(key: Key, channel: Channel, log: "xr.Dataset") -> Array:
    """As ``calibrated``, with errors that give the channel's place in the specimen file."""
    try:
        return calibrated(channel, log)
    except InputError as error:
        raise in_the_specimen(error, f"{dotted(key)}.{error.place}") from None


def read_channel(key: Key, channel: Channel, log: "xr.Dataset", timeline: Timeline) -> Trace:
    values, row = calibrated_at(key, channel, log), locate(log, channel.column, "column")
    label = str(log.variables["name"].values[row])
    trace = Trace(key, label, row + 1, (row,), timeline, values[np.newaxis], channel)
    trace.drop_non_readings(no_reading(readings(log, row)))
    _mark_bad_times(trace)
    logged = unit_of(log, row)
    if scaled_by_hand(channel, logged):
        reading = f"{channel.scale:g} {channel.unit} for each {logged}"
        trace.note("info", "unit", f"is logged in {logged} and was read as {reading}")
    elif channel.unit and logged not in ("", "-", channel.unit) and not is_unit(logged):
        trace.note(
            "warning",
            "unit",
            f"is logged in {logged!r}, which is not a known unit, and was read as {channel.unit}",
            f'If that is right, write calibration = "1 {channel.unit}/{logged}" in place of unit.',
        )
    return trace


@dataclass(frozen=True)
class Camera:
    """The log of the markers, seen in the rig's axes."""

    markers: Markers
    log: "xr.Dataset"
    timeline: Timeline
    axes: Array
    """The rows are u, v and w, in the camera's x, y and z."""

    @cached_property
    def catalogue(self) -> dict[tuple[int, int, int], tuple[int, str]]:
        """The number and name of every marker, by its rows."""
        names = marker_names(self.log)
        twice = {name for name, count in Counter(names).items() if count > 1}
        return {
            find_marker(self.log, number if name in twice else name): (number, name)
            for number, name in enumerate(names, 1)
        }

    def read(self, marker: int | str, key: Key) -> Trace:
        rows = marker_rows(self.log, marker, key)
        number, label = self.catalogue[rows]
        logged = np.stack([readings(self.log, row) for row in rows])
        place = self.in_rig_axes(logged, rows)
        trace = Trace(key, label, number, rows, self.timeline, place)
        hide(trace, logged)
        _mark_bad_times(trace)
        return trace

    def in_rig_axes(self, xyz: Array, rows: tuple[int, int, int]) -> Array:
        """u, v and w in mm, from the camera's x, y and z as logged."""
        return in_axes(self.axes, in_mm(xyz, rows, self.markers, self.log))


def in_axes(axes: Array, xyz: Array) -> Array:
    """A logger's infinite code for a hidden marker stays out of the other axes' sums."""
    return axes @ np.where(np.isfinite(xyz), xyz, np.nan)


def in_mm(xyz: Array, rows: tuple[int, int, int], markers: Markers, log: "xr.Dataset") -> Array:
    """The camera's x, y and z in mm, from those as logged."""
    sized = np.empty_like(xyz)
    for axis, row in enumerate(rows):
        unit = agreed_unit(unit_of(log, row), markers.unit, "markers.unit", "Remove this key")
        sized[axis] = in_base_units(xyz[axis], unit or _CAMERA_UNIT, "length", "markers.unit")
    return sized


def marker_rows(log: "xr.Dataset", marker: int | str, key: Key) -> tuple[int, int, int]:
    try:
        return find_marker(log, marker)
    except InputError as error:
        raise in_the_specimen(error, dotted(key)) from None


def _mark_bad_times(trace: Trace) -> None:
    if trace.timeline.flags:
        trace.mark(trace.timeline.mended, Mark.BAD_TIME)
        trace.drop(trace.timeline.misplaced, Mark.BAD_TIME)
