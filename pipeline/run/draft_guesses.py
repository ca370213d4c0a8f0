"""Looks through a specimen's logs and guesses which column plays which part."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.config.rig.role import Role, is_named
from pipeline.config.workspace import natural_sort_key
from pipeline.errors import CftlabError, InputError
from pipeline.ingest import describe_log, read_log
from pipeline.ingest.file_sets import with_companions
from pipeline.ingest.header_file import is_header_file
from pipeline.ingest.messages import no_readings_error
from pipeline.quality.clocks.placing import share_a_clock
from pipeline.units import fits, is_unit

_NOT_LOGS = re.compile(
    r"(?i)^[.~]|^(?:thumbs\.db|desktop\.ini|readme.*)$"
    r"|\.(?:jpe?g|png|gif|tiff?|heic|mp4|mov|avi|pdf|docx?|pptx?|md|toml|bak|tdms_index)$"
)
_FORCE = r"load|force|kraft|baldwin|shear|^[pfv]h?\d?$|\bf[xyz]\b"
_LENGTH = r"disp|defl|stroke|weg|pot|lvdt|\b(?:sp|lp)\d*\b|^[ud]$"
_USUAL = {
    "force": _FORCE,
    "length": _LENGTH,
    "strain": r"strain|\bsg|gau?ge",
    "angle": r"tilt|incl|rot",
}


@dataclass
class FoundLog:
    name: str
    files: list[str]
    """From the specimen's folder."""
    facts: dict[str, Any]
    """Of the first file with readings, from ``describe_log``."""
    companions: list[str] = field(default_factory=list)
    """The header files and other axes' files that are read with ``files``."""


class Candidate(NamedTuple):
    log: FoundLog
    channel: dict[str, Any]

    @property
    def mostly_negative(self) -> bool:
        return bool(-(self.channel["min"] or 0) > 3 * abs(self.channel["max"] or 0))


def find_logs(folder: Path) -> tuple[list[FoundLog], list[CftlabError]]:
    """The logs under ``folder``, and why any other file that might be one was not read."""
    logs: list[FoundLog] = []
    unread: list[CftlabError] = []
    files = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    ordered = sorted(files, key=lambda path: natural_sort_key(path.with_suffix("").as_posix()))
    # Header files come last, so that the logs that they name have claimed them by then.
    for file in sorted(ordered, key=lambda path: is_header_file(folder / path)):
        claimed = any(file.as_posix() in log.companions for log in logs)
        if claimed or any(_NOT_LOGS.search(part) for part in file.parts):
            continue
        try:
            facts = describe_log(read_log(folder / file, allow_empty=True))
        except InputError as error:
            error.file = file.as_posix()
            unread.append(error)
            continue
        own = next((log for log in logs if _continues(log, file, facts)), None)
        if own is None:
            logs.append(own := FoundLog(log_name(file, [log.name for log in logs]), [], facts))
        own.files.append(file.as_posix())
        own.facts = own.facts if own.facts["samples"] else facts
        beside = (path.relative_to(folder) for path in with_companions([folder / file])[1:])
        own.companions = list(dict.fromkeys([*own.companions, *map(Path.as_posix, beside)]))
    if any(log.facts["samples"] for log in logs):  # after the test, a bare header is no log
        unread += [no_readings_error().at(log.files[0]) for log in logs if not log.facts["samples"]]
        logs = [log for log in logs if log.facts["samples"]]
    return logs, unread


def log_name(file: Path, taken: list[str]) -> str:
    stem = re.sub(r"[^a-z0-9]+", "_", file.stem.lower()).strip("_")[:30] or "log"
    names = (stem, *(f"{stem}_{number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)


def delay_on_one_clock(log: FoundLog, master: FoundLog) -> float | None:
    """How many seconds after ``master`` a log began, if both are on one clock and overlap."""
    start, first = (each.facts["start"] or 0.0 for each in (log, master))
    lengths = [each.facts["duration"] or 0.0 for each in (log, master)]
    if log is master or not first or not share_a_clock([start, first], lengths):
        return None
    overlap = -lengths[0] < start - first < lengths[1]
    return float(start - first) if overlap else None


def candidates(logs: list[FoundLog], role: Role) -> list[Candidate]:
    """The channels that could play ``role``, the likeliest first."""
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


def _continues(log: FoundLog, file: Path, facts: dict[str, Any]) -> bool:
    """The same channels, under a name that differs only by a number."""

    def stem(name: str) -> str:
        return re.sub(r"(?i)(?:part|cont\w*)?[\W\d_]+|part", "", name)

    names, own = ([channel["name"] for channel in f["channels"]] for f in (facts, log.facts))
    return names == own and stem(file.as_posix()) == stem(log.files[0])
