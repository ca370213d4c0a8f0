"""Reads the table of a text file, for every format that is one."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from pipeline.config.log_format import LogFormat
from pipeline.ingest.messages import NoReadingsError, no_readings_error
from pipeline.ingest.record import Record
from pipeline.ingest.text.body import Body
from pipeline.ingest.text.cells import CellType, find_decimal, is_blank, parse_number, split_number
from pipeline.ingest.text.encoding import decode
from pipeline.ingest.text.fast import parse_chunks
from pipeline.ingest.text.header_only import header_only_layout, header_only_record
from pipeline.ingest.text.layout import Layout, find_layout
from pipeline.ingest.text.rows import declared_delimiter, find_delimiter, rows_of, split
from pipeline.ingest.text.settings_files import check_is_no_settings_file
from pipeline.ingest.text.source import Chunk, Source
from pipeline.ingest.text.tables import read_one_table
from pipeline.results import Flag

_ROWS_COMPARED = 50


def sniff(source: Source, options: LogFormat) -> Layout:
    """Return the layout of a file's table, from its first and last lines."""
    # A preamble has numbers too, and with no table under it could be taken for one.
    if not source.tail and (bare := header_only_layout(source.head, options.delimiter, True)):
        return bare
    if options.header_row is None:
        check_is_no_settings_file(source)
    try:
        return _table_layout(source, options)
    except NoReadingsError:
        return sniff_header(source, options)


def sniff_header(source: Source, options: LogFormat) -> Layout:
    """Return the layout of a file in which no readings were found."""
    if source.tail or not (bare := header_only_layout(source.head, options.delimiter, False)):
        raise no_readings_error()
    return bare


def _table_layout(source: Source, options: LogFormat) -> Layout:
    head = source.head
    delimiter = options.delimiter or declared_delimiter(head) or find_delimiter(head)
    rows = list(rows_of(head[: 5000 + (options.header_row or 0)], delimiter))
    if (options.header_row or 0) + 100 > len(head) and source.tail:
        rows = list(rows_of(source.lines_to((options.header_row or 0) + 100), delimiter))
    tail = list(rows_of(source.tail[-_ROWS_COMPARED:], delimiter))
    layout = find_layout(rows, tail, delimiter, options.header_row)
    layout.decimal_stated = options.decimal is not None
    layout.decimal = options.decimal or find_decimal(_numeric_cells(source, layout), delimiter)
    return layout


def read_body(source: Source, layout: Layout, options: LogFormat) -> Record:
    if not layout.filled:
        return header_only_record(layout)

    def read_lines(first: int, last: int | None) -> tuple[Body, Record]:
        body = Body(layout, expected_rows(source), chosen=options.header_row is not None)
        flags = source.flags()
        chunks = without_cut_line(_up_to(last, source.chunks(first)), layout, flags)
        body.extend(parse_chunks(chunks, layout))
        record = body.finish()
        record.flags += flags
        return body, record

    return read_one_table(layout, options, read_lines)


def _up_to(last: int | None, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    for chunk in chunks:
        if last is not None and chunk.line + chunk.data.count(b"\n") > last:
            lines = chunk.data.split(b"\n")[: last - chunk.line + 1]
            yield Chunk(b"\n".join([*lines, b""]), chunk.line)
            return
        yield chunk


def expected_rows(source: Source) -> int:
    """Return a slight overestimate of the number of rows, from the shortest lines."""
    ends = [lines for lines in (source.head[-_ROWS_COMPARED:], source.tail) if lines]
    lengths = [sum(len(line) + 1 for line in lines) / len(lines) for lines in ends] or [1.0]
    # The length is halved at most, in case the first lines are a long preamble.
    length = max(min(lengths), lengths[-1] / 2) * len("0".encode(source.encoding))
    return int(1.05 * source.size / max(length, 1)) + 16


def without_cut_line(
    chunks: Iterable[Chunk], layout: Layout, flags: list[Flag], before: bytes = b""
) -> Iterator[Chunk]:
    """Yield the chunks without a last line that a crash cut short, and flag that."""
    for chunk in chunks:
        if chunk.data.endswith(b"\n"):
            before = chunk.data
            yield chunk
            continue
        *lines, last = Chunk(before[-(2**20) :] + chunk.data, 0).lines()[-_ROWS_COMPARED:]
        if not _is_cut(last, lines, layout):
            yield chunk
            continue
        whole = chunk.data[: chunk.data.rfind(b"\n") + 1]
        line = chunk.line + whole.count(b"\n")
        message = f"The last line ({line}) is cut off, as a crash leaves it; it was left out."
        flags.append(Flag("warning", "truncated", message, "Check that the whole file was copied."))
        if whole:
            yield Chunk(whole, chunk.line)


def _is_cut(last: str, before: Sequence[str], layout: Layout) -> bool:
    """Return whether a last line with no line end was cut. Many sound files lack that end too."""
    cells = split(last, layout.delimiter)
    if (
        not re.match(r'[\s",;|]*(?:[-+.]?\d|[-+.]$)', last)
        and CellType.WORD not in layout.kinds[:1]
    ):
        return False
    if len(cells) != layout.needed:
        return len(cells) < layout.needed
    rows = [split(line, layout.delimiter) for line in before]
    above = [row[len(cells) - 1].strip() for row in rows if len(row) >= len(cells)]
    above = [cell for cell in above if not is_blank(cell) and split_number(cell)] if above else []
    return bool(above) and _is_cut_number(cells[-1].strip(), above, layout.decimal)


def _is_cut_number(cell: str, above: Sequence[str], decimal: str) -> bool:
    found = split_number(cell)
    if not found:
        # So "", "-" and "1.5e" are cut, but "NaN" is not.
        return not re.search("[a-df-z]", cell, re.IGNORECASE)
    endings = {_ending(text) for text in above}
    # The column has a fixed format.
    if len(above) >= 5 and len(endings) == 1 and endings != {""}:
        return len(_ending(cell)) < len(endings.pop())
    values = np.array([parse_number((split_number(text) or ("0",))[0], decimal) for text in above])
    if len(values) < 5 or cell == "0" or len(cell) >= min(map(len, above[-5:])):
        return False
    return bool(
        abs(parse_number(found[0], decimal) - values[-1]) > 5 * np.abs(np.diff(values)).max()
    )


def _ending(cell: str) -> str:
    """Return the form of what follows the whole part: ".000e+00" for -12.345e-03."""
    return re.sub(r"\d", "0", cell.lstrip("+-0123456789")).replace("-", "+")


def _numeric_cells(source: Source, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Yield rows that may show the decimal mark. A file of whole numbers is read to its end."""
    head = source.head[layout.first_line - 1 :]
    later = (
        (chunk.lines(), chunk.line)
        for chunk in source.chunks(len(source.head) + 1)
        if re.search('"' if layout.delimiter == "," else ",", decode(chunk.data))
    )
    for lines, first in chain([(head, layout.first_line)], later if source.tail else []):
        for row in rows_of(lines, layout.delimiter, first):
            if len(row.cells) >= layout.needed:
                yield row.line, [row.cells[i] for i in layout.numeric if i < len(row.cells)]
