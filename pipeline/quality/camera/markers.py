"""Reads markers from the camera's log, in mm and in the rig's axes."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pipeline.config.explain import Key, dotted
from pipeline.config.roles import Markers
from pipeline.errors import InputError
from pipeline.ingest import find_marker
from pipeline.ingest.lookup import markers_of
from pipeline.quality.camera.hidden import drop_hidden_frames
from pipeline.quality.channels.calibration import (
    agreed_unit,
    at_specimen_key,
    in_base_units,
    readings,
    unit_of,
)
from pipeline.quality.channels.sources import mark_bad_times
from pipeline.quality.traces.timeline import Timeline
from pipeline.quality.traces.trace import Trace
from pipeline.results import Array

if TYPE_CHECKING:
    import xarray as xr

_CAMERA_UNIT = "mm"
"""The unit of Optotrak and Krypton files that state none."""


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
        """Return the number and name of every marker, by its rows."""
        markers = enumerate(markers_of(self.log), 1)
        return {(x, y, z): (number, name) for number, (name, (x, y, z)) in markers}

    def read(self, marker: int | str, key: Key) -> Trace:
        rows = marker_rows(self.log, marker, key)
        number, label = self.catalogue[rows]
        logged = np.stack([readings(self.log, row) for row in rows])
        place = self.in_rig_axes(logged, rows)
        trace = Trace(key, label, number, rows, self.timeline, place)
        drop_hidden_frames(trace, logged)
        mark_bad_times(trace)
        return trace

    def in_rig_axes(self, xyz: Array, rows: tuple[int, int, int]) -> Array:
        """Return u, v and w in mm, from the camera's x, y and z as logged."""
        return in_axes(self.axes, in_mm(xyz, rows, self.markers, self.log))


def in_axes(axes: Array, xyz: Array) -> Array:
    """Rotate coordinates into ``axes``. An infinite code for a hidden marker becomes NaN."""
    return axes @ (np.where(coded, np.nan, xyz) if (coded := np.isinf(xyz)).any() else xyz)


def in_mm(xyz: Array, rows: tuple[int, int, int], markers: Markers, log: "xr.Dataset") -> Array:
    """Return the camera's x, y and z in mm, from those as logged."""
    sized = np.empty_like(xyz)
    for axis, row in enumerate(rows):
        unit = agreed_unit(unit_of(log, row), markers.unit, "markers.unit", "Remove this key")
        sized[axis] = in_base_units(xyz[axis], unit or _CAMERA_UNIT, "length", "markers.unit")
    return sized


def marker_rows(log: "xr.Dataset", marker: int | str, key: Key) -> tuple[int, int, int]:
    try:
        return find_marker(log, marker)
    except InputError as error:
        raise at_specimen_key(error, dotted(key)) from None
