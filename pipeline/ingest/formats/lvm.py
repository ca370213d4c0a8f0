"""LabVIEW measurement text files: a file header, then segments that may have their own."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError
from pipeline.ingest.formats.delimited import opens_with
from pipeline.ingest.formats.lvm_text import as_written
from pipeline.ingest.formats.waveforms import (
    check_stated_timing,
    common_axis,
    other_times_flag,
    start_flags,
)
from pipeline.ingest.messages import (
    listed,
    no_readings_error,
    option_remedy,
    short_file_flags,
    truncated_flag,
)
from pipeline.ingest.names import name_key
from pipeline.ingest.record import Record
from pipeline.ingest.stamps import read_stamps
from pipeline.ingest.text.cells import CellType, cell_type, find_decimal
from pipeline.ingest.text.header import ColumnHeader
from pipeline.ingest.text.layout import Layout
from pipeline.ingest.text.reader import read_body, sniff_header
from pipeline.ingest.text.rows import Row, trimmed
from pipeline.ingest.text.sections import BlockCollector, BlockSeries, named_series, sections
from pipeline.ingest.text.source import Chunk, Source
from pipeline.ingest.time_columns import unit_seconds
from pipeline.results import Array

_Tags = dict[str, list[str]]
"""The rows of a segment's header by their first cell; each row has a cell over each column."""
_X = "xvalue"
_TIMING = ("date", "time", "x0", "deltax", "xunitlabel")


def recognises(source: Source) -> bool:
    return opens_with(source, r"(?:.*\n){0,4}\W*LabVIEW Measurement")


def read(source: Source, options: LogFormat) -> Record:
    source = as_written(source, options)
    found, segments = _collect(source, options)
    if not found:
        return read_body(source, sniff_header(source, options), options)
    if len(found) > 1 and options.group is None:
        kinds = [
            f"{n}: {listed(each.layout.header.names[1:], 3)}" for n, each in enumerate(found, 1)
        ]
        raise InputError(
            f"its segments have different channels ({'; '.join(kinds[:5])})",
            remedy=option_remedy("group", "1", "2"),
        )
    series = named_series(found, options.group or 1)
    record, tags = series.finish(), segments[id(series)]
    promised = sum(np.nanmax([0, *_numbers(each, "samples")]) for each in tags)
    record.flags += source.flags() + short_file_flags(record.samples, int(promised), "sample")
    if all(flag.code != "truncated" for flag in record.flags):
        if source.ends_in_zeros():
            record.flags.append(truncated_flag("The file ends in zeros in place of lines"))
        elif _ends_in_a_heading(source):
            record.flags.append(truncated_flag("The file ends in the header of a segment"))
    record = _on_one_axis(record, series, tags, options)
    if options.time is None and options.rate is None:
        check_stated_timing(record)
    return record


def _collect(
    source: Source, options: LogFormat
) -> tuple[list[BlockSeries], dict[int, list[_Tags]]]:
    head = "\n".join(source.head[:30])
    separator = re.search(r'(?im)^"?(?:Separator|Writer_Version)[" ]*([\t,;])', head)
    delimiter = options.delimiter or (separator[1] if separator else "\t")
    declared = re.search(r'(?im)^"?Decimal_Separator[" ]*.[" ]*([.,])', head)

    def prepare(layout: Layout, rows: list[Row]) -> None:
        names = [name_key(name) for name in layout.header.names]
        if names[-1] == "comment":
            layout.kinds[len(names) - 1] = CellType.WORD
        cells = ((row.line, row.cells[: layout.needed]) for row in rows)
        stated = declared[1] if declared else None
        layout.decimal = options.decimal or find_decimal(cells, delimiter, stated)
        layout.decimal_stated = options.decimal is not None

    collector, current = BlockCollector(delimiter, prepare), None
    segments: dict[int, list[_Tags]] = {}
    for heading, chunk in sections(source, delimiter, _is_reading):
        tags = {name_key(row.cells[0]): trimmed(row.cells) for row in heading if row.cells}
        if _X in tags:
            units = ["", *tags.get("yunitlabel", [])[1:]]
            current = collector.open_block(ColumnHeader(tags[_X], units, chunk.line - 1), chunk)
            segments.setdefault(id(current), []).append(tags)
        elif current and not any(key.startswith("startspecial") for key in tags):
            # This is a damaged row, which must be flagged as in any other table.
            for row in heading:
                current.add(Chunk(f"{row.text}\n".encode(), row.line))
        if current:
            current.add(chunk)
    return collector.series, segments


