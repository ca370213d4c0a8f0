"""Column buckling and the stability P-M curve, Roeder and Lehman (2012) Eq. 2 and step 5.

N and mm, compression positive. ``effective_length`` is KL.
"""

import math
from itertools import pairwise

from pipeline.config.section import Section
from pipeline.models._numerics import ramp
from pipeline.models.properties import squash_load
from pipeline.models.roeder import psdm
from pipeline.models.roeder.stiffness import effective_stiffness


def euler_load(stiffness: float, effective_length: float) -> float:
    """Return the elastic buckling load.

    Parameters
    ----------
    stiffness : float
        EI in N*mm².
    effective_length : float
        The effective length KL in mm.

    Returns
    -------
    float
        Pe = π² EI/(KL)², in N.

    References
    ----------
    Roeder and Lehman (2012), Eq. 2.
    """
    return math.pi**2 * stiffness / effective_length**2


def critical_load(squash: float, euler: float) -> float:
    """Return the buckling load of a column, from its squash load and its Euler load.

    The source prints the two conditions the wrong way round.

    Parameters
    ----------
    squash : float
        The squash load P0 in N.
    euler : float
        The elastic buckling load Pe in N.

    Returns
    -------
    float
        Pcr in N. It is 0.658^(P0/Pe) P0 if Pe ≥ 0.44 P0, and otherwise 0.877 Pe.

    References
    ----------
    Roeder and Lehman (2012), Eq. 2a and 2b.
    """
    if euler >= 0.44 * squash:
        return math.pow(0.658, squash / euler) * squash
    return 0.877 * euler


def buckling_load(section: Section, effective_length: float, axial_load: float = 0.0) -> float:
    """Return the buckling load of a filled tube.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    effective_length : float
        The effective length KL in mm.
    axial_load : float, default 0.0
        The applied load in N, compression positive. It sets only the stiffness.

    Returns
    -------
    float
        Pcr in N.

    References
    ----------
    Roeder and Lehman (2012), Eq. 2, with the stiffness of Eq. 5.
    """
    euler = euler_load(effective_stiffness(section, axial_load), effective_length)
    return critical_load(squash_load(section), euler)


def stability_points(
    section: Section, effective_length: float, axial_load: float = 0.0
) -> dict[str, tuple[float, float]]:
    """Return the corners of the P-M curve with buckling.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    effective_length : float
        The effective length KL in mm.
    axial_load : float, default 0.0
        The applied load in N, compression positive. It sets only the stiffness.

    Returns
    -------
    dict of str to tuple of float
        (P, M) in N and N*mm for the corners B, D, A'' and A', in order of rising P.

    References
    ----------
    Roeder and Lehman (2012), step 5.
    """
    critical = buckling_load(section, effective_length, axial_load)
    theta_b = psdm.neutral_angle(section)
    # M is even in θ, so point C, with the moment of B, has B's neutral axis mirrored.
    load_c = psdm.axial_force(section, -theta_b)
    load_d = max(load_c, 0.0) * critical / squash_load(section) / 2
    return {
        "B": (0.0, psdm.plastic_moment(section)),
        "D": (load_d, psdm.plastic_moment(section, load_d)),
        "A''": (critical, psdm.plastic_moment(section, critical)),
        "A'": (critical, 0.0),
    }


def stability_moment(section: Section, effective_length: float, axial_load: float = 0.0) -> float:
    """Return the moment on the P-M curve with buckling, which is the lines B-D-A''.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    effective_length : float
        The effective length KL in mm.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.

    Returns
    -------
    float
        M in N*mm. It is zero beyond Pcr, and the plastic moment under tension.

    References
    ----------
    Roeder and Lehman (2012), step 5.
    """
    if axial_load <= 0:
        return psdm.plastic_moment(section, axial_load)
    for low, high in pairwise(stability_points(section, effective_length, axial_load).values()):
        if low[0] < axial_load <= high[0]:
            return ramp(axial_load, low, high)
    return 0.0
