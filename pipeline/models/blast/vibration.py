"""A column's first mode as one degree of freedom (Fouché 9.2). N, mm, s and tonne.

The EI of Eq. 9-1 is ``pipeline.models.fouche.stiffness.flexural_stiffness``.
"""

import math
from typing import Literal

from pipeline.config.section import Section
from pipeline.units.kinds import INCH, POUND

Supports = Literal["fixed", "pinned", "cantilever"]

STEEL_DENSITY = 490 * POUND / (12 * INCH) ** 3
CONCRETE_DENSITY = 150 * POUND / (12 * INCH) ** 3

# Fouché has the fixed ends. The others follow in the same way from the static deflected shape.
_STIFFNESS_FACTOR = {"fixed": 384.0, "pinned": 384 / 5, "cantilever": 8.0}
_LOAD_MASS_FACTOR = {"fixed": 0.77, "pinned": 0.78, "cantilever": 0.65}


def mass_per_length(section: Section, concrete_density: float = CONCRETE_DENSITY) -> float:
    """Return the mass of the tubes, bars and fill per unit length.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    concrete_density : float, optional
        The density of the fill in tonne/mm³; that of 150 lb/ft³ by default.

    Returns
    -------
    float
        m in tonne/mm. A section whose ``fc`` is zero counts as empty.
    """
    steel = section.steel_area + (section.inner_tube.steel_area if section.inner_tube else 0.0)
    steel += section.rebar.area if section.rebar else 0.0
    fill = section.concrete_area if section.fc > 0 else 0.0
    return steel * STEEL_DENSITY + fill * concrete_density


def equivalent_stiffness(ei: float, length: float, supports: Supports = "fixed") -> float:
    """Return the uniform load per unit length that gives a unit deflection.

    Parameters
    ----------
    ei : float
        The flexural stiffness EI in N*mm².
    length : float
        The clear length L of the column, in mm.
    supports : {"fixed", "pinned", "cantilever"}, default "fixed"
        How the ends are held.

    Returns
    -------
    float
        K_eq in N/mm².

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-2.
    """
    return _STIFFNESS_FACTOR[supports] * ei / length**4


def frequency(k_eq: float, mass: float, supports: Supports = "fixed") -> float:
    """Return the frequency of the first mode.

    Parameters
    ----------
    k_eq : float
        The equivalent stiffness K_eq in N/mm².
    mass : float
        The mass per unit length, in tonne/mm.
    supports : {"fixed", "pinned", "cantilever"}, default "fixed"
        How the ends are held.

    Returns
    -------
    float
        F in Hz.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-3.
    """
    return math.sqrt(k_eq / (_LOAD_MASS_FACTOR[supports] * mass)) / (2 * math.pi)
