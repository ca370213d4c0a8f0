"""Applies the exclusions and the trim of a specimen file."""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from pipeline.config.edits import Exclusion, Span
from pipeline.config.explain import Key, dotted
from pipeline.config.specimen import Specimen
from pipeline.errors import InputError, did_you_mean
from pipeline.ingest import find_channel, find_marker, marker_names
from pipeline.quality.channels.sources import timed_logs
from pipeline.quality.traces.trace import Mark, Trace
from pipeline.quality.traces.trace_set import TraceSet
from pipeline.results import Array, Flag, Mask

if TYPE_CHECKING:
    import xarray as xr

ColumnKey = tuple[str, int]
"""The name of a log, and the row of a channel in it."""
Exclusions = list[tuple[Exclusion, set[ColumnKey]]]


def role_name(key: Key) -> str:
    """Return a key's name for messages, such as ``force`` or ``rosettes.north.gauges[1]``."""
    return dotted(key[1:] if key[0] in ("channels", "markers") else key)


def resolve_exclusions(specimen: Specimen, logs: "Mapping[str, xr.Dataset]") -> Exclusions:
    """Return each exclusion with the columns that it covers."""
    return [
        (exclusion, columns_of(exclusion, f"exclude[{number}]", specimen, logs))
        for number, exclusion in enumerate(specimen.exclude, 1)
    ]


def columns_of(
    exclusion: Exclusion, place: str, specimen: Specimen, logs: "Mapping[str, xr.Dataset]"
) -> set[ColumnKey]:
    timed = timed_logs(specimen)
    if exclusion.log is not None and exclusion.log not in timed:
        problem = f"the main test has no log called {exclusion.log!r}"
        raise InputError(problem, place=f"{place}.log", remedy=did_you_mean(exclusion.log, timed))
    meant = {name: logs[name] for name in timed if name in logs and exclusion.log in (None, name)}
    if exclusion.marker is not None:
        return _marker_columns(exclusion.marker, f"{place}.marker", specimen, logs)
    if exclusion.channel is not None:
        return _channel_columns(exclusion.channel, f"{place}.channel", specimen, meant)
    return {(name, row) for name, log in meant.items() for row in range(log.sizes["channel"])}


def _marker_columns(
    marker: int | str, place: str, specimen: Specimen, logs: "Mapping[str, xr.Dataset]"
) -> set[ColumnKey]:
    if specimen.markers is None:
        raise InputError("this specimen has no markers", place=place, remedy="Use channel instead")
    name, roles = specimen.markers.log, specimen.markers.roles()
    if name not in logs:
        return set()
    try:
        rows = find_marker(logs[name], roles[marker][0] if marker in roles else marker)
    except InputError as error:
        remedy = did_you_mean(marker, [*roles, *marker_names(logs[name])])
        raise InputError(error.problem, place=place, remedy=remedy) from None
    return {(name, row) for row in rows}


def _channel_columns(
    wanted: int | str, place: str, specimen: Specimen, logs: "Mapping[str, xr.Dataset]"
) -> set[ColumnKey]:
    channels = {key: c for key, c in specimen.all_channels().items() if c.log in logs}
    by_role = [
        (channel.log, channel.column)
        for key, channel in channels.items()
        if f"{role_name(key)}.".startswith((f"{wanted}.", f"{wanted}["))
    ]
    found = set()
    for name, column in by_role or [(name, wanted) for name in logs]:
        with suppress(InputError):
            found.add((name, find_channel(logs[name], column)))
    if by_role or len(found) == 1:
        return found
    if found:
        listed = " and ".join(sorted(repr(name) for name, _ in found))
        problem = f"logs {listed} both have a column {wanted!r}"
        raise InputError(problem, place=place, remedy='Say which, with log = "..."')
    known = [*map(role_name, channels), *(n for log in logs.values() for n in log["name"].values)]
    problem = f"there is no channel {wanted!r}"
    raise InputError(problem, place=place, remedy=did_you_mean(wanted, known))


def exclude(trace: Trace, exclusions: Exclusions, placed: bool = True) -> None:
    """Drop the excluded readings.

    Until its log is ``placed``, only a whole trace can be dropped.
    """
    for exclusion, columns in exclusions:
        if not any((trace.timeline.log, row) in columns for row in trace.rows):
            continue
        if exclusion.whole:
            trace.mark_unusable(Mark.EXCLUDED, f"is excluded: {exclusion.reason}")
        elif placed:
            trace.drop(within(trace.time, exclusion), Mark.EXCLUDED)
            if not trace.unusable and not trace.seen.any():
                trace.mark_unusable(Mark.EXCLUDED, f"is excluded at all times: {exclusion.reason}")


def within(time: Array, span: Span | None) -> Mask:
    start = -np.inf if span is None or span.start is None else span.start - 1e-9
    end = np.inf if span is None or span.end is None else span.end + 1e-9
    return (time >= start) & (time <= end)


def edit_flags(trace_set: TraceSet) -> list[Flag]:
    """Return a note of each exclusion and of the trim."""
    specimen, master = trace_set.specimen, trace_set.master
    record = f"the record runs from {master.time[0]:g} s to {master.time[-1]:g} s"
    flags = []
    for number, exclusion in enumerate(specimen.exclude, 1):
        what = exclusion_subject(exclusion)
        channel = str(exclusion.channel or exclusion.marker or "") or None
        message = f"Excluded {what}{_range_in_words(exclusion)}: {exclusion.reason}"
        flags.append(Flag("info", "excluded", message, channel=channel))
        if not any(within(line.time, exclusion).any() for line in trace_set.timelines.values()):
            message = f"The range of exclude[{number}] holds no samples; {record}."
            flags.append(Flag("warning", "excluded", message, "Give master times.", channel))
    if specimen.trim:
        if within(master.time, specimen.trim).sum() < 2:
            problem = f"this leaves no record: {record}"
            raise InputError(problem, place="trim", remedy="Give the times of the part to keep")
        message = f"Kept only the record{_range_in_words(specimen.trim)}: {specimen.trim.reason}"
        flags.append(Flag("info", "trimmed", message))
    return flags


def exclusion_subject(exclusion: Exclusion) -> str:
    if exclusion.marker is not None:
        return f"marker {exclusion.marker}"
    if exclusion.channel is not None:
        return f"channel {exclusion.channel}"
    return f"log {exclusion.log}" if exclusion.log else "all readings"


def _range_in_words(span: Span) -> str:
    ends = (("from", span.start), ("to", span.end))
    return "".join(f" {word} {time:g} s" for word, time in ends if time is not None)
