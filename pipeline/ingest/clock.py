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
from pipeline.ingest.messages import option_remedy
from pipeline.ingest.record import Column, Record
from pipeline.ingest.stamps import DAY, read_stamps, stamp_parts, unset_times
from pipeline.ingest.time_columns import (
    dates_as_numbers,
    frame_channel,
    is_counter,
    is_headed_as_time,
    leading_time,
    single_candidate,
    time_likelihood,
    unit_seconds,
)
from pipeline.results import Array, Flag, Mask
from pipeline.units import factor

_OTHER_THAN_SECONDS = re.compile(
    r"(?i)mill?i|mi[ck]ro|nano|minut|hour|stund|\bstd|heure|hora|毫秒|分"
)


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
        elif rate and is_counter(record, record.channels.index(column), options):
            _from_rate(record, rate, record.channels.index(column))
        else:
            _from_numbers(record, record.channels.index(column), options)
    elif options.rate:
        _from_rate(record, options.rate, frame_channel(record))
    elif record.time_column is not None and record.time is None:
        set_clock(record, options.model_copy(update={"time": record.time_column}))
    elif record.time is None:
        _find_clock(record, options)
    if record.time is not None and not np.isfinite(record.time).any():
        remedy = option_remedy("time", "another column") + ", or give the rate"
        raise InputError("its time column holds no times", remedy=remedy)


def _expect_clock(record: Record, options: LogFormat) -> None:
    """Decide from the names alone whether a log with no readings yet will have a time."""
    columns = record.channels if options.time is None else [_named_column(record, options.time)]
    likely = [column for column in columns if options.time is not None or is_headed_as_time(column)]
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
        time_likelihood(column, record.readings[i]) for i, column in enumerate(record.channels)
    ]
    best = max(ranks)
    timed = [column for column, texts in record.stamps.items() if stamp_parts(texts)[1]]
    if timed and best < 3:
        _from_stamps(record, timed[0], options)
    elif best:
        _from_numbers(
            record,
            single_candidate(record, [i for i, r in enumerate(ranks) if r == best]),
            options,
        )
    elif record.rate:
        _from_rate(record, record.rate, frame_channel(record))
    elif (leading := leading_time(record)) is not None:
        _from_numbers(record, leading, options)
        message = f"Column {record.channels[leading].position} was taken as the time."
        remedy = option_remedy("time", "its number") + " to confirm it, or give the rate."
        record.flags.append(Flag("info", "time_guessed", message, remedy))
    elif dated := [column for column, texts in record.stamps.items() if _mostly_distinct(texts)]:
        _from_stamps(record, dated[0], options)


def _mostly_distinct(texts: list[str]) -> bool:
    return 2 * len(set(texts)) > len(texts) > 1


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
        days = dates_as_numbers(record) if is_part_of_a_day(values) else None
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
    elif not parts[column][0] and (days := dates_as_numbers(record)) is not None:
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
