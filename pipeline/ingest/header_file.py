"""Names and units that a logger keeps in a small file beside its readings."""

import re
from pathlib import Path

from pipeline.errors import InputError, counted
from pipeline.ingest.record import Record
from pipeline.ingest.text.cells import CellType, cell_type
from pipeline.ingest.text.evidence import is_units_row, known_units
from pipeline.ingest.text.header import ColumnHeader
from pipeline.ingest.text.rows import split, trimmed
from pipeline.ingest.text.source import Source
from pipeline.ingest.text.words import regroup_words
from pipeline.results import Flag

_WORD = r"(?:hdr|head(?:ers?)?|names|channels|columns|labels)"
_NAME = re.compile(rf"(?i)(?:(?P<prefix>.+?)[ _.-]+)?{_WORD}(?:\.\w{{1,4}})?")
_LARGEST_BYTES = 2**18


def is_header_file(path: Path) -> bool:
    """Return whether a file is named like ``run_HDR.txt`` or ``run.hdr``, and holds no readings."""
    if not _NAME.fullmatch(path.name) or not path.is_file():
        return False
    if not 0 < path.stat().st_size <= _LARGEST_BYTES:
        return False
    try:
        source = Source(path)
        return source.is_text and bool(_lines(source)) and not any(map(_is_numbers, source.head))
    except InputError:
        return False


def header_file_for(name: str, files: list[Path]) -> Path | None:
    """Return the one of the header ``files`` whose name begins most like the log's ``name``."""
    prefixes = {
        file: match["prefix"]
        for file in files
        if (match := _NAME.fullmatch(file.name)) and match["prefix"] and file.name != name
    }
    fitting = [
        file
        for file, prefix in prefixes.items()
        if re.match(rf"(?i){re.escape(prefix)}(?:$|[\W_])", name)
    ]
    return max(fitting, key=lambda file: len(prefixes[file]), default=None)


def apply_header_file(record: Record, source: Source) -> None:
    """Name the columns of a record that has no header, from the header file ``source``."""
    if any(column.name for column in record.channels):
        return
    width = max(column.position for column in [*record.channels, *record.stamps])
    headers = _headers(_lines(source), width)
    header = next((each for each in headers if len(each.names) == width), None)
    if header is None:
        message = (
            f"{source.path.name} has {counted(len(headers[0].names), 'name')} for {width} columns, "
            "so its names and units were not used."
        )
        remedy = "Check that it is this log's header, or give each column by its number."
        record.flags.append(Flag("warning", "header_file", message, remedy))
        return
    columns = header.columns(width)
    record.channels = [
        columns[own.position - 1]._replace(unit=own.unit or columns[own.position - 1].unit)
        for own in record.channels
    ]
    record.stamps = {columns[own.position - 1]: texts for own, texts in record.stamps.items()}
    record.text_columns = [column for column in columns if column not in record.channels]
    message = f"The names and units are from {source.path.name}."
    record.flags += [Flag("info", "header_file", message), *source.flags()]


def _lines(source: Source) -> list[str]:
    return [line for line in source.head if line.strip(" \t,;|")]


def _is_numbers(line: str) -> bool:
    kinds = [cell_type(cell) for cell in re.findall(r'[^\s",;|]+', line[:1000])]
    return CellType.NUMBER in kinds and CellType.WORD not in kinds


def _headers(lines: list[str], width: int) -> list[ColumnHeader]:
    """Return the ways to read the lines: a row of names over one of units, or a line for each
    column.
    """
    delimiter = max("\t;,|", key=lambda each: max(len(split(line, each)) for line in lines))
    rows = [trimmed(split(line, delimiter)) for line in lines]
    rows = [row for row in rows if row] or [[""]]
    down = ColumnHeader([row[0] for row in rows], ["".join(row[1:2]) for row in rows])
    if all(len(row) == 1 for row in rows) and len(rows) != width:
        rows = [regroup_words(row[0], width) for row in rows]
    first = max(range(len(rows)), key=lambda index: len(rows[index]))
    units = next((row for row in rows[first + 1 :] if is_units_row(row)), [])
    across = ColumnHeader(rows[first], units)
    if len(rows) < 2 or len(rows[first]) > 2:
        return [across]
    return [down, across] if known_units(down.units) > known_units(rows[1]) else [across, down]
