"""Reads the cells of a small table as text, for code that gives the columns their meaning."""

import re
from collections import Counter
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError, check_type
from pipeline.ingest.formats import excel
from pipeline.ingest.limits import MOST_TABLE_BYTES
from pipeline.ingest.messages import option_remedy
from pipeline.ingest.names import bare_unit, clean_text, split_name_and_unit
from pipeline.ingest.read import errors_naming, open_source
from pipeline.ingest.text.cells import CellType, cell_type, find_decimal, parse_number, split_number
from pipeline.ingest.text.evidence import is_units_row
from pipeline.ingest.text.rows import Row, declared_delimiter, rows_of, split, trimmed
from pipeline.ingest.text.source import Source


@dataclass(frozen=True)
class Table:
    """The cells of a small table, as text.

    Parameters
    ----------
    header : list of str
        The columns' names. A unit from a row of units is added, as in ``"name [unit]"``.
    rows : list of list of str
        The rows that are not empty. Each is as long as the header, with no spaces around its cells.
    lines : list of int
        Each row's line in the file, or its row in the sheet, counted from 1.
    decimal : {".", ","}
        The decimal mark of its numbers.
    """

    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    decimal: str

    def number(self, cell: str) -> float | None:
        """Read a cell as a number, with this table's decimal mark.

        Parameters
        ----------
        cell : str
            The cell. It may have separators of thousands.

        Returns
        -------
        float or None
            The value, or None if the cell is not a number or has a unit in it.
        """
        digits, unit = split_number(cell) or ("", "")
        value = parse_number(digits, self.decimal) if digits and not unit else None
        return value if value == value else None


def read_table(path: Path | str, options: LogFormat | None = None) -> Table:
    """Read a small table of text and numbers, such as a list of specimens.

    A title above the header is skipped. For a logger's readings, use ``read_log``.

    Parameters
    ----------
    path : str or pathlib.Path
        A delimited text file or a spreadsheet, of up to 50 MB.
    options : LogFormat, optional
        Its ``encoding``, ``delimiter``, ``decimal``, ``header_row`` and ``sheet`` are used.

    Returns
    -------
    Table
        The header and the rows, with every cell as text.

    Raises
    ------
    InputError
        If the file has no header, or a row has more cells than the header.
    """
    check_type("path", path, str | PathLike, "the path of a file")
    check_type("options", options, LogFormat | None, 'options such as LogFormat(rate="10 Hz")')
    options = options or LogFormat()
    with errors_naming(Path(path)):
        source = open_source(Path(path), options.encoding, MOST_TABLE_BYTES)
        if excel.recognises(source):
            rows, decimal = excel.read_sheet(source, options)
            return _table(rows, options, "\t", decimal)
        if not source.is_text:
            raise InputError("this is neither text nor a spreadsheet", remedy="Save it as CSV")
        lines = [line for chunk in source.chunks() for line in chunk.lines()]
        delimiter = options.delimiter or declared_delimiter(lines) or _delimiter(source)
        return _table(list(rows_of(lines, delimiter)), options, delimiter, options.decimal)


def _delimiter(source: Source) -> str:
    """Return the delimiter that gives the most lines the same number of cells."""
    lines = [line for line in source.head[:200] if line.strip()]

    def agreement(delimiter: str) -> int:
        widths = Counter(len(split(line, delimiter)) for line in lines)
        return max((count for width, count in widths.items() if width > 1), default=0)

    return max("\t;,|", key=agreement)


def _table(rows: list[Row], options: LogFormat, delimiter: str, decimal: str | None) -> Table:
    rows = [Row(row.line, trimmed(row.cells)) for row in rows]
    rows = [row for row in rows if row.cells and not re.fullmatch(r"```\w*", row.cells[0])]
    start = _header_index(rows, options.header_row)
    header, body = [clean_text(cell) for cell in rows[start].cells], rows[start + 1 :]
    if body and is_units_row(body[0].cells):
        units = [bare_unit(cell) for cell in body.pop(0).cells] + [""] * len(header)
        header = [
            f"{name} [{unit}]"
            if unit and unit != "-" and not split_name_and_unit(name)[1]
            else name
            for name, unit in zip(header, units, strict=False)
        ]
    body = [row for row in body if row.cells != rows[start].cells]
    if long := next((row for row in body if len(row.cells) > len(header)), None):
        raise InputError(
            f"this row has {len(long.cells)} cells, but the header names {len(header)}",
            place=f"line {long.line}",
            remedy="Name every column, and put quotes round text that holds the separator",
        )
    return Table(
        header,
        [row.cells + [""] * (len(header) - len(row.cells)) for row in body],
        [row.line for row in body],
        decimal or find_decimal(((row.line, row.cells) for row in body), delimiter),
    )


def _header_index(rows: list[Row], stated: int | None) -> int:
    """Return the fullest row of words over the first full row with numbers in it."""
    if stated is not None:
        candidates = [index for index, row in enumerate(rows) if row.line == stated]
    else:
        widest = max((len(row.cells) for row in rows[:200]), default=0)
        candidates = []
        for index, row in enumerate(rows[:200]):
            kinds = [cell_type(cell) for cell in row.cells]
            if 2 * len(kinds) <= widest:
                continue
            if candidates and (CellType.NUMBER in kinds or is_units_row(row.cells)):
                break
            candidates += [index] if 2 * kinds.count(CellType.WORD) > len(kinds) else []
    if not candidates:
        remedy = "Put the columns' names above the rows. " + option_remedy(
            "header_row", "their line"
        )
        raise InputError("it has no row of column names", remedy=remedy)
    return max(candidates, key=lambda index: len(set(rows[index].cells) - {""}))
