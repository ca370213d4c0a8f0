"""The bond between a tube and its fill by AISC 360-22 I6.3c, nominal (without φ)."""

from pipeline.config.section import TubeSize
from pipeline.units.kinds import INCH, KSI

_FACTOR_AND_CAP = {"circular": (30.0, 0.2), "rectangular": (12.0, 0.1)}


def bond_stress(tube: TubeSize) -> float:
    """Return the nominal bond stress between a tube and its fill.

    Parameters
    ----------
    tube : Tube
        The steel tube. Only its shape and sizes matter.

    Returns
    -------
    float
        Fin in MPa. With sizes in inches it is 30 t/D² ≤ 0.2 ksi for a circle, and 12 t/H² ≤ 0.1 ksi
        for a rectangle whose longer side is H.

    References
    ----------
    AISC 360-22, I6.3c.
    """
    factor, cap = _FACTOR_AND_CAP[tube.shape]
    size = max(tube.outline.depth, tube.outline.width)
    return min(factor * tube.thickness * INCH / size**2, cap) * KSI
