"""Deflection of a fixed-ended column under a given impulse (Fouché 4.6 and 9.6).

N, mm, MPa, s and tonne. Mass, resistance and the impulse I_eq are per unit length. Deflections
are at the hinge between the ends, positive away from the load.
"""

import math
from typing import TypeVar

from pipeline.config.section import Rebar, Section, Tube

_Steel = TypeVar("_Steel", Tube, Rebar)

LOAD_MASS_FACTOR = 0.66
"""K_LM of a beam that has formed its three hinges."""


def at_strain_rate(section: Section, steel: float, concrete: float) -> Section:
    """Return a section with its strengths raised for a high strain rate.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    steel, concrete : float
        The dynamic increase factors of the steel and of the concrete.

    Returns
    -------
    Section
        The stronger section.

    References
    ----------
    Fouché and Bruneau (2015), section 9.5.5.
    """

    def raised(part: _Steel | None) -> _Steel | None:
        return part and part.model_copy(update={"fy": part.fy * steel})

    return section.model_copy(
        update={
            "fy": section.fy * steel,
            "fc": section.fc * concrete,
            "inner_tube": raised(section.inner_tube),
            "rebar": raised(section.rebar),
        }
    )


def effective_impulse(equivalent: float, diameter: float, shape_factor: float = 0.45) -> float:
    """Return the impulse per unit length that a round column receives.

    Parameters
    ----------
    equivalent : float
        The equivalent uniform impulse i_eq per unit area, in MPa*s.
    diameter : float
        The outside diameter of the outer tube, in mm.
    shape_factor : float, default 0.45
        The factor β for the round shape.

    Returns
    -------
    float
        I_eq = β D i_eq, in N*s/mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 4-22.
    """
    return shape_factor * diameter * equivalent


def kinetic_energy(impulse: float, mass: float, k_lm: float = LOAD_MASS_FACTOR) -> float:
    """Return the kinetic energy that an impulse gives to a unit length of column.

    Parameters
    ----------
    impulse : float
        The impulse I_eq per unit length, in N*s/mm.
    mass : float
        The mass per unit length, in tonne/mm.
    k_lm : float, optional
        The load-mass factor K_LM. The default, 0.66, is for a beam with three hinges.

    Returns
    -------
    float
        The energy in N*mm/mm.

    References
    ----------
    Fouché and Bruneau (2015), the left side of Eq. 9-102.
    """
    return impulse**2 / (2 * k_lm * mass)


def resistance(plastic_moment: float, length: float, hinge_height: float | None = None) -> float:
    """Return the uniform load at which a fixed-ended column forms three hinges.

    Parameters
    ----------
    plastic_moment : float
        The plastic moment of the undented section, in N*mm.
    length : float
        The clear length L of the column, in mm.
    hinge_height : float, optional
        The height of the middle hinge in mm; L/6 by default.

    Returns
    -------
    float
        r_u in N/mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-98, whose 28.8 is for a hinge at L/6.
    """
    a = length / 6 if hinge_height is None else hinge_height
    return 4 * plastic_moment / (a * (length - a))


def residual_resistance(
    r_u: float, dent: float, diameter: float, hinge_ratio: float = 1 / 6
) -> float:
    """Return the resistance that is left when the two lower hinges are dented.

    Parameters
    ----------
    r_u : float
        The resistance r_u per unit length, in N/mm.
    dent : float
        The depth of the dent in mm, positive inward.
    diameter : float
        The outside diameter of the outer tube, in mm.
    hinge_ratio : float, optional
        The height of the middle hinge over L. The default, 1/6, gives the source's factor 132/144.

    Returns
    -------
    float
        r_u,res in N/mm, and never below zero.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-99 and 9-100.
    """
    return r_u * max(1 - (1 - hinge_ratio / 2) * dent / (diameter / 2), 0.0)


def mean_resistance(r_u: float, r_residual: float) -> float:
    """Return the resistance that stands for the falling branch.

    Parameters
    ----------
    r_u : float
        The resistance r_u per unit length, in N/mm.
    r_residual : float
        The residual resistance r_u,res in N/mm.

    Returns
    -------
    float
        r_u1 in N/mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-101.
    """
    return (r_u + r_residual) / 2


def elastic_limit(r_u: float, ei: float, length: float) -> float:
    """Return the deflection at which the column yields.

    The source does not define this K_eq. The factor 307, with the EI of the steel alone, gives its
    tables.

    Parameters
    ----------
    r_u : float
        The resistance r_u per unit length, in N/mm.
    ei : float
        The flexural stiffness EI in N*mm².
    length : float
        The clear length L of the column, in mm.

    Returns
    -------
    float
        X_E = r_u / K_eq in mm, with the elastic-plastic K_eq = 307 EI/L⁴.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-104.
    """
    return r_u * length**4 / (307 * ei)


def undented_deflection(energy: float, r_u: float, x_e: float) -> float:
    """Return the peak deflection of a column that yields and keeps its resistance.

    Parameters
    ----------
    energy : float
        The kinetic energy per unit length, in N*mm/mm.
    r_u : float
        The resistance r_u per unit length, in N/mm.
    x_e : float
        The deflection X_E at the elastic limit, in mm.

    Returns
    -------
    float
        X_m in mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-96.
    """
    return energy / r_u + x_e / 2


def dented_deflection(energy: float, r_u: float, r_u1: float, x_e: float, x_b: float) -> float:
    """Return the peak deflection of a column whose resistance drops on the way.

    Parameters
    ----------
    energy : float
        The kinetic energy per unit length, in N*mm/mm.
    r_u : float
        The resistance r_u per unit length, in N/mm.
    r_u1 : float
        The mean resistance r_u1 of the falling branch, in N/mm.
    x_e : float
        The deflection X_E at the elastic limit, in mm.
    x_b : float
        The deflection X_b at which the resistance drops, in mm.

    Returns
    -------
    float
        X_m in mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-103.
    """
    return energy / r_u1 - r_u / r_u1 * (x_b - x_e / 2) + x_b


def peak_deflection(energy: float, r_u: float, r_u1: float, x_e: float, x_b: float) -> float:
    """Return the peak deflection, on whichever branch the energy runs out.

    Parameters
    ----------
    energy : float
        The kinetic energy per unit length, in N*mm/mm.
    r_u : float
        The resistance r_u per unit length, in N/mm.
    r_u1 : float
        The mean resistance r_u1 of the falling branch, in N/mm.
    x_e : float
        The deflection X_E at the elastic limit, in mm.
    x_b : float
        The deflection X_b at which the resistance drops, in mm.

    Returns
    -------
    float
        X_m in mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-96 or 9-103, unless the column stays elastic.
    """
    x_b = max(x_b, x_e)
    if energy <= r_u * x_e / 2:
        return math.sqrt(2 * energy * x_e / r_u)
    undented = undented_deflection(energy, r_u, x_e)
    return undented if undented <= x_b else dented_deflection(energy, r_u, r_u1, x_e, x_b)


def total_deflection(bending: float, dent: float) -> float:
    """Return the deflection of the loaded face.

    Parameters
    ----------
    bending : float
        The deflection X_m from bending, in mm.
    dent : float
        The depth of the dent in mm, positive inward.

    Returns
    -------
    float
        X_u in mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-95.
    """
    return bending + dent
