"""The bond between a tube and its fill by AISC 360-22 I6.3c, nominal (without φ)."""

from pipeline.config.section import TubeSize
from pipeline.units.kinds import INCH, KSI

_FACTOR_AND_CAP = {"circular": (30.0, 0.2), "rectangular": (12.0, 0.1)}


def bond_stress(tube: TubeSize) -> float:
    """Fin in MPa: 30 t/D² ≤ 0.2 ksi, or 12 t/H² ≤ 0.1 ksi with H the longer side, in inches."""
    factor, cap = _FACTOR_AND_CAP[tube.shape]
    size = max(tube.outline.depth, tube.outline.width)
    return min(factor * tube.thickness * INCH / size**2, cap) * KSI
