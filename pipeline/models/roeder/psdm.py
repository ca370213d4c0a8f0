"""The plastic stress distribution method (PSDM), Roeder and Lehman (2012) Eq. 4 and 6.

The same equations are Maki (2015) 2.5 and 2.6 and, without bars, BDM 7.10.2-5 to -9.
Forces are in N, compression positive; moments in N*mm about the centre. θ = asin(y/rm) places
the neutral axis at y from the centre, toward the compressed face. It runs from -π/2 (all in
compression) to π/2, a half wall further than the sources take it, so that the curve closes.
"""

import math

from pipeline.config.section import Section
from pipeline.models._numerics import angle_at, solve_decreasing
from pipeline.models.properties import CONFINED_SHARE, check_axial_load


def tube_axial_force(section: Section, theta: float) -> float:
    """Return the axial force of the tube and its fill, without bars.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    theta : float
        The angle θ of the neutral axis in radians, from -π/2 (all in compression) to π/2.

    Returns
    -------
    float
        P in N. Compression is positive.

    References
    ----------
    Roeder and Lehman (2012), Eq. 4d; Bridge Design Manual, Eq. 7.10.2-5.
    """
    t, r_m, r_i, y, c = _geometry(section, theta)
    concrete = ((math.pi / 2 - theta) * r_i**2 - y * c) * CONFINED_SHARE * section.fc
    return concrete - 4 * theta * t * r_m * section.fy


def tube_moment(section: Section, theta: float) -> float:
    """Return the moment of the tube and its fill, without bars.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    theta : float
        The angle θ of the neutral axis in radians, from -π/2 (all in compression) to π/2.

    Returns
    -------
    float
        M in N*mm.

    References
    ----------
    Roeder and Lehman (2012), Eq. 4e; Bridge Design Manual, Eq. 7.10.2-6.
    """
    t, r_m, r_i, y, c = _geometry(section, theta)
    concrete = CONFINED_SHARE * section.fc * c * (r_i**2 - y**2 - c**2 / 3)
    return concrete + 4 * section.fy * t * c * r_m**2 / r_i


def bar_ring(section: Section, theta: float) -> tuple[float, float, float]:
    """Return the geometry of the thin ring that stands for the bars.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    theta : float
        The angle θ of the neutral axis in radians, from -π/2 (all in compression) to π/2.

    Returns
    -------
    tuple of float
        The product tb rb in mm², the angle θb in radians, and cb in mm. All are 0 without bars.

    References
    ----------
    Roeder and Lehman (2012), Eq. 6c, 6e and 6f.
    """
    bars = section.rebar
    if bars is None:
        return 0.0, 0.0, 0.0
    y = (section.diameter - section.thickness) / 2 * math.sin(theta)
    theta_b = angle_at(y, bars.radius)
    return bars.area / (2 * math.pi), theta_b, bars.radius * math.cos(theta_b)


def axial_force(section: Section, theta: float) -> float:
    """Return the axial force of the whole section, for a given neutral axis.

    The stray factor c that is printed on the concrete term is left out. As printed, the concrete
    that the bars displace is taken off the bars in tension.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    theta : float
        The angle θ of the neutral axis in radians, from -π/2 (all in compression) to π/2.

    Returns
    -------
    float
        P in N. Compression is positive.

    References
    ----------
    Roeder and Lehman (2012), Eq. 6g.
    """
    force = tube_axial_force(section, theta)
    if section.rebar is None:
        return force
    ring, theta_b, _ = bar_ring(section, theta)
    f_yb = section.rebar.fy
    net = f_yb - CONFINED_SHARE * section.fc
    return force + ring * (f_yb * (math.pi - 2 * theta_b) - net * (math.pi + 2 * theta_b))


def moment(section: Section, theta: float) -> float:
    """Return the moment of the whole section, for a given neutral axis.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    theta : float
        The angle θ of the neutral axis in radians, from -π/2 (all in compression) to π/2.

    Returns
    -------
    float
        M in N*mm.

    References
    ----------
    Roeder and Lehman (2012), Eq. 6h.
    """
    ring, _, c_b = bar_ring(section, theta)
    f_yb = section.rebar.fy if section.rebar else 0.0
    return tube_moment(section, theta) + 4 * f_yb * ring * c_b


def neutral_angle(section: Section, axial_load: float = 0.0) -> float:
    """Return the position of the neutral axis that balances an axial load.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.

    Returns
    -------
    float
        θ in radians.

    References
    ----------
    Roeder and Lehman (2012), Eq. 6g.
    """
    check_axial_load(section, axial_load)
    return solve_decreasing(axial_load, lambda theta: axial_force(section, theta), math.pi / 2)


def plastic_moment(section: Section, axial_load: float = 0.0) -> float:
    """Return the plastic moment under an axial load.

    With the neutral axis in the wall, Eq. 4e can fall below zero. No moment is left there.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.

    Returns
    -------
    float
        Mp in N*mm.

    References
    ----------
    Roeder and Lehman (2012), Eq. 6h, at the θ that satisfies Eq. 6g.
    """
    return max(moment(section, neutral_angle(section, axial_load)), 0.0)


def _geometry(section: Section, theta: float) -> tuple[float, float, float, float, float]:
    """Return t, rm, ri, y and c: Eq. 4a to 4c."""
    t = section.thickness
    r_m = (section.diameter - t) / 2
    r_i = r_m - t / 2
    return t, r_m, r_i, r_m * math.sin(theta), r_i * math.cos(theta)
