"""A workspace's ``imports/`` folder: one JSON file for each programme of imported specimens.

A file holds ``format``, and ``specimens``: a list of objects that map a column's name to its
value, in N and mm, and its kind. Later releases must open every format that was ever written.
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pipeline.atomic import write_text
from pipeline.errors import InputError
from pipeline.published.plausibility import plausibility_flags
from pipeline.published.record import Record
from pipeline.published.rows import Row, record_of

FORMAT = 1
_MEND = "Restore it from a backup, or delete it and import its table again"


def imported_records(folder: Path) -> list[Record]:
    """The specimens that ``cftlab import`` put in ``folder``, which need not exist."""
    records: dict[str, Record] = {}
    for path in stored_files(folder):
        for row in read_rows(path):
            try:
                record = record_of(row, "imported")
            except (InputError, KeyError, TypeError, ValueError, ZeroDivisionError) as error:
                raise InputError(
                    f"a specimen in it is damaged ({error})", file=path, remedy=_MEND
                ) from None
            records.setdefault(record.id, _judged(record))  # a copy of a file must not count twice
    return list(records.values())


def _judged(record: Record) -> Record:
    """One that is far off stays out of statistics, unless its table gives a reason to accept it."""
    if record.excluded or "accepted" in record.results:
        return record
    errors = (flag for flag in plausibility_flags(record) if flag.severity == "error")
    return replace(record, excluded=next((flag.message for flag in errors), None))


def stored_files(folder: Path) -> list[Path]:
    """Shortest names first, so that a file comes before a file manager's copy of it."""
    found = (path for path in Path(folder).glob("*.json") if not path.name.startswith((".", "~")))
    return sorted(found, key=lambda path: (len(path.name), path.name))


def read_rows(path: Path) -> list[Row]:
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] > FORMAT:
            raise InputError("a newer cftlab wrote this", file=path, remedy="Upgrade cftlab")
        return [
            {name: (value, kind) for name, (value, kind) in row.items()}
            for row in stored["specimens"]
        ]
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(
            "this is not a file of imported specimens", file=path, remedy=_MEND
        ) from None


def write_rows(path: Path, rows: Sequence[Row]) -> None:
    """A line for each specimen, so that version control shows which ones changed."""
    lines = ",\n".join(json.dumps(row, ensure_ascii=False, allow_nan=False) for row in rows)
    write_text(path, f'{{"format": {FORMAT}, "specimens": [\n{lines}\n]}}\n')
