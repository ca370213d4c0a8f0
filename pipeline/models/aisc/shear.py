"""AISC's shear strengths of a filled tube, nominal (without φ), in N. Ac is net of the bars.

Sections here have no hoops, so the term Vsr of methods 2 and 3 is an argument, zero by default.
"""

from pipeline.config.section import Section, Tube
from pipeline.models._numerics import ramp, root_ksi, root_psi
from pipeline.models.aisc.walls import governing_wall

_STRUT = {"circular": 9.0, "rectangular": 10.0}


def tube_shear(tube: Tube) -> float:
    """Vs = 0.6 fy (0.5 As): method 1 of AISC 360-10, Maki (2015) Eq. 2.1."""
    return 0.6 * tube.fy * 0.5 * tube.steel_area


def hoop_shear(area: float, fy: float, diameter: float, spacing: float) -> float:
    """Vsr = Av fy D/s of transverse bars: Maki (2015) Eq. 2.2c."""
    return area * fy * diameter / spacing


def concrete_method(section: Section, hoops: float = 0.0) -> float:
    """2 √f'c Ac + Vsr in psi: method 2 of AISC 360-10, Maki (2015) Eq. 2.2."""
    return 2 * root_psi(section.fc) * section.concrete_area + hoops


def steel_method(section: Section, hoops: float = 0.0) -> float:
    """Vs + Vsr: method 3 of AISC 360-10, Maki (2015) Eq. 2.3."""
    return tube_shear(section) + hoops


def strut_factor(section: Section, shear_span: float | None) -> float:
    """Kc of AISC 360-22 I4.2: 9 (round) or 10 for M/VD below 0.5, 1 from 0.7, linear between.

    ``shear_span`` is M/V. Kc is 1 if that is not known, or if the tube is not compact in flexure.
    """
    if shear_span is None or governing_wall(section, "flexure").share:
        return 1.0
    return ramp(shear_span / section.outline.depth, (0.5, _STRUT[section.shape]), (0.7, 1.0))


def shear_2022(section: Section, shear_span: float | None = None) -> float:
    """0.6 Av fy + 0.06 Kc Ac √f'c in ksi: AISC 360-22 Eq. I4-1. Av is 2As/π, or the webs' flats."""
    concrete = 0.06 * root_ksi(section.fc) * section.concrete_area
    steel = 0.6 * section.outline.shear_area(section.thickness) * section.fy
    return steel + strut_factor(section, shear_span) * concrete
