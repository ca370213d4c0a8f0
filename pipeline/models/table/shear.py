"""The rows ``shear.*``."""

from pipeline.config.rig import rig_for_member
from pipeline.config.section import Section
from pipeline.models.aisc import shear as aisc
from pipeline.models.bdm import shear as bdm
from pipeline.models.conditions import acting_shear_span
from pipeline.models.fouche import shear as fouche
from pipeline.models.maki import shear as maki
from pipeline.models.prediction import Conditions, checked_conditions
from pipeline.models.properties import slenderness
from pipeline.models.reference import reference_names
from pipeline.models.table.aisc import SHEAR as SHEAR_2022
from pipeline.models.table.model import (
    BDM,
    FOUCHE,
    MAKI,
    Model,
    in_tension,
    too_thin_for_aisc,
    too_thin_to_yield,
    unfilled,
)

_WSDOT_RANGE = "A filled tube with D/t ≤ 0.22 E/Fy"
_AISC_RANGE = "A filled tube with D/t ≤ 0.31 E/Fy"


def maki_terms(
    expression: maki.Expression, section: Section, conditions: Conditions
) -> maki.ShearTerms | None:
    """Return the terms of one of Maki's shear expressions, so that α and β can be fitted.

    Parameters
    ----------
    expression : {"5.1", "5.2", "5.3"}
        The number of the expression.
    section : Section
        The cross-section and its strengths.
    conditions : Conditions
        How the section is loaded, with its shear span and its tail length.

    Returns
    -------
    maki.ShearTerms or None
        The terms in N. It is None for a rectangle or a double skin, or if there is no shear span.

    References
    ----------
    Maki (2015), Eq. 5.1, 5.2 and 5.3.
    """
    span = acting_shear_span(checked_conditions(conditions))
    if span is None or reference_names(section)[1] != "shear.wsdot-2012":
        return None
    return maki.shear_terms(expression, section, section.diameter / span, conditions.tail_length)


def _maki(expression: maki.Expression) -> Model:
    def strength(section: Section, conditions: Conditions) -> float | None:
        terms = maki_terms(expression, section, conditions)
        return terms.strength(*maki.COEFFICIENTS[expression]) if terms else None

    return Model(
        f"shear.maki-{expression}",
        "force",
        MAKI,
        f"Eq. {expression}",
        "Fitted to ten monotonic tests with VD/M from 1.35 to 2.22 and D/t from 53 to 80",
        strength,
        (unfilled, in_tension, _unlike_makis_tests),
        (_no_tail,),
    )


def _unlike_makis_tests(section: Section, conditions: Conditions) -> str:
    span = acting_shear_span(conditions)
    if span is None:
        return ""
    found = (
        ("VD/M", round(section.diameter / span, 2), 1.35, 2.22),
        ("D/t", round(slenderness(section)), 53, 80),
    )
    return " ".join(
        f"{name} = {value:g} is outside {least:g} to {most:g}."
        for name, value, least, most in found
        if not least <= value <= most
    )


def _no_tail(_: Section, conditions: Conditions) -> str:
    rig = rig_for_member(conditions.member)
    is_column = rig is not None and rig.orientation == "vertical"
    unknown = conditions.tail_length is None and not is_column
    return "No tail length is given: λ = 1." if unknown else ""


def _concrete_dropped(_: Section, conditions: Conditions) -> str:
    return "Under tension the concrete does not count." if conditions.axial_load < 0 else ""


def _no_span(_: Section, conditions: Conditions) -> str:
    return "" if conditions.shear_span else "No shear span is given: taken as long."


FILLED = (
    Model(
        "shear.wsdot-2012",
        "force",
        MAKI,
        "Eq. 2.4 (WSDOT 2012)",
        _WSDOT_RANGE,
        lambda s, c: bdm.shear_2012(s, c.axial_load),
        (unfilled, too_thin_to_yield),
        (_concrete_dropped,),
    ),
    Model(
        "shear.wsdot-bdm",
        "force",
        BDM,
        "Eq. 7.10.2-15, without φ",
        _WSDOT_RANGE,
        lambda s, _: bdm.shear(s),
        (unfilled, too_thin_to_yield),
    ),
    Model(
        "shear.aisc-2010-1",
        "force",
        MAKI,
        "Eq. 2.1 (AISC 360-10, the tube)",
        _AISC_RANGE,
        lambda s, _: aisc.tube_shear(s),
        (unfilled, too_thin_for_aisc),
    ),
    Model(
        "shear.aisc-2010-2",
        "force",
        MAKI,
        "Eq. 2.2 (AISC 360-10, the fill)",
        f"{_AISC_RANGE}; no hoops are counted",
        lambda s, _: aisc.concrete_method(s) if s.fc else None,
        (too_thin_for_aisc,),
    ),
    Model(
        "shear.aisc-2010-3",
        "force",
        MAKI,
        "Eq. 2.3 (AISC 360-10, tube and hoops)",
        f"{_AISC_RANGE}; no hoops are counted",
        lambda s, _: aisc.steel_method(s),
        (unfilled, too_thin_for_aisc),
    ),
    SHEAR_2022,
    *map(_maki, maki.COEFFICIENTS),
)

DOUBLE_SKIN = (
    Model(
        "shear.cfdst",
        "force",
        FOUCHE,
        "Eq. 3-21 to 3-23",
        "A lower bound from the two tubes alone; not checked against tests",
        lambda s, c: fouche.shear_strength(s, c.shear_span),
        notes=(_no_span,),
    ),
)
