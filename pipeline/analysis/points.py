"""Finds the key points of each direction by rule, and takes those that were set by eye."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from pipeline.analysis.envelope import HIDDEN, Side
from pipeline.analysis.failure import failure_point
from pipeline.analysis.gauge_yield import starts_yielded, yield_crossings
from pipeline.analysis.proportional import ElasticRange
from pipeline.analysis.sampling import value_at
from pipeline.analysis.split_curve import DIRECTIONS, QUANTITIES, Histories, State, state_at
from pipeline.config.curve_settings import PointSettings
from pipeline.config.edits import PointByEye
from pipeline.errors import InputError
from pipeline.quality.signals.measures import runs
from pipeline.results import Array, Flag, dataset_of, described

POINTS = ("yield", "proportional", "ultimate", "peak_shear", "failure", "bar_yield")
NOT_TESTED = "the specimen was not tested in this direction"
_CHECK_BY_EYE = "Check it on the plot, and place it with [[set_point]] if need be"
_STEEL = {"yield": "tube", "bar_yield": "bars"}


@dataclass
class KeyPoints:
    """Collects each point as a reading of the record, or as the reason that there is none."""

    record: Histories
    tested: Sequence[str]
    found: dict[tuple[str, str], State | str] = field(default_factory=dict)
    by_eye: dict[tuple[str, str], str] = field(default_factory=dict)
    flags: list[Flag] = field(default_factory=list)

    def find_peaks(self, direction: str, resistance: str) -> None:
        """Find the peak shear and the ultimate point, each from its own column alone."""
        sign, shear = DIRECTIONS[direction], self.record["shear"]
        strongest = int(np.nanargmax(sign * shear))
        ultimate = int(np.nanargmax(sign * self.record[resistance]))
        self.found[direction, "peak_shear"] = state_at(self.record, strongest)
        self.found[direction, "ultimate"] = state_at(self.record, ultimate)
        if np.isnan(self.record[resistance][strongest]):
            self._warn(
                "peak_in_gap",
                f"The moment is missing at the {direction} peak shear, so the largest moment "
                "may have been higher than the one given",
                "Restore the sensors that the moment needs, or name stand-ins for them",
            )
        elif _gap_may_hide_peak(sign * shear, strongest):
            self._warn(
                "peak_in_gap",
                f"The {direction} peak may have been higher, in a gap of the force",
                "Check the force around the peak",
            )

    def find_yield(self, point: str, gauges: Sequence[Array], strain: float | None) -> None:
        """Find when a gauge first reaches ``strain`` under load in each direction."""
        steel, shear = _STEEL[point], self.record["shear"]
        gauges = [gauge for gauge in gauges if np.isfinite(gauge).any()]
        if not gauges or strain is None:
            lacking = "yield strain is known for" if gauges else "strain gauges were read on"
            self.found |= {(d, point): f"no {lacking} the {steel}" for d in self.tested}
            return
        if any(starts_yielded(gauge, strain) for gauge in gauges):
            self._warn(
                "gauge_starts_yielded",
                f"A gauge on the {steel} is beyond the yield strain at its first reading",
                "Check its unit and its zero",
            )
        crossings = yield_crossings(gauges, strain)
        for direction in self.tested:
            sign, alone = DIRECTIONS[direction], len(self.tested) == 1
            own = (c for c in crossings if alone or sign * value_at(shear, c.position) > 0)
            first = next(own, None)
            if first is None:
                reason = f"no gauge on the {steel} rose to the yield strain in this direction"
                self.found[direction, point] = reason
                continue
            self.found[direction, point] = state_at(self.record, first.position)
            if first.in_gap:
                self._warn_of_gap(direction, point)

    def find_proportional(self, direction: str, found: tuple[Side, ElasticRange] | str) -> None:
        if isinstance(found, str):
            self.found[direction, "proportional"] = found
            return
        side, (_, limit, reason) = found
        if limit is None:
            self.found[direction, "proportional"] = reason
            return
        values = side.along(limit)
        self.found[direction, "proportional"] = {name: values[name].item() for name in values}
        if limit.y.item() > 0.95 * side.hidden[0]:
            message = f"The {direction} proportional limit is only a lower bound: {HIDDEN}."
            self.flags.append(Flag("info", "point_hidden", message))
        if side.curve.gap_at(limit.position.item()):
            self._warn_of_gap(direction, "proportional")

    def find_failure(self, direction: str, side: Side | str, settings: PointSettings) -> None:
        if isinstance(side, str):
            self.found[direction, "failure"] = side
            return
        found = self.found[direction, "failure"] = failure_point(side, settings)
        time = side.curve.record["time"]
        if not isinstance(found, str):
            if side.curve.gap_at(float(np.interp(found["time"], time, np.arange(len(time))))):
                self._warn_of_gap(direction, "failure")
            return
        later = side.sign * self.record["shear"][side.curve.samples[-1] :]
        level = settings.failure_level * np.nanmax(side.sign * self.record["shear"])
        if later[0] > level >= np.nanmin(later):
            reason = "the displacement is missing from before the load fell"
            self.found[direction, "failure"] = reason
            self._warn(
                "point_in_gap", f"There is no {direction} failure point: {reason}", _CHECK_BY_EYE
            )

    def set_by_eye(self, points: Sequence[PointByEye]) -> None:
        time = self.record["time"]
        for number, point in enumerate(points, start=1):
            key, place = (point.direction, point.point), f"set_point[{number}]"
            if key in self.by_eye:
                problem = f"the {point.direction} {point.point} point is set twice"
                raise InputError(problem, place=place, remedy="Keep one of the two")
            if point.direction not in self.tested:
                remedy = f"Use {self.tested[0]!r}" if self.tested else "Remove this point"
                raise InputError(NOT_TESTED, place=f"{place}.direction", remedy=remedy)
            if not time[0] <= point.time <= time[-1]:
                raise InputError(
                    f"{point.time:g} s is outside the record",
                    place=f"{place}.time",
                    remedy=f"Give a time from {time[0]:g} s to {time[-1]:g} s on the master clock",
                )
            position = float(np.interp(point.time, time, np.arange(len(time))))
            reading = self.found[key] = state_at(self.record, position)
            self.by_eye[key] = point.reason
            told = f"The {point.direction} {point.point} point was set by eye at {point.time:g} s"
            self.flags.append(Flag("info", "point_by_eye", f"{told}: {point.reason}"))
            if not DIRECTIONS[point.direction] * reading["shear"] > 0:
                problem = f"{told}, where there is no {point.direction} shear"
                self._warn("point_by_eye", problem, f"Check the time and direction of {place}")

    def dataset(self) -> xr.Dataset:
        grid = [[(direction, point) for point in POINTS] for direction in DIRECTIONS]
        found = {key: self.found.get(key, NOT_TESTED) for row in grid for key in row}
        readings = {key: v for key, v in found.items() if not isinstance(v, str)}
        reasons = {key: v for key, v in found.items() if isinstance(v, str)} | self.by_eye
        dims = ("direction", "point")
        variables = {
            name: (
                dims,
                [[readings[k][name] if k in readings else np.nan for k in row] for row in grid],
                described(*QUANTITIES[name]),
            )
            for name in QUANTITIES
        }
        reason = [[reasons.get(key, "") for key in row] for row in grid]
        by_eye = np.array([[key in self.by_eye for key in row] for row in grid], dtype=np.int8)
        tested = np.array([direction in self.tested for direction in DIRECTIONS], dtype=np.int8)
        return dataset_of(
            {
                **variables,
                "reason": (dims, reason, described("text", "why it is missing, or set by eye")),
                "by_eye": (dims, by_eye, described("ratio", "1 if a person placed the point")),
                "tested": ("direction", tested, described("ratio", "1 if loaded this way")),
            },
            coords={
                "direction": ("direction", list(DIRECTIONS), described("text", "direction")),
                "point": ("point", list(POINTS), described("text", "key point")),
            },
        )

    def _warn_of_gap(self, direction: str, point: str) -> None:
        name = point.replace("_", " ")
        problem = f"The {direction} {name} point lies in a gap in the record and is interpolated"
        self._warn("point_in_gap", problem, _CHECK_BY_EYE)

    def _warn(self, code: str, problem: str, remedy: str) -> None:
        self.flags.append(Flag("warning", code, f"{problem}.", f"{remedy}."))


def _gap_may_hide_peak(values: Array, peak: int) -> bool:
    """Return whether a gap lies beside the peak, or the force was heading above it in one."""
    starts, stops = runs(np.isnan(values))
    inner = (starts > 0) & (stops < len(values))
    before, after = starts[inner] - 1, stops[inner]
    half = (after - before) // 2
    # Each side is carried on to the middle of the gap, and the lower of the two counts.
    ahead = 2 * values[before] - values[np.maximum(before - half, 0)]
    behind = 2 * values[after] - values[np.minimum(after + half, len(values) - 1)]
    higher = np.fmin(ahead, behind) > 1.01 * values[peak]
    return bool((higher | (before == peak) | (after == peak)).any())
