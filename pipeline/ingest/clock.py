"""Sets a record's time: from the column that is named, the column that is obvious, or a rate."""

import re

import numpy as np

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError, counted
from pipeline.ingest.day_counts import (
    could_be_dates,
    date_texts,
    is_part_of_a_day,
    seconds_from_1970,
)
from pipeline.ingest.lookup import find_column
from pipeline.ingest.messages import listed, option_remedy
from pipeline.ingest.names import name_key
from pipeline.ingest.record import Column, Record
from pipeline.ingest.stamps import DAY, read_stamps, stamp_parts, unset_times
from pipeline.results import Array, Flag, Mask
from pipeline.units import factor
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
_OTHER_THAN_SECONDS = re.compile(
    r"(?i)mill?i|mi[ck]ro|nano|minut|hour|stund|\bstd|heure|hora|毫秒|分"
)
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


def set_clock(record: Record, options: LogFormat) -> None:
    """Fill in ``record.time``, unless the file has neither a time nor a rate."""
    rate = options.rate or record.rate
    if not record.samples:
        _expect_clock(record, options)
        return
    if options.time is not None:
        column = _named_column(record, options.time)
        if column in record.stamps:
            _from_stamps(record, column, options)
        elif rate and _is_counter(record, record.channels.index(column), options):
            _from_rate(record, rate, record.channels.index(column))
        else:
            _from_numbers(record, record.channels.index(column), options)
    elif options.rate:
        _from_rate(record, options.rate, _frame_channel(record))
    elif record.time_column is not None and record.time is None:
        set_clock(record, options.model_copy(update={"time": record.time_column}))
    elif record.time is None:
        _find_clock(record, options)
    if record.time is not None and not np.isfinite(record.time).any():
        remedy = option_remedy("time", "another column") + ", or give the rate"
        raise InputError("its time column holds no times", remedy=remedy)


def time_channel(record: Record) -> int | None:
    """Return the index of a channel whose name or unit says plainly that it is the time."""
    ranks = [
        _time_likelihood(column, record.readings[i]) for i, column in enumerate(record.channels)
    ]
    return ranks.index(max(ranks)) if max(ranks) >= 4 else None


def steps_evenly(values: Array) -> bool:
    """Return whether a column climbs as only a clock or a counter does."""
    steps = np.diff(values[:2000])
    steps = steps[np.isfinite(steps)]
    if steps.size < 2 or (usual := np.median(steps)) <= 0:
        return False
    return bool(np.mean(np.abs(steps - usual) <= 0.1 * usual) >= 0.7)


def _expect_clock(record: Record, options: LogFormat) -> None:
    """Decide from the names alone whether a log with no readings yet will have a time."""
    columns = record.channels if options.time is None else [_named_column(record, options.time)]
    likely = [
        column
        for column in columns
        if options.time is not None
        or unit_seconds(column.unit)
        or _TIME_WORD.search(column.name)
        or _DATE_NAME.search(column.name)
        or is_time_name(column.name)
        or column.name == "t"
    ]
    if rate := options.rate or (None if likely else record.rate):
        _from_rate(record, rate, None)
    elif likely:
        record.time, record.time_from = np.empty(0), _label(likely[0])


def _named_column(record: Record, wanted: int | str) -> Column:
    columns = sorted({*record.channels, *record.text_columns, *record.stamps})
    try:
        column = columns[find_column(columns, wanted)]
    except InputError as error:
        raise InputError(f"for the time, {error.problem}", remedy=error.remedy) from None
    if column not in record.channels and column not in record.stamps:
        raise InputError(
            f"the time column {wanted!r} holds neither numbers, clock times nor dates",
            remedy=option_remedy("time", "another column") + ", or give the rate",
        )
    return column


