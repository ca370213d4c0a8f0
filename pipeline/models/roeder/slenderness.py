"""Limits on D/t against local buckling, Roeder and Lehman (2012) Eq. 1 and 11."""

import math

from pipeline.config.section import Tube


def axial_limit(tube: Tube) -> float:
    """Return the largest D/t for a member that is mainly in compression.

    Parameters
    ----------
    tube : Tube
        The steel tube.

    Returns
    -------
    float
        0.15 E/Fy.

    References
    ----------
    Roeder and Lehman (2012), Eq. 1a (from AISC) and 11b; Bridge Design Manual, Eq. 7.10.2-2.
    """
    return 0.15 * tube.es / tube.fy


def flexural_limit(tube: Tube) -> float:
    """Return the largest D/t for a member that is mainly in bending.

    Parameters
    ----------
    tube : Tube
        The steel tube.

    Returns
    -------
    float
        0.22 E/Fy.

    References
    ----------
    Roeder and Lehman (2012), Eq. 11a of step 2; Bridge Design Manual, Eq. 7.10.2-1.
    """
    return 0.22 * tube.es / tube.fy


def aci_limit(tube: Tube) -> float:
    """Return the largest D/t that ACI allows.

    Parameters
    ----------
    tube : Tube
        The steel tube.

    Returns
    -------
    float
        √(8 E/Fy).

    References
    ----------
    Roeder and Lehman (2012), Eq. 1b.
    """
    return math.sqrt(8 * tube.es / tube.fy)


def aashto_limit(tube: Tube) -> float:
    """Return the largest D/t that AASHTO allows.

    Parameters
    ----------
    tube : Tube
        The steel tube.

    Returns
    -------
    float
        2 √(E/Fy).

    References
    ----------
    Roeder and Lehman (2012), Eq. 1c, which is printed as a second 1a.
    """
    return 2 * math.sqrt(tube.es / tube.fy)
