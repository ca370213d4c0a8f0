"""A filled beam or beam-column by AISC 360-22 I3.4b and I5, nominal (without φ). N, mm and MPa."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from pipeline.config.section import Section
from pipeline.models._numerics import Array, solve_decreasing
from pipeline.models.aisc.compression import section_strength
from pipeline.models.aisc.walls import governing_wall, walls
from pipeline.models.parts import fill, steel_parts, strips
from pipeline.models.plastic import plastic_moment
from pipeline.models.properties import tensile_capacity

_STRIPS = 120
# Table I5.1 as (a, b) of a/csr^b: cp, cm for csr of 0.5 or more, and cm below that.
_INTERACTION = {
    "circular": ((0.27, 0.4), (1.10, 0.08), (0.95, 0.32)),
    "rectangular": ((0.17, 0.4), (1.06, 0.11), (0.90, 0.36)),
}


def yield_moment(section: Section) -> float:
    """Return the moment with the compressed face just at Fy and the tension side yielded.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.

    Returns
    -------
    float
        My in N*mm, with no axial load.

    References
    ----------
    AISC 360-22, I3.4b.
    """
    top = section.outline.depth / 2
    return _moment(section, lambda levels, axis: section.fy * (levels - axis) / (top - axis))


def buckling_moment(section: Section) -> float:
    """Return the moment at which a slender wall buckles.

    The stress in the steel is linear, from the neutral axis to Fn at one face and to Fy at the
    other.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.

    Returns
    -------
    float
        Mcr in N*mm, with no axial load.

    References
    ----------
    AISC 360-22, I3.4b.
    """
    top, limit = section.outline.depth / 2, walls(section, "flexure")[0].buckling_stress

    def stress(levels: Array, axis: float) -> Array:
        slope = np.where(levels > axis, limit / (top - axis), section.fy / (top + axis))
        return slope * (levels - axis)

    return _moment(section, stress)


@lru_cache(maxsize=8)
def flexural_strength(section: Section) -> float:
    """Return the flexural strength with no axial load.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.

    Returns
    -------
    float
        Mn in N*mm. It is Mp for a compact wall, falls linearly in λ to My for a noncompact wall,
        and is Mcr for a slender wall.

    References
    ----------
    AISC 360-22, I3.4b.
    """
    share = governing_wall(section, "flexure").share
    if share > 1:
        return buckling_moment(section)
    plastic = plastic_moment(section)
    return plastic - share * (plastic - yield_moment(section)) if share else plastic


def is_compact(section: Section, axial_load: float = 0.0) -> bool:
    """Tell whether the walls are compact under this loading.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.

    Returns
    -------
    bool
        True if they are compact in flexure and, under a compressive load, in compression too.

    References
    ----------
    AISC 360-22, Tables I1.1a and I1.1b.
    """
    buckles = axial_load > 0 and governing_wall(section, "compression").share
    return not (buckles or governing_wall(section, "flexure").share)


def interaction_coefficients(section: Section) -> tuple[float, float]:
    """Return the corner of the bilinear P-M curve of a section that is not compact.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.

    Returns
    -------
    tuple of float
        The pure numbers cp and cm.

    References
    ----------
    AISC 360-22, Table I5.1.
    """
    csr = tensile_capacity(section) / (section.concrete_area * section.fc)
    cp, stocky, thin = (a / csr**b for a, b in _INTERACTION[section.shape])
    return cp, max(stocky, 1.0) if csr >= 0.5 else min(thin, 1.67)


def moment_strength(section: Section, axial_load: float = 0.0) -> float:
    """Return the flexural strength under an axial load, without buckling of the member.

    A compact section has the plastic stress distribution of I1.2a. Any other has Eq. I5-1 with Pc =
    Pno, or Eq. H1-1 if it is in tension or has no fill.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.

    Returns
    -------
    float
        The moment in N*mm. It is zero for a load of Pno or more.

    References
    ----------
    AISC 360-22, I1.2a, Eq. I5-1 and Eq. H1-1.
    """
    capacity = section_strength(section) if axial_load > 0 else -tensile_capacity(section)
    used = axial_load / capacity
    if used >= 1:
        return 0.0
    if is_compact(section, axial_load):
        return plastic_moment(section, axial_load)
    # Eq. H1-1 is Eq. I5-1 with its corner at (0.2, 0.9).
    cp, cm = interaction_coefficients(section) if axial_load > 0 and section.fc else (0.2, 0.9)
    share = cm * (1 - used) / (1 - cp) if used >= cp else 1 - (1 - cm) * used / cp
    return share * flexural_strength(section)


def _moment(section: Section, steel_stress: Callable[[Array, float], Array]) -> float:
    """Return the moment in pure bending, with the concrete's stress linear up to 0.7 f'c."""
    bore = section.bore / 2
    steel = [(p, strips(p.above, p.reach, _STRIPS, (bore,))) for p in steel_parts(section)]
    concrete = strips(fill(section), bore, _STRIPS)
    levels = np.concatenate([concrete.levels, *(found.levels for _, found in steel)])

    def forces(axis: float) -> Array:
        core = 0.7 * section.fc * np.maximum(concrete.levels - axis, 0.0) / (bore - axis)
        tubes = (s.areas * steel_stress(s.levels, axis).clip(-p.fy, p.fy) for p, s in steel)
        return np.concatenate([concrete.areas * core, *tubes])

    axis = solve_decreasing(0.0, lambda level: float(forces(level).sum()), 0.999 * bore)
    return float(forces(axis) @ levels)
