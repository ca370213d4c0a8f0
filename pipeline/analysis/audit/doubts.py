"""Computes the headline values again, with each doubtful choice made the other way."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipeline.quality.faults.reporting import LEFT_OUT
from pipeline.quality.traces.trace import Doubt
from pipeline.results import AuditLine, Flag, in_words

SIGNIFICANT_CHANGE = 0.02
"""The fraction by which a headline value must change for a doubt to become a warning.

The ends of a suspect stretch are never quite known, so for those half of this is enough.
"""
_MOST_LISTED = 3


class HeadlineValue(NamedTuple):
    """A headline value."""

    value: float
    kind: str | None
    unit: str | None = None
    """The unit of the value, if it is not in base units."""
    least: float = 0.0
    """The least size that a change is measured against, so that noise around zero is no change."""

    def __str__(self) -> str:
        return in_words(self.value, self.kind, self.unit)


Headline = Mapping[str, HeadlineValue]


def describe_changes(found: Headline, other: Headline, tolerance: float) -> list[str]:
    """Describe each value that changes by more than the fraction ``tolerance``."""
    told = []
    for name, value in found.items():
        theirs = other[name]
        same = np.isnan(value.value) and np.isnan(theirs.value)
        scale = max(abs(value.value), min(value.least, theirs.least))
        if not (same or abs(theirs.value - value.value) <= tolerance * scale):
            told.append(f"the {name} is {theirs} and not {value}")
    return sorted(told, key=lambda words: " none" in words)


def weigh_doubts(
    found: Headline,
    doubts: Sequence[Doubt],
    otherwise: Callable[[list[Doubt]], Headline],
    flags: Sequence[Flag],
) -> list[Flag]:
    """Return the flags, with each doubt settled as a note or as a warning that gives both values.

    ``otherwise`` gives the headline values with some doubts settled the other way.
    """
    settled: dict[Flag, Flag] = {}
    for other_way in dict.fromkeys(doubt.other_way for doubt in doubts):
        alike = [doubt for doubt in doubts if doubt.other_way == other_way]
        # Most doubts move nothing, which one trial of them all together shows.
        tolerance = SIGNIFICANT_CHANGE / 2 if other_way == LEFT_OUT else SIGNIFICANT_CHANGE
        together = describe_changes(found, otherwise(alike), tolerance)
        each = [together] * len(alike)
        if together and len(alike) > 1:
            alone = [describe_changes(found, otherwise([doubt]), tolerance) for doubt in alike]
            each = alone if any(alone) else each
        settled |= {doubt.flag: _final_flag(doubt, m) for doubt, m in zip(alike, each, strict=True)}
    return [settled.get(flag, flag) for flag in flags]


def doubts_audit_line(doubts: Sequence[Doubt], flags: Sequence[Flag]) -> AuditLine:
    """Return the audit's line on the ``doubts``, from the ``flags`` that ``weigh`` gave."""
    subject = "repairs, suspect readings and zeros"
    starts = tuple(doubt.flag.message for doubt in doubts)
    if warned := sum(f.severity != "info" and f.message.startswith(starts) for f in flags):
        return AuditLine(subject, "warning", f"{warned} of them can move a headline value")
    detail = (
        f"none moves a headline value by {SIGNIFICANT_CHANGE:.0%}"
        if doubts
        else "none was in doubt"
    )
    return AuditLine(subject, "passed", detail)


def _final_flag(doubt: Doubt, moved: list[str]) -> Flag:
    flag = doubt.flag
    if not moved:
        message = f"{flag.message} That moves no headline value."
        return replace(flag, severity="info", message=message, remedy="")
    more = f", and {len(moved) - _MOST_LISTED} more move" if moved[_MOST_LISTED:] else ""
    listed = "; ".join(moved[:_MOST_LISTED])
    return replace(flag, message=f"{flag.message} {doubt.other_way}, {listed}{more}.")
