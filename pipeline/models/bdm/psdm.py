"""The PSDM of a reinforced tube as BDM 7.10.2-10 and -11 give it.

Units, signs and θ are those of ``pipeline.models.roeder.psdm``, which it equals without bars.
"""

import math

from pipeline.config.section import Section
from pipeline.models._numerics import solve_decreasing
from pipeline.models.properties import CONFINED_SHARE, check_axial_load
from pipeline.models.roeder.psdm import bar_ring, tube_axial_force, tube_moment


def axial_force(section: Section, theta: float) -> float:
    """Return the axial force of the plastic stresses, for a given neutral axis.

    The concrete that the bars displace is taken off the bars in compression.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    theta : float
        The angle θ of the neutral axis in radians, from -π/2 (all in compression) to π/2.

    Returns
    -------
    float
        Pn in N. Compression is positive.

    References
    ----------
    WSDOT Bridge Design Manual, Eq. 7.10.2-10.
    """
    force = tube_axial_force(section, theta)
    if section.rebar is None:
        return force
    ring, theta_b, _ = bar_ring(section, theta)
    displaced = (math.pi - 2 * theta_b) * CONFINED_SHARE * section.fc
    return force - ring * (4 * theta_b * section.rebar.fy + displaced)


def moment(section: Section, theta: float) -> float:
    """Return the moment of the plastic stresses, for a given neutral axis.

    This is the equation as printed, which takes off twice the moment of the displaced concrete.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    theta : float
        The angle θ of the neutral axis in radians, from -π/2 (all in compression) to π/2.

    Returns
    -------
    float
        Mn in N*mm.

    References
    ----------
    WSDOT Bridge Design Manual, Eq. 7.10.2-11.
    """
    ring, _, c_b = bar_ring(section, theta)
    net = section.rebar.fy - CONFINED_SHARE * section.fc if section.rebar else 0.0
    return tube_moment(section, theta) + 4 * ring * c_b * net


def plastic_moment(section: Section, axial_load: float = 0.0) -> float:
    """Return the plastic moment under an axial load.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.

    Returns
    -------
    float
        Mn in N*mm.

    References
    ----------
    WSDOT Bridge Design Manual, Eq. 7.10.2-11, at the θ that satisfies Eq. 7.10.2-10.
    """
    check_axial_load(section, axial_load)
    theta = solve_decreasing(axial_load, lambda theta: axial_force(section, theta), math.pi / 2)
    return moment(section, theta)
