"""One specimen against its predictions."""

from dataclasses import dataclass, replace
from typing import Literal

from pipeline.models import Conditions, Prediction, predict
from pipeline.models.embedment import frp_predictions
from pipeline.published.record import Measured, Record

Basis = Literal["measured", "lower bound", "mode unknown"]

_REACHED_IN = {"shear": ("shear", "flexure-shear"), "moment": ("flexure", "flexure-shear")}
# Shear failures are reported up to M/VD = 0.75 (Maki, Table 5.14 and chapter 2).
_LONGEST_SHEAR_SPAN = 1.0
_CRUSHING = ("axial.squash", "axial.cfdst")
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
    prediction: Prediction
    measured: float | None
    ratio: float | None
    """Test over predicted."""


def compare_record(record: Record) -> list[Comparison]:
    """Every prediction for the specimen, beside what the test reached where that is known."""
    conditions = tested_conditions(record)
    if record.section is None:  # an FRP tube has no steel section, but has its embedment
        return [Comparison(prediction, None, None) for prediction in frp_predictions(conditions)]
    span = conditions.tested_shear_span or conditions.shear_span
    span_ratio = span / record.section.diameter if span else None
    comparisons = []
    for prediction in predict(record.section, conditions).values():
        measured = _matching(prediction, record.measured, conditions)
        ratio = measured / prediction.value if measured and prediction.value > 0 else None
        if ratio and (caveat := _caveat(prediction, record.failure_mode, span_ratio)):
            note = " ".join(filter(None, (prediction.note, caveat)))
            prediction = replace(prediction, note=note)
        comparisons.append(Comparison(prediction, measured, ratio))
    return comparisons


def tested_conditions(record: Record) -> Conditions:
    """The record's conditions, with M/V from the test's peaks where it has both."""
    moment, shear = record.measured.moment, record.measured.shear
    if not (moment and shear):
        return record.conditions
    return replace(record.conditions, tested_shear_span=moment / shear)


def basis_of(prediction: str, failure_mode: str | None, span_ratio: float | None) -> Basis:
    """Whether a test reached the strength that ``prediction`` names, or only showed it was more.

    With no failure mode, a peak moment is taken as the flexural strength; a peak shear may be
    the shear strength only if the span, M/VD, is short.
    """
    family = prediction.partition(".")[0]
    if family not in _REACHED_IN or _is_first_yield(prediction):
        return "measured"
    if failure_mode:
        return "measured" if failure_mode in _REACHED_IN[family] else "lower bound"
    if family == "moment":
        return "measured"
    return "lower bound" if span_ratio and span_ratio > _LONGEST_SHEAR_SPAN else "mode unknown"


def _caveat(prediction: Prediction, failure_mode: str | None, span_ratio: float | None) -> str:
    """What a reader must know of the measured value before trusting the ratio."""
    if prediction.kind == "flexural_stiffness":
        return _MEMBER_STIFFNESS
    return _CAVEATS.get(basis_of(prediction.name, failure_mode, span_ratio), "")


def _matching(prediction: Prediction, measured: Measured, conditions: Conditions) -> float | None:
    if conditions.eccentricity is not None and not conditions.axial_load:
        # It was crushed, so it is its load that is compared, and only if that was concentric.
        concentric = prediction.name in _CRUSHING and not conditions.eccentricity
        return measured.axial_force if concentric else None
    match prediction.name.partition(".")[0], prediction.kind:
        case "moment", "moment":
            return measured.yield_moment if _is_first_yield(prediction.name) else measured.moment
        case "shear", "force":
            return measured.shear
        case "stiffness", "flexural_stiffness":
            return measured.flexural_stiffness
    return None


def _is_first_yield(prediction: str) -> bool:
    return prediction.endswith("yield")
