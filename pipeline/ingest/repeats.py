"""Drops the rows that a logger's file holds twice, because they were collected from it twice."""

from dataclasses import replace

import numpy as np

from pipeline.errors import counted
from pipeline.ingest.record import Record
from pipeline.results import Flag, Indices, Mask

_BLOCK = 4096
_MOST_TRIED = 200
"""The most rows with one stamp that are compared. A clock of whole seconds gives many."""


def without_repeats(record: Record) -> Record:
    """Leave out each run of rows that goes back in time and repeats earlier rows exactly."""
    time = record.time
    if time is None:
        return record
    latest = np.fmax.accumulate(time)
    # This finds where the clock has just gone back, and not each row that follows.
    falls = np.flatnonzero((time[1:] < latest[:-1]) & ~(time[1:] >= time[:-1])) + 1
    if not falls.size:
        return record
    keep, order = np.ones(len(time), dtype=bool), np.argsort(time, kind="stable")
    ordered = time[order]
    for start in falls.tolist():
        low, high = (np.searchsorted(ordered, time[start], side) for side in ("left", "right"))
        same_time = order[low:high][:_MOST_TRIED]
        same_time = same_time[(same_time < start) & keep[same_time]]
        twins = same_time[_equal(record, same_time, np.full(len(same_time), start))]
        runs = (twin + np.flatnonzero(keep[twin:start]) for twin in twins)
        stop = start + max((_length_of_repeat(record, rows, start) for rows in runs), default=0)
        # A clock that was restarted may begin with the same row, but it then goes its own way.
        if stop == len(time) or not time[stop - 1] <= time[stop] < latest[start]:
            keep[start:stop] = False
    return record if keep.all() else _only(record, keep)


def _equal(record: Record, rows: Indices, others: Indices) -> Mask:
    assert record.time is not None
    old, new = (np.vstack([record.time[at], record.readings[:, at]]) for at in (rows, others))
    return np.asarray(((old == new) | (np.isnan(old) & np.isnan(new))).all(axis=0))


def _length_of_repeat(record: Record, earlier: Indices, start: int) -> int:
    """Return how many rows from ``start`` on equal the rows ``earlier``."""
    earlier = earlier[: record.samples - start]
    for first in range(0, len(earlier), _BLOCK):
        rows = earlier[first : first + _BLOCK]
        if not (same := _equal(record, rows, start + first + np.arange(len(rows)))).all():
            return first + int(same.argmin())
    return len(earlier)


def _only(record: Record, keep: Mask) -> Record:
    assert record.time is not None
    message = (
        f"Left out {counted(int((~keep).sum()), 'row')} that the file holds twice, with the same "
        f"times and readings, first at {record.place(int(keep.argmin()))}."
    )
    places: Indices = np.cumsum(keep) - keep
    return replace(
        record,
        readings=record.readings[:, keep],
        time=record.time[keep],
        lines=None if record.lines is None else record.lines[keep],
        breaks=[int(places[sample]) for sample in record.breaks],
        flags=[*record.flags, Flag("info", "rows_repeated", message)],
    )
