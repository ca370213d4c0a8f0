"""Maki's tables, from the published specimens with the inputs that he calculated with."""

from collections.abc import Iterator, Mapping

import pandas as pd

from pipeline.comparison.failure_mode import Classification, classify
from pipeline.comparison.frame import frame_of
from pipeline.comparison.specimen import compare_record
from pipeline.comparison.statistics import STATISTICS, compare
from pipeline.comparison.validation._printed import label, printed
from pipeline.comparison.validation.check import Check, Value
from pipeline.config.observations import Observations
from pipeline.published import SpecimenRecord, published_records
from pipeline.units.kinds import INCH, KIP

TABLE_5_17_SPECIMENS = ("programme=Maki 2015", "failure_mode=shear,flexure-shear")
_REINFORCED = [f"maki-2015/{number}" for number in (7, 8, 12, 19)]
_BARS_IN_METHOD_2 = "the rows with bars follow (1.9√fc + 2500 ρ D/a'0) Ac, not Eq. 2.2"
_GRAVEL = "the printed ratio of the gravel-filled tube leaves out the factor for VD/M"
_RATIO_TABLES: dict[str, tuple[str, Mapping[str, str]]] = {
    "5.11": ("shear.wsdot-2012", {}),
    "5.12": ("shear.aisc-2010-1", {}),
    "5.13": ("shear.aisc-2010-2", dict.fromkeys(_REINFORCED, _BARS_IN_METHOD_2)),
    "5.14": ("shear.maki-5.1", {"maki-2015/21": _GRAVEL}),
    "5.15": ("shear.maki-5.2", {"maki-2015/21": _GRAVEL}),
    "5.16": ("shear.maki-5.3", {}),
}
# Mean, median, minimum, maximum, standard deviation and COV.
_TABLE_5_17 = {
    "shear.maki-5.1": (1.036, 1.038, 1.020, 1.056, 0.010, 0.010),
    "shear.maki-5.2": (1.057, 1.055, 1.031, 1.097, 0.025, 0.024),
    "shear.maki-5.3": (1.054, 1.064, 0.960, 1.127, 0.065, 0.062),
    "shear.wsdot-2012": (2.614, 2.611, 2.242, 2.917, 0.224, 0.086),
    "shear.aisc-2010-1": (2.857, 2.862, 2.399, 3.202, 0.272, 0.095),
    "shear.aisc-2010-2": (14.55, 14.21, 11.17, 22.57, 3.265, 0.224),
}
_SCORE_EXCEPTIONS = {
    "maki-2015/14": "its moment ratio is printed as 1.11, which fails the criterion of under 1.1",
}


def checks() -> list[Check]:
    records = [r for r in published_records(as_published=True) if "Maki" in r.source]
    frame = frame_of(records)
    return [
        _earlier_tests(records, frame),
        *_strengths(frame),
        *_failure_modes([record for record in records if record.programme == "Maki 2015"]),
        *_ratios(frame),
        _statistics(frame),
    ]


def classification_of(record: SpecimenRecord) -> Classification:
    """Score one of Maki's specimens by his criteria, from his observations and cftlab's ratios."""
    ratios = {c.prediction.name: c.ratio for c in compare_record(record)}
    reported = {name: value for name, (value, _) in record.results.items()}
    seen = ("tear_inclined", "flexural_deformation_visible")
    first_yield, slip = record.measured.yield_moment, reported.get("slip_over_tail")
    return classify(
        Observations.model_validate({n: reported[n] == "yes" for n in seen if n in reported}),
        yield_over_proportional=first_yield
        and first_yield / record.points["proportional"]["moment"],
        moment_ratio=ratios["moment.psdm"],
        shear_ratio=ratios["shear.wsdot-2012"],
        slip_over_tail=None if slip is None else float(slip),
    )


def _column(frame: pd.DataFrame, prediction: str, column: str) -> "pd.Series[float]":
    return frame[frame["prediction"] == prediction].set_index("specimen")[column]


def _earlier_tests(records: list[SpecimenRecord], frame: pd.DataFrame) -> Check:
    computed = _column(frame, "shear.wsdot-2012", "value") / KIP
    values = [
        Value(label(r.id), float(r.results["reported_wsdot_shear"][0]) / KIP, computed[r.id])
        for r in records
        if "reported_wsdot_shear" in r.results
    ]
    return Check("Maki Tables 2.1 to 2.4", "shear.wsdot-2012 [kip]", values, 1.0, absolute=True)


def _strengths(frame: pd.DataFrame) -> Iterator[Check]:
    moments = _column(frame, "moment.psdm", "value") / (KIP * INCH)
    for bars, about, tolerance in ((False, "no bars", 0.001), (True, "bars at 8 in", 0.006)):
        values = [
            Value(label(name), moment, moments[name])
            for name, moment in printed("maki", "3.4").items()
            if (name in _REINFORCED) == bars
        ]
        yield Check("Maki Table 3.4", f"moment.psdm, {about} [kip·in]", values, tolerance)
    shears = _column(frame, "shear.wsdot-2012", "value") / KIP
    values = [Value(label(name), v, shears[name]) for name, v in printed("maki", "3.5").items()]
    yield Check("Maki Table 3.5", "shear.wsdot-2012 [kip]", values, 0.002)


def _failure_modes(records: list[SpecimenRecord]) -> Iterator[Check]:
    scores, bonds = [], []
    for record in records:
        found, name = classification_of(record), label(record.id)
        if found.bond is not None:
            bonds.append(Value(name, float(record.failure_mode == "bond"), float(found.bond)))
        if "score" in record.results:
            score = float(record.results["score"][0])
            # Where the table has "N/A" for a criterion, any score in the range agrees with it.
            nearest = min(found.scores, key=lambda possible: abs(possible - score))
            scores.append(Value(name, score, nearest, _SCORE_EXCEPTIONS.get(record.id, "")))
    yield Check("Maki Table 5.2", "failure score", scores, 0, absolute=True)
    yield Check("Maki Table 5.2", "bond failure (1 yes, 0 no)", bonds, 0, absolute=True)


def _ratios(frame: pd.DataFrame) -> Iterator[Check]:
    for table, (prediction, exceptions) in _RATIO_TABLES.items():
        computed = _column(frame, prediction, "ratio")
        values = [
            Value(label(name), ratio, computed[name], exceptions.get(name, ""))
            for name, ratio in printed("maki", table).items()
        ]
        # Table 5.13's ratios are about ten times the others.
        tolerance = 0.03 if table == "5.13" else 0.01
        yield Check(f"Maki Table {table}", f"test / {prediction}", values, tolerance, absolute=True)


def _statistics(frame: pd.DataFrame) -> Check:
    table = compare(frame, models="shear", where=TABLE_5_17_SPECIMENS).statistics
    values = []
    for row in table[table["prediction"].isin(_TABLE_5_17)].to_dict("records"):
        model = row["prediction"]
        for name, value in zip(STATISTICS[1:7], _TABLE_5_17[model], strict=True):
            with_bars = model == "shear.aisc-2010-2" and name != "max"
            reason = "it rests on Table 5.13's four rows with bars" if with_bars else ""
            values.append(Value(f"{model} {name}", value, row[name], reason))
    return Check("Maki Table 5.17", "statistics of ten tests", values, 0.01, absolute=True)
