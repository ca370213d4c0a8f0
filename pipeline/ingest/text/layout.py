"""Finds the table in a file's first and last rows: where it starts and what each column holds."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from pipeline.errors import InputError, counted
from pipeline.ingest.messages import no_readings_error, option_remedy
from pipeline.ingest.record import Column
from pipeline.ingest.text.cells import CellType, cell_type
from pipeline.ingest.text.header import (
    ColumnHeader,
    find_header,
    is_row_of_labels,
    stated_header,
    surely_names,
)
from pipeline.ingest.text.labels import (
    COMMENT_MARK,
    is_for_remarks,
    lined_up,
    past_row_numbers,
    regrouped,
    uncommented,
    with_uncut_rows,
)
from pipeline.ingest.text.rows import Row, trimmed
from pipeline.results import Flag

SMALL_TABLE = 20
"""Up to this many rows beside a longer table are a summary of it, not a log of their own."""
_SAMPLED_ROWS = 24
_WIDE = 100
_THOUSANDS_SPLIT = re.compile(r"(?:^|,)-?[1-9]\d{0,2},\d{3}(?:[.,]|$)")


@dataclass
class Layout:
    """Where a table starts, how its rows are split, and what each column holds."""

    header: ColumnHeader
    kinds: list[CellType]
    """The type of each column. It is BLANK if all the sampled rows were empty there."""
    fields: int
    """The number of cells in an ordinary row, which may end in a separator or lack a comment."""
    first_line: int
    preamble: list[Row] = field(default_factory=list)
    delimiter: str = "\t"
    decimal: str = "."
    decimal_stated: bool = False
    flags: list[Flag] = field(default_factory=list)

    def renewed(self) -> "Layout":
        """Return a copy for a changed header: as wide as that, and with nothing cached."""
        more = [CellType.BLANK] * (len(self.header.names) - len(self.kinds))
        return replace(self, kinds=self.kinds + more)

    @cached_property
    def columns(self) -> list[Column]:
        return self.header.columns(len(self.kinds))

    @cached_property
    def numeric(self) -> list[int]:
        return [i for i, kind in enumerate(self.kinds) if kind in (CellType.NUMBER, CellType.BLANK)]

    @cached_property
    def stamped(self) -> list[int]:
        return [i for i, kind in enumerate(self.kinds) if kind is CellType.STAMP]

    @cached_property
    def filled(self) -> list[int]:
        return [i for i, kind in enumerate(self.kinds) if kind is not CellType.BLANK]

    @cached_property
    def valued(self) -> list[int]:
        return [i for i, kind in enumerate(self.kinds) if kind in (CellType.NUMBER, CellType.STAMP)]

    @property
    def needed(self) -> int:
        """Return the number of cells up to the last that is known to hold readings."""
        return max(self.valued, default=0) + 1


def find_layout(
    head: Sequence[Row], tail: Sequence[Row], delimiter: str, header_row: int | None
) -> Layout:
    rows = [row for row in head if row.line > (header_row or 0)]
    sample = _sample_rows(rows[:100]) if header_row else _sample_rows(rows) + _sample_rows(tail)
    shape = layout_under(ColumnHeader([], []), sample, 0)
    start = _first_reading(rows, shape, first_table=bool(header_row))
    if header_row:
        shape = layout_under(
            ColumnHeader([], []), _sample_rows(rows[start : start + SMALL_TABLE]), 0
        )
    above = [row for row in head if row.line < rows[start].line]
    header = _header_over(shape, above, delimiter, header_row)
    header = past_row_numbers(header, rows[start : start + SMALL_TABLE], shape.needed)
    width = max(shape.fields, len(header.names))
    kinds = [*shape.kinds, *[CellType.BLANK] * width][:width]
    layout = Layout(header, kinds, shape.fields, rows[start].line, above, delimiter)
    if header_row is None:
        if not tail and (_ends_in_a_header(rows[start:], header) or _is_preamble(layout, rows)):
            raise no_readings_error()
        layout.flags = _layout_flags(layout, rows[start : start + SMALL_TABLE])
    return layout


def layout_under(header: ColumnHeader, sample: Sequence[Row], first_line: int) -> Layout:
    """Return the layout of rows like ``sample``, most of which are readings."""
    typed = [[cell_type(cell.strip()) for cell in row.cells] for row in sample]
    # A preamble's "Diameter, 6.97" has numbers too, but seldom opens with one.
    weights: Counter[int] = Counter()
    for kinds in typed:
        weights[len(kinds)] += kinds.count(CellType.NUMBER) * (
            10 if _opens_with_value(kinds) else 1
        )
    if not +weights:
        raise no_readings_error()
    fields = weights.most_common(1)[0][0]
    usual = [kinds for kinds in typed if len(kinds) == fields and CellType.NUMBER in kinds]
    opening = [kinds for kinds in usual if _opens_with_value(kinds)]
    if opening and (_opens_with_value(usual[-1]) or 2 * len(opening) >= len(usual)):
        usual = opening
    found = [_column_kind(column) for column in zip(*usual, strict=True)]
    if CellType.NUMBER not in found:
        raise no_readings_error()
    return Layout(
        header, found + [CellType.BLANK] * (len(header.names) - fields), fields, first_line
    )


def _opens_with_value(kinds: Sequence[CellType]) -> bool:
    return (
        next((kind for kind in kinds if kind is not CellType.BLANK), CellType.WORD)
        is not CellType.WORD
    )


def _column_kind(kinds: Sequence[CellType]) -> CellType:
    best = max((CellType.NUMBER, CellType.STAMP, CellType.WORD), key=kinds.count)
    return best if best in kinds else CellType.BLANK


def _sample_rows(rows: Sequence[Row]) -> list[Row]:
    rows = [row for row in rows if any(re.search(r"\d", cell) for cell in row.cells)]
    wanted = _SAMPLED_ROWS if not rows or len(rows[-1].cells) < _WIDE else _SAMPLED_ROWS // 4
    return rows[:: -max(1, len(rows) // wanted)][::-1]


def _is_reading(row: Row, shape: Layout) -> bool:
    """Return whether a row has values where the table has, and fewer words than numbers."""
    cells = row.cells
    valued = [i for i in shape.valued[:_WIDE] if i < len(cells)]
    kinds = [cell_type(cells[i].strip()) for i in valued]
    if not kinds or (kinds[0] is CellType.WORD and not re.search(r"\d", cells[valued[0]])):
        return False
    if kinds[0] is CellType.WORD and COMMENT_MARK.match(cells[0]):
        return False
    if (
        len(cells) > shape.fields
        and 2 * kinds.count(CellType.NUMBER) <= len(kinds)
        and CellType.WORD in kinds
    ):
        return False
    if len(cells) < shape.needed:  # A count of rows on a line of its own is no reading.
        return len(cells) > 1 and CellType.WORD not in kinds and kinds[0] is shape.kinds[valued[0]]
    if all(kind is CellType.BLANK for kind in kinds):
        return any(re.search(r"(?i)nan", cell) for cell in cells)
    fitting = sum(kind is shape.kinds[i] for i, kind in zip(valued, kinds, strict=True))
    words = kinds.count(CellType.WORD)
    return fitting > words or (fitting == words > 0 and kinds[0] is not CellType.WORD)


def _first_reading(rows: Sequence[Row], shape: Layout, first_table: bool) -> int:
    """Return the start of the first long run of readings under one header, else of the longest."""
    starts: dict[tuple[str, ...], int] = {}
    counts: Counter[tuple[str, ...]] = Counter()
    label: tuple[str, ...] = ()
    for index, row in enumerate(rows):
        if _is_reading(row, shape):
            starts.setdefault(label, index)
            counts[label] += 1
            if first_table or counts[label] > SMALL_TABLE:
                return starts[label]
        elif is_row_of_labels(row.cells, shape.valued):
            label = tuple(trimmed(row.cells))
    if not counts:
        raise no_readings_error()
    return starts[counts.most_common(1)[0][0]]


def _ends_in_a_header(rows: Sequence[Row], own: ColumnHeader) -> bool:
    """Return whether the file ends in a row of names.

    A test that never began leaves its preamble, which has numbers too, and its names.
    """
    ending = [cells for row in rows if len(cells := trimmed(row.cells)) > 1][-2:]
    if len(rows) > 5 * SMALL_TABLE or surely_names(own.names):
        return False
    return any(
        surely_names(c) and all(cell_type(cell) is CellType.WORD for cell in c) for c in ending
    )


def _is_preamble(layout: Layout, rows: Sequence[Row]) -> bool:
    """Return whether what was taken for a table is only a preamble.

    A file that was cut above its table has a few lines like "Diameter, 6.97, mm".
    """
    labelled = next(kind for kind in layout.kinds if kind is not CellType.BLANK) is CellType.WORD
    wordy = layout.kinds.count(CellType.WORD) >= layout.kinds.count(CellType.NUMBER)
    unnamed = len(layout.header.names) <= layout.filled[-1]
    return labelled and wordy and unnamed and len(rows) <= 5 * SMALL_TABLE


def _header_over(
    shape: Layout, above: Sequence[Row], delimiter: str, header_row: int | None
) -> ColumnHeader:
    def among(labels: Sequence[Row]) -> ColumnHeader:
        if header_row is None:
            return find_header(labels, shape.filled)
        if names := [row for row in labels if row.line == header_row]:
            return stated_header(names[0], [row for row in labels if row.line > header_row])
        return ColumnHeader([], [])

    near = above[-200:] if header_row is None else above
    labels = [_over_stamps(row, shape, delimiter) for row in uncommented(near, delimiter)]
    moved = [lined_up(row, shape.filled, shape.fields) for row in labels]
    changed = {new.line for new, old in zip(moved, labels, strict=True) if new is not old}
    # A row of units may have gaps of its own, so it moves only if its names do.
    if delimiter == "\t" and changed and (header := among(moved)).line in changed:
        return header
    header = among(labels)
    return with_uncut_rows(header, labels, shape.fields) if delimiter == " " else header


def _over_stamps(row: Row, shape: Layout, delimiter: str) -> Row:
    """Split a row of labels so that one name covers a date and its time.

    Between spaces, a date and its time of day are two cells, often under one name.
    """
    whole, stamped = regrouped(row, shape.fields, delimiter), shape.stamped
    if delimiter != " " or len(whole.cells) >= shape.fields or len(stamped) != 2:
        return whole
    cells = regrouped(row, shape.fields - 1, delimiter).cells
    if len(cells) != shape.fields - 1 or stamped[1] != stamped[0] + 1:
        return whole
    return Row(row.line, [*cells[: stamped[0]], "", *cells[stamped[0] :]])


def _names_out_of_step(layout: Layout) -> list[Flag]:
    names, line = layout.header.names, layout.header.line
    cells = next((row.cells for row in layout.preamble if row.line == line), [])
    if names and max(len(names), len(cells)) < layout.needed:
        code, columns, what = "names_short", layout.needed, "they were given to the first columns"
    elif not all(is_for_remarks(name) for name in names[layout.fields :]):
        code, columns, what = "names_over", layout.fields, "the last were taken to have no readings"
    else:
        return []
    message = f"Line {line} has {counted(len(names), 'name')} for {columns} columns; {what}."
    return [Flag("warning", code, message, "Check that each name fits its readings.")]


def _layout_flags(layout: Layout, first: Sequence[Row]) -> list[Flag]:
    """Flag rows of numbers above the table, and names that do not fit the columns."""
    flags = []
    remedy = option_remedy("header_row", "the line of the names") + "."
    last = next((row for row in reversed(layout.preamble) if trimmed(row.cells)), Row(0, []))
    whole_numbers = all(re.fullmatch(r"[-+\d\s]*", "".join(row.cells)) for row in first)
    grouped = all(_THOUSANDS_SPLIT.search(",".join(row.cells)) for row in first[-3:])
    if (
        layout.delimiter == ","
        and (whole_numbers or grouped)
        and 1 < len(last.cells) < layout.needed
    ):
        raise InputError(
            f"there are {len(last.cells)} names but {layout.needed} values in a row, so commas "
            "seem to mark decimals or thousands as well as to separate the columns",
            place=f"line {layout.first_line}",
            remedy=f"Export it with semicolons or tabs. If the columns are right: {remedy}",
        )
    flags += _names_out_of_step(layout)
    if doubt := layout.header.doubt:
        flags.append(Flag("warning", "header_unsure", doubt, f"Check each column. {remedy}"))
    skipped = [
        row
        for row in layout.preamble
        if row.line != layout.header.line
        and len(row.cells) > 1
        and _is_reading(row, layout)
        and not re.search("[a-df-zA-DF-Z]", row.cells[0])
    ]
    # The first reading may have words for its time, as a clock that was not yet set writes.
    rest = [cell_type(cell.strip()) for cell in last.cells[1:]]
    if last.line != layout.header.line and rest == layout.kinds[1:] and CellType.NUMBER in rest:
        skipped += [last] * (last not in skipped)
    if skipped:
        message = (
            f"Passed over {counted(len(skipped), 'row')} of numbers above the table, from line "
            f"{skipped[0].line}; the readings start at line {layout.first_line}."
        )
        whole = sum(len(row.cells) >= layout.needed for row in skipped)
        flags.append(Flag("warning" if whole > 2 else "info", "rows_above", message, remedy))
    return flags
