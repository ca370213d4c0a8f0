"""Adds a researcher's table of specimens to a workspace."""

import dataclasses
import math
from bisect import bisect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock

from pipeline.config.log_format import LogFormat
from pipeline.config.shapes import Circle
from pipeline.errors import InputError
from pipeline.ingest import Table, read_table
from pipeline.ingest.read import open_source
from pipeline.models.properties import within_capacity
from pipeline.published.headings import ImportLayout, layout_of
from pipeline.published.imports import (
    IMPORT_AGAIN,
    read_rows,
    stored_files,
    stored_records,
    write_rows,
)
from pipeline.published.plausibility import INPUTS, plausibility_flags
from pipeline.published.record import SpecimenRecord
from pipeline.published.rows import PUSH_OUT, Row, record_of
from pipeline.published.shipped import published_records
from pipeline.published.typed_row import slug, typed_row

CUBE_FACTOR = 0.8
"""The ratio of cylinder strength to cube strength."""
_LONGEST_FILE_STEM = 60
# Two compilations of one test differ by their rounding and their units.
_SAME_TEST = 0.005
_HOW_TO_ACCEPT = 'If it is right, give the reason in a column "accepted".'


@dataclass(frozen=True)
class RowNote:
    line: int
    specimen: str
    message: str


@dataclass
class ImportReport:
    added: list[str] = field(default_factory=list)
    replaced: list[str] = field(default_factory=list)
    already_there: list[str] = field(default_factory=list)
    rejected: list[RowNote] = field(default_factory=list)
    warnings: list[RowNote] = field(default_factory=list)
    from_cubes: int = 0
    """How many of the table's strengths were converted."""
    columns: dict[str, str] = field(default_factory=dict)
    """What each heading was taken for."""
    other_columns: list[str] = field(default_factory=list)
    """These columns are kept with the specimens, but take no part in any prediction."""


def import_table(
    path: Path,
    folder: Path,
    *,
    programme: str | None = None,
    columns: Mapping[str, str] | None = None,
    cube_factor: float = CUBE_FACTOR,
    replace: bool = False,
    options: LogFormat | None = None,
) -> ImportReport:
    """Store the usable rows of ``path`` in ``folder``, a workspace's ``imports``.

    ``programme`` names the rows that name none; the file's name by default. A specimen that is
    there with other values is rejected, unless ``replace``.
    """
    if not 0.5 <= cube_factor <= 1:
        raise InputError(f"the cube factor is {cube_factor}", remedy="Give one from 0.5 to 1")
    table = read_table(path, options)
    try:
        layout = layout_of(table.header, columns or {}, table.rows, path.stem)
        if not table.rows:
            raise InputError("it has no rows", remedy="Put the specimens under the header")
    except InputError as error:
        raise error.at(path) from None
    report = ImportReport(
        columns={column.heading: name for name, column in layout.fields.items()},
        other_columns=[column.heading for column in layout.others],
    )
    report.warnings += _guessed_encoding(path, table, options)
    usable = list(_usable(table, layout, programme or path.stem, cube_factor, report))
    if usable:
        folder.mkdir(exist_ok=True)
        with FileLock(folder / ".lock"):
            _merge(usable, path.name, folder, replace, report)
    report.rejected.sort(key=lambda note: note.line)
    return report


def _guessed_encoding(path: Path, table: Table, options: LogFormat | None) -> list[RowNote]:
    """Names become ids, so a wrong guess would store the specimens under garbled ones."""
    rows = zip(table.lines, table.rows, strict=True)
    line = next((line for line, cells in rows if not "".join(cells).isascii()), None)
    source = open_source(path, options.encoding if options else None)
    if line is None or not source.is_text:
        return []
    return [RowNote(line, "", f"{flag.message} {flag.remedy}") for flag in source.flags()]


def _usable(
    table: Table, layout: ImportLayout, programme: str, cube_factor: float, report: ImportReport
) -> Iterator[tuple[int, Row, SpecimenRecord]]:
    lines: dict[str, int] = {}
    for line, cells in zip(table.lines, table.rows, strict=True):
        try:
            row = typed_row(table, cells, layout, programme, cube_factor)
            record = record_of(row, "imported")
            doubts = _signs_of_slips(record)
            if (first := lines.setdefault(record.id, line)) != line:
                raise InputError(f"line {first} has the same name", remedy="Give each its own")
        except InputError as error:
            name = cells[layout.fields["specimen"].index] if "specimen" in layout.fields else ""
            report.rejected.append(RowNote(line, name, str(error)))
            continue
        report.warnings += [RowNote(line, record.id, doubt) for doubt in doubts]
        naming = [layout.fields[n].index for n in ("programme", "author") if n in layout.fields]
        if naming and not any(cells[index] for index in naming):
            message = f"It names no programme, so it is put in {record.programme!r}."
            report.warnings.append(RowNote(line, record.id, message))
        report.from_cubes += "cube_strength" in row
        yield line, row, record


