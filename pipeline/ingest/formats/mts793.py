"""MTS 793 ``specimen.dat``: a line that declares the locale, then blocks of acquisition."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError, counted
from pipeline.ingest.clock import set_clock
from pipeline.ingest.formats.delimited import opens_with
from pipeline.ingest.messages import listed, option_remedy
from pipeline.ingest.names import name_key
from pipeline.ingest.parts import join_parts
from pipeline.ingest.record import Record
from pipeline.ingest.text.cells import CellType, cell_type, find_decimal
from pipeline.ingest.text.evidence import is_units_row
from pipeline.ingest.text.header import ColumnHeader
from pipeline.ingest.text.layout import Layout
from pipeline.ingest.text.reader import read_body, sniff_header
from pipeline.ingest.text.rows import Row, find_delimiter, trimmed
from pipeline.ingest.text.sections import BlockCollector, BlockSeries, named_series, sections
from pipeline.ingest.text.source import Chunk, Source
from pipeline.ingest.text.words import regroup_words
from pipeline.results import Array, Flag


def recognises(source: Source) -> bool:
    return opens_with(source, r"(?:.*\n){0,4}\W*MTS793\|")


def read(source: Source, options: LogFormat) -> Record:
    if not (series := _collect(source, options)):
        return read_body(source, sniff_header(source, options), options)
    if options.group is not None:
        return _timed(named_series(series, options.group), options)
    records = [_timed(each, options, strict=len(series) == 1) for each in series]
    main = max(records, key=lambda record: (record.time is not None, record.samples))
    stages = [main]
    for number, (each, record) in enumerate(zip(series, records, strict=True), 1):
        if record is not main and all(_is_other_stage(record, stage) for stage in stages):
            stages.append(record)
        elif record is not main:
            main.flags.append(_not_read_flag(record, main, number, each.layout.header.line))
    main.flags += source.flags()
    if len(stages) == 1:
        return main
    stages.sort(key=lambda record: _span(record)[0])
    return join_parts([f"block {n}" for n in range(1, len(stages) + 1)], stages)[0]


def _collect(source: Source, options: LogFormat) -> list[BlockSeries]:
    delimiter = options.delimiter or find_delimiter(source.head)
    declared = re.search(r"MTS793(?:\|[^|\n]*){4}\|([.,])\|", "\n".join(source.head[:8]))

    def prepare(layout: Layout, rows: list[Row]) -> None:
        # A spreadsheet may have saved the numbers in its own locale and kept line 1 as it was.
        cells = ((row.line, row.cells) for row in rows)
        stated = declared[1] if declared else None
        layout.decimal = options.decimal or find_decimal(cells, delimiter, stated)
        layout.decimal_stated = options.decimal is not None

    collector, current = BlockCollector(delimiter, prepare), None
    for heading, chunk in sections(source, delimiter, _is_reading):
        if header := _header(heading, delimiter):
            current = collector.open_block(header, chunk)
        elif current:  # This is a damaged row, which must be flagged as in any other table.
            for row in heading:
                if ":" not in row.text and trimmed(row.cells):
                    current.add(Chunk(f"{row.text}\n".encode(), row.line))
        if current:
            current.add(chunk)
    return collector.series


def _is_reading(cells: list[str]) -> bool:
    kinds = [cell_type(cell.strip()) for cell in cells]
    opening = next((kind for kind in kinds if kind is not CellType.BLANK), CellType.WORD)
    return opening is not CellType.WORD and kinds.count(CellType.NUMBER) > kinds.count(
        CellType.WORD
    )


def _header(heading: list[Row], delimiter: str) -> ColumnHeader | None:
    """Return the names and units that end a heading, after its title with the time of writing."""
    rows = [row._replace(cells=trimmed(row.cells)) for row in heading if trimmed(row.cells)]
    titles = [i for i, row in enumerate(rows) if any(cell.endswith(":") for cell in row.cells)]
    rows = rows[titles[-1] + 1 :] if titles else rows
    for names, units in reversed(list(pairwise(rows))):
        if is_units_row(units.cells):
            if delimiter == " " and len(names.cells) > len(units.cells):
                names = names._replace(cells=regroup_words(names.text, len(units.cells)))
            if len(names.cells) < len(units.cells):
                problem = f"there are {len(names.cells)} names for {len(units.cells)} units"
                remedy = "Use the file as the controller wrote it, or put tabs between the names"
                raise InputError(problem, place=f"line {names.line}", remedy=remedy)
            return ColumnHeader(names.cells, units.cells, names.line)
    if titles and rows and len(rows[0].cells) > 1:
        return ColumnHeader(rows[0].cells, rows[1].cells if len(rows) > 1 else [], rows[0].line)
    return None


def _timed(series: BlockSeries, options: LogFormat, strict: bool = True) -> Record:
    record = series.finish()
    # Among several kinds of block, a peak-and-valley one need not have the column named.
    set_clock(record, options if strict or _has_column(record, options.time) else LogFormat())
    record.breaks = series.starts[1:]
    return record if record.time is None else _without_sparse_blocks(record, record.time)


def _has_column(record: Record, column: int | str | None) -> bool:
    return column is None or any(
        column == each.position or name_key(str(column)) == name_key(each.name)
        for each in record.channels
    )


def _without_sparse_blocks(record: Record, time: Array) -> Record:
    """Drop the sparse blocks whose times a denser block covers.

    A peak-and-valley block may have the timed block's very columns, and its times again.
    """
    blocks = [slice(*ends) for ends in pairwise([0, *record.breaks, record.samples])]
    blocks = [block for block in blocks if np.isfinite(time[block]).any()]
    if not (np.diff(time) < 0).any():
        return record
    low, high = (np.array([end(time[b]) for b in blocks]) for end in (np.nanmin, np.nanmax))
    sizes = np.array([block.stop - block.start for block in blocks])
    steps = np.where(sizes > 1, (high - low) / np.maximum(sizes - 1, 1), np.inf)
    keep = np.ones(record.samples, dtype=bool)
    for i, block in enumerate(blocks):
        keep[block] = not ((low <= high[i]) & (high >= low[i]) & (3 * steps < steps[i])).any()
    if keep.all():
        return record
    message = (
        f"Left out {counted(int((~keep).sum()), 'row')} of sparse blocks, such as peaks and "
        "valleys, whose times the timed blocks cover."
    )
    return replace(
        record,
        readings=record.readings[:, keep],
        time=time[keep],
        lines=None if record.lines is None else record.lines[keep],
        stamps={c: np.array(texts)[keep].tolist() for c, texts in record.stamps.items()},
        breaks=[int(keep[:start].sum()) for start in record.breaks],
        flags=[*record.flags, Flag("info", "blocks_not_read", message)],
    )


def _span(record: Record) -> tuple[float, float]:
    time = np.array([np.nan]) if record.time is None else record.time
    return float(np.fmin.reduce(time)), float(np.fmax.reduce(time))


def _is_other_stage(record: Record, other: Record) -> bool:
    """Return whether two records have mostly the same channels, at different times.

    That happens when the acquisition is changed during the test.
    """
    (start, end), (other_start, other_end) = _span(record), _span(other)
    names, others = ({name_key(c.name) for c in each.channels} for each in (record, other))
    alike = 2 * len(names & others) > min(len(names), len(others))
    return alike and (end < other_start or start > other_end)


def _not_read_flag(record: Record, main: Record, number: int, line: int) -> Flag:
    (start, end), (main_start, main_end) = _span(record), _span(main)
    margin = 0.05 * (main_end - main_start)
    weighty = 4 * record.samples > main.samples > 40
    weighty |= start < main_start - margin or end > main_end + margin
    message = (
        f"Did not read {counted(record.samples, 'row')} from line {line} on, in blocks with "
        f"other columns ({listed([column.name for column in record.channels])})."
    )
    remedy = f"To read those in place of the main ones: {option_remedy('group', str(number))}."
    return Flag("warning" if weighty else "info", "blocks_not_read", message, remedy)
