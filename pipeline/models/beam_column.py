"""A test's path on the P-M diagram, and where it meets a curve. N and mm, compression positive."""

import math
from collections.abc import Callable
from functools import lru_cache, partial

from pipeline.config.section import Section
from pipeline.models._numerics import solve_decreasing
from pipeline.models.conditions import effective_length
from pipeline.models.prediction import Conditions
from pipeline.models.properties import squash_load, tensile_capacity
from pipeline.models.reference import plastic_moment, reference_stiffness
from pipeline.models.roeder.stability import critical_load, euler_load

OfLoad = Callable[[float], float]
"""A value as a function of the axial load."""
_NO_LOAD = 1e-9
"""A fraction of the axial capacity."""


def ratio_along_ray(
    section: Section, axial_load: float, moment: float, strength: OfLoad | None = None
) -> float:
    """How far a test lies along its ray from the origin, with 1 on the P-M curve.

    The ratio at constant P grows without bound near the squash load, and this does not.

    Parameters
    ----------
    section : Section
        The curve ends at its squash load and its tensile capacity.
    axial_load, moment : float
        The test's, in N (compression positive) and N*mm.
    strength : callable, optional
        The curve: moment in N*mm for an axial load in N. The plastic one by default.
    """
    curve = strength or (lambda load: plastic_moment(section, load))
    capacity = squash_load(section) if axial_load > 0 else -tensile_capacity(section)
    if moment and axial_load / capacity < 1e3 * _NO_LOAD:
        reached = curve(axial_load)
        return moment / reached if reached > 0 else math.inf
    return axial_load / _first_zero(lambda load: curve(load) - moment * load / axial_load, capacity)


def moment_amplifier(axial_load: float, euler: float, end_ratio: float = 1.0) -> float:
    """Return B1 = Cm/(1 - P/Pe), at least 1, with Cm = 0.6 + 0.4 ``end_ratio``: AISC 360-22 A-8-3,
    -4.

    ``end_ratio`` is the smaller end moment over the larger, positive in single curvature.
    """
    if axial_load >= euler:
        return math.inf
    return max((0.6 + 0.4 * end_ratio) / (1 - axial_load / euler), 1.0)


def eccentric_strength(
    strength: OfLoad, euler: OfLoad, most: float, eccentricity: float, end_ratio: float = 1.0
) -> float:
    """The load in N at which B1 P e reaches a P-M curve.

    Parameters
    ----------
    strength, euler : callable
        The moment in N*mm and Pe in N, for an axial load in N.
    most : float
        The strength under a concentric load, in N, which is below Pe.
    eccentricity : float
        The larger of the two ends', in mm.
    end_ratio : float
        The other end's over it, positive in single curvature.
    """

    def reserve(load: float) -> float:
        return strength(load) - moment_amplifier(load, euler(load), end_ratio) * load * eccentricity

    return _first_zero(reserve, most)


def reference_euler_load(section: Section, length: float | None, axial_load: float) -> float:
    """Return Pe in N in the plane of bending, for KL in mm; infinite if no length is known."""
    return euler_load(reference_stiffness(section, axial_load), length) if length else math.inf


@lru_cache(maxsize=8)
def column_strength(section: Section, length: float | None) -> float:
    """Return Pcr in N about the weaker axis, for KL in mm, with the stiffness at Pcr itself."""
    squash, weaker = squash_load(section), section.about_weaker_axis()
    return _first_zero(
        lambda load: critical_load(squash, reference_euler_load(weaker, length, load)) - load,
        squash,
    )


def reference_eccentric_strength(
    section: Section, conditions: Conditions, strength: OfLoad | None = None
) -> float:
    """Return the peak load in N of a column test, with the section's reference stiffness.

    ``strength`` gives the moment in N*mm for a load in N; the plastic one by default.
    """
    length = effective_length(conditions)
    most = column_strength(section, length)
    if not conditions.eccentricity:
        return most
    curve, euler = (
        strength or partial(plastic_moment, section),
        partial(reference_euler_load, section, length),
    )
    return eccentric_strength(curve, euler, most, conditions.eccentricity, conditions.end_ratio)


def _first_zero(reserve: OfLoad, most: float) -> float:
    """Return the load between none and ``most`` that uses up the reserve, else ``most``."""
    if reserve(most) >= 0:
        return most
    return most * (0.5 + solve_decreasing(0.0, lambda x: reserve((0.5 + x) * most), 0.5 - _NO_LOAD))
