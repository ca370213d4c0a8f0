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
from pipeline.models.roeder import psdm
from pipeline.models.roeder.stiffness import effective_stiffness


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
    """The predictions that ``plastic_moment`` and ``reference_shear`` give for this section."""
    return _reference(section).names


def plastic_moment(section: Section, axial_load: float = 0.0) -> float:
    """Mp in N*mm at ``axial_load`` in N, compression positive: the PSDM, or CFDST's."""
    return _reference(section).moment(section, axial_load)


def reference_shear(
    section: Section, axial_load: float = 0.0, shear_span: float | None = None
) -> float:
    """Vn in N by WSDOT's 2012 expression; a rectangle by AISC 360-22, a double skin by Fouché's.

    The load (in N) matters only if it is tensile, and the span (in mm) only to the last two.
    """
    return _reference(section).shear(section, axial_load, shear_span)


def reference_stiffness(section: Section, axial_load: float = 0.0) -> float:
    """EI in N*mm²: Roeder and Lehman's Eq. 5, a rectangle's by AISC 360-22, or Fouché's Eq. 9-1."""
    return _reference(section).stiffness(section, axial_load)


def _reference(section: Section) -> _Reference:
    return _DOUBLE_SKIN if section.inner_tube else _SINGLE_TUBE[section.shape]
