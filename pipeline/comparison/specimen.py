"""One specimen against its predictions."""

from dataclasses import dataclass, replace
from typing import Literal

from pipeline.errors import check_type
from pipeline.models import Conditions, Prediction, predict, ray_ratio
from pipeline.models.embedment import frp_predictions
from pipeline.models.table.aisc import bond_prediction
from pipeline.published.record import Measured, SpecimenRecord

Basis = Literal["measured", "lower bound", "mode unknown"]

_REACHED_IN = {"shear": ("shear", "flexure-shear"), "moment": ("flexure", "flexure-shear")}
# Shear failures are reported up to M/VD = 0.75 (Maki, Table 5.14 and chapter 2).
_LONGEST_SHEAR_SPAN = 1.0
_NOT_CRUSHING = ("axial.tension", "axial.euler")
_CAVEATS = {
    "lower bound": "The ratio is only a lower bound: the specimen did not fail this way.",
    "mode unknown": "The ratio is only a lower bound unless the specimen failed in shear.",
}
_MEMBER_STIFFNESS = (
    "The measured value is not the section's EI: it comes from the whole member's secant "
    "stiffness, with shear deformation in it. Gauge profiles give the section's."
)


@dataclass(frozen=True)
class Comparison:
    """One prediction beside what the test reached.

    Attributes
    ----------
    prediction : Prediction
        The prediction.
    measured : float or None
        What the test reached, in the prediction's unit. It is None if that is not known.
    ratio : float or None
        Test over predicted.
    ray_ratio : float or None
        For a moment, the ratio along the ray from the origin of the P-M diagram through the test.
    """

    prediction: Prediction
    measured: float | None
    ratio: float | None
    ray_ratio: float | None = None


def compare_record(record: SpecimenRecord) -> list[Comparison]:
    """Set every prediction for a specimen beside what its test reached.

    Parameters
    ----------
    record : SpecimenRecord
        The specimen, whether processed, published or imported.

    Returns
    -------
    list of Comparison
        One for each prediction that applies.
    """
    check_type(
        "record", record, SpecimenRecord, "one of published_records() or imported_records(...)"
    )
    conditions, section = tested_conditions(record), record.section
    if section is None:  # An FRP tube has no steel section, but has its embedment.
        found = (
            [bond_prediction(record.push_out)] if record.push_out else frp_predictions(conditions)
        )
        return [_compared(prediction, record, conditions, None) for prediction in found]
    span = conditions.tested_shear_span or conditions.shear_span
    span_ratio = span / section.outline.depth if span else None
    predictions = predict(section, replace(conditions, carried=True)).values()
    return [_compared(prediction, record, conditions, span_ratio) for prediction in predictions]


def _compared(
    prediction: Prediction, record: SpecimenRecord, conditions: Conditions, span_ratio: float | None
) -> Comparison:
    measured = _matching(prediction, record.measured, conditions)
    if not measured:
        return Comparison(prediction, measured, None)
    ratio = measured / prediction.value if prediction.value > 0 else None
    on_ray = ratio if prediction.kind == "moment" else None
    if prediction.kind == "moment" and conditions.axial_load and record.section:
        on_ray = ray_ratio(prediction.name, record.section, conditions, measured)
    if ratio and (caveat := _caveat(prediction, record.failure_mode, span_ratio)):
        prediction = replace(prediction, note=" ".join(filter(None, (prediction.note, caveat))))
    return Comparison(prediction, measured, ratio, on_ray)


def tested_conditions(record: SpecimenRecord) -> Conditions:
    """Return the record's conditions, with M/V from the test's peaks where it has both."""
    moment, shear = record.measured.moment, record.measured.shear
    if not (moment and shear):
        return record.conditions
    return replace(record.conditions, tested_shear_span=moment / shear)


def basis_of(prediction: str, failure_mode: str | None, span_ratio: float | None) -> Basis:
    """Tell whether a test reached the strength that ``prediction`` names, or only showed it was
    more.

    With no failure mode, a peak moment is taken as the flexural strength; a peak shear may be
    the shear strength only if the span, M/VD, is short.
    """
    family = prediction.partition(".")[0]
    if family not in _REACHED_IN or is_first_yield(prediction):
        return "measured"
    if failure_mode:
        return "measured" if failure_mode in _REACHED_IN[family] else "lower bound"
    if family == "moment":
        return "measured"
    return "lower bound" if span_ratio and span_ratio > _LONGEST_SHEAR_SPAN else "mode unknown"


def _caveat(prediction: Prediction, failure_mode: str | None, span_ratio: float | None) -> str:
    """Return what a reader must know of the measured value before trusting the ratio."""
    if prediction.kind == "flexural_stiffness":
        return _MEMBER_STIFFNESS
    return _CAVEATS.get(basis_of(prediction.name, failure_mode, span_ratio), "")


def _matching(prediction: Prediction, measured: Measured, conditions: Conditions) -> float | None:
    match prediction.name.partition(".")[0], prediction.kind:
        # A column's moment means something only beside the load that it then carried.
        case "moment", "moment" if conditions.eccentricity is None or conditions.axial_load:
            return measured.yield_moment if is_first_yield(prediction.name) else measured.moment
        case "shear", "force":
            return measured.shear
        case "stiffness", "flexural_stiffness":
            return measured.flexural_stiffness
        case "axial", "force" if conditions.eccentricity == 0:
            return None if prediction.name in _NOT_CRUSHING else measured.axial_force
        case "eccentric", "force":
            return measured.axial_force
        case "bond", "stress":
            return measured.bond_stress
    return None


def is_first_yield(prediction: str) -> bool:
    return prediction.endswith("yield")
