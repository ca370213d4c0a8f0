"""The model that stands for each kind of section: to normalise a test by, and to plot."""

from collections.abc import Callable
from typing import NamedTuple

from pipeline.config.section import Section
from pipeline.models import plastic
from pipeline.models.aisc.shear import shear_2022
from pipeline.models.aisc.stiffness import effective_stiffness_2022
from pipeline.models.bdm.shear import shear_2012
from pipeline.models.fouche import plastic as fouche
from pipeline.models.fouche.shear import shear_strength
from pipeline.models.fouche.stiffness import flexural_stiffness
from pipeline.models.properties import check_section
from pipeline.models.roeder import psdm
from pipeline.models.roeder.stiffness import effective_stiffness
from pipeline.units import as_base


class _Reference(NamedTuple):
    names: tuple[str, str]
    moment: Callable[[Section, float], float]
    shear: Callable[[Section, float, float | None], float]
    stiffness: Callable[[Section, float], float]


_SINGLE_TUBE = {
    "circular": _Reference(
        ("moment.psdm", "shear.wsdot-2012"),
        psdm.plastic_moment,
        lambda section, load, _: shear_2012(section, load),
        effective_stiffness,
    ),
    "rectangular": _Reference(
        ("moment.psdm", "shear.aisc-2022"),
        plastic.plastic_moment,
        lambda section, _, span: shear_2022(section, span),
        lambda section, _: effective_stiffness_2022(section),
    ),
}
_DOUBLE_SKIN = _Reference(
    ("moment.cfdst", "shear.cfdst"),
    fouche.plastic_moment,
    lambda section, _, span: shear_strength(section, span),
    lambda section, _: flexural_stiffness(section),
)


def reference_names(section: Section) -> tuple[str, str]:
    """Return the names of the predictions that stand for a section.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.

    Returns
    -------
    tuple of str
        The names of those that ``plastic_moment`` and ``reference_shear`` give.
    """
    return _reference(section).names


def plastic_moment(section: Section, axial_load: float | str = 0.0) -> float:
    """Return the plastic moment of a section under an axial load.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    axial_load : float or str, default 0
        The axial load in N, or with its unit, such as ``"200 kip"``. Compression is positive.

    Returns
    -------
    float
        Mp in N*mm, by the plastic stress distribution.

    References
    ----------
    Roeder and Lehman (2012), Eq. 6, for a circle; Fouché and Bruneau (2015), section 7.2.3, for a
    double skin; AISC 360-22, I1.2a, for a rectangle.
    """
    return _reference(section).moment(section, as_base(axial_load, "force", "axial_load"))


def reference_shear(
    section: Section, axial_load: float | str = 0.0, shear_span: float | str | None = None
) -> float:
    """Return the shear strength that stands for a section.

    The axial load matters only if it is tensile. The span matters only to a rectangle and to a
    double skin.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    axial_load : float or str, default 0
        The axial load in N, or with its unit, such as ``"200 kip"``. Compression is positive.
    shear_span : float or str, optional
        The shear span M/V in mm, or with its unit.

    Returns
    -------
    float
        Vn in N.

    References
    ----------
    Maki (2015), Eq. 2.4, for a circle (WSDOT's expression of 2012); AISC 360-22, Eq. I4-1, for a
    rectangle; Fouché and Bruneau (2015), Eq. 3-21, for a double skin.
    """
    span = None if shear_span is None else as_base(shear_span, "length", "shear_span")
    return _reference(section).shear(section, as_base(axial_load, "force", "axial_load"), span)


def reference_stiffness(section: Section, axial_load: float | str = 0.0) -> float:
    """Return the flexural stiffness that stands for a section.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    axial_load : float or str, default 0
        The axial load in N, or with its unit, such as ``"200 kip"``. Compression is positive.

    Returns
    -------
    float
        EI in N*mm².

    References
    ----------
    Roeder and Lehman (2012), Eq. 5, for a circle; AISC 360-22, I2.2b, for a rectangle; Fouché and
    Bruneau (2015), Eq. 9-1, for a double skin.
    """
    return _reference(section).stiffness(section, as_base(axial_load, "force", "axial_load"))


def _reference(section: Section) -> _Reference:
    check_section(section)
    return _DOUBLE_SKIN if section.inner_tube else _SINGLE_TUBE[section.shape]
