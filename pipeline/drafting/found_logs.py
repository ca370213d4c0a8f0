"""Finds the logs in a specimen's folder, and the files that make up each."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pipeline.config.workspace import natural_sort_key
from pipeline.errors import CftlabError, InputError
from pipeline.ingest import describe_log, read_log
from pipeline.ingest.file_sets import with_companions
from pipeline.ingest.header_file import is_header_file
from pipeline.ingest.messages import no_readings_error
from pipeline.quality.clocks.placing import share_a_clock

_NOT_LOGS = re.compile(
    r"(?i)^[.~]|^(?:thumbs\.db|desktop\.ini|readme.*)$"
    r"|\.(?:jpe?g|png|gif|tiff?|heic|mp4|mov|avi|pdf|docx?|pptx?|md|toml|bak|tdms_index)$"
)


@dataclass
class FoundLog:
    """One log in a specimen's folder, with the name that the draft gives it."""

    name: str
    files: list[str]
    """The paths of its parts, relative to the specimen's folder."""
    facts: dict[str, Any]
    """What ``describe_log`` says of the first part that has readings."""
    companions: list[str] = field(default_factory=list)
    """The header files and other axes' files that are read with ``files``."""


def find_logs(folder: Path) -> tuple[list[FoundLog], list[CftlabError]]:
    """Return the logs under ``folder``, and why any other file that might be one was not read."""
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
    if any(log.facts["samples"] for log in logs):  # After the test, a bare header is no log.
        unread += [no_readings_error().at(log.files[0]) for log in logs if not log.facts["samples"]]
        logs = [log for log in logs if log.facts["samples"]]
    return logs, unread


def log_name(file: Path, taken: list[str]) -> str:
    stem = re.sub(r"[^a-z0-9]+", "_", file.stem.lower()).strip("_")[:30] or "log"
    names = (stem, *(f"{stem}_{number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)


def delay_on_one_clock(log: FoundLog, master: FoundLog) -> float | None:
    """Return how many s after ``master`` a log began, if they overlap on one clock."""
    start, first = (each.facts["start"] or 0.0 for each in (log, master))
    lengths = [each.facts["duration"] or 0.0 for each in (log, master)]
    if log is master or not first or not share_a_clock([start, first], lengths):
        return None
    overlap = -lengths[0] < start - first < lengths[1]
    return float(start - first) if overlap else None


def _continues(log: FoundLog, file: Path, facts: dict[str, Any]) -> bool:
    """Return whether a file has a log's channels, and a name that differs only by a number."""

    def stem(name: str) -> str:
        return re.sub(r"(?i)(?:part|cont\w*)?[\W\d_]+|part", "", name)

    names, own = ([channel["name"] for channel in f["channels"]] for f in (facts, log.facts))
    return names == own and stem(file.as_posix()) == stem(log.files[0])
