"""Recognises the columns of a log that hold its time, its dates or its frame numbers."""

import re

import numpy as np

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError
from pipeline.ingest.day_counts import (
    could_be_dates,
)
from pipeline.ingest.messages import listed, option_remedy
from pipeline.ingest.names import name_key
from pipeline.ingest.record import Column, Record
from pipeline.ingest.stamps import DAY
from pipeline.results import Array
from pipeline.units.spelling import powers

_TIME = (
    "time|zeit|temps|tiempo|tempo|tijd|tid|czas|čas|idő|timp|vrijeme|laikas|laiks|aeg|aika|zaman"
    "|süre|время|时间|時間|시간"
)
_TIME_NAME = re.compile(
    rf"(?:elapsed|running|run|test|total|rel\.?|relative|lauf|prüf|versuchs)?(?:{_TIME})"
    r"(?:stamp|elapsed)?|elapsed|seconds|secs?"
)
_TIME_WORD = re.compile(rf"(?i)(?<![^\W\d_])(?:{_TIME})(?![^\W\d_])")
_DATE_NAME = re.compile(r"(?i)\bdat(?:e|um)|^(?:time ?)?stamp")
_COUNTER = re.compile(r"frames?(?:no\.?|nr\.?|number|#)?")
_SECONDS = {
    "nanosecond": 1e-9,
    "microsecond": 1e-6,
    "millisecond": 1e-3,
    "second": 1,
    "minute": 60,
    "hour": 3600,
}


def is_time_name(name: str) -> bool:
    return _TIME_NAME.fullmatch(name_key(name)) is not None


def has_time_word(name: str) -> bool:
    return _TIME_WORD.search(name) is not None


def is_headed_as_time(column: Column) -> bool:
    """Return whether a column's name or unit would suit a time, whatever its readings."""
    worded = has_time_word(column.name) or is_time_name(column.name) or column.name == "t"
    return worded or bool(unit_seconds(column.unit) or _DATE_NAME.search(column.name))


def time_channel(record: Record) -> int | None:
    """Return the index of a channel whose name or unit says plainly that it is the time."""
    ranks = [
        time_likelihood(column, record.readings[i]) for i, column in enumerate(record.channels)
    ]
    return ranks.index(max(ranks)) if max(ranks) >= 4 else None


def steps_evenly(values: Array) -> bool:
    """Return whether a column climbs as only a clock or a counter does."""
    steps = np.diff(values[:2000])
    steps = steps[np.isfinite(steps)]
    if steps.size < 2 or (usual := np.median(steps)) <= 0:
        return False
    return bool(np.mean(np.abs(steps - usual) <= 0.1 * usual) >= 0.7)


def time_likelihood(column: Column, values: Array) -> int:
    """Return how sure it is that a numeric column is the time, from 0 to 5."""
    size = unit_seconds(column.unit)
    named = is_time_name(column.name)
    if (column.unit and not size and not named) or np.isnan(values).all():
        return 0
    if named:
        return 5 if size != DAY else 2
    worded = bool(_TIME_WORD.search(column.name))
    lettered, dated = column.name in ("t", "T"), _DATE_NAME.search(column.name)
    if not (size or worded or lettered or dated) or not _mostly_increases(values):
        return 0
    if size and size != DAY:
        return 4 if worded or lettered else 3 if column.unit != "S" else 0  # "Pot (S)" is south
    if dated:
        return int(could_be_dates(values))
    return 2 if worded or column.name == "t" or steps_evenly(values) else 0


def _mostly_increases(values: Array) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool((steps > 0).any() and np.mean(steps < 0) <= 0.02)


def single_candidate(record: Record, candidates: list[int]) -> int:
    first = record.readings[candidates[0]]
    if all(np.array_equal(first, record.readings[i], equal_nan=True) for i in candidates[1:]):
        return candidates[0]
    columns = [record.channels[index] for index in candidates]
    raise InputError(
        "more than one column could be the time: "
        + listed([f"{column.name!r} (column {column.position})" for column in columns]),
        remedy=option_remedy("time", *(str(column.position) for column in columns[:3])),
    )


def unit_seconds(unit: str) -> float | None:
    """Return the size of a unit of time, without the unit registry, which is slow to load."""
    (name, power), *more = powers(unit) or (("", 0),)
    return (_SECONDS | {"day": DAY}).get(name) if power == 1 and not more else None


def dates_as_numbers(record: Record) -> Array | None:
    """Return a column of dates that a spreadsheet saved as whole days."""
    for column, days in zip(record.channels, record.readings, strict=True):
        if _DATE_NAME.search(column.name) and could_be_dates(days) and not np.nansum(days % 1):
            return np.asarray(days)
    return None


def _counts_by_one(values: Array) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool(steps.size and not (steps % 1).any() and np.median(steps) == 1)


def is_counter(record: Record, index: int, options: LogFormat) -> bool:
    column = record.channels[index]
    if column.unit or options.time_unit or is_time_name(column.name):
        return False
    return bool(_COUNTER.fullmatch(name_key(column.name))) or _counts_by_one(record.readings[index])


def _before_markers(record: Record) -> range:
    """Return the unnamed columns that lead a camera's log."""
    if not record.markers or record.channels[0].name:
        return range(0)
    return range(min(record.markers[0].channels))


def frame_channel(record: Record) -> int | None:
    for index, column in enumerate(record.channels):
        if _COUNTER.fullmatch(name_key(column.name)) and _mostly_increases(record.readings[index]):
            return index
    return next((i for i in _before_markers(record) if _counts_by_one(record.readings[i])), None)


def leading_time(record: Record) -> int | None:
    if len(record.markers) < 2:  # Four unnamed columns are as likely any other log.
        return None
    fractional = (i for i in _before_markers(record) if np.nansum(record.readings[i] % 1))
    return next(fractional, None)
