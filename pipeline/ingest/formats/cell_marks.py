"""Finds what calamine does not say of cells: which show a percentage, and which lack a value."""

import re
import zipfile
from typing import BinaryIO, NamedTuple

from pipeline.ingest.formats.workbook_limits import member_blocks

CellAddress = tuple[int, int]
"""A cell's row and column, counted from 0."""
_PERCENT_FORMATS = (9, 10)
"""The numbers of Excel's built-in "0%" and "0.00%"."""
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^<]*</(?:\w+:)?f>)\s*(?:<(?:\w+:)?v>([^<]*))?"
)


class CellMarks(NamedTuple):
    percent: list[CellAddress]
    unvalued: list[CellAddress]
    """The formulas that no spreadsheet program has calculated."""


def shows_percent(format_number: int, code: str) -> bool:
    """Return whether a number format shows a percentage.

    A sign in quotes, or after a backslash, is only text, and scales nothing.
    """
    return format_number in _PERCENT_FORMATS or "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^]]*]', "", code)


def xlsx_marks(file: BinaryIO, sheet: str, cells: list[list[object]]) -> CellMarks:
    """Return a sheet's marks. openpyxl is slow, so it runs only if the workbook has such cells."""
    with zipfile.ZipFile(file) as archive:
        percent, unvalued = _has_percent_style(archive), _unvalued_results(archive)
    marks = CellMarks([], [])
    if not percent and not unvalued:
        return marks
    import openpyxl

    table = openpyxl.load_workbook(file, read_only=True, keep_links=False)[sheet]
    table.reset_dimensions()  # Some writers state them wrongly.
    for cell in (cell for row in table.iter_rows() for cell in row if cell.value is not None):
        row, column = cell.row - 1, cell.column - 1
        result = cells[row][column] if row < len(cells) and column < len(cells[row]) else ""
        if cell.data_type == "f" and result in unvalued:
            marks.unvalued.append((row, column))
        elif percent and shows_percent(0, cell.number_format):
            marks.percent.append((row, column))
    return marks


def _has_percent_style(archive: zipfile.ZipFile) -> bool:
    sign = re.compile(rb"""numFmtId=["'](?:9|10)["']|formatCode="[^"]*%""")
    styles = (member for member in archive.infolist() if member.filename.endswith("styles.xml"))
    return any(sign.search(archive.read(member)) for member in styles)


def _unvalued_results(archive: zipfile.ZipFile) -> tuple[object, ...]:
    """Return the values that calamine gives for formulas that were never calculated."""
    empty, zero, other, stale = False, False, False, False
    for member in archive.infolist():
        if member.filename.endswith("workbook.xml"):
            stale = b'fullCalcOnLoad="1"' in archive.read(member)
        for block in member_blocks(archive, member) if "sheets/" in member.filename else ():
            for attributes, value in _FORMULA.findall(block):
                empty |= not value and b'"str"' not in attributes
                zero |= value == b"0"
                other |= value not in (b"", b"0")
    # Some programs write 0 for every result, and ask the spreadsheet to calculate on opening.
    return ("",) * empty + (0,) * (stale and zero and not other)
