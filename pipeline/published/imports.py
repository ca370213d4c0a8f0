"""A workspace's ``imports/`` folder: one JSON file for each programme of imported specimens.

A file holds ``format``, and ``specimens``: a list of objects that map a column's name to its
value, in N and mm, and its kind. Later releases must open every format that was ever written.
"""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from pipeline.atomic import write_text
from pipeline.errors import InputError
from pipeline.published.doubtful import PUSH_OUT_WORDS, SHAPE_WORDS
from pipeline.published.headings import FIELD_KINDS, field_of
from pipeline.published.plausibility import plausibility_flags
from pipeline.published.record import SpecimenRecord
from pipeline.published.rows import PUSH_OUT, Row, record_of

FORMAT = 2
# Format 1 kept columns of these names as extras, which changed nothing.
_NEW_IN_2 = (
    *("shape", "depth", "width", "corner_radius", "cold_formed", "forming", "bond_stress"),
    *("eccentricity", "other_eccentricity", "buckling_length", "length_factor", "peak_axial_force"),
)
IMPORT_AGAIN = "Import its table again with --replace."
_MEND = "Restore it from a backup, or delete it and import its table again"


def imported_records(
    folder: Path, on_fault: Callable[[InputError], None] | None = None
) -> list[SpecimenRecord]:
    """Return the specimens that ``cftlab import`` put in a folder.

    Parameters
    ----------
    folder : pathlib.Path
        A workspace's ``imports/``, which need not exist.
    on_fault : callable, optional
        It is given the error of each file that cannot be read, which is then passed over. By
        default the error is raised.

    Returns
    -------
    list of SpecimenRecord
        The specimens, in N, mm and MPa.
    """
    return [_excluded_if_implausible(record) for record in stored_records(folder, on_fault)]


def stored_records(
    folder: Path, on_fault: Callable[[InputError], None] | None = None
) -> list[SpecimenRecord]:
    """Return the imported specimens, before they are checked against real tests."""
    records: dict[str, SpecimenRecord] = {}
    for path in stored_files(folder):
        try:
            for record in _records_in(path):
                records.setdefault(record.id, record)  # a copy of a file must not count twice
        except InputError as error:
            if on_fault is None:
                raise
            on_fault(error)
    return list(records.values())


def _records_in(path: Path) -> list[SpecimenRecord]:
    try:
        rows = read_rows(path)
    except OSError as error:
        remedy = "Close it if another program has it open, or move it out of imports/"
        raise InputError(
            f"this cannot be read ({error.strerror})", file=path, remedy=remedy
        ) from None
    try:
        return [record_of(row, "imported") for row in rows]
    except (InputError, KeyError, TypeError, ValueError, ZeroDivisionError) as error:
        raise InputError(
            f"a specimen in it is damaged ({error})", file=path, remedy=_MEND
        ) from None


def _excluded_if_implausible(record: SpecimenRecord) -> SpecimenRecord:
    """Keep a far-off specimen out of statistics, unless its table gives a reason to accept it."""
    if record.excluded or "accepted" in record.results:
        return record
    errors = (flag for flag in plausibility_flags(record) if flag.severity == "error")
    return replace(record, excluded=next((flag.message for flag in errors), None))


def stored_files(folder: Path) -> list[Path]:
    """Return the files with the shortest names first, so that each comes before its copies."""
    found = (path for path in Path(folder).glob("*.json") if not path.name.startswith((".", "~")))
    return sorted(found, key=lambda path: (len(path.name), path.name))


def read_rows(path: Path) -> list[Row]:
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] > FORMAT:
            raise InputError("a newer cftlab wrote this", file=path, remedy="Upgrade cftlab")
        rows = [
            {name: (value, kind) for name, (value, kind) in row.items()}
            for row in stored["specimens"]
        ]
        return [_from_format_1(row) if stored["format"] == 1 else row for row in rows]
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(
            "this is not a file of imported specimens",
            file=path,
            remedy=f"{_MEND}. If it is another program's, move it out of imports/",
        ) from None


def _from_format_1(row: Row) -> Row:
    """Read a row of format 1.

    All its values stay, but one that an extra column shows to be misread stops counting.
    """
    renamed = {f"table_{name}" if name in _NEW_IN_2 else name: cell for name, cell in row.items()}
    if row.get("test", ("",))[0] == PUSH_OUT:  # It was only a label then.
        renamed["test"] = (f"{PUSH_OUT} test", "text")
    if "excluded" not in row and (name := next((n for n in row if _misread(row, n)), None)):
        reason = f"It was imported without regard to its column {name!r}. {IMPORT_AGAIN}"
        renamed["excluded"] = (reason, "text")
    return renamed


def _misread(row: Row, name: str) -> bool:
    value, kind = row[name]
    if kind == "text":
        is_prose = name in (*FIELD_KINDS, "id", "table") and name not in ("shape", "test")
        pattern = f"{SHAPE_WORDS}|{PUSH_OUT_WORDS}" + r"|^cube" * ("cube_strength" not in row)
        return not is_prose and bool(re.search(pattern, value, re.IGNORECASE))
    return bool(value) and {
        ("width", "length"): True,
        ("axial_load", "force"): "axial_load" not in row,
        ("bond_stress", "stress"): "peak_moment" not in row and "shear_span" not in row,
    }.get((field_of(name) or "", kind), False)


def write_rows(path: Path, rows: Sequence[Row]) -> None:
    """Write a line for each specimen, so that version control shows which ones changed."""
    lines = ",\n".join(json.dumps(row, ensure_ascii=False, allow_nan=False) for row in rows)
    write_text(path, f'{{"format": {FORMAT}, "specimens": [\n{lines}\n]}}\n')
