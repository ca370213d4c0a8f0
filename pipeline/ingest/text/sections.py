"""Reads formats whose readings come in blocks, each under a heading of its own."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from pipeline.errors import InputError, did_you_mean
from pipeline.ingest.names import name_key
from pipeline.ingest.record import Record
from pipeline.ingest.text.body import Body
from pipeline.ingest.text.fast import parse_chunk
from pipeline.ingest.text.header import ColumnHeader
from pipeline.ingest.text.layout import Layout, layout_under
from pipeline.ingest.text.reader import without_cut_line
from pipeline.ingest.text.rows import Row, rows_of
from pipeline.ingest.text.source import Chunk, Source
from pipeline.results import Flag

_NOT_NUMBER_FIRST = re.compile(rb'\n(?![ \t",;]*(?:[-+.]?\d|(?i:[-+]?(?:nan|inf)\b)))')
_MOST_HEADING_LINES = 20_000
_MOST_KINDS = 100


def sections(
    source: Source, delimiter: str, is_reading: Callable[[list[str]], bool]
) -> Iterator[tuple[list[Row], Chunk]]:
    """Yield runs of readings, each with any rows of text that came since the last run."""
    heading: list[Row] = []
    for data, line in source.chunks():
        start = 0
        while start < len(data):
            end = data.find(b"\n", start) + 1 or len(data)
            (row,) = rows_of(Chunk(data[start:end], line).lines(), delimiter, line)
            if is_reading(row.cells):
                stop = _NOT_NUMBER_FIRST.search(data, end - 1)
                end = stop.end() if stop else len(data)
                yield heading, Chunk(data[start:end], line)
                heading = []
            else:
                heading = heading[-_MOST_HEADING_LINES:] if line % 1000 == 0 else heading
                heading.append(row)
            start, line = end, line + data.count(b"\n", start, end)


@dataclass
class BlockSeries:
    """All the blocks that have the same columns."""

    layout: Layout
    body: Body
    starts: list[int] = field(default_factory=list)
    """The first sample of each block."""
    flags: list[Flag] = field(default_factory=list)
    last_lines: bytes = b""

    def add(self, chunk: Chunk) -> None:
        for whole in without_cut_line([chunk], self.layout, self.flags, self.last_lines):
            self.body.extend(parse_chunk(whole, self.layout))
        self.last_lines = chunk.data[-(2**16) :]

    def finish(self) -> Record:
        record = self.body.finish()
        record.flags += self.flags
        return record


class BlockCollector:
    """Sorts a file's blocks into series. ``prepare`` completes a new series' layout."""

    def __init__(self, delimiter: str, prepare: Callable[[Layout, list[Row]], None]) -> None:
        self._delimiter, self._prepare = delimiter, prepare
        self._found: dict[tuple[str, ...], BlockSeries] = {}

    @property
    def series(self) -> list[BlockSeries]:
        return [each for each in self._found.values() if each.body.samples]

    def open_block(self, header: ColumnHeader, first: Chunk) -> BlockSeries:
        key = tuple(name_key(cell) for cell in header.names + header.units)
        if key not in self._found:
            if len(self._found) >= _MOST_KINDS:
                raise InputError(
                    f"it has more than {_MOST_KINDS} kinds of block",
                    place=f"line {header.line}",
                    remedy="Export the timed record alone",
                )
            opening = Chunk(first.data[: 2**20], first.line).lines()[:24]
            rows = list(rows_of(opening, self._delimiter, first.line))
            layout = layout_under(header, rows, first.line)
            layout.delimiter = self._delimiter
            self._prepare(layout, rows)
            self._found[key] = BlockSeries(layout, Body(layout, 1024))
        series = self._found[key]
        series.starts.append(series.body.samples)
        return series


def named_series(series: list[BlockSeries], wanted: int | str) -> BlockSeries:
    """Return the series that has this number in the file, or a column of this name."""
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(series):
        return series[int(wanted) - 1]
    names = [[column.name for column in each.layout.columns] for each in series]
    for each, own in zip(series, names, strict=True):
        if name_key(str(wanted)) in map(name_key, own):
            return each
    raise InputError(
        f"there is no group {wanted!r} among its {len(series)} kinds of block",
        remedy="Give a number, or a column's name. "
        + did_you_mean(wanted, [name for own in names for name in own]),
    )
