"""WSDOT's shear strengths, nominal (without φ), in N. Ac is net of the bars."""

from pipeline.config.section import Section
from pipeline.models._numerics import root_ksi
from pipeline.models.aisc.shear import tube_shear

_G1, _G3, _G4 = 2.0, 3.0, 1.0


def shear_2012(section: Section, axial_load: float = 0.0) -> float:
    """Return the shear strength by WSDOT's memorandum of 2012.

    The concrete counts unless the axial load is tensile.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.

    Returns
    -------
    float
        Vn = 0.3 fy As + 0.0316 √f'c Ac in N, with √f'c taken in ksi.

    References
    ----------
    Maki (2015), Eq. 2.4.
    """
    return tube_shear(section) + (_concrete_shear(section) if axial_load >= 0 else 0.0)


def shear(section: Section) -> float:
    """Return the shear strength by the current manual.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.

    Returns
    -------
    float
        Vn = g4 [g1 0.6 fy g2 As + 0.0316 g3 Ac √f'c] in N, with √f'c taken in ksi, and with g1 to
        g4 equal to 2, 0.5, 3 and 1.

    References
    ----------
    WSDOT Bridge Design Manual, Eq. 7.10.2-15.
    """
    return _G4 * (_G1 * tube_shear(section) + _G3 * _concrete_shear(section))


def _concrete_shear(section: Section) -> float:
    return 0.0316 * root_ksi(section.fc) * section.concrete_area
