"""LabVIEW TDMS: groups of channels, which may be waveforms with their own timing."""

import re
from collections import Counter
from typing import Any

import numpy as np

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError, did_you_mean
from pipeline.ingest.formats import tdms_timing
from pipeline.ingest.formats.tdms_file import OpenedTdms, logged_warnings, open_sound_part
from pipeline.ingest.formats.tdms_timing import Changes, Timing
from pipeline.ingest.formats.waveforms import (
    TimeAxis,
    check_stated_timing,
    common_axis,
    other_times_flag,
    start_flags,
)
from pipeline.ingest.libraries import library_errors, library_flags, library_warnings
from pipeline.ingest.limits import check_columns, check_stated_size
from pipeline.ingest.messages import listed, no_readings_error, option_remedy, truncated_flag
from pipeline.ingest.names import clean_text, name_key, split_name_and_unit
from pipeline.ingest.record import Column, Record, blank_sentinels
from pipeline.ingest.text.layout import SMALL_TABLE
from pipeline.ingest.text.source import Source
from pipeline.results import Flag

_FLAGGED_HERE = ("Last segment", "Unsupported scale type")
_SCALE_TYPE = re.compile(r"NI_Scale\[\d+\]_Scale_Type")


def recognises(source: Source) -> bool:
    return source.opening.startswith((b"TDSm", b"TDSh"))


def read(source: Source, options: LogFormat) -> Record:
    if source.opening.startswith(b"TDSh"):
        raise InputError("this is only the index of a TDMS file", remedy="Name the .tdms file")
    with library_errors("TDMS"), library_warnings() as warned, source.path.open("rb") as file:
        # Finding the sound part takes trial cuts. What holds for that part is logged again below.
        with logged_warnings():
            opened = open_sound_part(file)
        with logged_warnings() as logged:
            record = _read_group(opened, options)
    fault = opened.fault
    if options.time is None and options.rate is None:
        check_stated_timing(record)
    # The last chunk of a cut file is short too, which needs no second flag.
    known = (*_FLAGGED_HERE, "Data size") if fault else _FLAGGED_HERE
    said = [message for message in logged + warned if not message.startswith(known)]
    record.flags += [truncated_flag(fault)] * bool(fault) + library_flags("npTDMS", said)
    return record


def _read_group(opened: OpenedTdms, options: LogFormat) -> Record:
    tdms = opened.tdms
    groups = {g.name: kept for g in tdms.groups() if (kept := list(filter(len, g.channels())))}
    if not groups:
        raise no_readings_error()
    name, leader = _group(groups, options.group)
    check_columns(len(groups[name]))
    raw, flags = _unscaled(groups[name], [tdms[name].properties, tdms.properties])
    changes = tdms_timing.timing_changes(opened.file)
    record = _record(groups[name], leader, raw, changes, cut=bool(opened.fault))
    record.flags += flags
    return record


def _unscaled(channels: list[Any], inherited: list[Any]) -> tuple[list[Any], list[Flag]]:
    """Return the channels for which npTDMS would give raw counts under an engineering unit."""
    from nptdms.scaling import get_scaling

    def is_raw(channel: Any) -> bool:
        for properties in (channel.properties, *inherited):
            if get_scaling(properties, {}, {}) is not None:
                return False
            status = properties.get("NI_Scaling_Status")
            if status == "scaled" or any(map(_SCALE_TYPE.fullmatch, properties)):
                return bool(status != "scaled")
        unscaled = channel.properties.get("NI_Scaling_Status") == "unscaled"
        return bool(unscaled and channel.dtype.kind in "iu")

    raw = list(filter(is_raw, channels))
    if not raw:
        return [], []
    problem = f"{listed([c.name for c in raw])}: raw counts, with a scale that cannot be applied"
    remedy = "Export the scaled readings from LabVIEW or DIAdem, as TDMS or text"
    if not any(_is_numeric(channel) and channel not in raw for channel in channels):
        raise InputError(f"it holds only {problem}", remedy=remedy)
    return raw, [Flag("warning", "scale_not_applied", f"Did not read {problem}.", f"{remedy}.")]


