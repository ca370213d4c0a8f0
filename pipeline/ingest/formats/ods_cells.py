"""Looks through an OpenDocument spreadsheet before calamine reads it."""

import zipfile
from typing import Any
from xml.etree import ElementTree

from pipeline.ingest.formats.cell_marks import CellMarks
from pipeline.ingest.formats.workbook_limits import check_inflation

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_SPACES = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}c"


def survey_ods(archive: zipfile.ZipFile) -> dict[str, CellMarks]:
    """Return each sheet's marks.

    One row or cell may stand for millions, so the limits are checked too.
    """
    found: dict[str, CellMarks] = {}
    marks, row, height, width, cells, size = CellMarks([], []), 0, 0, 0, 0, 0
    with archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == f"{_TABLE}table":
                found[element.get(f"{_TABLE}name", "")] = marks
                cells += height * width
                marks, row, height, width = CellMarks([], []), 0, 0, 0
            elif element.tag == f"{_TABLE}table-row":
                rows = range(row, row := row + _repeats(element, "rows"))
                for columns, cell in _filled_cells(element):
                    height, width = row, max(width, columns.stop)
                    size += _text_size(cell) * len(rows) * len(columns)
                    check_inflation(size, cells + height * width)
                    kind = cell.get(_VALUE_TYPE)
                    if kind == "percentage" or (kind is None and not len(cell)):
                        own = marks.percent if kind else marks.unvalued
                        own += [(r, c) for r in rows for c in columns]
                element.clear()
    return found


def _repeats(element: Any, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}-repeated", 1)), 1)


def _filled_cells(row: Any) -> list[tuple[range, Any]]:
    filled, column = [], 0
    for cell in row:
        columns = range(column, column := column + _repeats(cell, "columns"))
        if len(cell) or cell.get(_VALUE_TYPE) or cell.get(f"{_TABLE}formula"):
            filled.append((columns, cell))
    return filled


def _text_size(cell: Any) -> int:
    spaces = sum(int(part.get(_SPACES, 0)) for part in cell.iter())
    return spaces + sum(map(len, cell.itertext())) + sum(map(len, cell.attrib.values()))
