"""C3D motion capture: its markers, or with ``group = "analog"`` its analogue channels."""

import os
import re
from typing import Any, BinaryIO

import numpy as np

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError, counted, did_you_mean
from pipeline.ingest.buffer import Buffer
from pipeline.ingest.libraries import library_errors, library_flags, library_warnings
from pipeline.ingest.limits import check_columns, check_stated_size
from pipeline.ingest.messages import option_remedy, short_file_flags
from pipeline.ingest.names import clean_text
from pipeline.ingest.record import Column, Record, blank_sentinels, marker_columns
from pipeline.ingest.text.source import Source
from pipeline.results import Flag

_KEY = b"\x50"
_BLOCK = 512
_PROCESSORS = (b"\x54", b"\x55", b"\x56")
"""The codes for Intel, DEC and MIPS, in the parameter block that the first byte points to."""
_GROUPS = ("points", "analog")
_MOST_IN_16_BITS = 65_535
_HARMLESS = re.compile(r"reached end of file|No \w+ data found|missing parameter \w+:DESCRIPTIONS")
"""Warnings to ignore. A short file has its own flag, and the others concern what is not read."""


def recognises(source: Source) -> bool:
    processor = source.opening[(source.opening[0] - 1) * _BLOCK + 3 :][:1]
    return source.opening[1:2] == _KEY and processor in _PROCESSORS and not source.is_text


def read(source: Source, options: LogFormat) -> Record:
    import c3d

    if options.group not in (None, *_GROUPS):
        raise InputError(
            f"there is no group {options.group!r}", remedy=did_you_mean(options.group, _GROUPS)
        )

    class Counted(c3d.Reader):  # type: ignore[misc]
        """The library counts frames in 16 bits, so it is told how many there are."""

        first_frame, last_frame = 1, 0

    with library_errors("C3D"), source.path.open("rb") as file, library_warnings() as warned:
        reader = Counted(file)
        points, channels = int(reader.point_used), int(reader.analog_used)
        per_frame = int(reader.analog_per_frame) if channels else 0
        check_columns(max(3 * points, channels))
        frame_bytes = (4 * points + channels * per_frame) * (4 if reader.point_scale < 0 else 2)
        promised = reader.last_frame = _frame_count(reader, file, frame_bytes)
        check_stated_size(4 * (4 * points + channels * per_frame) * promised)
        analog = options.group == "analog" or not points
        if analog and not per_frame:
            raise InputError("it has no such readings", remedy="Check the file and the group")
        record = _analog(reader) if analog else _points(reader)
    record.flags += short_file_flags(record.samples // (per_frame if analog else 1), promised)
    record.flags += library_flags("c3d", [text for text in warned if not _HARMLESS.match(text)])
    if channels and not analog and options.group is None:
        message = f"Read the markers, but not the {counted(channels, 'analogue channel')}."
        remedy = "Give those a log of their own. " + option_remedy("group", '"analog"') + "."
        record.flags.append(Flag("info", "channels_not_read", message, remedy))
    if not 0 < (record.rate or 0) < np.inf:
        record.rate = None
    return record


def _frame_count(reader: Any, file: BinaryIO, frame_bytes: int) -> int:
    """Return the stated number of frames, or that from the file's size if 16 bits overflowed."""
    first, last = int(reader.header.first_frame), int(reader.header.last_frame)
    ends = [reader.get(f"TRIAL:ACTUAL_{end}_FIELD") for end in ("START", "END")]
    stated = (last - first) % (_MOST_IN_16_BITS + 1) + 1 if last else 0
    if all(end is not None and len(end.bytes) == 4 for end in ends):
        start, stop = (int(e.uint16_array[0]) + (int(e.uint16_array[1]) << 16) for e in ends)
        stated = max(stated, stop - start + 1)
    for count in filter(None, map(reader.get, ("POINT:LONG_FRAMES", "POINT:FRAMES"))):
        if len(count.bytes) == 4 and (last == _MOST_IN_16_BITS or not stated):
            stated = max(stated, int(count.float_value))
        elif len(count.bytes) == 2 and not stated:
            stated = int(count.uint16_value)
    size = file.seek(0, os.SEEK_END) - (int(reader.header.data_block) - 1) * _BLOCK
    if not frame_bytes or size < (stated * frame_bytes + _BLOCK):
        return stated
    held = size // frame_bytes
    # The count has wrapped around.
    if ((held - stated) % (_MOST_IN_16_BITS + 1)) * frame_bytes < _BLOCK:
        return held - (held - stated) % (_MOST_IN_16_BITS + 1)
    if last != _MOST_IN_16_BITS:
        return stated
    # The count stopped at its maximum, and the last block is padded.
    file.seek(-_BLOCK, os.SEEK_END)
    return -(-(size - _BLOCK + len(file.read().rstrip(b"\0"))) // frame_bytes)


def _points(reader: Any) -> Record:
    count = int(reader.point_used)
    buffer = Buffer(3 * count, 1024)
    for _, points, _ in reader.read_frames(copy=False):
        hidden = points[:, 3:4] < 0
        buffer.append(np.where(hidden, np.nan, points[:, :3]).reshape(-1, 1))
    labels = _texts(reader, "POINT:LABELS", count)
    names = [label or f"Marker {number}" for number, label in enumerate(labels, 1)]
    units = reader.get("POINT:UNITS")  # Optotrak repeats it for every marker
    unit = next(iter(clean_text(units.bytes.decode("latin-1")).split()), "") if units else ""
    readings = blank_sentinels(buffer.finish(range(3 * count), buffer.samples))
    return Record(marker_columns(names, unit), readings, rate=float(reader.point_rate))


def _analog(reader: Any) -> Record:
    count = int(reader.analog_used)
    buffer = Buffer(count, 1024)
    for _, _, analog in reader.read_frames(copy=False):
        buffer.append(analog)
    labels, units = (_texts(reader, f"ANALOG:{key}", count) for key in ("LABELS", "UNITS"))
    columns = [Column(i + 1, labels[i], units[i], labels[i]) for i in range(count)]
    readings = blank_sentinels(buffer.finish(range(count), buffer.samples))
    return Record(columns, readings, rate=float(reader.analog_rate))


def _texts(reader: Any, key: str, count: int) -> list[str]:
    """Return ``count`` texts of a parameter.

    A parameter holds 255 texts at most; LABELS2 and so on hold the rest.
    """
    parameters = (reader.get(f"{key}{suffix}") for suffix in ("", *range(2, count // 255 + 2)))
    texts = [
        clean_text(str(text)) for each in parameters if each for text in np.ravel(each.string_array)
    ]
    return (texts + [""] * count)[:count]