def _find_clock(record: Record, options: LogFormat) -> None:
    ranks = [
        _time_likelihood(column, record.readings[i]) for i, column in enumerate(record.channels)
    ]
    best = max(ranks)
    timed = [column for column, texts in record.stamps.items() if stamp_parts(texts)[1]]
    if timed and best < 3:
        _from_stamps(record, timed[0], options)
    elif best:
        _from_numbers(
            record,
            _single_candidate(record, [i for i, r in enumerate(ranks) if r == best]),
            options,
        )
    elif record.rate:
        _from_rate(record, record.rate, _frame_channel(record))
    elif (leading := _leading_time(record)) is not None:
        _from_numbers(record, leading, options)
        message = f"Column {record.channels[leading].position} was taken as the time."
        remedy = option_remedy("time", "its number") + " to confirm it, or give the rate."
        record.flags.append(Flag("info", "time_guessed", message, remedy))
    elif dated := [column for column, texts in record.stamps.items() if _mostly_distinct(texts)]:
        _from_stamps(record, dated[0], options)


def _time_likelihood(column: Column, values: Array) -> int:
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


def _mostly_distinct(texts: list[str]) -> bool:
    return 2 * len(set(texts)) > len(texts) > 1


def _single_candidate(record: Record, candidates: list[int]) -> int:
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


def _from_numbers(record: Record, index: int, options: LogFormat) -> None:
    column, values = record.channels[index], record.readings[index]
    size = unit_seconds(column.unit)
    if options.time_unit:
        stated = factor(options.time_unit, "time")
        if size and not np.isclose(size, stated):
            raise InputError(
                f"the time column is in {column.unit}, but time_unit says {options.time_unit}",
                remedy="Remove time_unit: it is for a column that states no unit",
            )
        size = stated
    if size == DAY or not (size or column.unit):
        days = _dates_as_numbers(record) if is_part_of_a_day(values) else None
        values, size = (values, size) if days is None else (days + values, DAY)
    size = size or _unstated_unit(column, values)
    if (unset := unset_times(values * size)).any():
        _flag_bad_stamps(record, unset, f"{values[unset.argmax()]:.12g}")
        values = np.where(unset, np.nan, values)
    record.time, record.time_from = values * size, _label(column)
    record.origin = record.time_of_day = None
    if size == DAY and (known := values[np.isfinite(values)]).size and known[0] > 30_000:
        record.time = np.round((values - known[0]) * DAY, 5)
        record.origin = seconds_from_1970(known[0])


def _dates_as_numbers(record: Record) -> Array | None:
    """Return a column of dates that a spreadsheet saved as whole days."""
    for column, days in zip(record.channels, record.readings, strict=True):
        if _DATE_NAME.search(column.name) and could_be_dates(days) and not np.nansum(days % 1):
            return np.asarray(days)
    return None


def _unstated_unit(column: Column, values: Array) -> float:
    known = values[np.isfinite(values)]
    low, high = (known.min(), known.max()) if known.size else (0.0, 0.0)
    usual = np.median(known) if known.size else 0.0
    dated = could_be_dates(values)
    if dated and (column.unit == "TS" or re.search("(?i)dat(?:e|um)", column.name)):
        return DAY
    last_word = re.findall(r"[A-Z]?[a-z]+|[A-Z]+|$", column.name)[-2:][0]
    if not column.unit and len(column.name) > 1 and (size := unit_seconds(last_word)):
        return size  # The name ends in the unit, as "Time_min" does.
    if _OTHER_THAN_SECONDS.search(column.name):
        problem = "does not seem to be in seconds"
    elif column.unit.lower() not in ("", "-", "ts", "sek", "seg"):
        problem = f"is in {column.unit!r}, which is no unit of time that cftlab knows"
    elif dated and high - low < min(30, 0.05 * known.size):
        problem = f"is ambiguous: {low:g} could be seconds or a date, as a count of days"
    elif usual > 1e11:
        problem = f"is ambiguous: {usual:g} is too large for seconds"
    else:
        return 1.0
    raise InputError(
        f"the time column {column.name or column.position!r} {problem}",
        remedy=option_remedy("time_unit", '"s"', '"ms"', '"us"', '"ns"', '"d"'),
    )


