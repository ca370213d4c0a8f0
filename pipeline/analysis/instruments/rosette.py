"""Strain rosettes: Mohr's circle, von Mises stress and the order of yielding (Maki 5.2)."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from pipeline.analysis.arguments import as_array, as_numbers
from pipeline.analysis.instruments.processed_test import (
    NO_SECTION,
    ProcessedTest,
    at_times,
    earliest,
    first_reaching,
    last_reading,
    nan_max,
)
from pipeline.analysis.variables import history, numbers, words
from pipeline.config.channel import Channel
from pipeline.config.instruments import Rosette
from pipeline.config.section import STEEL_MODULUS
from pipeline.errors import InputError
from pipeline.results import Array, Flag, Results, dataset_of
from pipeline.units import as_base

Tensor = tuple[Array, Array, Array]


def plane_strain(readings: ArrayLike, angles: Sequence[float | str]) -> Tensor:
    """Find the strains in a plane from the gauges of a rosette.

    A gauge at the angle θ reads εx cos²θ + εy sin²θ + γxy sinθ cosθ. More than three gauges are
    fitted by least squares, and any three of them are enough while the others are NaN.

    Parameters
    ----------
    readings : array_like or pint.Quantity
        The strains in mm/mm, with a row for each gauge. Tension is positive.
    angles : sequence of float, str or pint.Quantity
        The angle of each gauge from x toward y: a number in radians, or such as ``"45 deg"``.

    Returns
    -------
    x, y : numpy.ndarray
        The normal strains εx and εy, in mm/mm.
    shear : numpy.ndarray
        The engineering shear strain γxy.

    Examples
    --------
    >>> from pipeline.analysis.instruments import plane_strain
    >>> strains = plane_strain([400e-6, 300e-6, -100e-6], ["0 deg", "45 deg", "90 deg"])
    >>> [round(1e6 * strain) for strain in strains]
    [400, -100, 300]
    """
    values = as_array("readings", readings, "strain")
    turns = [as_base(angle, "angle", "angles") for angle in angles] if np.iterable(angles) else []
    if values.shape[:1] != (len(turns),):
        problem = f"the readings have the shape {values.shape}, for {len(turns)} angles"
        raise InputError(problem, remedy="Give a row of readings for each angle")
    cos, sin = np.cos(turns), np.sin(turns)
    directions = np.column_stack([cos**2, sin**2, sin * cos])
    if len(turns) < 3 or np.linalg.matrix_rank(directions) < 3:
        problem = "fewer than three different directions cannot give the strains in a plane"
        raise InputError(problem, place="angles", remedy="Give three, like 0, π/4 and π/2")
    flat = values.reshape(len(angles), -1)
    strain = np.linalg.pinv(directions) @ flat
    if len(angles) > 3:
        seen = np.isfinite(flat)
        partial = ~seen.all(axis=0) & (seen.sum(axis=0) >= 3)
        for live in np.unique(seen[:, partial], axis=1).T:
            alike = (seen == live[:, None]).all(axis=0)
            strain[:, alike] = np.linalg.pinv(directions[live]) @ flat[live][:, alike]
    x, y, shear = strain.reshape(3, *values.shape[1:])
    return x, y, shear


def principal_strains(x: Array, y: Array, shear: Array) -> Tensor:
    """Find the principal strains and their direction, by Mohr's circle.

    Parameters
    ----------
    x, y : array_like, str or pint.Quantity
        The normal strains εx and εy, in mm/mm. Tension is positive.
    shear : array_like, str or pint.Quantity
        The engineering shear strain γxy, which is twice the tensor's component.

    Returns
    -------
    major, minor : numpy.ndarray
        The principal strains ε1 and ε2, in mm/mm.
    angle : numpy.ndarray
        The angle of ε1 from x toward y, in radians.
    """
    x, y, shear = _components(x, y, shear, "strain")
    centre, radius = (x + y) / 2, np.hypot(x - y, shear) / 2
    return centre + radius, centre - radius, np.arctan2(shear, x - y) / 2


def plane_stress(x: Array, y: Array, shear: Array, es: float | str, poisson: float) -> Tensor:
    """Find the stresses in a plane from its strains, by Hooke's law.

    The result holds only until the steel first yields.

    Parameters
    ----------
    x, y : array_like, str or pint.Quantity
        The normal strains εx and εy, in mm/mm. Tension is positive.
    shear : array_like, str or pint.Quantity
        The engineering shear strain γxy.
    es : float, str or pint.Quantity
        Young's modulus: a number in MPa, or a quantity such as ``"29000 ksi"``.
    poisson : float
        Poisson's ratio.

    Returns
    -------
    x, y, shear : numpy.ndarray
        The stresses σx, σy and τxy, in MPa.

    Examples
    --------
    >>> from pipeline.analysis.instruments import plane_stress
    >>> [round(stress) for stress in plane_stress(0.001, -0.0003, 0, "200 GPa", 0.3)]
    [200, 0, 0]
    """
    x, y, shear = _components(x, y, shear, "strain")
    es, poisson = as_base(es, "stress", "es"), as_base(poisson, "ratio", "poisson")
    if not -1 < poisson <= 0.5:
        raise InputError(f"{poisson} is impossible", place="poisson", remedy="Steel has 0.3")
    plate = es / (1 - poisson**2)
    return plate * (x + poisson * y), plate * (y + poisson * x), es / (2 + 2 * poisson) * shear


def von_mises(x: Array, y: Array, shear: Array) -> Array:
    """Compute the von Mises stress of a plane stress, √(σx² - σx σy + σy² + 3 τxy²).

    Parameters
    ----------
    x, y, shear : array_like, str or pint.Quantity
        The stresses σx, σy and τxy: numbers in MPa, or quantities such as ``"50 ksi"``.

    Returns
    -------
    numpy.ndarray
        The equivalent stress, in MPa.
    """
    x, y, shear = _components(x, y, shear, "stress")
    return np.sqrt(x**2 - x * y + y**2 + 3 * shear**2)


def _components(x: Array, y: Array, shear: Array, kind: str) -> Tensor:
    """Return the three components of a tensor in the base unit of ``kind``."""
    x, y, shear = (
        as_numbers("x", x, kind),
        as_numbers("y", y, kind),
        as_numbers("shear", shear, kind),
    )
    try:
        np.broadcast_shapes(*map(np.shape, (x, y, shear)))
    except ValueError:
        problem = "x, y and shear have different shapes"
        raise InputError(problem, remedy="Give all three at the same samples") from None
    return x, y, shear


class _RosetteResult:
    """One rosette's histories, and its first yield."""

    def __init__(self, test: ProcessedTest, rosette: Rosette) -> None:
        section, time = test.specimen.section, test.time
        strain = plane_strain(test.readings(rosette.gauges), rosette.angles)
        stress = plane_stress(*strain, section.es if section else STEEL_MODULUS, rosette.poisson)
        self.shear = strain[2]
        self.major, self.minor, self.angle = principal_strains(*strain)
        self.von_mises = von_mises(*stress)
        self.last = last_reading(time, self.von_mises)
        self.yield_time = first_reaching(time, self.von_mises, section.fy if section else math.nan)
        x, y, shear = (at_times(np.array([self.yield_time]), time, part) for part in stress)
        self.shear_share = float((300 * shear**2 / von_mises(x, y, shear) ** 2)[0])
        self.von_mises[time > (self.yield_time if section else -math.inf)] = np.nan
        if math.isnan(self.last):
            self.reason = "fewer than three of its gauges have readings"
        elif section is None:
            self.reason = NO_SECTION
        elif math.isnan(self.yield_time):
            self.reason = f"it had not yielded by its last reading, at {self.last:.1f} s"
        else:
            self.reason = ""


