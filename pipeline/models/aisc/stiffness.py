"""AISC's effective stiffness of a filled column, in N*mm²."""

from pipeline.config.section import Section
from pipeline.models.properties import steel_share
from pipeline.models.roeder.stiffness import with_concrete_share


def effective_stiffness(section: Section) -> float:
    """Return the effective flexural stiffness by AISC 360-10.

    As is the tube alone. Roeder and Lehman (2012) quote C3 without the 2 and without the cap.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.

    Returns
    -------
    float
        Es Is + Es Isr + C3 Ec Ic in N*mm², with C3 = 0.6 + 2 As/(Ac + As) ≤ 0.9.

    References
    ----------
    AISC 360-10, I2.2b.
    """
    share = section.steel_area / (section.concrete_area + section.steel_area)
    return with_concrete_share(section, min(0.6 + 2 * share, 0.9))


def effective_stiffness_2022(section: Section) -> float:
    """Return the effective flexural stiffness by AISC 360-22.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.

    Returns
    -------
    float
        Es Is + Es Isr + C3 Ec Ic in N*mm², with C3 = 0.45 + 3 (As + Asr)/Ag ≤ 0.9.

    References
    ----------
    AISC 360-22, I2.2b.
    """
    return with_concrete_share(section, min(0.45 + 3 * steel_share(section), 0.9))
