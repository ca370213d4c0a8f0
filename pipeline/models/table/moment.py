"""The rows ``moment.*``."""

from pipeline.config.section import Section
from pipeline.models import plastic as exact
from pipeline.models.bdm import psdm as bdm_psdm
from pipeline.models.conditions import effective_length
from pipeline.models.fouche import approximate, first_yield, plastic
from pipeline.models.prediction import Conditions
from pipeline.models.properties import squash_load
from pipeline.models.roeder import psdm
from pipeline.models.roeder.stability import buckling_load, stability_moment
from pipeline.models.table.model import (
    AISC,
    BDM,
    FOUCHE,
    ROEDER,
    Model,
    bars_ignored,
    in_tension,
    not_compact,
    too_thin_to_yield,
    unfilled,
    untested_double_skin,
)

_PSDM_RANGE = "A filled tube with D/t ≤ 0.22 E/Fy, in full composite action"
_PSDM_LIMITS = (unfilled, too_thin_to_yield)
_CFDST_RANGE = "Tested to D/t of 150 (outer) and 166 (inner), and a void ratio of 0.93"
_CFDST_LIMITS = (unfilled, bars_ignored, untested_double_skin)


def _on_stability_curve(section: Section, conditions: Conditions) -> float | None:
    length = effective_length(conditions)
    if length is None or conditions.axial_load <= 0:
        return None
    return stability_moment(section, length, conditions.axial_load)


def _buckled(section: Section, conditions: Conditions) -> str:
    length, load = effective_length(conditions), conditions.axial_load
    if length and load > buckling_load(section, length, load):
        return "The axial load is over the buckling load, so no moment is left."
    return ""


def _loaded(_: Section, conditions: Conditions) -> str:
    return "It is for pure bending; the axial load is left out." if conditions.axial_load else ""


def _angles_not_small(section: Section, _: Conditions) -> str:
    """The source gives no range for sin β ≈ β, which fails unsafely on thin walls."""
    error = approximate.approximate_moment(section) / plastic.plastic_moment(section) - 1
    return f"It is {error:+.0%} off the exact moment." if abs(error) > 0.03 else ""


def _thin_rings(section: Section, conditions: Conditions) -> str:
    rings, walls = (m.plastic_moment(section, conditions.axial_load) for m in (plastic, exact))
    if abs(rings - walls) <= 0.05 * walls:
        return ""
    if rings > 10 * walls:
        return "The true walls have next to no moment left: see moment.cfdst-annulus."
    way = "above" if rings > walls else "below"
    return f"Its thin rings put it {abs(rings / walls - 1):.0%} {way} moment.cfdst-annulus."


def _heavily_loaded(section: Section, conditions: Conditions) -> str:
    share = round(conditions.axial_load / squash_load(section), 2)
    return f"P/P0 = {share:g} is over 0.7." if share > 0.7 else ""


def _outer_tube_does_not_yield_first(section: Section, conditions: Conditions) -> str:
    h = first_yield.neutral_axis(section, conditions.axial_load)
    if not -1e-9 <= h / section.diameter < 0.5:
        return "The neutral axis is not between the centre and the compressed face."
    if section.inner_tube and first_yield.inner_tube_stress(section, h) > section.inner_tube.fy:
        return "The inner tube yields before the outer one."
    return ""


FILLED = (
    Model(
        "moment.psdm",
        "moment",
        ROEDER,
        "Eq. 4 (BDM 7.10.2-5 to -9); with bars, Eq. 6",
        _PSDM_RANGE,
        lambda s, c: psdm.plastic_moment(s, c.axial_load),
        _PSDM_LIMITS,
    ),
    Model(
        "moment.psdm-bdm",
        "moment",
        BDM,
        "Eq. 7.10.2-10 and -11",
        _PSDM_RANGE,
        lambda s, c: bdm_psdm.plastic_moment(s, c.axial_load),
        _PSDM_LIMITS,
    ),
    Model(
        "moment.stability",
        "moment",
        ROEDER,
        "Step 5",
        f"{_PSDM_RANGE}, in compression up to its buckling load",
        _on_stability_curve,
        (*_PSDM_LIMITS, _buckled),
    ),
)

RECTANGULAR = Model(
    "moment.psdm",
    "moment",
    AISC,
    "I1.2a, with 0.85 f'c, on the true walls",
    "A filled tube that is compact in flexure, in full composite action",
    lambda s, c: exact.plastic_moment(s, c.axial_load),
    (unfilled, not_compact("flexure")),
)

DOUBLE_SKIN = (
    Model(
        "moment.cfdst",
        "moment",
        FOUCHE,
        "Eq. 7-99 to 7-106",
        _CFDST_RANGE,
        lambda s, c: plastic.plastic_moment(s, c.axial_load),
        _CFDST_LIMITS,
        (_thin_rings,),
    ),
    Model(
        "moment.cfdst-annulus",
        "moment",
        FOUCHE,
        "The stresses of 7.2.2, on the true walls",
        _CFDST_RANGE,
        lambda s, c: exact.plastic_moment(s, c.axial_load),
        (unfilled, untested_double_skin),
    ),
    Model(
        "moment.cfdst-approx",
        "moment",
        FOUCHE,
        "Eq. 7-61, or 7-82 and 7-83",
        f"No axial load, and angles small enough to keep it within 3% of exact. {_CFDST_RANGE}",
        lambda s, _: approximate.approximate_moment(s),
        (*_CFDST_LIMITS, _loaded, _angles_not_small),
    ),
    Model(
        "moment.cfdst-polygon",
        "moment",
        FOUCHE,
        "Eq. 7-107 to 7-112",
        f"No tension. {_CFDST_RANGE}",
        lambda s, c: approximate.polygon_moment(s, c.axial_load),
        (*_CFDST_LIMITS, in_tension),
    ),
    Model(
        "moment.cfdst-parabola",
        "moment",
        FOUCHE,
        "Eq. 7-117",
        f"P/P0 from 0 to 0.7. {_CFDST_RANGE}",
        lambda s, c: approximate.parabola_moment(s, c.axial_load) if s.fc else None,
        (*_CFDST_LIMITS, in_tension, _heavily_loaded),
    ),
    Model(
        "moment.cfdst-yield",
        "moment",
        FOUCHE,
        "Eq. 7-1 to 7-6",
        "Low axial load, with the outer tube yielding first, in tension; not checked against tests",
        lambda s, c: first_yield.yield_moment(s, c.axial_load),
        (*_CFDST_LIMITS, _outer_tube_does_not_yield_first),
    ),
)
