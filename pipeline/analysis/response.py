"""Finds the key points, cycles, energy, backbones and ductility of a corrected response."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from pipeline.analysis.arguments import as_array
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
from pipeline.errors import InputError, check_type
from pipeline.results import Array, Flag, Results
from pipeline.units import as_base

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
    yield_strain: float | str | None = None,
    bar_gauges: Sequence[Array] = (),
    bar_yield_strain: float | str | None = None,
    by_eye: Sequence[PointByEye] = (),
) -> Results:
    """Find the key points, cycles, energy, backbones and ductility of a corrected response.

    Parameters
    ----------
    response : xarray.Dataset
        The histories along ``time``, as ``pipeline.rigs.respond`` gives them: ``force`` and
        ``shear`` in N, ``displacement`` in mm, and if known ``moment`` in N·mm and ``drift`` in
        percent. Any may have gaps. If it holds ``load_displacement``, the energy is the work of the
        force on that. Otherwise it is the work of the shear on the displacement.
    points : PointSettings
        The levels that define the key points and the idealised yield.
    cycles : CycleSettings
        The thresholds that tell a reversal from noise or a pause.
    yield_gauges : sequence of numpy.ndarray, optional
        The strains of gauges on the tube, in mm/mm, at the times of the response.
    yield_strain : float, str or pint.Quantity, optional
        The tube's yield strain, in mm/mm. A gauge may reach it in tension or in compression.
    bar_gauges : sequence of numpy.ndarray, optional
        The strains of gauges on the reinforcing bars, in mm/mm, at the same times.
    bar_yield_strain : float, str or pint.Quantity, optional
        The bars' yield strain, in mm/mm.
    by_eye : sequence of PointByEye, optional
        Points that a person has placed, as in ``Specimen.set_point``. They override the rules.

    Returns
    -------
    Results
        The groups ``points``, ``elastic``, ``energy``, ``cycles``, ``backbones`` and ``idealised``,
        in N and mm. Values of the negative direction are negative. A value that does not exist is
        NaN, with a reason beside it.

    References
    ----------
    Maki (2015), chapter 4, for the proportional limit and failure. The idealised yield follows
    ASTM E2126, ASCE 41 and Park's reduced-stiffness rule.
    """
    check_type("points", points, PointSettings, "PointSettings")
    check_type("cycles", cycles, CycleSettings, "CycleSettings")
    if "time" not in getattr(response, "sizes", ()):
        remedy = "Give the group 'response' of a test, or use analyse_curve for two arrays"
        raise InputError("this is not a dataset along time", place="response", remedy=remedy)
    for point in by_eye:
        check_type("by_eye", point, PointByEye, "a list of PointByEye")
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
    for steel, name, gauges, strain in (
        ("yield", "yield_gauges", yield_gauges, yield_strain),
        ("bar_yield", "bar_gauges", bar_gauges, bar_yield_strain),
    ):
        limit = None if strain is None else as_base(strain, "strain", f"{steel}_strain")
        key_points.find_yield(steel, [_gauge(name, gauge, record) for gauge in gauges], limit)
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


def _gauge(name: str, values: Array, record: Histories) -> Array:
    """Return a gauge's strains, which must be at the samples of the response."""
    strains = as_array(name, values, "strain")
    if strains.shape != record["time"].shape:
        problem = f"a gauge has the shape {strains.shape}, and the response {record['time'].shape}"
        raise InputError(problem, place=name, remedy="Give a list with one array for each gauge")
    return strains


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