def _group(groups: dict[str, list[Any]], wanted: int | str | None) -> tuple[str, Any]:
    """Return a group's name, and the channel that was named with it, if one was."""
    if wanted is None:
        sizes = {name: max(map(len, channels)) for name, channels in groups.items()}
        small = min(SMALL_TABLE, max(sizes.values()) // 2)
        large = [name for name, size in sizes.items() if size > small]
        if len(large) == 1:
            return large[0], None
        raise InputError(
            f"more than one group holds readings: {listed([repr(name) for name in large])}",
            remedy=option_remedy("group", *(f'"{name}"' for name in large[:4])),
        )
    for number, (name, channels) in enumerate(groups.items(), 1):
        if name_key(str(wanted)) in (name_key(name), str(number)):
            return name, None
        for channel in channels:
            if name_key(str(wanted)) == name_key(f"{name}/{channel.name}"):
                return name, channel
    raise InputError(f"there is no group {wanted!r}", remedy=did_you_mean(wanted, groups))


def _is_numeric(channel: Any) -> bool:
    return channel.dtype.kind in "fiub"


def _record(
    channels: list[Any], leader: Any, raw: list[Any], changes: dict[str, Changes], cut: bool
) -> Record:
    """Return the channels of one group that can share a time axis with ``leader``, or with the
    most.
    """
    dates = [tdms_timing.first_date(changes.get(channel.path, {})) for channel in channels]
    zero = min((date for date in dates if date is not None), default=None)
    timings = {c.path: tdms_timing.timing_of(c, changes.get(c.path, {}), zero) for c in channels}
    numeric = [channel for channel in channels if _is_numeric(channel) and channel not in raw]
    if not numeric:
        raise no_readings_error()
    counts = Counter(timings[c.path] for c in [c for c in numeric if len(c) > 1] or numeric)
    main = timings[leader.path] if leader in numeric else counts.most_common(1)[0][0]
    lengths: dict[Timing, int] = {}
    for timing in dict.fromkeys([main, *(timings[channel.path] for channel in numeric)]):
        own = (len(channel) for channel in numeric if timings[channel.path] == timing)
        lengths[timing] = min(own) if cut else max(own)
    check_stated_size(8 * len(numeric) * max(lengths.values()))
    axis, flags = _axis(lengths)
    places = {t: rows for t, rows in zip(lengths, axis.rows, strict=True) if rows is not None}
    if others := [channel for channel in channels if timings[channel.path] not in places]:
        group = f"{others[0].group_name}/{others[0].name}"
        flags.append(other_times_flag([c.name for c in others], group, leader is not None))
    channels = [channel for channel in channels if channel not in others]
    numeric = [channel for channel in numeric if channel not in others]
    columns = {c.path: _column(position, c) for position, c in enumerate(channels, 1)}
    check_stated_size(8 * len(numeric) * len(axis.time))
    readings = np.full((len(numeric), len(axis.time)), np.nan)
    for row, channel in zip(readings, numeric, strict=True):
        length = lengths[timings[channel.path]]
        values = np.asarray(channel[:length], dtype=np.float64)
        padded = np.pad(values, (0, length - len(values)), constant_values=np.nan)
        row[places[timings[channel.path]]] = padded
    if short := [c.name for c in numeric if len(c) < lengths[timings[c.path]]]:
        message = f"{listed(short)}: fewer samples than the other channels; taken to end early."
        flags.append(Flag("warning", "channels_short", message, "Check their rate."))
    record = Record([columns[c.path] for c in numeric], blank_sentinels(readings), flags=flags)
    for channel in channels:
        record.text_columns += [] if _is_numeric(channel) else [columns[channel.path]]
        if channel.dtype.kind == "M" and len(channel) >= record.samples:
            stamps = np.datetime_as_string(channel[: record.samples])
            record.stamps[columns[channel.path]] = stamps.tolist()
    if main:
        starts = [timings[channel.path][0].start for channel in numeric]
        record.flags += start_flags([channel.name for channel in numeric], starts, main[0].step)
        record.time = axis.time
        record.origin = None if zero is None else tdms_timing.seconds_from_1970(zero)
    return record


def _axis(lengths: dict[Timing, int]) -> tuple[TimeAxis, list[Flag]]:
    """Return the time axis of the first timing and all that fit it.

    With no timing, count samples.
    """
    main, samples = next(iter(lengths.items()))
    if not main:
        rows = [slice(samples), *[None] * (len(lengths) - 1)]
        return TimeAxis(np.arange(samples, dtype=np.float64), list(rows)), []
    clocks = {timing: tdms_timing.times(timing, n) for timing, n in lengths.items() if timing}
    axis = common_axis([time for time, _ in clocks.values()])
    places = dict(zip(clocks, axis.rows, strict=True))
    flags = []
    if doubts := clocks[main][1]:
        message = (
            f"After {doubts[0]:.6g} s a segment says that it starts among the readings before it. "
            "It was put one step later, so the times from there on may be wrong."
        )
        flags.append(Flag("warning", "timing_unsure", message, "Check the rate and the clock."))
    return TimeAxis(axis.time, [places.get(timing) for timing in lengths]), flags


def _column(position: int, channel: Any) -> Column:
    header, properties = clean_text(channel.name), channel.properties
    keys = ("unit_string", "NI_UnitDescription", "Unit", "unit", "Units", "units")
    stated = next((clean_text(str(properties[key])) for key in keys if properties.get(key)), "")
    name, unit = (header, stated) if stated else split_name_and_unit(header)
    return Column(position, name, unit, header)
