"""A specimen's material tests, as groups of its revision and as strengths for its section."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from pipeline.analysis.instruments.variables import numbers, words
from pipeline.analysis.materials.concrete import strength_at_age
from pipeline.analysis.materials.coupon import Tension, analyse_coupon
from pipeline.analysis.materials.loading import machine_readings, thinned, upright
from pipeline.config.channel import Channel
from pipeline.config.material_tests import DAY, Coupon, Cylinders, PushThrough
from pipeline.config.specimen import Specimen, measured_keys
from pipeline.errors import InputError
from pipeline.quality.pair import Column, check_pair
from pipeline.results import Array, Flag, Results

Logs = Mapping[str, xr.Dataset]
_STEEL = {"es": "Modulus", "fy": "0.2% proof stress", "fu": "Tensile strength"}
_MOST_SPREAD = 0.15
"""Of the mean: like samples that lie further apart than this deserve a look."""
_MOST_MODULUS_ERROR = 3.0


def analyse_materials(specimen: Specimen, logs: Logs) -> tuple[dict[str, float], Results]:
    """The means that the tests give, and their groups.

    The means are ``es``, ``fy``, ``fu``, ``fc`` and ``bond_strength`` in MPa and ``bond_slip``
    in mm, each only if measured. A test that cannot be read is an ``InputError``.
    """
    results = Results()
    asked = measured_keys(specimen.pending_section or {})
    if specimen.coupons:
        tests = {name: _tension(name, item, logs) for name, item in specimen.coupons.items()}
        parts = [coupon.part for coupon in specimen.coupons.values()]
        results.add(coupon_results(tests, parts))
        _refuse_doubtful(asked, tests, parts)
    if specimen.cylinders:
        results.add(_cylinders(specimen.cylinders))
    if specimen.push_through:
        results.add(_push_through(specimen.push_through, logs))
    means = {
        name: float(group[name])
        for group in results.groups.values()
        for name in (*_STEEL, "fc", "bond_strength", "bond_slip")
        if name in group and np.isfinite(group[name])
    }
    return means, results


def coupon_results(tests: Mapping[str, Tension], parts: Sequence[str] | None = None) -> Results:
    """The group ``coupons``. Its scalars are the means of the coupons cut from the tube."""
    rows, dim = list(tests.values()), "coupon"
    parts = parts or ["tube"] * len(rows)
    tube = [row for row, part in zip(rows, parts, strict=True) if part == "tube"]
    flags = [
        replace(flag, message=f"Coupon {name!r}: {flag.message}")
        for name, test in tests.items()
        for flag in test.flags
    ]
    variables = {"part": words(dim, parts, "Cut from")}
    labels = {name: ("stress", label) for name, label in _STEEL.items()}
    for name, (kind, label) in (labels | {"elongation": ("percent", "Elongation")}).items():
        given = [value for row in tube if math.isfinite(value := getattr(row, name))]
        variables[name] = numbers((), np.mean(given) if given else math.nan, kind, f"{label}, tube")
        variables[f"coupon_{name}"] = numbers(dim, [getattr(r, name) for r in rows], kind, label)
        if kind == "stress":
            flags += _scattered(given, f"The tube's coupons differ in {name}")
    variables |= {
        "strain_at_fu": numbers(dim, [r.strain_at_fu for r in rows], "strain", "Strain at fu"),
        "reason": words(dim, [row.reason for row in rows], "Why a value is missing"),
        "fitted": numbers((dim, "bound"), [r.fitted for r in rows], "stress", "Range of the fit"),
    }
    strain, stress = _curves([(row.strain, row.stress) for row in rows])
    variables["strain"] = numbers((dim, "sample"), strain, "strain", "Strain")
    variables["stress"] = numbers((dim, "sample"), stress, "stress", "Stress")
    group = xr.Dataset(variables, {dim: words(dim, list(tests), "Coupon")}, {"table": dim})
    return Results({"coupons": group}, flags)


def _tension(name: str, coupon: Coupon, logs: Logs) -> Tension:
    force = _read(coupon.force, logs, f"coupons.{name}.force")
    if coupon.extension and coupon.gauge_length:
        strain = _read(coupon.extension, logs, f"coupons.{name}.extension") / coupon.gauge_length
    else:
        assert coupon.strain
        strain = _read(coupon.strain, logs, f"coupons.{name}.strain")
    try:
        return analyse_coupon(strain, force / coupon.area)
    except InputError as error:
        raise error.at(place=f"coupons.{name}") from None


def _refuse_doubtful(
    asked: Mapping[str, str], tests: Mapping[str, Tension], parts: Sequence[str]
) -> None:
    """Every prediction rests on [section], so it takes nothing from a coupon in wrong units."""
    tube = {name: tests[name] for name, part in zip(tests, parts, strict=True) if part == "tube"}
    for key in (key for key in asked if key in _STEEL):
        if not any(math.isfinite(getattr(test, key)) for test in tube.values()):
            why = next((test.reason for test in tube.values()), "none is cut from the tube")
            remedy = "Check the coupons with 'cftlab coupon', or give the value itself"
            problem = f"no coupon gives {key}: {why}"
            raise InputError(problem, place=f"section.{key}", remedy=remedy)
        for name, test in tube.items():
            if not 1 / _MOST_MODULUS_ERROR < test.es / 200e3 < _MOST_MODULUS_ERROR:
                raise InputError(
                    f"its modulus is {test.es / 200e3:.3g} times that of steel, so it cannot "
                    f"give [section] its {key}",
                    place=f"coupons.{name}",
                    remedy="Check its area, its units, and that its strain is an extensometer's",
                )


def _cylinders(cylinders: Cylinders) -> Results:
    strengths, dim = cylinders.strengths, "cylinder"
    fc = mean = float(np.mean(strengths))
    ages = {}
    if cylinders.age and cylinders.test_age:
        age, test_age = cylinders.age / DAY, cylinders.test_age / DAY
        fc = strength_at_age(mean, age, test_age)
        ages["age_days"] = numbers((), age, "ratio", "Age of the cylinders, in days")
        ages["test_age_days"] = numbers((), test_age, "ratio", "Age at the test, in days")
    deviation = np.std(strengths, ddof=1) if len(strengths) > 1 else math.nan
    variables = {
        "fc": numbers((), fc, "stress", "Strength at the test"),
        "mean_strength": numbers((), mean, "stress", "Mean of the cylinders"),
        "deviation": numbers((), deviation, "stress", "Their standard deviation"),
        **ages,
        "strength": numbers(dim, strengths, "stress", "Strength"),
    }
    coords = {dim: words(dim, list(range(1, len(strengths) + 1)), "Cylinder")}
    group = xr.Dataset(variables, coords, {"table": dim})
    return Results({"cylinders": group}, _scattered(strengths, "The cylinders differ"))


def _push_through(tests: Mapping[str, PushThrough], logs: Logs) -> Results:
    curves = [_bond_curve(name, test, logs) for name, test in tests.items()]
    peaks = np.array([(slip[bond.argmax()], bond.max()) for slip, bond in curves])
    flags = [
        Flag(
            "warning",
            "bond_no_peak",
            f"Push-through test {name!r} ends at its largest force, so the bond may be stronger.",
            "Check that its log is whole.",
        )
        for name, (_, bond) in zip(tests, curves, strict=True)
        if bond.argmax() == len(bond) - 1
    ]
    dim = "test"
    slip, bond = _curves(curves)
    variables = {
        "bond_strength": numbers((), peaks[:, 1].mean(), "stress", "Mean bond strength"),
        "bond_slip": numbers((), peaks[:, 0].mean(), "length", "Mean slip at the peak"),
        "peak_stress": numbers(dim, peaks[:, 1], "stress", "Bond strength"),
        "peak_slip": numbers(dim, peaks[:, 0], "length", "Slip at the peak"),
        "slip": numbers((dim, "sample"), slip, "length", "Slip"),
        "stress": numbers((dim, "sample"), bond, "stress", "Bond stress"),
    }
    group = xr.Dataset(variables, {dim: words(dim, list(tests), "Test")}, {"table": dim})
    return Results({"push_through": group}, flags)


def _bond_curve(name: str, test: PushThrough, logs: Logs) -> tuple[Array, Array]:
    """Slip from where the load began, and the force over the bonded area (Sadeghian, Fig. 4)."""
    force = _read(test.force, logs, f"push_through.{name}.force")
    slip = _read(test.slip, logs, f"push_through.{name}.slip")
    seen = np.isfinite(force + slip)
    force, slip = upright(force[seen]), slip[seen]
    if len(force) < 3 or not np.ptp(force) or not np.ptp(slip):
        raise InputError(
            "the force or the slip has too few readings, or never changes",
            place=f"push_through.{name}",
            remedy="Check its columns",
        )
    slip, force = check_pair(Column(slip, "slip"), Column(force, "force")).otherwise([])
    kept = np.isfinite(force + slip)
    force, slip = force[kept], slip[kept]
    # The machine may travel before it bears on the stub, and that is no slip.
    idle = np.flatnonzero(force[: force.argmax()] <= 0.02 * force.max())
    start = int(idle[-1]) if len(idle) else 0
    force, slip = force[start:], slip[start:]
    quarter = int((force >= force[0] + 0.25 * (force.max() - force[0])).argmax())
    run_back = force[0] * (slip[quarter] - slip[0]) / (force[quarter] - force[0]) if quarter else 0
    return upright(slip - slip[0] + run_back), force / test.bonded_area


def _read(channel: Channel, logs: Logs, key: str) -> Array:
    try:
        return machine_readings(channel, logs[channel.log])
    except InputError as error:
        error.place = f"{key}.{error.place}" if error.place else key
        raise


def _curves(curves: Sequence[tuple[Array, Array]]) -> Any:
    """x and y as (curve, sample), thinned, the shorter ones filled with NaN."""
    thin = [np.array(thinned(x, y)) for x, y in curves]
    most = max(curve.shape[1] for curve in thin)
    filled = [np.pad(c, ((0, 0), (0, most - c.shape[1])), constant_values=np.nan) for c in thin]
    return np.stack(filled, axis=1)


def _scattered(values: Sequence[float], what: str) -> list[Flag]:
    spread = np.ptp(values) / np.mean(values) if values else 0.0
    if spread <= _MOST_SPREAD:
        return []
    message = f"{what} by {100 * spread:.0f}% of their mean, and all of them count in it."
    return [Flag("warning", "material_scatter", message, "Check each, and remove a faulty one.")]
