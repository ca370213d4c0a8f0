"""Finds the key points, cycles, energy, backbones and ductility of a corrected response."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from pipeline.analysis.backbones import backbone_dataset
from pipeline.analysis.cycle_table import cycle_table
from pipeline.analysis.elastic import elastic_table
from pipeline.analysis.energy import energy_dataset, gap_flags
from pipeline.analysis.envelope import Side, side_of
from pipeline.analysis.idealise import idealised_table
from pipeline.analysis.points import NOT_TESTED, KeyPoints
from pipeline.analysis.proportional import ElasticRange, elastic_range
from pipeline.analysis.split_curve import DIRECTIONS, QUANTITIES, Histories, SplitCurve, split_curve
from pipeline.config.curve_settings import CycleSettings, PointSettings
from pipeline.config.edits import PointByEye
from pipeline.results import Array, Flag, Results

_LOADED_ANYHOW = 0.5
"""This fraction of the larger peak shear makes a direction tested, at any displacement."""
_NOISE_ONLY = 0.25
"""A displacement that reverses in more than this fraction of its samples may be only noise."""


def analyse_response(
    response: xr.Dataset,
    points: PointSettings,
    cycles: CycleSettings,
    *,
    yield_gauges: Sequence[Array] = (),
    yield_strain: float | None = None,
    bar_gauges: Sequence[Array] = (),
    bar_yield_strain: float | None = None,
    by_eye: Sequence[PointByEye] = (),
) -> Results:
    """Return the groups points, elastic, energy, cycles, backbones and idealised (docs/curves.md).

    ``response`` holds force, shear and displacement along ``time``, and moment and drift if they
    are known; any may have gaps. If it holds ``load_displacement``, the energy is the work of the
    force on that, and otherwise of the shear on the displacement. The gauges are strains at the
    same times.
    """
    record = _record_of(response)
    travel = response["load_displacement"].values if "load_displacement" in response else None
    curve = split_curve(record, "displacement", "shear", cycles, travel)
    tested = _tested_directions(record["shear"], curve, points.tested_level)
    shear_sides = _sides(curve, tested, cycles)
    moment_curve = split_curve(record, "drift", "moment", cycles)
    sides = _sides(moment_curve, tested, cycles) if moment_curve else shear_sides
    ranges = {direction: _elastic(side, points) for direction, side in sides.items()}

    key_points = KeyPoints(record, tested)
    for direction in tested:
        key_points.find_peaks(direction, "shear" if np.isnan(record["moment"]).all() else "moment")
        key_points.find_proportional(direction, ranges[direction])
        key_points.find_failure(direction, sides[direction], points)
    failed = [d for d in tested if not isinstance(key_points.found[d, "failure"], str)]
    key_points.find_yield("yield", yield_gauges, yield_strain)
    key_points.find_yield("bar_yield", bar_gauges, bar_yield_strain)
    key_points.set_by_eye(by_eye)

    groups = {
        "points": key_points.dataset(),
        "elastic": elastic_table(ranges, shear_sides, points),
        "energy": energy_dataset(record, curve),
        "cycles": cycle_table(curve, cycles.same_amplitude),
        "backbones": backbone_dataset(shear_sides),
        "idealised": idealised_table(shear_sides, points, failed),
    }
    return Results(groups, [*_record_flags(record, curve, tested), *key_points.flags])


def _record_of(response: xr.Dataset) -> Histories:
    """Return every column as floats, with NaN for whatever is absent or infinite."""
    record = {}
    for name in QUANTITIES:
        if name in response.variables:
            column = np.asarray(response[name].values, dtype=float)
            infinite = np.isinf(column)
            record[name] = np.where(infinite, np.nan, column) if infinite.any() else column
        else:
            record[name] = np.full(response.sizes["time"], np.nan)
    return record


def _tested_directions(shear: Array, curve: SplitCurve | None, level: float) -> list[str]:
    """Return the directions in which the specimen was loaded.

    A rebound, a seating load or noise does not make a direction tested.
    """
    if np.isnan(shear).all() or np.nanmin(shear) == np.nanmax(shear) or _only_noise(curve):
        return []
    largest, tested = np.nanmax(np.abs(shear)), []
    for direction, sign in DIRECTIONS.items():
        share = np.nanmax(sign * shear) / largest
        moved = curve is not None and (sign * curve.x).max() > curve.cycles.dead_band
        if share >= (level if moved else max(level, _LOADED_ANYHOW)):
            tested.append(direction)
    return tested


def _only_noise(curve: SplitCurve | None) -> bool:
    """Return whether the displacement jumps about, with a force that is unrelated to it."""
    if curve is None or len(curve.x) < 100:
        return False
    dx, dy = np.diff(curve.x), np.diff(curve.y)
    if np.abs(dx).mean() < 0.05 * np.ptp(curve.x) or np.abs(dy).mean() < 0.05 * np.ptp(curve.y):
        return False
    jumpy = np.mean(dx[1:] * dx[:-1] < 0) > _NOISE_ONLY
    return bool(jumpy and abs(dx @ dy) < 0.3 * np.linalg.norm(dx) * np.linalg.norm(dy))


def _sides(
    curve: SplitCurve | None, tested: list[str], settings: CycleSettings
) -> dict[str, Side | str]:
    """Return each direction's backbones, or the reason that it has none."""
    sides: dict[str, Side | str] = dict.fromkeys(DIRECTIONS, NOT_TESTED)
    for direction in tested:
        if curve is None:
            sides[direction] = "the displacement is missing"
            continue
        two_sided = len(tested) == 2
        side = side_of(curve, DIRECTIONS[direction], two_sided, settings.same_amplitude)
        sides[direction] = side or "the displacement does not go this way from zero"
    return sides


def _elastic(side: Side | str, settings: PointSettings) -> tuple[Side, ElasticRange] | str:
    if isinstance(side, str):
        return side
    found = elastic_range(side, settings)
    return found if isinstance(found, str) else (side, found)


def _record_flags(record: Histories, curve: SplitCurve | None, tested: list[str]) -> list[Flag]:
    flags = []
    if not tested:
        problem = "The force shows no loading, so there are no key points."
        flags.append(Flag("error", "no_loading", problem, "Check the force's column and log."))
    if curve is None:
        problem = "No stretch has both shear and displacement, so there are no cycles or energy."
        return [*flags, Flag("error", "no_curve", problem, "Check the displacement's sensor.")]
    if len(curve.strays):
        first = curve.samples[curve.strays[0]] + 1
        flags.append(
            Flag(
                "warning",
                "stray_displacement",
                f"The displacement jumps far outside its range in {len(curve.strays)} lone "
                f"sample(s), first in sample {first}. They count in the energy, but not as "
                "reversals or on the backbones.",
                "If they are faults of the log, exclude them.",
            )
        )
    return flags + gap_flags(record, curve)