def analyse_rosettes(test: ProcessedTest) -> Results:
    rosettes = test.specimen.rosettes
    if not rosettes:
        return Results()
    rows = [_RosetteResult(test, rosette) for rosette in rosettes.values()]
    flags = []
    for (name, rosette), row in zip(rosettes.items(), rows, strict=True):
        flags += test.unusable(rosette.gauges, f"Rosette {name!r}")
        if row.shear_share < 50 and test.load == "shear":
            flags.append(_not_by_shear(name, row.shear_share))
    dim = "rosette"
    shear_time = earliest([row.yield_time for row in rows])
    flexure_time, flexure_last = _flexural_yield(test)
    shear_last = float(nan_max(np.array([row.last for row in rows])))
    first, why = _first_to_yield(shear_time, shear_last, flexure_time, flexure_last)
    if test.specimen.section is None:
        first, why = "unknown", NO_SECTION
    at_yield = np.abs(test.response_at("shear", np.array([shear_time, flexure_time])))
    circles = [row.major - row.minor for row in rows]
    variables = {
        "yielded_first": words((), first, "Yielded first"),
        "yielded_first_reason": words((), why, "Basis of the order of yielding"),
        "shear_yield_time": numbers((), shear_time, "time", "Time at first shear yield"),
        "shear_at_shear_yield": numbers((), at_yield[0], "force", "Shear at first shear yield"),
        "flexural_yield_time": numbers((), flexure_time, "time", "Time at first flexural yield"),
        "shear_at_flexural_yield": numbers(
            (), at_yield[1], "force", "Shear at first flexural yield"
        ),
        **test.state(dim, "yield", "yield", [row.yield_time for row in rows]),
        "shear_share": numbers(
            dim, [row.shear_share for row in rows], "percent", "Share of shear stress at yield"
        ),
        "largest_shear_strain": numbers(
            dim, [nan_max(circle) for circle in circles], "strain", "Largest shear strain"
        ),
        "reason": words(dim, [row.reason for row in rows], "Why there is no yield"),
        "major_strain": history(dim, [r.major for r in rows], "strain", "Major principal strain"),
        "minor_strain": history(dim, [r.minor for r in rows], "strain", "Minor principal strain"),
        "principal_angle": history(
            dim, [row.angle for row in rows], "angle", "Major strain's angle from the axis"
        ),
        "shear_strain": history(
            dim, [row.shear for row in rows], "strain", "Shear strain on the cross-section"
        ),
        "von_mises": history(
            dim, [row.von_mises for row in rows], "stress", "Von Mises stress, until first yield"
        ),
    }
    coords = {dim: words(dim, list(rosettes), "Rosette"), "time": test.time_axis()}
    return Results({"rosettes": dataset_of(variables, coords, {"table": dim})}, flags)


