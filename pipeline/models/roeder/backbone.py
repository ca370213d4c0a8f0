"""The smooth backbone of Roeder and Lehman (2012), chapter 4, Eq. 7a to 7c."""

import numpy as np
from numpy.typing import ArrayLike

from pipeline.models._numerics import Array


def smooth_backbone(
    deformation: ArrayLike, strength: float, stiffness: float, sharpness: float = 4.0
) -> Array:
    """Return the moment on a smooth backbone curve.

    Parameters
    ----------
    deformation : array_like
        Δ, in any unit. A negative deformation gives the mirror image.
    strength : float
        The moment Mu that the curve approaches, in any unit.
    stiffness : float
        K, the elastic moment for one unit of ``deformation``.
    sharpness : float, default 4.0
        The exponent R. The default is the source's fit to tests.

    Returns
    -------
    numpy.ndarray
        M = Mu θ/(1 + θ^R)^(1/R) with θ = Δ K/Mu, in the unit of ``strength``.

    References
    ----------
    Roeder and Lehman (2012), chapter 4, Eq. 7a to 7c.
    """
    elastic = stiffness * np.asarray(deformation, dtype=float)
    if strength == 0:
        return np.zeros(elastic.shape)
    softening = (1 + np.abs(elastic / strength) ** sharpness) ** (1 / sharpness)
    return np.asarray(elastic / softening, dtype=float)


def cantilever_stiffness(flexural_stiffness: float, height: float) -> float:
    """Return a cantilever's base moment for one unit of tip displacement.

    Parameters
    ----------
    flexural_stiffness : float
        EI in N*mm².
    height : float
        The height H in mm.

    Returns
    -------
    float
        K = 3 EI/H² in N*mm per mm, from bending alone.
    """
    return 3 * flexural_stiffness / height**2


def beam_stiffness(flexural_stiffness: float, span: float, shear_span: float) -> float:
    """Return the moment for one unit of midspan deflection, under two equal loads.

    Parameters
    ----------
    flexural_stiffness : float
        EI in N*mm².
    span : float
        The span L in mm.
    shear_span : float
        The distance a from a support to the nearer load, in mm.

    Returns
    -------
    float
        K = 24 EI/(3L² - 4a²) in N*mm per mm, from bending alone.
    """
    return 24 * flexural_stiffness / (3 * span**2 - 4 * shear_span**2)