def _signs_of_slips(record: SpecimenRecord) -> list[str]:
    """Return the signs of a slip in a row.

    Raise if an input is far off, or if no test could have carried its load.
    """
    accepted = "accepted" in record.results
    for flag in () if accepted else plausibility_flags(record, INPUTS):
        if flag.severity == "error":
            raise InputError(flag.message, remedy=f"{flag.remedy} {_HOW_TO_ACCEPT}")
    if record.section:
        within_capacity(record.section, record.conditions.axial_load)
    return [
        f"{flag.message} {flag.remedy}"
        + (f" It stays out of statistics. {_HOW_TO_ACCEPT}" if flag.severity == "error" else "")
        for flag in (() if accepted else plausibility_flags(record))
    ]


def _merge(
    usable: Sequence[tuple[int, Row, SpecimenRecord]],
    table: str,
    folder: Path,
    replace: bool,
    report: ImportReport,
) -> None:
    published = {record.id: record for record in published_records()}
    known = sorted([*published.values(), *stored_records(folder)], key=_wall)
    walls = [_wall(record) for record in known]
    files = {path: {row["id"][0]: row for row in read_rows(path)} for path in stored_files(folder)}
    homes = {name: path for path, rows in reversed(files.items()) for name in rows}
    changed = set()
    for line, typed, typed_record in usable:
        row, record = typed, typed_record
        if record.id in homes and _is_another_specimen(
            files[homes[record.id]][record.id], row, table
        ):
            record = dataclasses.replace(record, id=f"{record.id} ({', '.join(_kind(row))})")
            row = {**row, "id": (record.id, "text")}
        home = homes.get(record.id)
        near = (bisect(walls, _wall(record) * (1 + way * 2 * _SAME_TEST)) for way in (-1, 1))
        twins = (
            [] if home else [other for other in known[slice(*near)] if _same_test(record, other)]
        )
        namesake = next((twin for twin in twins if _label(twin) == _label(record)), None)
        differing = _differences(files[home][record.id], row) if home else []
        if namesake or (home and not differing):
            report.already_there.append((namesake or record).id)
        elif record.id in published:
            message = "A published specimen has this id and other values. Rename its programme."
            report.rejected.append(RowNote(line, record.id, message))
        elif home and not replace:
            message = (
                f"Imported before with another {', '.join(differing)}. Use --replace to update it."
            )
            report.rejected.append(RowNote(line, record.id, message))
        else:
            (report.replaced if home else report.added).append(record.id)
            stem = record.id.partition("/")[0][:_LONGEST_FILE_STEM]
            home = home or folder / f"specimens-{stem}.json"
            files.setdefault(home, {})[record.id] = {**row, "table": (table, "text")}
            changed.add(home)
            if others := [twin.id for twin in twins if twin.programme != record.programme]:
                message = (
                    f"Its numbers are those of {others[0]}. If it is that test, it counts twice."
                )
                report.warnings.append(RowNote(line, record.id, message))
    for path in changed:
        write_rows(path, list(files[path].values()))


def _kind(row: Row) -> tuple[str, str]:
    shape = row.get("shape", (Circle.name,))[0]
    return (
        shape,
        PUSH_OUT if "bond_stress" in row else "column" if "peak_axial_force" in row else "beam",
    )


def _is_another_specimen(stored: Row, row: Row, table: str) -> bool:
    """Authors use a name again for another shape or kind of test, which is in another table."""
    if stored.get("excluded", ("",))[0].endswith(IMPORT_AGAIN):  # Its kind was misread.
        return False
    return stored.get("table", ("",))[0] != table and _kind(stored) != _kind(row)


def _label(record: SpecimenRecord) -> str:
    return slug(record.id.partition("/")[2]).removeprefix("specimen").replace("-", "")


def _wall(record: SpecimenRecord) -> float:
    return record.tube.thickness if record.tube else 0.0


def _same_test(one: SpecimenRecord, other: SpecimenRecord) -> bool:
    a, b = one.tube, other.tube
    if a is None or b is None or a.shape != b.shape or not _is_close(a.fc or 0.0, b.fc or 0.0):
        return False
    pairs = zip(vars(one.measured).values(), vars(other.measured).values(), strict=True)
    peaks = [(mine, theirs) for mine, theirs in pairs if mine and theirs]
    sizes = [(a.outline.depth, b.outline.depth), (a.outline.width, b.outline.width)]
    sizes += [(a.thickness, b.thickness), (a.fy or 0.0, b.fy or 0.0)]
    return bool(peaks) and all(_is_close(*pair) for pair in (*peaks, *sizes))


def _is_close(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_SAME_TEST)


def _differences(stored: Row, row: Row) -> list[str]:
    def same(name: str) -> bool:
        old, new = (cells.get(name, (None,))[0] for cells in (stored, row))
        if isinstance(old, float) and isinstance(new, float):
            return math.isclose(old, new, rel_tol=1e-9)
        return old == new

    return [name for name in {**stored, **row} if name != "table" and not same(name)]
