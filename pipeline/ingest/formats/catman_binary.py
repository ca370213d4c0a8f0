"""HBM catman's own binary format: a header for each channel, then one channel after another."""

import struct
from collections import defaultdict
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError, did_you_mean
from pipeline.ingest.formats.waveforms import other_times_flag
from pipeline.ingest.libraries import library_errors
from pipeline.ingest.limits import check_columns, check_stated_size
from pipeline.ingest.messages import listed, no_readings_error, truncated_flag
from pipeline.ingest.names import bare_unit, clean_text, name_key
from pipeline.ingest.record import Column, Record, blank_sentinels
from pipeline.ingest.text.encoding import decode_labels
from pipeline.ingest.text.source import Source
from pipeline.ingest.time_columns import time_channel
from pipeline.results import Array, Flag

_VERSIONS = range(5010, 5100)
_RESERVED_TEXTS = 32
_TYPES = {0: "<f8", 1: "<f4", 2: "<u2"}
"""The type of the readings, by the byte at ``_TYPE_AT`` of a channel's extended header."""
_TYPE_AT = 140
_FULL_SCALE = 32_767
"""Readings of two bytes count this many steps from the channel's least to its greatest."""


class _ChannelHeader(NamedTuple):
    name: bytes
    unit: bytes
    samples: int
    step: float
    """The time between samples in s, or 0 if the header gives none."""
    type: str
    """NumPy's code for the readings. It is empty for a channel of texts or objects."""

    @property
    def size(self) -> int:
        scaled = self.type == "<u2" and self.samples > 0
        return self.samples * np.dtype(self.type).itemsize + 16 * scaled


def recognises(source: Source) -> bool:
    version, data_start = struct.unpack("<hi", source.opening[:6].ljust(6, b"\0"))
    return version in _VERSIONS and data_start > 0 and not source.is_text


def read(source: Source, options: LogFormat) -> Record:
    with library_errors("a catman file"), source.path.open("rb") as file:
        start, channels = _header(file)
        labels = [label for channel in channels for label in (channel.name, channel.unit)]
        texts, flags = decode_labels(labels, options.encoding)
        columns = [
            Column(position, clean_text(name), bare_unit(unit), clean_text(name))
            for position, (name, unit) in enumerate(zip(texts[::2], texts[1::2], strict=True), 1)
        ]
        starts = _starts(channels, start)
        if lost := [columns[i].name for i in range(len(starts), len(channels))]:
            message = f"Did not read {listed(lost)}: {lost[0]} holds no numbers."
            remedy = "Export the file from catman without that channel."
            flags.append(Flag("warning", "channels_not_read", message, remedy))
        chosen, others = _one_rate(channels[: len(starts)], columns, options.group)
        if others:
            names = [columns[index].name for index in others]
            flags.append(other_times_flag(names, names[0], options.group is not None))
        check_stated_size(8 * len(chosen) * max(channels[index].samples for index in chosen))
        rows = [_values(file, starts[index], channels[index], source.size) for index in chosen]
    readings = np.full((len(rows), max(map(len, rows))), np.nan)
    if not readings.size:
        raise no_readings_error()
    for target, row in zip(readings, rows, strict=True):
        target[: len(row)] = row
    if cut := [i for i, row in zip(chosen, rows, strict=True) if len(row) < channels[i].samples]:
        flags.append(
            truncated_flag(f"The file lacks readings of {listed([columns[i].name for i in cut])}")
        )
    record = Record([columns[index] for index in chosen], blank_sentinels(readings), flags=flags)
    if (clock := time_channel(record)) is not None and options.time is None:
        # Each amplifier has a time channel of its own, and they differ only in rounding.
        record.time_column = record.channels[clock].position
    record.rate = 1 / step if (step := channels[chosen[0]].step) else None
    return record


def _unpack(file: BinaryIO, form: str) -> tuple[Any, ...]:
    return struct.unpack(f"<{form}", file.read(struct.calcsize(f"<{form}")))


def _counted_bytes(file: BinaryIO, count_form: str = "h") -> bytes:
    (size,) = _unpack(file, count_form)
    if not 0 <= size <= 2**24 or len(data := file.read(size)) < size:
        raise ValueError("its header is cut short")
    return data


