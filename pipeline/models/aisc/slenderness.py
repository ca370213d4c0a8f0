"""AISC's classes of a round filled tube, from Fouché and Bruneau (2015) Tables 6-1 and 6-2."""

from typing import Literal

from pipeline.config.section import Tube
from pipeline.models.properties import slenderness


def compact_limit(tube: Tube) -> float:
    """Return the largest D/t of a tube that is compact in flexure.

    Parameters
    ----------
    tube : Tube
        The steel tube.

    Returns
    -------
    float
        λp = 0.09 E/fy.

    References
    ----------
    AISC 360-10, as Fouché and Bruneau (2015) quote it, in Tables 6-1 and 6-2.
    """
    return 0.09 * tube.es / tube.fy


def noncompact_limit(tube: Tube) -> float:
    """Return the largest D/t of a noncompact tube, which is also the most permitted.

    Parameters
    ----------
    tube : Tube
        The steel tube.

    Returns
    -------
    float
        λr = 0.31 E/fy.

    References
    ----------
    AISC 360-10, as Fouché and Bruneau (2015) quote it, in Tables 6-1 and 6-2.
    """
    return 0.31 * tube.es / tube.fy


def highly_ductile_limit(tube: Tube) -> float:
    """Return the largest D/t of a highly ductile member.

    Parameters
    ----------
    tube : Tube
        The steel tube.

    Returns
    -------
    float
        λhd = 0.076 E/fy.

    References
    ----------
    AISC 341-10, as Fouché and Bruneau (2015) quote it, in Tables 6-1 and 6-2.
    """
    return 0.076 * tube.es / tube.fy


def moderately_ductile_limit(tube: Tube) -> float:
    """Return the largest D/t of a moderately ductile member.

    Parameters
    ----------
    tube : Tube
        The steel tube.

    Returns
    -------
    float
        λmd = 0.15 E/fy.

    References
    ----------
    AISC 341-10, as Fouché and Bruneau (2015) quote it, in Tables 6-1 and 6-2.
    """
    return 0.15 * tube.es / tube.fy


def meets(tube: Tube, limit: float) -> bool:
    """Tell whether a tube's D/t is within a limit.

    Parameters
    ----------
    tube : Tube
        The steel tube.
    limit : float
        The largest D/t allowed.

    Returns
    -------
    bool
        True also for a tube right at the limit, whatever units its sizes were given in.
    """
    return slenderness(tube) <= limit * (1 + 1e-9)


def compactness(tube: Tube) -> Literal["compact", "noncompact", "slender"]:
    """Return the class of a tube in flexure.

    Parameters
    ----------
    tube : Tube
        The steel tube.

    Returns
    -------
    {"compact", "noncompact", "slender"}
        The class. A slender tube is not permitted.

    References
    ----------
    AISC 360-10, as Fouché and Bruneau (2015) quote it, in Tables 6-1 and 6-2.
    """
    if meets(tube, compact_limit(tube)):
        return "compact"
    return "noncompact" if meets(tube, noncompact_limit(tube)) else "slender"


def ductility(tube: Tube) -> Literal["highly ductile", "moderately ductile", "not ductile"]:
    """Return the seismic class of a tube.

    Parameters
    ----------
    tube : Tube
        The steel tube.

    Returns
    -------
    str
        ``"highly ductile"``, ``"moderately ductile"`` or ``"not ductile"``.

    References
    ----------
    AISC 341-10, as Fouché and Bruneau (2015) quote it, in Tables 6-1 and 6-2.
    """
    if meets(tube, highly_ductile_limit(tube)):
        return "highly ductile"
    return "moderately ductile" if meets(tube, moderately_ductile_limit(tube)) else "not ductile"
