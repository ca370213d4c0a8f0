"""Excel workbooks, .xlsx and .xls."""

import datetime
from dataclasses import replace
from typing import Any

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError
from pipeline.ingest.formats.delimited import stated_rate
from pipeline.ingest.formats.workbooks import Cells, xls_sheets, xlsx_sheets
from pipeline.ingest.record import (
    NoReadingsError,
    Record,
    library_errors,
    listed,
    no_readings,
    settle,
)
from pipeline.ingest.text.bare import bare_record, layout_of_header
from pipeline.ingest.text.block import parse_rows
from pipeline.ingest.text.body import Body
from pipeline.ingest.text.cells import find_decimal
from pipeline.ingest.text.layout import SMALL_TABLE, find_layout
from pipeline.ingest.text.rows import Row
from pipeline.ingest.text.source import Source
from pipeline.ingest.text.tables import read_one_table
from pipeline.results import Flag

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ROWS_AT_ONCE = 20_000


def recognises(source: Source) -> bool:
    return source.opening.startswith((_ZIP, _COMPOUND_FILE))


def read(source: Source, options: LogFormat) -> Record:
    cells, flags = _chosen_sheet(source, options)
    decimal = options.decimal or _decimal_of_text(cells)
    head = _as_rows(cells, 0, 1000 + (options.header_row or 0), decimal)
    tail = _as_rows(cells, max(len(head), len(cells) - 50), len(cells), decimal)
    try:
        layout = find_layout(head, tail, "\t", options.header_row)
    except NoReadingsError:
        if tail or not (bare := layout_of_header(head, "\t")):
            raise
        return replace(bare_record(bare), rate=stated_rate(head))
    layout.decimal, layout.decimal_stated = decimal, options.decimal is not None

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
    """Every row as text, and the decimal mark that its numbers are written with."""
    cells, _ = _chosen_sheet(source, options)
    decimal = options.decimal or _decimal_of_text(cells)
    return _as_rows(cells, 0, len(cells), decimal), decimal


def _chosen_sheet(source: Source, options: LogFormat) -> tuple[Cells, list[Flag]]:
    sheets = xlsx_sheets if source.opening.startswith(_ZIP) else xls_sheets
    with library_errors("a spreadsheet"):
        found = sheets(source.path, options.sheet)
    return _only_table(found)


def _only_table(sheets: dict[str, Cells]) -> tuple[Cells, list[Flag]]:
    """The sheet of readings, where the others hold no more than notes or a summary."""
    sizes = {
        name: sum(any(isinstance(cell, float | int) for cell in row) for row in cells)
        or sum(any(str(cell)[:1].isdigit() for cell in row) for row in cells)
        for name, cells in sheets.items()
        if cells
    }
    if not sizes:
        raise no_readings()
    best = max(sizes, key=sizes.__getitem__)
    small = min(SMALL_TABLE, sizes[best] // 2)
    remedy = settle("sheet", *(f'"{name}"' for name in list(sizes)[:4]))
    if rivals := [name for name in sizes if sizes[name] > small and name != best]:
        problem = f"more than one sheet holds a table: {listed([repr(n) for n in (best, *rivals)])}"
        raise InputError(problem, remedy=remedy)
    if len(sizes) == 1:
        return sheets[best], []
    message = f"Read the sheet {best!r}; the others hold few numbers."
    return sheets[best], [Flag("info", "sheet_chosen", message, f"{remedy}.")]


def _decimal_of_text(cells: Cells) -> str:
    """Numbers that were pasted in as text keep the mark that they were typed with."""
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
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(cell)
