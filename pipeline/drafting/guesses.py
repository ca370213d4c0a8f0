"""Guesses which column or marker of the logs has which role in the rig."""

import re
from typing import Any, NamedTuple

from pipeline.config.rig.role import Role, is_named
from pipeline.drafting.found_logs import FoundLog
from pipeline.units import fits, is_unit

_FORCE = r"load|force|kraft|baldwin|shear|^[pfv]h?\d?$|\bf[xyz]\b"
_LENGTH = r"disp|defl|stroke|weg|pot|lvdt|\b(?:sp|lp)\d*\b|^[ud]$"
_USUAL = {
    "force": _FORCE,
    "length": _LENGTH,
    "strain": r"strain|\bsg|gau?ge",
    "angle": r"tilt|incl|rot",
}


class Candidate(NamedTuple):
    """A column that could have a role, as ``describe_log`` describes it."""

    log: FoundLog
    channel: dict[str, Any]

    @property
    def mostly_negative(self) -> bool:
        return bool(-(self.channel["min"] or 0) > 3 * abs(self.channel["max"] or 0))


def candidates(logs: list[FoundLog], role: Role) -> list[Candidate]:
    """Return the channels that could play ``role``, the likeliest first."""
    kind, usual = role.kind, _USUAL[role.kind]

    def rank(each: Candidate) -> tuple[Any, ...]:
        words = _words(each)
        return (
            is_named(words, "", role.other_words),
            fits(each.channel["unit"], kind),
            bool(re.search(role.words, words)),
            bool(re.search(usual, words)),
            each.log.facts["samples"],
        )

    def could_be(each: Candidate) -> bool:
        unit = each.channel["unit"]
        if _is_coordinate(each):
            return False
        if unit not in ("", "-") and is_unit(unit) and not fits(unit, "voltage"):
            return fits(unit, kind) and (unit != "%" or bool(re.search(usual, _words(each))))
        return bool(re.search(usual, _words(each))) and (
            kind != "force" or not re.search(_LENGTH, _words(each))
        )

    every = (Candidate(log, channel) for log in logs for channel in log.facts["channels"])
    found = sorted(filter(could_be, every), key=rank, reverse=True)
    # Before the test, none may have moved.
    return [each for each in found if each.channel["min"] != each.channel["max"]] or found


def is_named_for(each: Candidate, role: Role) -> bool:
    return is_named(each.channel["name"], role.words, role.other_words)


def marker_named_for(log: FoundLog, role: str) -> str | None:
    plain = {re.sub(r"[\W_]", "", name.lower()): name for name in log.facts["markers"]}
    return plain.get(role.replace("_", ""))


def _words(each: Candidate) -> str:
    return str(each.channel["name"]).lower().replace("_", " ")


def _is_coordinate(each: Candidate) -> bool:
    facts = each.log.facts
    return 6 * len(facts["markers"]) > len(facts["channels"]) and bool(
        re.search(r"(?i)[xyz]$|^[xyz]|^column \d", each.channel["name"])
    )
