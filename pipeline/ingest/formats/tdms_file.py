"""Opens the sound part of a TDMS file, which a crash may have left cut or filled with zeros."""

import io
import logging
import os
import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from pipeline.ingest.libraries import input_output_fault
from pipeline.ingest.limits import check_stated_size

_LEAD_IN = 28
_BIG_ENDIAN = 1 << 6
_BLOCK = 2**20
_FEWEST_ZEROS = 2
_FEWEST_SOUND = 8


class OpenedTdms(NamedTuple):
    tdms: Any
    file: BinaryIO
    """The file, as far as it is sound."""
    fault: str
    """A sentence on how the file ends, if it does not end well."""


def open_sound_part(file: BinaryIO) -> OpenedTdms:
    size = file.seek(0, os.SEEK_END)
    end = _end_of_segments(file, size)
    written = _end_of_written(file, end)
    zeros = "The file ends in zeros in place of readings"
    try:
        whole = _open(file, end)
    except Exception as error:
        if written == end or input_output_fault(error):
            raise
        return _open(file, written)._replace(fault=zeros)
    # The library cannot open every kind of segment once it is cut, and the whole may be sound.
    with suppress(ValueError, struct.error):
        if end - written > _FEWEST_ZEROS and _is_zero_filled(
            whole.tdms, cut := _open(file, written)
        ):
            return cut._replace(fault=zeros)
    if end < size:
        return whole._replace(fault=f"The file's last {size - end:,} bytes are no whole segment")
    status = whole.tdms.file_status
    if status.incomplete_final_segment or status.channel_statuses:
        return whole._replace(fault="The file ends in the middle of a segment")
    return whole


@contextmanager
def logged_warnings() -> Iterator[list[str]]:
    """Collect the warnings that npTDMS would print."""
    from nptdms.log import log_manager

    messages: list[str] = []
    thread = threading.get_ident()

    def gather(record: logging.LogRecord) -> bool:
        own = record.thread == thread and record.levelno >= logging.WARNING
        messages.extend([record.getMessage()] if own else [])
        return not own

    loggers = list(log_manager.loggers.values())
    for logger in loggers:
        logger.addFilter(gather)
    try:
        yield messages
    finally:
        for logger in loggers:
            logger.removeFilter(gather)


class _FilePrefix(io.RawIOBase):
    """The first ``size`` bytes of a file, with a position of its own."""

    def __init__(self, file: BinaryIO, size: int) -> None:
        self._file, self._size, self._position = file, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        room = memoryview(buffer).cast("B")
        self._file.seek(min(self._position, self._size))
        data = self._file.read(max(min(len(room), self._size - self._position, 16 * _BLOCK), 0))
        room[: len(data)] = data
        self._position += len(data)
        return len(data)


def _open(file: BinaryIO, size: int) -> OpenedTdms:
    from nptdms import TdmsFile

    # Given an open file, the library passes over an index beside it, which may be stale.
    start = io.BufferedReader(_FilePrefix(file, size))
    return OpenedTdms(TdmsFile.open(start), start, "")


def _end_of_segments(file: BinaryIO, size: int) -> int:
    """Return where the run of segments ends, leaving out a last one that is cut before its
    readings.
    """
    position = 0
    while position < size:
        file.seek(position)
        lead_in = file.read(_LEAD_IN)
        if len(lead_in) < _LEAD_IN or not lead_in.startswith(b"TDSm"):
            break
        order = ">" if lead_in[4] & _BIG_ENDIAN else "<"
        length, metadata = struct.unpack_from(f"{order}QQ", lead_in, 12)
        if not 0 <= metadata <= min(length, size - position - _LEAD_IN):
            break
        position += _LEAD_IN + length
    return min(position, size) or size


def _end_of_written(file: BinaryIO, end: int) -> int:
    """Return the position after the last byte that is not zero."""
    while end:
        start = file.seek(max(end - _BLOCK, 0))
        if kept := len(file.read(end - start).rstrip(b"\0")):
            return start + kept
        end = start
    return 0


def _is_zero_filled(whole: Any, cut: OpenedTdms) -> bool:
    """Return whether the last zeros are no readings. A switch or a dead channel does read zero."""
    sound = {c.path: len(c) for group in cut.tdms.groups() for c in group.channels()}
    for channel in (c for group in whole.groups() for c in group.channels()):
        count = sound.get(channel.path, 0)
        if count < _FEWEST_SOUND or len(channel) - count < _FEWEST_ZEROS:
            continue
        check_stated_size(8 * len(channel))
        if channel.dtype.kind in "fiu":
            values = np.asarray(channel[:], dtype=np.float64)
            # The last sound value may itself end in zero bytes, and so lie past the cut.
            zero, before = values[-1], values[: count + (values[count] != values[-1])]
            leap = abs(before[-1] - zero) > 1.5 * np.fmax.reduce(np.abs(np.diff(before)))
            if leap or not (before == zero).any():
                return True
    return False
