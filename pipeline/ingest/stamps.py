"""Converts dates and clock times to seconds from the first of them."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from pipeline.errors import InputError
from pipeline.ingest.messages import option_remedy
from pipeline.results import Array, Mask
from pipeline.units import factor

DAY = 86_400.0
_YEAR = 365 * DAY
_ONE_BAD_DATE_IN = 50
_MONTHS = {
    name: index % 12 + 1
    for index, name in enumerate(
        re.findall(
            r"\w+",
            "jan feb mar apr may jun jul aug sep oct nov dec "
            "ene fév mär avr mai giu lug aoû set okt nov dez",
        )
    )
}
_DATE = (
    r"(?:[a-z]{3,9},? )??(?:\d{1,4}(?P<mark>[-/.])\d{1,2}(?P=mark)\d{1,4}"
    r"|\d{1,4}\.?[- /][^\W\d]{3,9}\.?[- /,]+\d{1,4}|[^\W\d]{3,9}\.? \d{1,2},? \d{4})"
)
_CLOCK = (
    r"(?P<first>\d{1,4}):(?P<second>[0-5]?\d)(?::(?P<third>[0-6]?\d))?(?:[.,:](?P<fraction>\d+))?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?:z|utc|gmt|(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?"
)
_STAMP = re.compile(
    rf"(?P<date>{_DATE})?(?:(?:^|[t_]|,? +)(?:{_CLOCK}))?", re.IGNORECASE | re.ASCII
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")
_ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}


class StampTimes(NamedTuple):
    time: Array
    origin: float | None
    time_of_day: float | None


def is_stamp(cell: str) -> bool:
    return 0 < len(cell) < 60 and _STAMP.fullmatch(cell) is not None


def stamp_parts(texts: Sequence[str]) -> tuple[bool, bool]:
    """Return whether a column's stamps have a date, and whether they have a time of day."""
    found = [_STAMP.fullmatch(text.strip()) for text in texts[:50]]
    return any(m and m["date"] for m in found), any(m and m["first"] for m in found)


def read_stamps(texts: Sequence[str], date_order: str | None, time_unit: str | None) -> StampTimes:
    """Return the times of the stamps, with NaN for one that cannot be read.

    ``time_unit`` is the unit of the last field of a stamp such as ``10:30``.
    """
    if clock := _read_iso(texts):
        return clock
    matches = [_STAMP.fullmatch(text.strip()[:60]) for text in texts]
    dates = [match["date"] if match else None for match in matches]
    seconds = np.array([_seconds(match, time_unit) for match in matches], dtype=np.float64)
    if np.isnan(seconds).all():
        return StampTimes(seconds, None, None)
    if any(dates):
        return _with_dates(dates, seconds, date_order)
    sample = next(match for match in matches if match and match["first"])
    short = not sample["third"] and _is_minutes_and_seconds(sample, time_unit)
    return _unwrapped(seconds, 3600.0 if short else DAY)


def _read_iso(texts: Sequence[str]) -> StampTimes | None:
    if not _ISO.match(texts[0]):
        return None
    import pandas as pd

    stamps = pd.to_datetime(pd.Series(texts), format="ISO8601", errors="coerce", utc=True)
    if stamps.isna().any():
        return None
    if stamps.max().timestamp() - stamps.min().timestamp() > _YEAR:
        return None  # Some stamps may be from a clock that was not set.
    time = np.array((stamps - stamps[0]).dt.total_seconds(), dtype=np.float64)
    return StampTimes(time, stamps[0].timestamp(), stamps[0].timestamp() % DAY)


def _seconds(match: re.Match[str] | None, time_unit: str | None) -> float:
    if not match or not match[0]:
        return np.nan
    if not match["first"]:
        return 0.0  # Spreadsheets leave the time off at midnight.
    first, second = int(match["first"]), int(match["second"])
    fraction = float(f"0.{match['fraction'] or 0}")
    if not match["third"] and _is_minutes_and_seconds(match, time_unit):
        return 60 * first + second + fraction
    if match["half"]:
        first = first % 12 + 12 * (match["half"].lower() == "p")
    if match["date"] and first > 24:
        return np.nan
    seconds = 3600 * first + 60 * second + int(match["third"] or 0) + fraction
    if zone := match["zone"]:
        seconds -= 3600 * int(zone) + 60 * int(zone[0] + (match["zone_minutes"] or "0"))
    return seconds


def _is_minutes_and_seconds(match: re.Match[str], time_unit: str | None) -> bool:
    if match["date"] or match["half"] or match["fraction"]:
        return not (match["date"] or match["half"])
    if time_unit is None:
        raise InputError(
            f"the time {match[0]!r} is ambiguous: hours and minutes, or minutes and seconds",
            remedy=option_remedy("time_unit", '"min" for the first', '"s" for the second'),
        )
    return factor(time_unit, "time") < 60


