"""AISC's shear strengths of a filled tube, nominal (without φ), in N. Ac is net of the bars.

Sections here have no hoops, so the term Vsr of methods 2 and 3 is an argument, zero by default.
"""

from pipeline.config.section import Section, Tube
from pipeline.models._numerics import ramp, root_ksi, root_psi
from pipeline.models.aisc.walls import governing_wall

_STRUT = {"circular": 9.0, "rectangular": 10.0}


def tube_shear(tube: Tube) -> float:
    """Return the shear strength of the tube alone.

    Parameters
    ----------
    tube : Tube
        The steel tube.

    Returns
    -------
    float
        Vs = 0.6 fy (0.5 As), in N.

    References
    ----------
    AISC 360-10, method 1, as Maki (2015) gives it in Eq. 2.1.
    """
    return 0.6 * tube.fy * 0.5 * tube.steel_area


def hoop_shear(area: float, fy: float, diameter: float, spacing: float) -> float:
    """Return the shear strength of transverse bars.

    Parameters
    ----------
    area : float
        The area Av of the transverse bars within one spacing, in mm².
    fy : float
        The yield stress of those bars in MPa.
    diameter : float
        The diameter D in mm.
    spacing : float
        The spacing s along the member, in mm.

    Returns
    -------
    float
        Vsr = Av fy D/s, in N.

    References
    ----------
    Maki (2015), Eq. 2.2c.
    """
    return area * fy * diameter / spacing


def concrete_method(section: Section, hoops: float = 0.0) -> float:
    """Return the shear strength of the fill and any transverse bars.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    hoops : float, default 0.0
        The shear Vsr that transverse bars carry, in N.

    Returns
    -------
    float
        2 √f'c Ac + Vsr in N, with √f'c taken in psi.

    References
    ----------
    AISC 360-10, method 2, as Maki (2015) gives it in Eq. 2.2.
    """
    return 2 * root_psi(section.fc) * section.concrete_area + hoops


def steel_method(section: Section, hoops: float = 0.0) -> float:
    """Return the shear strength of the tube and any transverse bars.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    hoops : float, default 0.0
        The shear Vsr that transverse bars carry, in N.

    Returns
    -------
    float
        Vs + Vsr in N.

    References
    ----------
    AISC 360-10, method 3, as Maki (2015) gives it in Eq. 2.3.
    """
    return tube_shear(section) + hoops


def strut_factor(section: Section, shear_span: float | None) -> float:
    """Return the factor by which a short span raises the shear that the fill carries.

    The factor is 1 if the span is not known, or if the tube is not compact in flexure.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    shear_span : float or None
        The shear span M/V in mm, or None if it is not known.

    Returns
    -------
    float
        Kc. It is 9 for a circle or 10 for a rectangle up to M/VD = 0.5, and falls linearly to 1 at
        M/VD = 0.7.

    References
    ----------
    AISC 360-22, I4.2.
    """
    if shear_span is None or governing_wall(section, "flexure").share:
        return 1.0
    return ramp(shear_span / section.outline.depth, (0.5, _STRUT[section.shape]), (0.7, 1.0))


def shear_2022(section: Section, shear_span: float | None = None) -> float:
    """Return the shear strength of the tube and its fill.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    shear_span : float, optional
        The shear span M/V in mm, or None if it is not known.

    Returns
    -------
    float
        Vn = 0.6 Av fy + 0.06 Kc Ac √f'c in N, with √f'c taken in ksi. Av is 2As/π for a circle, and
        the flat parts of the webs for a rectangle.

    References
    ----------
    AISC 360-22, Eq. I4-1.
    """
    concrete = 0.06 * root_ksi(section.fc) * section.concrete_area
    steel = 0.6 * section.outline.shear_area(section.thickness) * section.fy
    return steel + strut_factor(section, shear_span) * concrete
