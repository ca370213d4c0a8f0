"""Optotrak's binary files of coordinates (``c#001.dat``, ``.n3d``) and of analogue channels."""

import re
import struct

import numpy as np

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError, counted
from pipeline.ingest.limits import check_columns, check_stated_size
from pipeline.ingest.messages import short_file_flags
from pipeline.ingest.record import Column, Record, blank_sentinels, marker_columns
from pipeline.ingest.text.source import Source
from pipeline.results import Flag

_HEADER = struct.Struct("<Bhhif")
"""The file type, items, values for each item, frames, and frames a second."""
_FILE_TYPE = 32
_HEADER_BYTES = 256
_FLOATS_AT_ONCE = 2**20


def recognises(source: Source) -> bool:
    return source.opening[0] == _FILE_TYPE and not source.is_text


def read(source: Source, options: LogFormat) -> Record:
    if re.match(r"(?i)r#", source.path.name):
        raise InputError(
            "an r# file holds the cameras' raw data, not coordinates",
            remedy="Use the c# file of the same trial, or convert this one in NDI's software",
        )
    kind, items, values, promised, rate = _HEADER.unpack(source.opening[:13].ljust(13, b"\0"))
    if kind != _FILE_TYPE or min(items, values) < 1 or promised < 0 or not 1e-6 < rate < 1e7:
        raise InputError(
            "it has no sound Optotrak header", remedy="The file may be damaged: copy it again"
        )
    width = items * values
    check_columns(width)
    check_stated_size(4 * width * promised)
    held = max(source.size - _HEADER_BYTES, 0) // (4 * width)
    frames = min(held, promised or held)  # A crash leaves the count at zero.
    readings = np.empty((width, frames))
    with source.path.open("rb") as file, np.errstate(invalid="ignore"):
        file.seek(_HEADER_BYTES)
        for start in range(0, frames, step := _FLOATS_AT_ONCE // width):
            block = np.fromfile(file, "<f4", width * min(step, frames - start))
            readings[:, start : start + step] = block.reshape(-1, width).T
    record = Record(_columns(items, values, source.path.name), blank_sentinels(readings))
    record.rate = float(str(np.float32(rate)))  # This gives 0.1 and not 0.10000000149.
    record.flags = short_file_flags(frames, promised)
    if held != frames or not promised:
        message = (
            f"The header counts {counted(promised, 'frame')} but the file has room for {held:,}; "
            f"{frames:,} were read."
        )
        record.flags.append(Flag("warning", "frame_count", message, "Check the trial's length."))
    return record


def _columns(items: int, values: int, file_name: str) -> list[Column]:
    # A file named like o1#001.dat is analogue.
    if values == 3 and not re.match(r"(?i)[ov]\d#", file_name):
        return marker_columns([f"Marker {item + 1}" for item in range(items)], "mm")
    unit = "V" if 1 in (items, values) else ""
    return [Column(n, f"Channel {n}", unit) for n in range(1, items * values + 1)]
