"""Dates and times of day that were saved as bare numbers, as spreadsheets and MATLAB count."""

import numpy as np

from pipeline.ingest.stamps import DAY
from pipeline.results import Array

_LIKELY_DAYS = (32_874, 73_051)
"""The years 1990 and 2100, as a spreadsheet's count of days."""
_DAY_OF_1970 = 25_569
_MATLAB_DAY_ZERO = 693_960
"""MATLAB's datenum of the day that spreadsheets count from."""


def could_be_dates(values: Array) -> bool:
    low = np.fmin.reduce(values)
    return any(_LIKELY_DAYS[0] < low - zero < _LIKELY_DAYS[1] for zero in (0, _MATLAB_DAY_ZERO))


def is_part_of_a_day(values: Array) -> bool:
    """Return whether the values could be times of day, as fractions of a day.

    A record of less than one second lies between 0 and 1 too, but it would start from 0.
    """
    return not ((values < 0) | (values > 1)).any() and bool(values[0] > 2 * np.ptp(values[:2]))


def seconds_from_1970(day: float) -> float:
    return (day % _MATLAB_DAY_ZERO - _DAY_OF_1970) * DAY


def date_texts(days: Array) -> list[str]:
    """Return the days as texts such as 2025-03-31, with NaT where there is no day."""
    from_1970 = (days % _MATLAB_DAY_ZERO - _DAY_OF_1970).astype("timedelta64[D]")
    return [str(date) for date in np.datetime64("1970-01-01") + from_1970]
