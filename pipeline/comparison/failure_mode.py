"""Failure mode of a short beam by Maki's five criteria and his bond exemption (section 5.2)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pipeline.comparison.processed import point_value
from pipeline.comparison.specimen import Comparison
from pipeline.config.observations import Observations
from pipeline.config.specimen import Specimen
from pipeline.results import Flag, Results, dataset_of, described

if TYPE_CHECKING:
    import xarray as xr

_MODE_OF_SCORE = ("flexure", *["flexure-shear"] * 4, "shear")
_ANSWERS = {True: "yes", False: "no", None: "not known"}


@dataclass(frozen=True)
class Criterion:
    """One sign of a shear failure."""

    name: str
    met: bool | None
    needs: str
    """What to supply if ``met`` is not known."""
    value: float | None = None


@dataclass(frozen=True)
class Classification:
    criteria: tuple[Criterion, ...]
    bond: bool | None
    """Whether the fill slipped so far that the score does not count; None if not measured."""

    @property
    def scores(self) -> range:
        """Every score that the criteria not known leave open."""
        lowest = sum(criterion.met is True for criterion in self.criteria)
        unknown = sum(criterion.met is None for criterion in self.criteria)
        return range(lowest, lowest + unknown + 1)

    @property
    def possible_modes(self) -> list[str]:
        return (
            ["bond"] if self.bond else list(dict.fromkeys(_MODE_OF_SCORE[s] for s in self.scores))
        )

    @property
    def mode(self) -> str:
        """The failure mode, which is empty while more than one is possible."""
        first, *others = self.possible_modes
        return "" if others else first


def classify(
    seen: Observations,
    *,
    yield_over_proportional: float | None,
    moment_ratio: float | None,
    shear_ratio: float | None,
    slip_over_tail: float | None = None,
) -> Classification:
    """Score a beam by Maki's criteria.

    The ratios are M_yield/M_prop, M/M_PSDM and V/V_WSDOT-2012, and the slip is in percent.
    """
    bent, early, moment, shear = (
        seen.flexural_deformation_visible,
        yield_over_proportional,
        moment_ratio,
        shear_ratio,
    )
    criteria = (
        Criterion("tear is inclined", seen.tear_inclined, "observations.tear_inclined"),
        Criterion(
            "yield moment / proportional moment > 1.0",
            None if early is None else early > 1.0,
            "the yield and proportional points",
            early,
        ),
        Criterion(
            "no visible flexural deformation",
            None if bent is None else not bent,
            "observations.flexural_deformation_visible",
        ),
        Criterion(
            "peak moment / moment.psdm < 1.1",
            None if moment is None else moment < 1.1,
            "the peak moment and [section]",
            moment,
        ),
        Criterion(
            "peak shear / shear.wsdot-2012 > 2.5",
            None if shear is None else shear > 2.5,
            "the peak shear and [section]",
            shear,
        ),
    )
    bond = None if slip_over_tail is None else slip_over_tail >= seen.bond_slip_limit
    return Classification(criteria, bond)


def classify_specimen(
    specimen: Specimen, groups: "Mapping[str, xr.Dataset]", comparisons: Sequence[Comparison]
) -> Results:
    """Find the failure mode of a test.

    A beam is scored by Maki's criteria. For any test, a mode that is given in [observations]
    overrides them.

    Parameters
    ----------
    specimen : Specimen
        The specimen, as ``load_specimen`` gives it.
    groups : mapping of str to xarray.Dataset
        The groups of its results, by name.
    comparisons : sequence of Comparison
        The specimen's comparisons, from ``compare_record``.

    Returns
    -------
    Results
        The group ``failure_mode``, if there is a mode or a score, and its flags.

    References
    ----------
    Maki (2015), section 5.2.
    """
    seen, rig = specimen.observations or Observations(), specimen.rig
    ratios = {comparison.prediction.name: comparison.ratio for comparison in comparisons}
    if rig is None or rig.orientation != "horizontal" or "shear.wsdot-2012" not in ratios:
        return _without_criteria(seen)
    first_yield, limit = (point_value(groups, p, "moment") for p in ("yield", "proportional"))
    tail = rig.statics().tail_length
    slip = _slip_over_tail(groups, seen, tail)
    found = classify(
        seen,
        yield_over_proportional=first_yield / limit if first_yield and limit else None,
        moment_ratio=ratios.get("moment.psdm"),
        shear_ratio=ratios.get("shear.wsdot-2012"),
        slip_over_tail=slip,
    )
    flags = _flags(seen, found)
    if seen.end_slip and not tail:
        message = "The end slip was not used: there is no tail length to set it against."
        flags.append(Flag("warning", "slip_unused", message, "Give tail_length in [rig]."))
    return Results({"failure_mode": _dataset(seen, found, slip)}, flags)


def _slip_over_tail(
    groups: "Mapping[str, xr.Dataset]", seen: Observations, tail: float | None
) -> float | None:
    """Return the larger of what the potentiometers read and what staff measured, in percent."""
    slips = []
    if "slip" in groups and "slip_over_tail" in groups["slip"]:
        slips.append(abs(float(groups["slip"]["slip_over_tail"])))
    if seen.end_slip is not None and tail:
        slips.append(100 * seen.end_slip / tail)
    return max(filter(math.isfinite, slips), default=None)


def _without_criteria(seen: Observations) -> Results:
    results = Results()
    if seen.failure_mode:
        results.groups["failure_mode"] = dataset_of(_verdict(seen, ""))
    elif seen.model_dump(exclude_defaults=True):
        message = "The observations were not scored: the criteria are for beams of one round tube."
        remedy = "To record a mode, give failure_mode and reason in [observations]."
        results.flags.append(Flag("info", "observations_unused", message, remedy))
    return results


def _verdict(seen: Observations, by_criteria: str) -> dict[str, Any]:
    return {
        "mode": ((), seen.failure_mode or by_criteria, described("text", "failure mode")),
        "override_reason": ((), seen.reason or "", described("text", "why staff set the mode")),
    }


def _dataset(seen: Observations, found: Classification, slip: float | None) -> "xr.Dataset":
    def number(value: float | None) -> float:
        return math.nan if value is None else value

    scalars = {
        "by_criteria": (" or ".join(found.possible_modes), "text", "mode by the criteria"),
        "lowest_score": (found.scores[0], "ratio", "lowest score, of 5"),
        "highest_score": (found.scores[-1], "ratio", "highest score, of 5"),
        "slip_over_tail": (number(slip), "percent", "end slip over tail length"),
        "bond_failure": (_ANSWERS[found.bond], "text", "slip beyond the bond limit"),
    }
    columns = {
        "criterion": ([c.name for c in found.criteria], "text", "sign of a shear failure"),
        "value": ([number(c.value) for c in found.criteria], "ratio", "ratio"),
        "met": ([_ANSWERS[c.met] for c in found.criteria], "text", "met"),
    }
    variables = _verdict(seen, found.mode)
    for dims, table in (((), scalars), ("criterion", columns)):
        variables |= {name: (dims, v, described(*about)) for name, (v, *about) in table.items()}
    return dataset_of(variables, attrs={"table": "criterion"})


def _flags(seen: Observations, found: Classification) -> list[Flag]:
    by_criteria = " or ".join(found.possible_modes)
    if seen.failure_mode:
        message = (
            f"The failure mode was set to {seen.failure_mode}; the criteria give {by_criteria}. "
            f"Reason: {seen.reason}"
        )
        return [Flag("info", "failure_mode_set", message)]
    if found.mode:
        return []
    missing = "; ".join(c.needs for c in found.criteria if c.met is None)
    message = (
        f"The failure mode is {by_criteria}: the score is {found.scores[0]} to {found.scores[-1]}."
    )
    return [Flag("info", "failure_mode_open", message, f"To settle it, supply {missing}.")]
