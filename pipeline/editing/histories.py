"""The histories of a processed test, cut to a window of time and thinned for a screen."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from pipeline.quality.signals.measures import runs
from pipeline.quality.traces.trace import Mark
from pipeline.report.channel_figures import sensors_of
from pipeline.report.drawing import in_unit
from pipeline.report.stored import group_of, has, load_name
from pipeline.report.thin import thin
from pipeline.results import Array
from pipeline.units import UnitSystem

MOST_SAMPLES = 6000
"""A window with no more samples than this shows every one."""
_FINEST = 1000
"""Flagged stretches that are nearer than the window over this are drawn as one."""
_LEFT_OUT = Mark.EXCLUDED | Mark.TRIMMED


class HistoryWindow(NamedTuple):
    """Part of a history, in the units that it is shown in."""

    time: Array
    used: Array
    logged: Array | None
    """The readings as logged, less their zero. A corrected history has none."""
    samples: int
    """The number of samples in the window before it is thinned."""
    flagged: list[tuple[float, float]]
    left_out: list[tuple[float, float]]


@dataclass(frozen=True)
class History:
    title: str
    group: xr.Dataset
    name: str
    """The name of its variable in ``group``."""
    sign: int = 1

    @property
    def variable(self) -> xr.DataArray:
        return self.group[self.name]

    @property
    def kind(self) -> str:
        return str(self.group.variables[self.name].attrs["quantity"])

    @property
    def time(self) -> Array:
        return np.asarray(self.group.variables[self.group.variables[self.name].dims[0]].values)

    @property
    def is_sensor(self) -> bool:
        return f"{self.name}_raw" in self.group.variables

    @property
    def is_marker(self) -> bool:
        return self.name.startswith("marker_")

    def at(self, times: Array, units: UnitSystem) -> Array:
        values = np.interp(times, self.time, self.variable.values, np.nan, np.nan)
        return np.asarray(self.sign * in_unit(values, self.kind, units))

    def window(self, start: float, end: float, units: UnitSystem) -> HistoryWindow:
        """Return the part from ``start`` to ``end`` in s, with every extreme and gap kept."""
        part, variables = between(self.time, start, end), self.group.variables

        def shown(values: Array) -> Array:
            return self.sign * in_unit(values, self.kind, units)

        time, used = self.time[part], variables[self.name].values[part]
        if not self.is_sensor:
            kept = thin(used, most=MOST_SAMPLES)
            return HistoryWindow(time[kept], shown(used[kept]), None, len(time), [], [])
        marks = variables[f"{self.name}_flag"].values[part]
        logged = variables[f"{self.name}_raw"].values[part] - variables[self.name].attrs["zero"]
        # An overflow code would flatten all the readings beside it.
        logged[(marks & Mark.OUT_OF_RANGE) != 0] = np.nan
        kept = thin(used, logged, most=MOST_SAMPLES)
        left_out = (marks & _LEFT_OUT) != 0
        flagged = ((marks & ~Mark.REZEROED) != 0) & ~left_out
        stretches = (
            _stretches(time, mask, (end - start) / _FINEST) for mask in (flagged, left_out)
        )
        return HistoryWindow(
            time[kept], shown(used[kept]), shown(logged[kept]), len(time), *stretches
        )


def histories_of(tree: xr.DataTree) -> dict[str, History]:
    """Return each sensor by its role, then the corrected response."""
    found = {
        role: History(sensor.title, sensor.channels, sensor.name, sensor.sign)
        for role, sensor in sensors_of(tree).items()
    }
    for name in (load_name(tree), "moment", "displacement", "drift"):
        if has(tree, "response", name):
            found[f"corrected {name}"] = History(
                f"Corrected {name}", group_of(tree, "response"), name
            )
    return found


def between(time: Array, start: float, end: float) -> slice:
    """Select a window, with a sample more at each end so that a line reaches its edges."""
    first, last = np.searchsorted(time, start), np.searchsorted(time, end, side="right")
    return slice(max(int(first) - 1, 0), int(last) + 1)


def _stretches(time: Array, mask: np.ndarray, finest: float) -> list[tuple[float, float]]:
    """Return each run of ``mask``, from midway before its first sample to midway after its last."""
    starts, stops = runs(mask)
    if not len(starts):
        return []
    begins = (time[np.maximum(starts - 1, 0)] + time[starts]) / 2
    ends = (time[stops - 1] + time[np.minimum(stops, len(time) - 1)]) / 2
    apart = begins[1:] - ends[:-1] > finest
    pairs = zip(begins[np.append(True, apart)], ends[np.append(apart, True)], strict=True)
    return [(float(begin), float(max(end, begin + finest))) for begin, end in pairs]