def _ends_in_a_heading(source: Source) -> bool:
    """Return whether a segment, which opens with "Channels", was begun after the last readings."""
    for line in reversed(source.tail or source.head):
        cells = re.split(r"[\t,;]", line.strip(" "))
        if _is_reading(cells):
            break
        if cells[0] and "Channels".startswith(cells[0]):
            return True
    return False


def _is_reading(cells: list[str]) -> bool:
    kinds = [cell_type(cell.strip()) for cell in cells]
    return next((kind for kind in kinds if kind is not CellType.BLANK), None) is CellType.NUMBER


def _numbers(tags: _Tags, tag: str) -> list[float]:
    cells = (cell.replace(",", ".") for cell in tags.get(tag, []))
    plain = r"[-+]?\d{1,15}(?:\.\d*)?(?:[eE][-+]?\d\d?)?"
    return [float(cell) if re.fullmatch(plain, cell) else np.nan for cell in cells]


def _number(tags: _Tags, tag: str, position: int) -> float:
    """Return a tag's value for a column. Some writers give only the first channel's."""
    values = _numbers(tags, tag)
    given = (value for value in [*values[position - 1 : position], *values] if value == value)
    return next(given, np.nan)


def _text(tags: _Tags, tag: str, position: int) -> str:
    cells = tags.get(tag, [])
    return next((cell for cell in [*cells[position - 1 : position], *cells[1:]] if cell), "")


def _on_one_axis(
    record: Record, series: BlockSeries, tags: list[_Tags], options: LogFormat
) -> Record:
    """Keep the channels whose timing fits the first channel's, on one time axis."""
    is_x = [name_key(column.name) == _X for column in record.channels]
    seen = [not np.isnan(values).all() for values in record.readings]
    live = [i for i in range(len(is_x)) if seen[i] and not is_x[i]]
    if not live:
        raise no_readings_error()
    wanted = [i for i in live if name_key(record.channels[i].name) == name_key(str(options.group))]
    own_x = {i: max((x for x in range(i) if is_x[x] and seen[x]), default=None) for i in live}
    first = (wanted or live)[0]
    x, position = own_x[first], record.channels[first].position
    in_time = all(name_key(cell) in ("time", "") for cell in tags[0].get("xdimension", [])[1:])

    def timing(index: int) -> tuple[object, ...]:
        own = record.channels[index].position
        return own_x[index], *(_text(each, tag, own) for each in tags for tag in _TIMING)

    timings = {index: timing(index) for index in [first, *live]}
    leaders = {key: index for index, key in reversed(timings.items())}
    clocks = {}
    for key in dict.fromkeys(timings.values()):
        index = leaders[key]
        # An x column holds the times of the first channel after it.
        owner = next(i for i in live if own_x[i] == own_x[index])
        clocks[key] = _channel_times(record, series, tags, own_x[index], index, owner, position)
    main = clocks[timings[first]]
    if main is None:
        return _without(record, [i for i in range(len(is_x)) if is_x[i] and i != x])
    known = {key: time for key, time in clocks.items() if time is not None}
    ends = {key: len(t) - int(np.isfinite(t)[::-1].argmax()) for key, t in known.items()}
    ends[timings[first]] = record.samples
    axis = common_axis([time[: ends[key]] for key, time in known.items()])
    places = {key: rows for key, rows in zip(known, axis.rows, strict=True) if rows is not None}
    if others := [i for i in live if timings[i] not in places]:
        names = [record.channels[i].name for i in others]
        record.flags.append(other_times_flag(names, names[0]))
    kept = [i for i in live if i not in others]
    if len(places) > 1:
        readings = np.full((len(is_x), len(axis.time)), np.nan)
        for index in kept if x is None else [x, *kept]:
            key = timings[first if index == x else index]
            readings[index, places[key]] = record.readings[index, : ends[key]]
        record = replace(record, readings=readings, lines=None)
        starts = [float(np.nanmin(known[timings[index]])) for index in kept]
        step = float(np.nanmedian(np.diff(axis.time))) if record.samples > 1 else np.inf
        record.flags += start_flags([record.channels[index].name for index in kept], starts, step)
    if in_time:
        record.time, record.origin = axis.time, _start(tags[0], position)
        if x is not None:
            unit = _text(tags[0], "xunitlabel", position)
            unit = unit if unit_seconds(unit) not in (None, 1) else "s"
            record.channels[x] = record.channels[x]._replace(unit=unit)
    return _without(record, [i for i in range(len(is_x)) if i in others or (is_x[i] and i != x)])


