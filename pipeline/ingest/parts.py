"""Joins the parts of a test that was logged in several files, or with a restarted clock."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray

from pipeline.errors import InputError, counted
from pipeline.ingest.messages import listed, option_remedy
from pipeline.ingest.names import name_key, same_unit
from pipeline.ingest.record import Column, Record
from pipeline.ingest.stamps import DAY
from pipeline.results import Array, Flag
from pipeline.units import factor, fits, kind_of, to_base

_RUN = 5
"""A clock has restarted if it runs on from its start for this many samples."""


@dataclass
class _LogPart:
    file: str
    record: Record
    span: slice

    @property
    def time(self) -> Array:
        assert self.record.time is not None
        return self.record.time[self.span]

    @property
    def known(self) -> Array:
        return self.time[np.isfinite(self.time)]


def join_parts(files: Sequence[str], records: Sequence[Record]) -> tuple[Record, NDArray[np.int32]]:
    """Return one record with a rising clock, and the number of each sample's part."""
    pairs = list(zip(files, records, strict=True))
    if all(record.origin is not None for record in records):
        pairs.sort(key=lambda pair: pair[1].origin or 0.0)
    untimed = [file for file, record in pairs if record.time is None]
    if untimed and len(untimed) < len(pairs):
        problem = "it has no time, though other parts of the log have"
        raise InputError(
            problem, file=untimed[0], remedy=option_remedy("rate", '"10 Hz"', "another")
        )
    flags = [
        replace(flag, message=f"{file}: {flag.message}") for file, r in pairs for flag in r.flags
    ]
    parts = [part for file, record in pairs for part in _split_at_restarts(file, record)]
    time = None if untimed else _one_clock(parts, flags)
    sizes = [part.span.stop - part.span.start for part in parts]
    joined = replace(pairs[0][1], flags=flags, time=time, stamps={}, lines=None)
    if len(pairs) > 1:
        joined.channels, joined.readings = _stack(parts, sum(sizes), flags)
    return joined, np.repeat(np.arange(len(parts), dtype=np.int32), sizes)


def _split_at_restarts(file: str, record: Record) -> list[_LogPart]:
    edges = [0, record.samples]
    if record.time is not None:
        known = np.flatnonzero(np.isfinite(record.time))
        time = record.time[known]
        falls = np.flatnonzero(np.diff(time) < 0) + 1
        step, breaks = _step(time) if falls.size else 0.0, set(record.breaks)
        edges[1:1] = [
            int(known[fall])
            for fall, end in pairwise([*falls, len(time)])
            if known[fall] in breaks or _restarts(time, fall, end, step)
        ]
    return [_LogPart(file, record, slice(start, stop)) for start, stop in pairwise(edges)]


def _restarts(time: Array, fall: int, end: int, step: float) -> bool:
    """Return whether the clock went back to its start and ran on from there, never to catch up."""
    before, after = time[fall - 1], time[fall:end]
    if len(after) < _RUN or before - after[0] < _RUN * step:
        return False
    at_start = min(abs(after[0] - time[0]), abs(after[0])) <= 2 * step
    caught_up = (np.diff(after) > (before - after[0]) / 2).any()
    return bool(at_start and not caught_up and after[_RUN - 1] > after[0])


def _step(time: Array) -> float:
    steps = np.diff(time[:10_000])
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0


def _one_clock(parts: list[_LogPart], flags: list[Flag]) -> Array:
    shifts = [0.0]
    for before, part in pairwise(parts):
        offset = _offset(before, part)
        if part.record is not before.record:
            _drop_repeats(before, part, offset, flags)
        last, first, step = before.known[-1], part.known[0] + offset, _step(before.known)
        if first <= last:
            flags.append(_restart_flag(before, part, offset, last + shifts[-1]))
            offset += last + step - first
        elif first - last > 2.5 * step:
            message = (
                f"{part.file}: Logging paused for {first - last:.6g} s before this part, "
                f"at {last + shifts[-1]:.6g} s."
            )
            flags.append(Flag("info", "pause", message))
        shifts.append(shifts[-1] + offset)
    return np.concatenate([part.time + shift for part, shift in zip(parts, shifts, strict=True)])


def _offset(before: _LogPart, part: _LogPart) -> float:
    """Return where this part's zero lies on the clock of the one before, if the files tell."""
    one, other = before.record, part.record
    if one.origin is not None and other.origin is not None:
        return other.origin - one.origin
    if one.time_of_day is not None and other.time_of_day is not None and one is not other:
        offset = other.time_of_day - one.time_of_day
        days = np.ceil((before.known[-1] - offset - DAY / 24) / DAY)  # An overlap is no new day.
        return float(offset + DAY * max(days, 0))
    return 0.0


