"""The plastic stress distribution on the true walls of a section of any shape.

All steel is at ±fy. The fill is at C2 f'c above the neutral axis, and carries no tension.
Forces are in N, compression positive, and moments in N*mm about the centre.
"""

from collections.abc import Callable
from functools import lru_cache

from pipeline.config.section import Section
from pipeline.models._numerics import solve_decreasing
from pipeline.models.parts import fill, steel_parts
from pipeline.models.properties import check_axial_load, fill_share


@lru_cache(maxsize=8)
def resultants(section: Section) -> Callable[[float], tuple[float, float]]:
    """Return P and M as a function of the neutral axis's level, in mm toward the
    compressed face.
    """
    steel, concrete, stress = steel_parts(section), fill(section), fill_share(section) * section.fc

    def at(level: float) -> tuple[float, float]:
        area, first_moment = concrete(level)
        force, moment = stress * area, stress * first_moment
        for part in steel:
            area, first_moment = part.above(level)
            force += part.fy * (2 * area - part.area)
            moment += 2 * part.fy * first_moment
        return force, moment

    return at


def plastic_moment(section: Section, axial_load: float = 0.0) -> float:
    """The exact plastic moment.

    Parameters
    ----------
    section : Section
        C2 is 0.95 for a circular tube, 0.85 for a rectangular one and 1 for a double skin.
    axial_load : float
        In N, compression positive.

    Returns
    -------
    float
        In N*mm.
    """
    check_axial_load(section, axial_load)
    at = resultants(section)
    level = solve_decreasing(axial_load, lambda y: at(y)[0], section.outline.depth / 2)
    return max(at(level)[1], 0.0)
