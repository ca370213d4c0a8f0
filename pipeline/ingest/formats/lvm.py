"""LabVIEW measurement text files: a file header, then segments that may have their own."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError
from pipeline.ingest.formats.delimited import opens_with
from pipeline.ingest.names import name_key
from pipeline.ingest.record import Record, listed, no_readings, settle, shorter_than_promised
from pipeline.ingest.stamps import read_stamps
from pipeline.ingest.text.cells import Kind, find_decimal, kind_of
from pipeline.ingest.text.header import Header
from pipeline.ingest.text.layout import Layout
from pipeline.ingest.text.reader import read_body, sniff_header
from pipeline.ingest.text.rows import Row, trimmed
from pipeline.ingest.text.sections import Collector, Series, named_series, sections
from pipeline.ingest.text.source import Chunk, Source
from pipeline.results import Array, Flag

_Tags = dict[str, list[str]]
"""The rows of a segment's header by their first cell; each row has a cell over each column."""
_X = "xvalue"


def recognises(source: Source) -> bool:
    return opens_with(source, r"(?:.*\n){0,4}\W*LabVIEW Measurement")


def read(source: Source, options: LogFormat) -> Record:
    found, segments = _collect(source, options)
    if not found:
        return read_body(source, sniff_header(source, options), options)
    if len(found) > 1 and options.group is None:
        kinds = [
            f"{n}: {listed(each.layout.header.names[1:], 3)}" for n, each in enumerate(found, 1)
        ]
        raise InputError(
            f"its segments have different channels ({'; '.join(kinds[:5])})",
            remedy=settle("group", "1", "2"),
        )
    series = named_series(found, options.group or 1)
    record, tags = series.finish(), segments[id(series)]
    promised = sum(np.nanmax([0, *_numbers(each, "samples")]) for each in tags)
    record.flags += source.flags() + shorter_than_promised(record.samples, int(promised), "sample")
    return _on_one_axis(record, series, tags, options)


def _collect(source: Source, options: LogFormat) -> tuple[list[Series], dict[int, list[_Tags]]]:
    head = "\n".join(source.head[:30])
    separator = re.search(r'(?im)^"?(?:Separator|Writer_Version)[" ]*([\t,;])', head)
    delimiter = options.delimiter or (separator[1] if separator else "\t")
    declared = re.search(r'(?im)^"?Decimal_Separator[" ]*.[" ]*([.,])', head)

    def prepare(layout: Layout, rows: list[Row]) -> None:
        names = [name_key(name) for name in layout.header.names]
        if names[-1] == "comment":
            layout.kinds[len(names) - 1] = Kind.WORD
        cells = ((row.line, row.cells[: layout.needed]) for row in rows)
        stated = declared[1] if declared else None
        layout.decimal = options.decimal or find_decimal(cells, delimiter, stated)
        layout.decimal_stated = options.decimal is not None

    collector, current = Collector(delimiter, prepare), None
    segments: dict[int, list[_Tags]] = {}
    for heading, chunk in sections(source, delimiter, _is_reading):
        tags = {name_key(row.cells[0]): trimmed(row.cells) for row in heading if row.cells}
        if _X in tags:
            units = ["", *tags.get("yunitlabel", [])[1:]]
            current = collector.open_block(Header(tags[_X], units, chunk.line - 1), chunk)
            segments.setdefault(id(current), []).append(tags)
        elif current and not any(key.startswith("startspecial") for key in tags):
            for row in heading:  # a damaged row, which must be flagged as in any other table
                current.add(Chunk(f"{row.text}\n".encode(), row.line))
        if current:
            current.add(chunk)
    return collector.series, segments


def _is_reading(cells: list[str]) -> bool:
    kinds = [kind_of(cell.strip()) for cell in cells]
    return next((kind for kind in kinds if kind is not Kind.BLANK), None) is Kind.NUMBER