def _unwrapped(seconds: Array, period: float) -> StampTimes:
    """Return the times of a clock with no date, so that they keep rising.

    A clock with no date starts again at midnight, and a 12-hour one at one o'clock.
    """
    known = np.flatnonzero(np.isfinite(seconds))
    values = seconds[known]
    steps = np.diff(values)
    wraps = np.where(steps < -period / 2, period, 0.0)
    if period == DAY:
        wraps[(values[:-1] // 3600 == 12) & (values[1:] // 3600 == 1)] = DAY / 2
    wraps[1:][(steps[1:] > period / 2) & (wraps[:-1] > 0)] = -period  # It was one wrong stamp.
    time = seconds - values[0]
    time[known[1:]] += np.cumsum(wraps)
    return StampTimes(np.round(time, 9), None, values[0] if period == DAY else None)


def _with_dates(dates: list[str | None], seconds: Array, stated: str | None) -> StampTimes:
    counts = Counter(text for text in dates if text)
    distinct = list(counts)
    orders = [stated] if stated else _likely_orders(counts.most_common(1)[0][0])
    days = {order: {text: _day_number(text, order) for text in distinct} for order in orders}
    lost = {order: sum(counts[t] for t in distinct if np.isnan(days[order][t])) for order in orders}
    # A few dates may be impossible in any order. Many show that the order is wrong.
    allowed = min(
        *lost.values(), max(1, counts.total() // _ONE_BAD_DATE_IN), (counts.total() - 1) // 3
    )
    clocks: list[StampTimes] = []
    for order in (order for order in orders if lost[order] <= allowed):
        day = np.array([days[order].get(text or "", np.nan) for text in dates])
        clocks.append(_from_first(day * DAY, seconds))
    remedy = option_remedy("date_order", '"day-first"', '"month-first"', '"year-first"')
    if not clocks:
        how = f"as {stated}" if stated else "in one order of day, month and year"
        raise InputError(f"dates such as {distinct[-1]!r} cannot all be read {how}", remedy=remedy)
    if np.array_equal(clocks[0].time, clocks[-1].time, equal_nan=True):
        sure = clocks[0].origin == clocks[-1].origin
        return clocks[0] if sure else clocks[0]._replace(origin=None)
    unbroken = [clock for clock in clocks if _runs_through_midnight(clock.time)]
    if len(unbroken) != 1:
        raise InputError(
            f"the dates {distinct[0]!r} and {distinct[-1]!r} are ambiguous: day or month first",
            remedy=remedy,
        )
    return unbroken[0]


def _from_first(days: Array, seconds: Array) -> StampTimes:
    """Count from the first sound stamp. Both arrays are in s, and are kept apart for precision."""
    days = np.where(unset_times(days + seconds), np.nan, days)
    first = int(np.argmax(np.isfinite(days + seconds)))
    time = np.round((days - days[first]) + (seconds - seconds[first]), 9)
    return StampTimes(time, days[first] + seconds[first], seconds[first])


def unset_times(time: Array) -> Mask:
    """Return the few times, in seconds, that lie years from the rest, as an unset clock gives."""
    unset = np.zeros(len(time), dtype=bool)
    if not np.fmax.reduce(time, initial=-np.inf) - np.fmin.reduce(time, initial=np.inf) > _YEAR:
        return unset
    ordered = np.sort(time[np.isfinite(time)])
    sound = max(np.split(ordered, np.flatnonzero(np.diff(ordered) > _YEAR) + 1), key=len)
    margin = max(_YEAR, 10 * (sound[-1] - sound[0]))
    far = (time < sound[0] - margin) | (time > sound[-1] + margin)
    return far if len(sound) > 2 and far.sum() <= max(1, len(ordered) // 10) else unset


def _likely_orders(text: str) -> list[str]:
    if re.match(r"\d{4}", text):
        return ["year-first"]
    if re.fullmatch(r"[\d.]+", text) or re.search(r"[^\W\d]", text):
        return ["day-first"]
    return ["day-first", "month-first"]


def _day_number(text: str, order: str) -> float:
    """Return the days from 1970, or NaN if there is no such date."""
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    if len(numbers) == 2:
        month = _MONTHS.get(re.findall(r"[^\W\d]+", text)[-1][:3].lower(), 0)
        year, day = numbers if order == "year-first" else numbers[::-1]
    else:
        year, month, day = (numbers[i] for i in _ORDERS["year-first" if numbers[0] > 99 else order])
    try:
        return (date(year + 2000 * (year < 100), month, day) - date(1970, 1, 1)).days
    except ValueError:
        return np.nan


def _runs_through_midnight(time: Array) -> bool:
    """Return whether no step is as long as half a day.

    Read the wrong way round, the step from one day to the next is a month long.
    """
    steps = np.diff(time[np.isfinite(time)])
    return bool(steps.size and np.abs(steps).max() < DAY / 2)
