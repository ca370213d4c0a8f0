"""A filled column by AISC 360-22 I2.2b, nominal (without φ). N, mm and MPa."""

from pipeline.config.section import Section
from pipeline.models.aisc.stiffness import effective_stiffness_2022
from pipeline.models.aisc.walls import governing_wall
from pipeline.models.properties import concrete_modulus, fill_share
from pipeline.models.roeder.stability import euler_load


def section_strength(section: Section) -> float:
    """Return the compressive strength of the section, with local buckling.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.

    Returns
    -------
    float
        Pno in N.

    References
    ----------
    AISC 360-22, Eq. I2-9a to I2-9e.
    """
    concrete, bars = section.fc * section.concrete_area, section.rebar
    if bars and section.fc:
        concrete += section.fc * bars.area * bars.es / concrete_modulus(section)
    wall = governing_wall(section, "compression")
    if wall.share > 1:
        return wall.buckling_stress * section.steel_area + 0.7 * concrete
    share = fill_share(section) - (fill_share(section) - 0.7) * wall.share**2
    return section.fy * section.steel_area + share * concrete


def column_strength(section: Section, effective_length: float | None) -> float:
    """Return the strength of a column that buckles in the plane of bending.

    Parameters
    ----------
    section : Section
        The cross-section. Pass ``section.about_weaker_axis()`` for a column that is free to buckle
        either way.
    effective_length : float or None
        The effective length Lc in mm. With None, the result is Pno.

    Returns
    -------
    float
        Pn in N.

    References
    ----------
    AISC 360-22, Eq. I2-2 and I2-3.
    """
    strength = section_strength(section)
    if not effective_length:
        return strength
    euler = euler_load(effective_stiffness_2022(section), effective_length)
    return float(
        strength * 0.658 ** (strength / euler) if strength <= 2.25 * euler else 0.877 * euler
    )