def _flexural_yield(test: ProcessedTest) -> tuple[float, float]:
    """Return the time of the yield point, or else of a profile's yield, and of the last reading."""
    specimen = test.specimen
    marked = earliest(test.points["time"].sel(point="yield").values)
    gauges: Sequence[Channel] = specimen.channels.yield_strain if specimen.channels else ()
    gauges = [gauge for gauge in gauges if test.measurements.get(gauge) is not None] or [
        gauge for profile in specimen.profiles.values() for gauge in profile.gauges
    ]
    if math.isfinite(marked) or not gauges:
        return marked, marked
    strain = nan_max(np.abs(test.readings(gauges)), axis=0)
    return (
        first_reaching(test.time, strain, test.yield_strain),
        last_reading(test.time, strain),
    )


def _first_to_yield(
    shear: float, shear_last: float, flexure: float, flexure_last: float
) -> tuple[str, str]:
    """Return which yielded first, and why.

    Gauges that stopped reading before the others yielded cannot settle the order.
    """
    if math.isnan(shear_last):
        return "unknown", "no rosette is usable"
    if math.isnan(flexure_last):
        return "unknown", "there is no usable yield_strain or profile gauge"
    if math.isnan(shear) and math.isnan(flexure):
        return "neither", "no gauge reached yield while it was reading"
    if math.isnan(flexure) or shear < flexure:
        if flexure_last < shear:
            return "unknown", "the flexural gauges stopped reading before a rosette yielded"
        return "shear", "a rosette reached fy before a flexural gauge reached fy/es"
    if shear_last < flexure:
        return "unknown", "the rosettes stopped reading before a flexural gauge yielded"
    return "flexure", "a flexural gauge reached fy/es before a rosette reached fy"


def _not_by_shear(name: str, share: float) -> Flag:
    return Flag(
        "info",
        "rosette_normal_stress",
        f"Rosette {name!r} yielded mostly under normal stress: shear made up {share:.0f}%.",
        "Check that its angles are from the member's axis before calling this shear yield.",
    )