def _without(record: Record, dropped: list[int]) -> Record:
    if not dropped:
        return record
    keep = [index for index in range(len(record.channels)) if index not in dropped]
    channels = [record.channels[index] for index in keep]
    return replace(record, channels=channels, readings=record.readings[keep])


def _channel_times(
    record: Record,
    series: BlockSeries,
    tags: list[_Tags],
    x: int | None,
    index: int,
    owner: int,
    zero: int,
) -> Array | None:
    """Return the times of the channel ``index``, counted from the start of the column at ``zero``.

    ``x`` is the column of x values that serves it, which was written for the channel ``owner``.
    """
    position, first = record.channels[index].position, record.channels[owner].position
    # Single points have no timing but their row's, whatever their own stamps say.
    if all(_number(each, "samples", position) == 1 for each in tags):
        position = first = zero
    size = unit_seconds(_text(tags[0], "xunitlabel", position)) or 1.0
    steps = [_number(tags[0], "deltax", each) for each in (position, first)]
    values = None if x is None or abs(steps[0] - steps[1]) > 0 else record.readings[x]
    time = _segment_times(values, record.samples, series, tags, position, size)
    if time is None:
        return None
    own, owners, zeros = (
        size * np.nan_to_num(_number(tags[0], "x0", each)) for each in (position, first, zero)
    )
    start, origin = _start(tags[0], position), _start(tags[0], zero)
    later = 0.0 if start is None or origin is None else round(start - origin, 6)
    # A writer may give one delay twice, in the channel's stamp and in its X0.
    later = 0.0 if np.isclose(later, own - zeros, atol=1e-3) else later
    return time + later + (0.0 if values is None else float(own - owners))


def _segment_times(
    x: Array | None,
    samples: int,
    series: BlockSeries,
    tags: list[_Tags],
    position: int,
    size: float,
) -> Array | None:
    """Return the times in s from the channel's first stamp. ``size`` is that of the unit of x."""
    time, end = np.empty(samples), -np.inf
    spans = pairwise(min(start, samples) for start in [*series.starts, samples])
    then, before = _start(tags[0], position), 0.0
    for each, (start, stop) in zip(tags, spans, strict=True):
        step = size * _number(each, "deltax", position)
        if x is None and not step > 0:
            return None
        own = size * x[start:stop] if x is not None else step * np.arange(stop - start)
        own = own if x is not None else own + size * np.nan_to_num(_number(each, "x0", position))
        if own.size and own[0] <= end:  # Each segment counts from its own date and time.
            now = _start(each, position)
            later = now - then if now is not None and then is not None else 0.0
            # Segments that follow on at once differ by a step, give or take the stamps' jitter.
            own = own + (later if own[0] + later > end + 1.5 * before else end + before - own[0])
        time[start:stop] = own
        end, before = np.fmax.reduce(own, initial=end), step
    return time


def _start(tags: _Tags, position: int) -> float | None:
    stamp = f"{_text(tags, 'date', position)} {_text(tags, 'time', position)}"
    if stamp != stamp.strip() or cell_type(stamp) is not CellType.STAMP:
        return None
    try:
        return read_stamps([stamp], None, None).origin
    except InputError:
        return None  # The readings do not depend on it.
