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
    """Pe = π² EI/(KL)²."""
    return math.pi**2 * stiffness / effective_length**2


def critical_load(squash: float, euler: float) -> float:
    """Pcr = 0.658^(P0/Pe) P0 if Pe ≥ 0.44 P0, else 0.877 Pe: Eq. 2a and 2b.

    The source prints the two conditions the wrong way round.
    """
    if euler >= 0.44 * squash:
        return math.pow(0.658, squash / euler) * squash
    return 0.877 * euler


def buckling_load(section: Section, effective_length: float, axial_load: float = 0.0) -> float:
    """Pcr of Eq. 2, with the stiffness of Eq. 5 at the applied ``axial_load``."""
    euler = euler_load(effective_stiffness(section, axial_load), effective_length)
    return critical_load(squash_load(section), euler)


def stability_points(
    section: Section, effective_length: float, axial_load: float = 0.0
) -> dict[str, tuple[float, float]]:
    """(P, M) of the corners B, D, A'' and A' of step 5, in order of rising P.

    ``axial_load`` sets only the stiffness from which Pcr follows.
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
    """M on the lines B-D-A'' of step 5: zero beyond Pcr, and the PSDM's own under tension."""
    if axial_load <= 0:
        return psdm.plastic_moment(section, axial_load)
    for low, high in pairwise(stability_points(section, effective_length, axial_load).values()):
        if low[0] < axial_load <= high[0]:
            return ramp(axial_load, low, high)
    return 0.0
