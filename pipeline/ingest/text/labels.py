"""Puts each label over its own column, where a header is not cut into cells as its readings are."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from pipeline.ingest.names import split_name_and_unit
from pipeline.ingest.text.cells import parse_number, split_number
from pipeline.ingest.text.evidence import is_units_row
from pipeline.ingest.text.header import ColumnHeader, surely_names
from pipeline.ingest.text.rows import Row, split, trimmed
from pipeline.ingest.text.words import QUANTITY, regroup_words
from pipeline.ingest.time_columns import is_time_name, steps_evenly

COMMENT_MARK = re.compile(r'^(\s*"?)(?:#+|%+|//|!) *')
_ROW_LABEL = re.compile(r"(?i)[#%!]+|//|units?:?")
_COUNTER = re.compile(
    r"(?i)sample|scan|frame|rec|ind|step|point|row|cycle|count|^(?:n|[itn#]\w?\W*$)"
)
_ROWS_COUNTED = 10
_REMARKS = re.compile(r"(?i)comment|note|remark|event|mark|message|bemerk|kommentar|status|flag")


def is_for_remarks(name: str) -> bool:
    """Return whether a column's name says that it holds remarks.

    Loggers name such a column last, and leave it off the rows that have no remark.
    """
    return _REMARKS.search(name) is not None


def uncommented(rows: Sequence[Row], delimiter: str) -> list[Row]:
    """Return the rows without the comment marks that hide a header from other programs."""
    texts = [row.text or "\t".join(row.cells) for row in rows]
    marks = [COMMENT_MARK.match(text) for text in texts]
    # A mark by itself may be a name or a unit, unless other lines have it too.
    several = Counter(mark[0].strip() for mark in marks if mark)
    plain = []
    for row, text, mark in zip(rows, texts, marks, strict=True):
        rest = text[mark.end() :] if mark else ""
        alone = mark and (
            rest[:1] == (mark[1].strip() or delimiter) or (delimiter == " " and mark[0][-1] == " ")
        )
        if mark and (not alone or (delimiter == " " and several[mark[0].strip()] > 1)):
            row = Row(row.line, split(mark[1] + rest, delimiter), mark[1] + rest)
        elif mark and not rest.strip(f" {delimiter}") and several[mark[0].strip()] > 1:
            row = Row(row.line, [])
        plain.append(row)
    return plain


def regrouped(row: Row, fields: int, delimiter: str) -> Row:
    """Return a row of labels split into ``fields`` cells, if there is a natural way."""
    cells = trimmed(row.cells)
    if delimiter == " ":
        if not cells or (len(cells) == fields and not _ROW_LABEL.fullmatch(cells[0])):
            return row
        if len(cells) == fields - 1 and row.text.count('"') == 2 * len(cells):
            return row  # These are quoted names, perhaps above numbered rows.
        return row._replace(cells=regroup_words(row.text or " ".join(cells), fields))
    if len(cells) > fields and not is_for_remarks(cells[-1]):
        cells = _with_brackets_closed(cells, delimiter)
        if len(cells) > fields and _ROW_LABEL.fullmatch(cells[0]):
            cells = cells[1:]
        return row._replace(cells=cells) if len(cells) == fields else row
    # The names may be typed with another separator than the logger's.
    if len(cells) == 1 < fields:
        ways = [*(split(cells[0], each) for each in ",;\t"), regroup_words(cells[0], fields)]
        names = next((way for way in ways if len(way) == fields and surely_names(way)), None)
        return row._replace(cells=names) if names else row
    return row


def lined_up(row: Row, filled: Sequence[int], fields: int) -> Row:
    """Return the row with each label moved above its own column.

    Tabs are also doubled to line columns up on a screen, and then differ from row to row.
    """
    cells = trimmed(row.cells)
    labels = [cell for cell in cells if cell]
    if len(labels) != len(filled) or filled[-1] < len(cells) <= fields or is_for_remarks(cells[-1]):
        return row
    places = dict(zip(filled, labels, strict=True))
    return row._replace(cells=[places.get(index, "") for index in range(fields)])


def with_uncut_rows(header: ColumnHeader, rows: Sequence[Row], fields: int) -> ColumnHeader:
    """Add a doubt to the header if a row that spaces do not split clearly may belong to it."""
    uncut = {row.line: row.cells[0].split() for row in rows if len(row.cells) == 1 < fields}
    units = uncut.get(header.line + 1, [])
    if header.names and len(units) > 1 and is_units_row(units):
        doubt = (
            f"Line {header.line + 1} has {len(units)} units for {fields} columns, and it is not "
            "clear which have none, so it was not used."
        )
        return header._replace(units=[], doubt=doubt)
    over_units = {row.line - 1 for row in rows if is_units_row(" ".join(row.cells).split())}
    named = bool(header.names) and (header.line in over_units or surely_names(header.names))
    for line, words in reversed(uncut.items()):
        likely = line in over_units or any(map(QUANTITY.fullmatch, words))
        passed_over = line > header.line or is_units_row(header.names)
        if len(words) > fields and likely and passed_over and not named:
            if is_units_row(words) or re.search("[:=]", " ".join(words)):
                continue
            doubt = (
                f"Line {line} seems to hold the names, but it is not clear where each of the "
                f"{fields} ends, so it was not used. Two spaces between the names would show it."
            )
            return header._replace(doubt=doubt)
    return header


def past_row_numbers(header: ColumnHeader, first: Sequence[Row], needed: int) -> ColumnHeader:
    """Shift the header by one column if the first column only numbers the rows.

    R and others number the rows in a first column, and write no cell over it.
    """
    if len(header.names) != needed - 1 or len(first) < _ROWS_COUNTED or needed < 3:
        return header
    if [row.cells[0].strip() for row in first if row.cells] not in (
        [str(start + index) for index in range(len(first))] for start in (0, 1)
    ):
        return header
    name = split_name_and_unit(header.names[0])[0]
    if is_time_name(name):  # Whole seconds count too, unless the next column is the clock.
        digits = (split_number("".join(row.cells[1:2])) or ("nan",) for row in first)
        times = np.array([parse_number(each[0].replace(",", "."), ".") for each in digits])
        if not steps_evenly(times):
            return header
    elif _COUNTER.search(name):
        return header
    return header._replace(names=["", *header.names], units=["", *header.units][-needed:])


def _with_brackets_closed(cells: list[str], delimiter: str) -> list[str]:
    """Join cells that were split inside brackets, such as ``Load (kN, total)``."""
    joined: list[str] = []
    for cell in cells:
        if joined and re.search(r"[(\[][^)\]]*$", joined[-1][-300:]):
            joined[-1] += f"{delimiter} {cell}"
        else:
            joined.append(cell)
    return joined
