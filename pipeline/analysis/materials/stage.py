"""A specimen's material tests, as groups of its revision and as strengths for its section."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pipeline.analysis.materials.concrete import strength_at_age
from pipeline.analysis.materials.coupon import CouponResult, analyse_coupon
from pipeline.analysis.materials.loading import (
    Logs,
    read_channel,
    stacked_curves,
)
from pipeline.analysis.materials.push_through import analyse_push_through
from pipeline.analysis.variables import numbers, words
from pipeline.config.material_tests import DAY, Coupon, Cylinders
from pipeline.config.specimen import Specimen, measured_keys
from pipeline.errors import InputError, check_type
from pipeline.results import Flag, Results, dataset_of

_STEEL = {"es": "Modulus", "fy": "0.2% proof stress", "fu": "Tensile strength"}
_MOST_SPREAD = 0.15
"""Like samples get a warning if their range exceeds this fraction of their mean."""
_MOST_MODULUS_ERROR = 3.0


def analyse_materials(specimen: Specimen, logs: Logs) -> tuple[dict[str, float], Results]:
    """Analyse a specimen's coupons, cylinders and push-through tests.

    Parameters
    ----------
    specimen : Specimen
        The specimen. Each of its tables [coupons], [cylinders] and [push_through] is optional.
    logs : dict of str to xarray.Dataset
        The logs that those tables name, as ``read_log`` returns them.

    Returns
    -------
    means : dict of str to float
        The means of ``es``, ``fy``, ``fu``, ``fc`` and ``bond_strength`` in MPa, and of
        ``bond_slip`` in mm. Each is there only if it was measured.
    results : Results
        A group for each of those tables that the specimen has, and the flags.

    Raises
    ------
    InputError
        If a test cannot be read, or [section] would take a value from a coupon that is not sound.
    """
    check_type("specimen", specimen, Specimen, "what load_specimen returns")
    check_type("logs", logs, Mapping, 'a dict such as {"daq": log}')
    results = Results()
    asked = measured_keys(specimen.pending_section or {})
    if specimen.coupons:
        tests = {
            name: _analyse_logged_coupon(name, item, logs)
            for name, item in specimen.coupons.items()
        }
        parts = [coupon.part for coupon in specimen.coupons.values()]
        results.add(coupon_results(tests, parts))
        _check_coupons_for_section(asked, tests, parts)
    if specimen.cylinders:
        results.add(_cylinders(specimen.cylinders))
    if specimen.push_through:
        results.add(analyse_push_through(specimen.push_through, logs))
    means = {
        name: float(group[name])
        for group in results.groups.values()
        for name in (*_STEEL, "fc", "bond_strength", "bond_slip")
        if name in group and np.isfinite(group[name])
    }
    return means, results


def coupon_results(
    tests: Mapping[str, CouponResult], parts: Sequence[str] | None = None
) -> Results:
    """Tabulate several coupons, with the means of those that were cut from the tube.

    Parameters
    ----------
    tests : dict of str to CouponResult
        What ``analyse_coupon`` returned for each coupon, by its name.
    parts : sequence of str, optional
        What each coupon was cut from. Only ``"tube"``, which is the default, counts in the means.

    Returns
    -------
    Results
        The group ``coupons``, with stresses in MPa. The flags are those of each coupon, and a
        warning if the tube's coupons differ widely.
    """
    check_type("tests", tests, Mapping, "a dict of what analyse_coupon returns")
    for name, test in tests.items():
        check_type(f"tests[{name!r}]", test, CouponResult, "what analyse_coupon returns")
    if not tests or (parts and len(parts) != len(tests)):
        problem = f"there are {len(tests)} coupons and {len(parts or ())} parts"
        raise InputError(problem, remedy="Give at least one coupon, and a part for each or none")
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
            flags += _scatter_flags(given, f"The tube's coupons differ in {name}")
    variables |= {
        "strain_at_fu": numbers(dim, [r.strain_at_fu for r in rows], "strain", "Strain at fu"),
        "reason": words(dim, [row.reason for row in rows], "Why a value is missing"),
        "fitted": numbers((dim, "bound"), [r.fitted for r in rows], "stress", "Range of the fit"),
    }
    strain, stress = stacked_curves([(row.strain, row.stress) for row in rows])
    variables["strain"] = numbers((dim, "sample"), strain, "strain", "Strain")
    variables["stress"] = numbers((dim, "sample"), stress, "stress", "Stress")
    group = dataset_of(variables, {dim: words(dim, list(tests), "Coupon")}, {"table": dim})
    return Results({"coupons": group}, flags)


def _analyse_logged_coupon(name: str, coupon: Coupon, logs: Logs) -> CouponResult:
    force = read_channel(coupon.force, logs, f"coupons.{name}.force")
    if coupon.extension and coupon.gauge_length:
        strain = (
            read_channel(coupon.extension, logs, f"coupons.{name}.extension") / coupon.gauge_length
        )
    else:
        assert coupon.strain
        strain = read_channel(coupon.strain, logs, f"coupons.{name}.strain")
    try:
        return analyse_coupon(strain, force / coupon.area)
    except InputError as error:
        raise error.at(place=f"coupons.{name}") from None


def _check_coupons_for_section(
    asked: Mapping[str, str], tests: Mapping[str, CouponResult], parts: Sequence[str]
) -> None:
    """Raise ``InputError`` if [section] would take a value from a coupon that is not sound.

    Every prediction rests on [section], so a coupon in wrong units must not reach it.
    """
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
    group = dataset_of(variables, coords, {"table": dim})
    return Results({"cylinders": group}, _scatter_flags(strengths, "The cylinders differ"))


def _scatter_flags(values: Sequence[float], what: str) -> list[Flag]:
    spread = np.ptp(values) / np.mean(values) if values else 0.0
    if spread <= _MOST_SPREAD:
        return []
    message = f"{what} by {100 * spread:.0f}% of their mean, and all of them count in it."
    return [Flag("warning", "material_scatter", message, "Check each, and remove a faulty one.")]
