"""Shear strength of a double skin from its tubes alone, Fouché and Bruneau (2015) section 3.6.3.

``shear_span`` is Lv in mm, from the largest shear to none. If it is not known, the stress of a
long tube is taken, which is the lower.
"""

import math

from pipeline.config.section import Section, Tube
from pipeline.models.properties import slenderness


def critical_stress(tube: Tube, shear_span: float | None = None) -> float:
    """Return the shear stress at which a tube buckles or yields.

    Each tube takes its own D, although Eq. 3-23 prints Lv/Do.

    Parameters
    ----------
    tube : Tube
        The steel tube.
    shear_span : float, optional
        The distance Lv from the largest shear to no shear, in mm. Without it, the lower stress of a
        long tube is taken.

    Returns
    -------
    float
        τcr in MPa. It is the larger of 1.60 E/(√(Lv/D) (D/t)^1.25) and 0.78 E/(D/t)^1.5, and at
        most 0.6 fy.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 3-22 and 3-23.
    """
    ratio = slenderness(tube)
    buckling = 0.78 * tube.es / math.pow(ratio, 1.5)
    if shear_span is not None:
        short = 1.60 * tube.es / (math.sqrt(shear_span / tube.diameter) * math.pow(ratio, 1.25))
        buckling = max(buckling, short)
    return min(buckling, 0.6 * tube.fy)


def shear_strength(section: Section, shear_span: float | None = None) -> float:
    """Return the shear strength of the two tubes.

    Parameters
    ----------
    section : Section
        The double-skin section.
    shear_span : float, optional
        The distance Lv from the largest shear to no shear, in mm. Without it, the lower stress of a
        long tube is taken.

    Returns
    -------
    float
        Vn = τcro Ao/2 + τcri Ai/2, in N.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 3-21.
    """
    tubes = (tube for tube in (section, section.inner_tube) if tube)
    return sum(critical_stress(tube, shear_span) * tube.steel_area / 2 for tube in tubes)
