"""Tells several tests in one file, each under the same header, from one test that was resumed."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError, counted
from pipeline.ingest.messages import listed, option_remedy
from pipeline.ingest.record import Record
from pipeline.ingest.text.body import Body, RepeatedHeader
from pipeline.ingest.text.cells import CellType, cell_type
from pipeline.ingest.text.layout import Layout
from pipeline.ingest.text.rows import Row, trimmed
from pipeline.results import Array, Flag

_MOST_SUMMARY_ROWS = 3
_TITLE = re.compile(
    r"(?i)\W*(?:specimen|sample|test|coupon|cube|cylinder|probe|versuch|prüfung|essai|éprouvette)"
    r"(?:[\s_]*(?:no|nr|number|id|name|label))?\W+[\w.-]+\W*"
)


class _TableSpan(NamedTuple):
    """The lines in the file of a table's header, first row and last row."""

    header: int
    first: int
    last: int
    rows: int
    summarised: bool = False
    """Whether rows of numbers after it were left out."""


def read_one_table(
    layout: Layout, options: LogFormat, read_lines: Callable[[int, int | None], tuple[Body, Record]]
) -> Record:
    """Return the table that ``options`` pick.

    ``read_lines`` reads from a line to a line, or the end.
    """
    body, record = read_lines(layout.first_line, None)
    headings = [each for each in body.headings if 0 < each.sample < record.samples]
    tables = _tables(record, layout, headings)
    if not headings:
        if tables[0].summarised:
            record = read_lines(tables[0].first, tables[0].last)[1]
            message = f"The numbers after line {tables[0].last} were left out as a summary."
            record.flags.append(Flag("info", "text_lines", message))
        return record
    separate = any(table.summarised for table in tables) or _are_titled(layout, headings)
    numbers = [str(number) for number in range(1, len(tables) + 1)]
    remedy = option_remedy("group", *numbers[:4])
    if options.group is None and not separate:
        if _start_afresh(record, headings):
            message = (
                f"The readings start afresh under the header at line {headings[0].line}. The "
                f"{len(tables)} tables were joined as one test that was resumed."
            )
            remedy = f"If they are separate tests: {remedy}."
            record.flags.append(Flag("warning", "tables_joined", message, remedy))
        return record
    if options.group is None and options.header_row is None:
        shown = [f"{counted(table.rows, 'row')} under line {table.header}" for table in tables]
        problem = f"it holds {len(tables)} tables, one for each test: {listed(shown)}"
        raise InputError(problem, remedy=remedy)
    if (wanted := str(options.group or 1).strip()) not in numbers:
        problem = f"there is no group {options.group!r} among its {len(tables)} tables"
        raise InputError(problem, remedy=remedy)
    table = tables[numbers.index(wanted)]
    del body, record  # This keeps a long log from being held twice.
    record = read_lines(table.first, table.last)[1]
    message = f"Read the table under line {table.header}, and none of the others."
    record.flags.append(Flag("info", "other_table", message))
    return record


def _tables(record: Record, layout: Layout, headings: Sequence[RepeatedHeader]) -> list[_TableSpan]:
    assert record.lines is not None
    starts = [0, *(heading.sample for heading in headings), record.samples]
    headers = [layout.header.line, *(heading.line for heading in headings)]
    # What stands over the first header stands over the others too.
    heights = {headers[0] - row.line for row in _summary_over(layout)}
    tables: list[_TableSpan] = []
    for number, (start, stop) in enumerate(pairwise(starts)):
        lines = record.lines[start:stop]
        ending = lines[-_MOST_SUMMARY_ROWS - 1 :].tolist()
        spare = _rows_set_apart(ending, record.readings[0, start:stop])
        if number < len(headings):
            over = [headers[number + 1] - line in heights for line in ending[1:]]
            spare = max(spare, len(over) - over.index(True) if any(over) else 0)
        rows = len(lines) - spare
        tables.append(
            _TableSpan(headers[number], int(lines[0]), int(lines[rows - 1]), rows, spare > 0)
        )
    return tables


def _summary_over(layout: Layout) -> list[Row]:
    """Return the row of numbers that stands right above the header, if there is one."""
    above = [row for row in layout.preamble if row.line < layout.header.line]
    rows: list[Row] = []
    for row in reversed(above):
        if not (cells := trimmed(row.cells)) and not rows:
            continue
        if len(cells) < 2 or cell_type(cells[0]) is not CellType.NUMBER:
            break
        rows.append(row)
    return rows[:1]


def _rows_set_apart(lines: list[int], leading: Array) -> int:
    """Return how many last rows follow an empty line, and break the climb of the ``leading``
    column.
    """
    gaps = [index for index, (one, other) in enumerate(pairwise(lines), 1) if other > one + 1]
    if not 0 < len(gaps) < len(lines) - 1:  # Some files have an empty line after every row.
        return 0
    count = len(lines) - gaps[0]
    body, rest = leading[:-count], leading[-count:]
    climbs = len(body) > 2 * _MOST_SUMMARY_ROWS and (np.diff(body) > 0).all()
    follows = 0 <= rest[0] - body[-1] <= body[-1] - body[0]
    return count if climbs and not follows else 0


def _are_titled(layout: Layout, headings: Sequence[RepeatedHeader]) -> bool:
    """Return whether a line such as "Specimen 2" names another test than the first table's."""

    def titles(rows: Sequence[Row]) -> set[str]:
        texts = (" ".join(trimmed(row.cells))[:200] for row in rows)
        return {text for text in texts if _TITLE.fullmatch(text)}

    return any(titles(heading.rows) - titles(layout.preamble) for heading in headings)


def _start_afresh(record: Record, headings: Sequence[RepeatedHeader]) -> bool:
    """Return whether most channels jump back to their first values at a header."""
    first = record.readings[:, 0]
    for start, stop in pairwise([0, *(heading.sample for heading in headings)]):
        table = record.readings[:, start:stop]
        span = np.fmax.reduce(table, axis=1) - np.fmin.reduce(table, axis=1)
        before, after = (np.abs(record.readings[:, at] - first) for at in (stop - 1, stop))
        back = int(((after < 0.1 * span) & (before > 0.5 * span)).sum())
        # The clock is one of the channels, and a logger that is resumed restarts that too.
        if back > 1 and 2 * back > (span > 0).sum():
            return True
    return False
