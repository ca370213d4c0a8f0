"""The rows ``*.aisc-2022``, for a filled tube of either shape."""

import math
from collections.abc import Iterator
from functools import partial

from pipeline.config.section import Section, TubeSize
from pipeline.models.aisc import compression, flexure, shear
from pipeline.models.aisc.bond import bond_stress
from pipeline.models.aisc.stiffness import effective_stiffness_2022
from pipeline.models.aisc.walls import Loading, governing_wall, walls
from pipeline.models.beam_column import eccentric_strength
from pipeline.models.conditions import acting_shear_span, effective_length
from pipeline.models.prediction import Conditions, Prediction
from pipeline.models.roeder.stability import euler_load
from pipeline.models.table.model import (
    AISC,
    Model,
    buckling_length,
    estimated_modulus,
    in_tension,
    second_order,
    unfilled,
)
from pipeline.units.kinds import KSI

_RANGE = "f'c 21 to 69 MPa, Fy to 525 MPa, bars to 550 MPa, 1% of steel, walls by Table I1.1"
_ROUNDING = 1e-9


def bond_prediction(tube: TubeSize) -> Prediction:
    """Return ``bond.aisc-2022``, in MPa. It needs no strengths, which push-out tests often lack."""
    validity = "Direct bond in a filled tube with no connectors"
    return Prediction("bond.aisc-2022", bond_stress(tube), "stress", AISC, "I6.3c", validity)


def _limits_exceeded(section: Section) -> Iterator[str]:
    """Check the limits of I1.3 and I2.2a. Each is the wider of its printed forms in ksi and MPa."""
    if section.fc and not 3 * KSI - _ROUNDING <= section.fc <= 69:
        yield f"f'c = {section.fc:.4g} MPa is outside 21 to 69 MPa."
    if section.fy > 525:
        yield f"Fy = {section.fy:.4g} MPa is over 525 MPa."
    if section.rebar and section.rebar.fy > 80 * KSI + _ROUNDING:
        yield f"The bars' Fy = {section.rebar.fy:.4g} MPa is over 550 MPa."
    if section.steel_area < 0.01 * section.outline.area:
        yield "The tube is under 1% of the section."


def _materials(section: Section, _: Conditions) -> str:
    return " ".join(_limits_exceeded(section))


def _too_slender(loading: Loading, section: Section, _: Conditions) -> str:
    wall = next((wall for wall in walls(section, loading) if not wall.is_permitted), None)
    if wall is None:
        return ""
    return f"λ = {wall.slenderness:.1f} is over {wall.rule} = {wall.most:.1f}."


def _too_slender_under_load(section: Section, conditions: Conditions) -> str:
    loaded = conditions.axial_load > 0 or bool(conditions.eccentricity)
    bent = _too_slender("flexure", section, conditions)
    return bent or (_too_slender("compression", section, conditions) if loaded else "")


def _class(loading: Loading, section: Section, _: Conditions) -> str:
    return f"{governing_wall(section, loading).compactness.capitalize()} in {loading}."


def _interaction(section: Section, conditions: Conditions) -> str:
    load = conditions.axial_load
    if not load or flexure.is_compact(section, load):
        return ""
    if load >= compression.section_strength(section):
        return "The axial load is over Pno, so no moment is left."
    return f"The axial load is allowed for by Eq. {'I5-1' if load > 0 and section.fc else 'H1-1'}."


def _strut_factor(section: Section, conditions: Conditions) -> str:
    span = acting_shear_span(conditions)
    if not flexure.is_compact(section):
        return "Kc = 1, as the tube is not compact."
    if span is None:
        return "No shear span is given: Kc = 1."
    return f"Kc = {shear.strut_factor(section, span):.3g}."


def _axial(section: Section, conditions: Conditions) -> float:
    return compression.column_strength(section.about_weaker_axis(), effective_length(conditions))


def _eccentric(section: Section, conditions: Conditions) -> float | None:
    if not conditions.eccentricity:
        return None
    length = effective_length(conditions)
    euler = euler_load(effective_stiffness_2022(section), length) if length else math.inf
    reduction = compression.column_strength(section, length) / compression.section_strength(section)

    def strength(load: float) -> float:
        # Lowering the curve moves its bulge too, which must not stand outside the section's own.
        return min(flexure.moment_strength(section, p) for p in (load, load / reduction))

    most = _axial(section, conditions)
    return eccentric_strength(
        strength, lambda _: euler, most, conditions.eccentricity, conditions.end_ratio
    )


_IN_COMPRESSION = (unfilled, _materials, partial(_too_slender, "compression"))
_IN_BENDING = (unfilled, _materials, _too_slender_under_load)

MOMENT = Model(
    "moment.aisc-2022",
    "moment",
    AISC,
    "I3.4b; under axial load, I5",
    _RANGE,
    lambda s, c: flexure.moment_strength(s, c.axial_load),
    _IN_BENDING,
    (partial(_class, "flexure"), _interaction),
)
SHEAR = Model(
    "shear.aisc-2022",
    "force",
    AISC,
    "Eq. I4-1",
    _RANGE,
    lambda s, c: shear.shear_2022(s, acting_shear_span(c)),
    (unfilled, _materials, partial(_too_slender, "flexure")),
    (_strut_factor,),
)
STIFFNESS = Model(
    "stiffness.aisc-2022",
    "flexural_stiffness",
    AISC,
    "Eq. I2-12 and I2-13",
    f"For the buckling of a filled column; {_RANGE}",
    lambda s, _: effective_stiffness_2022(s),
    (*_IN_COMPRESSION, in_tension),
    (estimated_modulus,),
)
AXIAL = Model(
    "axial.aisc-2022",
    "force",
    AISC,
    "I2.2b",
    _RANGE,
    _axial,
    _IN_COMPRESSION,
    (partial(_class, "compression"), buckling_length),
)
ECCENTRIC = Model(
    "eccentric.aisc-2022",
    "force",
    AISC,
    "I5, with B1 of Appendix 8",
    _RANGE,
    _eccentric,
    _IN_BENDING,
    (second_order,),
)