def _drop_repeats(before: _LogPart, part: _LogPart, offset: float, flags: list[Flag]) -> None:
    """Drop the first samples of a part if the part before it holds them too.

    Some loggers begin a file with the last samples of the one before.
    """
    count = int(np.count_nonzero(part.time + offset <= before.known[-1] + 1e-9))
    old = before.record.readings[:, before.span][:, -count:]
    new = part.record.readings[:, part.span][:, :count]
    if not count or not np.array_equal(old, new, equal_nan=True):
        return
    if not np.allclose(before.time[-count:], part.time[:count] + offset, rtol=0, atol=1e-6):
        return
    if count >= len(part.known):
        raise InputError(
            f"it only repeats the readings of {before.file}",
            file=part.file,
            remedy="Name each part of the log once, and leave copies out",
        )
    part.span = slice(part.span.start + count, part.span.stop)
    message = f"{part.file}: Left out {counted(count, 'sample')} that {before.file} also holds."
    flags.append(Flag("info", "parts_overlap", message))


def _restart_flag(before: _LogPart, part: _LogPart, offset: float, at: float) -> Flag:
    first, start = part.known[0] + offset, before.known[0]
    message = (
        f"{part.file}: The clock starts again at {at:.6g} s. What follows was put one step "
        "later, as the length of any pause is not known."
    )
    # A part that starts midway through the last, or ends before it, is no plain restart.
    slack = max(2 * _step(before.known), 0.05 * (before.known[-1] - start))
    # Nor is "daq.csv" after "daq (2).csv", which is how those names sort.
    own, earlier = PurePath(part.file).stem, PurePath(before.file).stem
    renamed = re.fullmatch(rf"{re.escape(own)}\D.*", earlier, re.IGNORECASE)
    if part.record is not before.record and abs(first - start) <= slack and not renamed:
        return Flag("info", "clock_restart", message)
    if part.span.start in part.record.breaks and abs(first - start) <= slack:
        return Flag("info", "clock_restart", message)
    remedy = "Check that these are parts of one test, in the right order."
    return Flag("warning", "clock_restart", message, remedy)


def _identities(channels: Sequence[Column]) -> list[tuple[str, int]]:
    """Return each column's name and its count among those of that name.

    Unnamed columns then match by their order.
    """
    seen: Counter[str] = Counter()
    identities = []
    for column in channels:
        key = name_key(column.name)
        seen[key] += 1
        identities.append((key, seen[key]))
    return identities


def _stack(parts: list[_LogPart], samples: int, flags: list[Flag]) -> tuple[list[Column], Array]:
    first = parts[0]
    columns = dict(zip(_identities(first.record.channels), first.record.channels, strict=True))
    names = {id(part): _own_identities(part, first) for part in parts}
    position = max(c.position for c in first.record.channels + first.record.text_columns)
    for part in parts:
        for identity, column in zip(names[id(part)], part.record.channels, strict=True):
            if identity not in columns:
                position += 1
                columns[identity] = column._replace(position=position)
    readings, start = np.empty((len(columns), samples)), 0
    for part, following in zip(parts, [*parts[1:], None], strict=True):
        rows = {identity: row for row, identity in enumerate(names[id(part)])}
        target = slice(start, start := start + part.span.stop - part.span.start)
        for row, (identity, column) in enumerate(columns.items()):
            readings[row, target] = (
                _converted(part, rows[identity], column, flags) if identity in rows else np.nan
            )
        if absent := [column.name for key, column in columns.items() if key not in rows]:
            message = f"{part.file}: This part lacks {listed(absent)}, which others have."
            remedy = "Check that the channels have the same names in every part."
            flags.append(Flag("warning", "part_lacks_channels", message, remedy))
        if following is None or following.record is not part.record:
            # This keeps a long log from being held twice.
            part.record.readings = np.empty((0, 0))
    return list(columns.values()), readings


def _own_identities(part: _LogPart, first: _LogPart) -> list[tuple[str, int]]:
    own, wanted = _identities(part.record.channels), _identities(first.record.channels)
    unnamed = not any(key for key, _ in own) or not any(key for key, _ in wanted)
    alike = 2 * len(set(own) & set(wanted)) > min(len(own), len(wanted))
    if own != wanted and (unnamed or not alike):
        raise InputError(
            f"its columns are not those of {first.file}, so it is no part of the same log",
            file=part.file,
            remedy="List only the parts of one logger's record, and give others a log of their own",
        )
    return own


def _converted(part: _LogPart, row: int, column: Column, flags: list[Flag]) -> Array:
    values, unit = part.record.readings[row, part.span], part.record.channels[row].unit
    if same_unit(unit, column.unit):
        return values
    if not unit or not column.unit:
        message = (
            f"{part.file}: Only some parts give a unit for {column.name}; all were taken alike."
        )
        flags.append(Flag("warning", "part_units", message, "Check the parts' units.", column.name))
        return values
    kind = kind_of(column.unit)
    if kind is None or not fits(unit, kind):
        raise InputError(
            f"{column.name} is in {unit!r} here but in {column.unit!r} in an earlier part",
            file=part.file,
            remedy="Export the parts in the same units",
        )
    message = f"{part.file}: {column.name} was converted from {unit} to {column.unit}."
    flags.append(Flag("info", "part_units", message, channel=column.name))
    zero = to_base(0.0, column.unit, kind)
    return (to_base(values, unit, kind) - zero) / factor(column.unit, kind)