def _numbers(tags: _Tags, tag: str) -> list[float]:
    cells = (cell.replace(",", ".") for cell in tags.get(tag, []))
    plain = r"[-+]?\d{1,15}(?:\.\d*)?(?:[eE][-+]?\d\d?)?"
    return [float(cell) if re.fullmatch(plain, cell) else np.nan for cell in cells]


def _number(tags: _Tags, tag: str, position: int) -> float:
    """A tag's value for a column; writers may give only the first channel's."""
    values = _numbers(tags, tag)
    given = (value for value in [*values[position - 1 : position], *values] if value == value)
    return next(given, np.nan)


def _on_one_axis(record: Record, series: Series, tags: list[_Tags], options: LogFormat) -> Record:
    """Channels may each have their own x values. Those that share the first's make the log."""
    is_x = [name_key(column.name) == _X for column in record.channels]
    seen = [not np.isnan(values).all() for values in record.readings]
    live = [i for i in range(len(is_x)) if seen[i] and not is_x[i]]
    if not live:
        raise no_readings()
    wanted = [i for i in live if name_key(record.channels[i].name) == name_key(str(options.group))]
    own_x = {i: max((x for x in range(i) if is_x[x] and seen[x]), default=None) for i in live}
    first = (wanted or live)[0]

    def shares_axis(index: int) -> bool:
        x, first_x = own_x[index], own_x[first]
        if x is not None and first_x is not None and x != first_x:
            one, other = record.readings[[x, first_x]]
            return bool(((one == other) | np.isnan(one)).all())
        steps = [_number(tags[0], "deltax", record.channels[i].position) for i in (index, first)]
        return x is not None or steps[0] == steps[1] or bool(np.isnan(steps).any())

    others = [i for i in live if not shares_axis(i)]
    if others:
        names = [record.channels[i].name for i in others]
        message = f"Did not read {listed(names)}: sampled at other times than the rest."
        remedy = "Give it a log of its own. " + settle("group", f'"{names[0]}"') + "."
        record.flags.append(Flag("warning", "channels_not_read", message, remedy))
    x = own_x[first]
    if all(name_key(cell) in ("time", "") for cell in tags[0].get("xdimension", [])[1:]):
        values = None if x is None else record.readings[x]
        record.time = _time(values, record.samples, series, tags, record.channels[first].position)
        record.origin = None if record.time is None else _start(tags[0])
    keep = [i for i in range(len(is_x)) if i == x or not (is_x[i] or i in others)]
    if x is not None and record.time is not None:
        record.channels[x] = record.channels[x]._replace(unit="s")
    if len(keep) == len(is_x):
        return record
    channels = [record.channels[i] for i in keep]
    return replace(record, channels=channels, readings=record.readings[keep])


def _time(
    x: Array | None, samples: int, series: Series, tags: list[_Tags], position: int
) -> Array | None:
    time, end = np.empty(samples), -np.inf
    spans = pairwise(min(start, samples) for start in [*series.starts, samples])
    for each, (start, stop) in zip(tags, spans, strict=True):
        step = _number(each, "deltax", position)
        if x is None and not step > 0:
            return None
        own = x[start:stop] if x is not None else step * np.arange(stop - start)
        own = own if x is not None else own + np.nan_to_num(_number(each, "x0", position))
        if own.size and own[0] <= end:  # each segment counts from its own date and time
            now, then = _start(each), _start(tags[0])
            later = now - then if now is not None and then is not None else 0.0
            # Segments that follow on at once differ by a step, give or take the stamps' jitter.
            own = own + (later if own[0] + later > end + 1.5 * step else end + step - own[0])
        time[start:stop] = own
        end = np.fmax.reduce(own, initial=end)
    return time


def _start(tags: _Tags) -> float | None:
    day, clock = (tags.get(tag, [])[1:2] for tag in ("date", "time"))
    if not day or not clock or kind_of(f"{day[0]} {clock[0]}") is not Kind.STAMP:
        return None
    try:
        return read_stamps([f"{day[0]} {clock[0]}"], None, None).origin
    except InputError:
        return None  # the readings do not depend on it
