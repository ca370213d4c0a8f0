"""Spreadsheets: .xlsx, .xlsb, .xls and .ods."""

import datetime
import re
from collections import Counter
from dataclasses import replace
from typing import Any

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError, counted
from pipeline.ingest.formats.cell_marks import CellAddress, CellMarks
from pipeline.ingest.formats.delimited import stated_rate
from pipeline.ingest.formats.workbooks import Cells, xls_sheets, zipped_sheets
from pipeline.ingest.libraries import library_errors, library_flags, library_warnings
from pipeline.ingest.messages import NoReadingsError, listed, no_readings_error, option_remedy
from pipeline.ingest.names import same_unit
from pipeline.ingest.record import Record
from pipeline.ingest.text.block import parse_rows
from pipeline.ingest.text.body import Body
from pipeline.ingest.text.cells import find_decimal
from pipeline.ingest.text.header_only import header_only_record, layout_of_header
from pipeline.ingest.text.layout import SMALL_TABLE, Layout, find_layout
from pipeline.ingest.text.rows import Row
from pipeline.ingest.text.source import Source
from pipeline.ingest.text.tables import read_one_table
from pipeline.results import Flag

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ROWS_AT_ONCE = 20_000
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
"""How calamine gives a time of 24 hours or more in an .ods file."""
_DAY_ZERO = {1900: datetime.datetime(1899, 12, 31), 1904: datetime.datetime(1904, 1, 1)}
"""The day that dates count from, by the year in which a workbook's calendar begins."""


class _Percent(float):
    """A fraction that the sheet shows as a percentage."""


def recognises(source: Source) -> bool:
    return source.opening.startswith((_ZIP, _COMPOUND_FILE))


def read(source: Source, options: LogFormat) -> Record:
    cells, marks, flags = _chosen_sheet(source, options)
    decimal = options.decimal or _decimal_of_text(cells)
    head = _as_rows(cells, 0, 1000 + (options.header_row or 0), decimal)
    tail = _as_rows(cells, max(len(head), len(cells) - 50), len(cells), decimal)
    try:
        layout = find_layout(head, tail, "\t", options.header_row)
    except NoReadingsError:
        if marks.unvalued:
            raise _uncalculated_error(marks.unvalued) from None
        if tail or not (bare := layout_of_header(head, "\t")):
            raise
        return replace(header_only_record(bare), rate=stated_rate(head))
    layout.decimal, layout.decimal_stated = decimal, options.decimal is not None
    _scale_percentages(cells, marks.percent, layout)
    if unvalued := [place for place in marks.unvalued if place[0] + 1 >= layout.first_line]:
        names = {column.position - 1: column.name for column in layout.columns}
        error = _uncalculated_error(unvalued)
        columns = listed(list(dict.fromkeys(names.get(c) or c + 1 for _, c in unvalued)))
        message = f"In {columns}, {error.problem}; taken as missing."
        flags.append(Flag("warning", "formulas_not_calculated", message, f"{error.remedy}."))

    def read_lines(first: int, last: int | None) -> tuple[Body, Record]:
        body = Body(layout, len(cells), chosen=options.header_row is not None)
        end = last or len(cells)
        body.extend(
            parse_rows(_as_rows(cells, start, min(start + _ROWS_AT_ONCE, end), decimal), layout)
            for start in range(first - 1, end, _ROWS_AT_ONCE)
        )
        return body, body.finish()

    record = read_one_table(layout, options, read_lines)
    record.rate = stated_rate(layout.preamble)
    record.flags += flags
    return record


def read_sheet(source: Source, options: LogFormat) -> tuple[list[Row], str]:
    """Return every row as text, and the decimal mark that its numbers are written with."""
    cells, marks, _ = _chosen_sheet(source, options)
    if marks.unvalued:
        raise _uncalculated_error(marks.unvalued)
    decimal = options.decimal or _decimal_of_text(cells)
    return _as_rows(cells, 0, len(cells), decimal), decimal