def _header(file: BinaryIO) -> tuple[int, list[_ChannelHeader]]:
    """Return where the readings start, and the channels in their order."""
    _, start = _unpack(file, "hi")
    for _ in range(1 + _RESERVED_TEXTS):  # The first is a comment.
        _counted_bytes(file)
    count, _ = _unpack(file, "Hi")
    check_columns(count)
    _unpack(file, f"{count + 1}i")  # Skip each header's place, and a factor of reduction.
    channels = [_channel(file) for _ in range(count)]
    if file.tell() > start:
        raise ValueError("its header runs on into its readings")
    return start, channels


def _channel(file: BinaryIO) -> _ChannelHeader:
    _, samples = _unpack(file, "hI")
    name, unit, _ = (_counted_bytes(file) for _ in range(3))
    content, _, _ = _unpack(file, "hhd")
    extended = _counted_bytes(file, "i").ljust(_TYPE_AT + 1, b"\0")
    _, _, points = _unpack(file, "BBB")
    _unpack(file, f"{points}dh")  # Skip a linearisation, which catman has applied.
    _counted_bytes(file)  # Skip a formula.
    _counted_bytes(file, "i")  # Skip the description of the sensor.
    step = struct.unpack_from("<d", extended, 8)[0] / 1000
    form = "" if content and samples else _TYPES[extended[_TYPE_AT]]
    return _ChannelHeader(name, unit, samples, step if 1e-9 < step < 1e9 else 0.0, form)


def _starts(channels: list[_ChannelHeader], start: int) -> list[int]:
    """Return where each channel's readings start, up to the first channel of unknown size."""
    starts = []
    for channel in channels:
        if not channel.type:
            break
        starts.append(start)
        start += channel.size
    return starts


def _one_rate(
    channels: list[_ChannelHeader], columns: list[Column], wanted: int | str | None
) -> tuple[list[int], list[int]]:
    """Return the channels of the rate that ``wanted`` has, or else that most have; and the rest."""
    steps = {channel.samples: channel.step for channel in reversed(channels) if channel.step}
    groups: dict[tuple[float, int], list[int]] = defaultdict(list)
    for index, channel in enumerate(channels):
        # A computed channel may state no step, and takes that of one as long.
        if channel.samples:
            groups[channel.step or steps.get(channel.samples, 0.0), channel.samples].append(index)
    if not groups:
        raise no_readings_error()
    key = max(groups, key=lambda key: (len(groups[key]), key[1]))
    if wanted is not None:
        named = {name_key(columns[i].name): key for key, group in groups.items() for i in group}
        named |= {str(number): key for number, key in enumerate(groups, 1)}
        if name_key(str(wanted)) not in named:
            remedy = "Give a number, or a channel's name. " + did_you_mean(
                wanted, (c.name for c in columns)
            )
            raise InputError(f"there is no group {wanted!r}", remedy=remedy)
        key = named[name_key(str(wanted))]
    # Amplifiers that ran at one rate may stop a few samples apart.
    alike = [
        k for k in groups if k == key or (k[0] == key[0] > 0 and abs(k[1] - key[1]) <= key[1] / 100)
    ]
    chosen = sorted(index for each in alike for index in groups[each])
    return chosen, sorted(i for each in groups if each not in alike for i in groups[each])


def _values(file: BinaryIO, start: int, channel: _ChannelHeader, file_size: int) -> Array:
    file.seek(min(start, file_size))
    data = file.read(max(min(channel.size, file_size - start), 0))
    ends = np.frombuffer(data[:16].ljust(16, b"\0"), "<f8") if channel.type == "<u2" else None
    skipped = 0 if ends is None else min(16, len(data))
    count = (len(data) - skipped) // np.dtype(channel.type).itemsize
    with np.errstate(all="ignore"):  # Damaged bytes make any number at all.
        values = np.frombuffer(data, channel.type, count, skipped).astype(np.float64)
        return values if ends is None else ends[0] + values * (ends[1] - ends[0]) / _FULL_SCALE