def _from_stamps(record: Record, column: Column, options: LogFormat) -> None:
    parts = {each: stamp_parts(texts) for each, texts in record.stamps.items()}
    texts = record.stamps[column]
    other_half = [each for each in parts if parts[each] == parts[column][::-1] != parts[column]]
    if other_half:  # The date is in one column, and the time of day in another.
        dates, clocks = texts, record.stamps[other_half[0]]
        if parts[column][1]:
            dates, clocks = clocks, dates
        pairs = zip(dates, clocks, strict=True)
        texts = [f"{day.strip()} {clock.strip()}" if clock.strip() else "" for day, clock in pairs]
    elif not parts[column][0] and (days := _dates_as_numbers(record)) is not None:
        pairs = zip(date_texts(days), texts, strict=True)
        texts = [f"{day} {clock.strip()}" if clock.strip() else "" for day, clock in pairs]
    try:
        clock = read_stamps(texts, options.date_order, options.time_unit)
    except InputError as error:
        raise error.at(place=_label(column)) from None
    record.time, record.origin, record.time_of_day = clock
    record.time_from = _label(column)
    lost = np.flatnonzero(np.isnan(clock.time))
    # A row with no readings has a flag of its own, and some loggers stamp only one row in many.
    sparse = len(lost) > max(1, record.samples // 10)
    lost = lost[~np.isnan(record.readings[:, lost]).all(axis=0)]
    if bad := [sample for sample in lost.tolist() if texts[sample].strip() or not sparse]:
        _flag_bad_stamps(record, np.isin(np.arange(record.samples), bad), texts[bad[0]].strip())


def _flag_bad_stamps(record: Record, bad: Mask, first: str) -> None:
    message = (
        f"{counted(int(bad.sum()), 'time stamp')} cannot be true, first {first[:40]!r} at "
        f"{record.place(int(bad.argmax()))}; taken as missing. The readings were kept."
    )
    flag = Flag("warning", "bad_stamp", message, "Look at that line, and at the logger's clock.")
    record.flags += [flag] * (flag not in record.flags)  # A format may have set the clock before.


def _label(column: Column) -> str:
    return f"column {column.name or column.position!r}"


def _counts_by_one(values: Array) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool(steps.size and not (steps % 1).any() and np.median(steps) == 1)


def _is_counter(record: Record, index: int, options: LogFormat) -> bool:
    column = record.channels[index]
    if column.unit or options.time_unit or is_time_name(column.name):
        return False
    return bool(_COUNTER.fullmatch(name_key(column.name))) or _counts_by_one(record.readings[index])


def _before_markers(record: Record) -> range:
    """Return the unnamed columns that lead a camera's log."""
    if not record.markers or record.channels[0].name:
        return range(0)
    return range(min(record.markers[0].channels))


def _frame_channel(record: Record) -> int | None:
    for index, column in enumerate(record.channels):
        if _COUNTER.fullmatch(name_key(column.name)) and _mostly_increases(record.readings[index]):
            return index
    return next((i for i in _before_markers(record) if _counts_by_one(record.readings[i])), None)


def _leading_time(record: Record) -> int | None:
    if len(record.markers) < 2:  # Four unnamed columns are as likely any other log.
        return None
    fractional = (i for i in _before_markers(record) if np.nansum(record.readings[i] % 1))
    return next(fractional, None)


def _from_rate(record: Record, rate: float, frames: int | None) -> None:
    record.origin = record.time_of_day = None
    record.time_from = f"a rate of {rate:g} Hz"
    if frames is not None and (known := np.isfinite(record.readings[frames])).any():
        record.time = (record.readings[frames] - record.readings[frames][known.argmax()]) / rate
        return
    count = np.arange(record.samples, dtype=np.float64)
    # The empty rows are frames in which every marker was hidden.
    if record.empty_rows and record.markers:
        count += np.searchsorted(record.empty_rows, count, side="right")
    elif record.empty_rows:
        message = (
            f"{counted(len(record.empty_rows), 'row')} of empty cells among the readings did not "
            "count as samples. If they were samples, the later times are early."
        )
        remedy = "Export the log with a time column."
        record.flags.append(Flag("warning", "empty_rows", message, remedy))
    record.time = count / rate
