"""Approximations to a double skin's plastic strength, Fouché and Bruneau (2015) 7.2.2 and 7.2.4.

Units, signs and angles are those of ``pipeline.models.fouche.plastic``.
"""

import math
from itertools import pairwise

from pipeline.config.section import Section
from pipeline.errors import InputError
from pipeline.models._numerics import ramp
from pipeline.models.fouche import plastic
from pipeline.models.fouche._tubes import thin_tubes
from pipeline.models.properties import check_axial_load

_QUARTER = math.pi / 2


def angle_above_inner_tube(section: Section) -> float:
    """Return the neutral axis in pure bending, supposing that it clears the inner tube.

    Parameters
    ----------
    section : Section
        The double-skin section.

    Returns
    -------
    float
        βo in radians.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 7-61.
    """
    (r_o, t_o, f_yo, _), (r_i, t_i, f_yi, _) = thin_tubes(section)
    concrete = r_o**2 * section.fc
    return math.pi * (concrete - 4 * r_i * t_i * f_yi) / (8 * r_o * t_o * f_yo + 4 * concrete)


def arc_across_inner_tube(section: Section) -> float:
    """Return the neutral axis in pure bending, supposing that it cuts the inner tube.

    Parameters
    ----------
    section : Section
        The double-skin section.

    Returns
    -------
    float
        The arc Ro βo = Ri βi, in mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 7-82 and 7-83.
    """
    (r_o, t_o, f_yo, _), (r_i, t_i, f_yi, _) = thin_tubes(section)
    resisting = 2 * (t_o * f_yo + t_i * f_yi) + (r_o - r_i) * section.fc
    return math.pi * (r_o**2 - r_i**2) * section.fc / (4 * resisting)


def approximate_angles(section: Section) -> tuple[float, float]:
    """Return the approximate angles of the neutral axis in pure bending.

    Parameters
    ----------
    section : Section
        The double-skin section.

    Returns
    -------
    tuple of float
        βo and βi in radians.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 7-61 where that satisfies Eq. 7-62, and otherwise Eq. 7-82 and
    7-83.
    """
    outer, inner = thin_tubes(section)
    beta_o = angle_above_inner_tube(section)
    if beta_o >= math.asin(inner.radius / outer.radius):
        return beta_o, _QUARTER
    arc = arc_across_inner_tube(section)
    return arc / outer.radius, min(arc / inner.radius, _QUARTER)


def approximate_neutral_axis(section: Section) -> float:
    """Return the approximate distance of the neutral axis from the centre, in pure bending.

    Parameters
    ----------
    section : Section
        The double-skin section.

    Returns
    -------
    float
        h in mm. It is Ro sin βo above the inner tube, and Ri sin βi across it.

    References
    ----------
    Fouché and Bruneau (2015), Table 7-1.
    """
    outer, inner = thin_tubes(section)
    beta_o, beta_i = approximate_angles(section)
    if beta_i < _QUARTER:
        return inner.radius * math.sin(beta_i)
    return outer.radius * math.sin(beta_o)


def approximate_moment(section: Section) -> float:
    """Return the plastic moment in pure bending, without iteration.

    Parameters
    ----------
    section : Section
        The double-skin section.

    Returns
    -------
    float
        Mp in N*mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 7-57 or 7-77, at the approximate angles.
    """
    return plastic.moment(section, *approximate_angles(section))


def point_a(section: Section) -> tuple[float, float]:
    """Return the point of pure compression on the P-M curve.

    Parameters
    ----------
    section : Section
        The double-skin section.

    Returns
    -------
    tuple of float
        P in N and M in N*mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 7-107 and 7-108.
    """
    return plastic.axial_force(section, -_QUARTER, -_QUARTER), 0.0


def point_d(section: Section) -> tuple[float, float]:
    """Return the point of the largest moment, where the neutral axis is at the centre.

    Parameters
    ----------
    section : Section
        The double-skin section.

    Returns
    -------
    tuple of float
        P in N and M in N*mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 7-110 and 7-109.
    """
    return plastic.axial_force(section, 0.0, 0.0), plastic.moment(section, 0.0, 0.0)


def polygon_points(section: Section) -> dict[str, tuple[float, float]]:
    """Return the corners of the polygon that approximates the P-M curve.

    Parameters
    ----------
    section : Section
        The double-skin section.

    Returns
    -------
    dict of str to tuple of float
        (P, M) in N and N*mm for the corners B, D, C and A, in order of rising P.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 7-107 to 7-112.
    """
    bending, peak = plastic.plastic_moment(section), point_d(section)
    return {"B": (0.0, bending), "D": peak, "C": (2 * peak[0], bending), "A": point_a(section)}


def polygon_moment(section: Section, axial_load: float = 0.0) -> float:
    """Return the moment on the polygon at an axial load.

    Parameters
    ----------
    section : Section
        The double-skin section.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.

    Returns
    -------
    float
        M in N*mm. Under tension it lies on a line from B to pure tension.

    References
    ----------
    Fouché and Bruneau (2015), section 7.2.4.1.
    """
    check_axial_load(section, axial_load)
    tension = (plastic.axial_force(section, _QUARTER, _QUARTER), 0.0)
    for low, high in pairwise([tension, *polygon_points(section).values()]):
        if low[0] < axial_load <= high[0]:
            return ramp(axial_load, low, high)
    return 0.0


def parabola(axial_load: float, load_d: float, bending: float, peak: float) -> float:
    """Return the moment on a parabola that is given by two points of the P-M curve.

    Parameters
    ----------
    axial_load : float
        The axial load in N. Compression is positive.
    load_d : float
        The axial load PD at the largest moment, in N.
    bending : float
        The moment Mp in pure bending, in N*mm.
    peak : float
        The largest moment Mmax, in N*mm.

    Returns
    -------
    float
        M = Mmax + (Mp - Mmax) ((P - PD)/PD)² in N*mm, and not below zero.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 7-117.
    """
    return max(peak + (bending - peak) * ((axial_load - load_d) / load_d) ** 2, 0.0)


def parabola_moment(section: Section, axial_load: float = 0.0) -> float:
    """Return the moment on the parabola through B that has its vertex at D.

    Parameters
    ----------
    section : Section
        The double-skin section.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.

    Returns
    -------
    float
        M in N*mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 7-117 and 7-118.
    """
    check_axial_load(section, axial_load)
    if section.fc == 0:
        raise InputError(
            "without concrete, B and D are one point and fix no parabola",
            place="section.fc",
            remedy="Use the exact curve or the polygon",
        )
    load_d, peak = point_d(section)
    return parabola(axial_load, load_d, plastic.plastic_moment(section), peak)
