"""A processed test as the instruments' analyses see it, and the steps that they share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from pipeline.analysis.variables import words
from pipeline.config.channel import Channel
from pipeline.config.specimen import Specimen
from pipeline.quality.measurements import Measurements
from pipeline.results import Array, Flag, described

_STATE = {"moment": "moment", "displacement": "length", "drift": "percent"}
NO_SECTION = "the specimen file has no [section]"


@dataclass(frozen=True)
class ProcessedTest:
    """A specimen with its measurements, its response and its key points."""

    specimen: Specimen
    measurements: Measurements
    response: xr.Dataset
    points: xr.Dataset

    @property
    def time(self) -> Array:
        return self.measurements.time

    @property
    def load(self) -> str:
        """Return the name of the load that the specimen resists: ``shear``, or else ``force``."""
        return "shear" if "shear" in self.response else "force"

    @property
    def yield_strain(self) -> float:
        section = self.specimen.section
        return section.fy / section.es if section else math.nan

    @cached_property
    def key_points(self) -> dict[str, float]:
        """Return the time of each point that was reached, by a name such as ``positive yield``."""
        times = self.points["time"].transpose("direction", "point")
        return {
            f"{direction} {str(point).replace('_', ' ')}": float(time)
            for direction, row in zip(times["direction"].values, times.values, strict=True)
            for point, time in zip(times["point"].values, row, strict=True)
            if np.isfinite(time)
        }

    @property
    def key_times(self) -> Array:
        return np.array(list(self.key_points.values()), dtype=float)

    def readings(self, channels: Sequence[Channel]) -> Array:
        """Return an array of (channel, time), all NaN for a channel that is not usable."""
        found = (self.measurements.get(channel) for channel in channels)
        return np.array([np.full(len(self.time), np.nan) if v is None else v for v in found])

    def response_at(self, name: str, times: Array) -> Array:
        """Interpolate one history of the response. It is NaN if the rig has no such history."""
        if name not in self.response:
            return np.full(len(times), np.nan)
        return at_times(times, self.response["time"].values, self.response[name].values)

    def state(self, dim: str, prefix: str, event: str, times: Sequence[float]) -> dict[str, Any]:
        """Return the time and the response at an event of each row, as variables along ``dim``."""
        when = np.array(times, dtype=float)
        found = {f"{prefix}_time": (dim, when, described("time", f"Time at {event}"))}
        for name, kind in {self.load: "force", **_STATE}.items():
            if name in self.response:
                attrs = described(kind, f"{name.capitalize()} at {event}")
                found[f"{prefix}_{name}"] = (dim, self.response_at(name, when), attrs)
        return found

    def time_axis(self) -> tuple[str, Array, dict[str, str]]:
        return "time", self.time, self.response["time"].attrs or described("time", "Time")

    def key_point_axis(self) -> Any:
        return words("key_point", list(self.key_points), "Key point")

    def unusable(self, channels: Sequence[Channel], instrument: str) -> list[Flag]:
        """Return a flag for each of an instrument's channels that has no readings."""
        return [
            Flag(
                "warning",
                "instrument_unusable",
                f"{instrument} is analysed without column {channel.column!r}: "
                f"{self.measurements.unusable.get(channel, 'it has no readings').rstrip('.')}.",
                "Check the column's name and its wiring, or take it out of the specimen file.",
                str(channel.column),
            )
            for channel in channels
            if (values := self.measurements.get(channel)) is None or np.isnan(values).all()
        ]


def at_times(times: Array, clock: Array, values: Array) -> Array:
    """Interpolate ``values`` at ``times``, with NaN in a gap and outside the record."""
    found = np.interp(times, clock, values, left=np.nan, right=np.nan)
    return np.where(np.isnan(times), np.nan, found)


def first_reaching(time: Array, values: Array, level: float) -> float:
    """Return the first time at which ``values`` reach ``level``, interpolated; NaN if they never
    do.
    """
    reached = values >= level
    if not reached.any():
        return math.nan
    index = int(reached.argmax())
    if index == 0 or np.isnan(values[index - 1]):
        return float(time[index])
    return float(np.interp(level, values[index - 1 : index + 1], time[index - 1 : index + 1]))


def last_reading(time: Array, values: Array) -> float:
    """Return the time of the last sample that has a value; NaN if none has."""
    seen = np.flatnonzero(np.isfinite(values))
    return float(time[seen[-1]]) if len(seen) else math.nan


def nan_max(values: Array, axis: int = -1) -> Array:
    """Return the greatest of the values that there are; NaN, and no warning, if there are none."""
    return np.asarray(np.fmax.reduce(values, axis=axis, initial=np.nan))


def earliest(times: Sequence[float] | Array) -> float:
    return float(-nan_max(-np.asarray(times, dtype=float)))


def time_of_peak(time: Array, values: Array) -> float:
    return math.nan if np.isnan(values).all() else float(time[np.nanargmax(np.abs(values))])