def _chosen_sheet(source: Source, options: LogFormat) -> tuple[Cells, CellMarks, list[Flag]]:
    sheets = zipped_sheets if source.opening.startswith(_ZIP) else xls_sheets
    with library_errors("a spreadsheet"), library_warnings() as warned:
        found = sheets(source.path, options.sheet)
        name, flags = _only_table({name: sheet.cells for name, sheet in found.items()})
        cells, marks = found[name].cells, found[name].marks()
    for places, mark in ((marks.percent, _Percent), (marks.unvalued, lambda _: "")):
        for row, column in places:
            if row < len(cells) and column < len(cells[row]) and _is_number(cells[row][column]):
                cells[row][column] = mark(cells[row][column])
    return cells, marks, [*flags, *found[name].flags, *library_flags("openpyxl", warned, "info")]


def _is_number(cell: Any) -> bool:
    return isinstance(cell, float | int) and not isinstance(cell, bool)


def _uncalculated_error(places: list[CellAddress]) -> InputError:
    return InputError(
        f"{counted(len(places), 'formula')} never had a value calculated, first in row "
        f"{places[0][0] + 1}",
        remedy="Open the workbook in a spreadsheet program, have it calculate, and save it",
    )


def _scale_percentages(cells: Cells, percent: list[CellAddress], layout: Layout) -> None:
    """Decide which cells that show a percentage are read as one.

    Under a heading in %, cells are as shown. Under any other, a column is scaled as a whole.
    """
    shown = Counter(column for row, column in percent if row + 1 >= layout.first_line)
    for column in layout.columns:
        index = column.position - 1
        if index not in shown or same_unit(column.unit, "%"):
            continue
        rows = [row for row in cells[layout.first_line - 1 :] if _is_number(row[index])]
        kind = _Percent if not column.unit and 2 * shown[index] > len(rows) else float
        for row in rows:
            row[index] = kind(row[index])


def _only_table(sheets: dict[str, Cells]) -> tuple[str, list[Flag]]:
    """Return the sheet of readings, where the others hold no more than notes or a summary."""
    sizes = {
        name: sum(any(isinstance(cell, float | int) for cell in row) for row in cells)
        or sum(any(str(cell)[:1].isdigit() for cell in row) for row in cells)
        for name, cells in sheets.items()
        if cells
    }
    if not sizes:
        raise no_readings_error()
    best = max(sizes, key=sizes.__getitem__)
    small = min(SMALL_TABLE, sizes[best] // 2)
    remedy = option_remedy("sheet", *(f'"{name}"' for name in list(sizes)[:4]))
    if rivals := [name for name in sizes if sizes[name] > small and name != best]:
        problem = f"more than one sheet holds a table: {listed([repr(n) for n in (best, *rivals)])}"
        raise InputError(problem, remedy=remedy)
    if len(sizes) == 1:
        return best, []
    message = f"Read the sheet {best!r}; the others hold few numbers."
    return best, [Flag("info", "sheet_chosen", message, f"{remedy}.")]


def _decimal_of_text(cells: Cells) -> str:
    """Return the decimal mark of numbers that were pasted in as text."""
    texts = (
        (line, [cell if isinstance(cell, str) else "" for cell in row])
        for line, row in enumerate(cells, 1)
        if any(isinstance(cell, str) and ("," in cell or "." in cell) for cell in row)
    )
    return find_decimal(texts, ",")


def _as_rows(cells: Cells, start: int, stop: int, decimal: str) -> list[Row]:
    return [
        Row(line, [_as_text(cell, decimal) for cell in row])
        for line, row in enumerate(cells[start:stop], start + 1)
    ]


def _as_text(cell: Any, decimal: str) -> str:
    if isinstance(cell, _Percent):
        return f"{100 * cell:.15g}%".replace(".", decimal)
    if isinstance(cell, datetime.date) and cell.year in _DAY_ZERO:
        # A time of day that has run past midnight comes as a date in the calendar's first days.
        stamp = datetime.datetime.fromisoformat(cell.isoformat())
        cell = stamp - _DAY_ZERO[cell.year] if stamp.month <= 2 else cell
    if isinstance(cell, str) and (span := _DURATION.fullmatch(cell)):
        return ":".join(span.groups())
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(cell)
