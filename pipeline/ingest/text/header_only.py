"""Finds the columns of a log that has its header and no readings yet, as before a test."""

import re
from collections.abc import Sequence

import numpy as np

from pipeline.ingest.names import name_key
from pipeline.ingest.record import Record
from pipeline.ingest.text.cells import CellType, cell_type
from pipeline.ingest.text.evidence import is_units_row
from pipeline.ingest.text.header import ColumnHeader, is_row_of_labels, stated_header, surely_names
from pipeline.ingest.text.labels import uncommented
from pipeline.ingest.text.layout import SMALL_TABLE, Layout
from pipeline.ingest.text.rows import Row, rows_of, split, trimmed
from pipeline.ingest.text.words import regroup_words

_ROWS_OF_HEADER = 3
"""A header has rows of names, of units and, from a Campbell logger, of processing."""


def header_only_layout(
    lines: Sequence[str], delimiter: str | None, only_if_sure: bool
) -> Layout | None:
    """Return the layout of lines that end in a header, or None if they do not.

    With ``only_if_sure``, no line may look like a row of readings.
    """
    filled = [line for line in lines if line.strip(" \t,;|")]
    most = 0 if only_if_sure else SMALL_TABLE
    if not filled or _could_be_readings(filled[-1]) or sum(map(_could_be_readings, filled)) > most:
        return None
    cutting = (each for each in "\t;,|" if len(trimmed(split(filled[-1], each))) > 1)
    delimiter = delimiter or next(cutting, " ")
    layout = layout_of_header(list(rows_of(lines, delimiter)), delimiter)
    return layout if layout and (not only_if_sure or _is_sure(layout)) else None


def layout_of_header(rows: Sequence[Row], delimiter: str) -> Layout | None:
    """Return the layout under the last of ``rows``, if those name any columns."""
    header = _last_header(
        [row for row in uncommented(rows, delimiter) if trimmed(row.cells)], delimiter
    )
    width = len(header.names)
    if width < 2 or not is_row_of_labels(header.names, range(width)):
        return None
    return Layout(header, [CellType.BLANK] * width, width, rows[-1].line + 1, list(rows), delimiter)


def header_only_record(layout: Layout) -> Record:
    columns = [column for column in layout.columns if column.name]
    return Record(columns, np.empty((len(columns), 0)))


def _is_sure(layout: Layout) -> bool:
    """Return whether the header cannot be a remark, or the last line of a table of words."""
    if layout.header.units or surely_names(layout.header.names):
        return True
    as_wide = (row.cells for row in layout.preamble if len(row.cells) >= layout.fields)
    numbers = any(cell_type(cell) is CellType.NUMBER for cells in as_wide for cell in cells)
    return layout.delimiter != " " and layout.fields > 2 and not numbers


def _could_be_readings(line: str) -> bool:
    cells = re.findall(r'[^\s",;|]+', line[:1000])
    numbers = sum(cell_type(cell) is CellType.NUMBER for cell in cells)
    return 2 * numbers > len(cells) or re.match(r'[\s",;|]*[-+.]?\d', line) is not None


def _last_header(rows: Sequence[Row], delimiter: str) -> ColumnHeader:
    if not rows:
        return ColumnHeader([], [])
    ending = rows[-_ROWS_OF_HEADER:]
    for names, units in zip(ending[-2::-1], ending[::-1], strict=False):
        if is_units_row(units.cells):
            if delimiter == " ":
                names = Row(names.line, regroup_words(names.text, len(units.cells)))
            return stated_header(names, [units])
    names = rows[-1]
    if delimiter == " ":
        names = Row(names.line, re.findall(r"\S+(?:\s+[(\[][^()\[\]]*[)\]])?", names.text))
    # LabVIEW gives the units in this row.
    labelled = (row.cells for row in rows if name_key(row.cells[0]) == "yunitlabel")
    units_above = next((["s", *trimmed(cells)[1:]] for cells in labelled), [])
    return stated_header(names, [])._replace(units=units_above)
