"""Effective flexural stiffness of a filled tube, Roeder and Lehman (2012) Eq. 3 and 5, in N*mm².

Bars count with the tube in Es Is and in As.
"""

from pipeline.config.section import Section
from pipeline.models.properties import (
    bar_area,
    bar_inertia,
    concrete_inertia,
    concrete_modulus,
    squash_load,
    steel_share,
    steel_stiffness,
)


def with_concrete_share(section: Section, share: float) -> float:
    """Return the flexural stiffness with a given share of the concrete's.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    share : float
        The factor C.

    Returns
    -------
    float
        Es Is + C Ec Ic, in N*mm².

    References
    ----------
    Roeder and Lehman (2012), Eq. 5a.
    """
    return steel_stiffness(section) + share * concrete_modulus(section) * concrete_inertia(section)


def concrete_share(section: Section, axial_load: float = 0.0) -> float:
    """Return the share of the concrete's stiffness that is effective.

    The source does not cover tension. There the share stops at zero.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.

    Returns
    -------
    float
        C' = 0.15 + P/P0 + As/(As + Ac), and at most 0.9.

    References
    ----------
    Roeder and Lehman (2012), Eq. 5b; Bridge Design Manual, Eq. 7.10.2-4.
    """
    return min(max(0.15 + axial_load / squash_load(section) + steel_share(section), 0.0), 0.9)


def effective_stiffness(section: Section, axial_load: float = 0.0) -> float:
    """Return the secant stiffness at 90% of the peak.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.

    Returns
    -------
    float
        EI in N*mm².

    References
    ----------
    Roeder and Lehman (2012), Eq. 5a and 5b; Bridge Design Manual, Eq. 7.10.2-3 and 7.10.2-4.
    """
    return with_concrete_share(section, concrete_share(section, axial_load))


def aisc_stiffness(section: Section) -> float:
    """Return the stiffness by AISC 360-05, as Roeder and Lehman quote it.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.

    Returns
    -------
    float
        Es Is + C3 Ec Ic in N*mm², with C3 = 0.6 + As/(Ac + As).

    References
    ----------
    Roeder and Lehman (2012), Eq. 3a and 3b.
    """
    return with_concrete_share(section, 0.6 + steel_share(section))


def aci_stiffness(section: Section, beta_d: float = 1.0) -> float:
    """Return the stiffness by ACI, as Roeder and Lehman quote it.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    beta_d : float, default 1.0
        βd, which allows for sustained load. The source takes it as 1.

    Returns
    -------
    float
        Es Is + 0.2 Ec Ig/(1 + βd), in N*mm².

    References
    ----------
    Roeder and Lehman (2012), Eq. 3c.
    """
    gross_inertia = concrete_inertia(section) + bar_inertia(section)
    return steel_stiffness(section) + 0.2 * concrete_modulus(section) * gross_inertia / (1 + beta_d)


def aashto_stiffness(section: Section) -> float:
    """Return the stiffness by AASHTO, as Roeder and Lehman quote it.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.

    Returns
    -------
    float
        Es Is + 0.4 (Ec Ac/As) Is, in N*mm².

    References
    ----------
    Roeder and Lehman (2012), Eq. 3d.
    """
    area = section.steel_area + bar_area(section)
    inertia = section.steel_inertia + bar_inertia(section)
    concrete = concrete_modulus(section) * section.concrete_area
    return steel_stiffness(section) + 0.4 * concrete / area * inertia
