"""Finds numbers that are not readings: a logger's codes, and values that no sensor can give."""

import numpy as np

from pipeline.quality.signals.measures import estimate_noise, value_range
from pipeline.results import Array, Mask

_NO_READING = 1e20
"""Any larger number is a code, such as 9.9e37 for an overload or -3.7e28 for a marker."""
_CODES = np.array([999, 6999, 7999, 9999, 99999, 999999, 32767, 32768, 65535, 1e6, 2e6, 1e9])
"""Loggers' codes for no reading, with either sign. They are recognised even amid pure noise."""
_FAR = 20.0
"""A repeated value this many times larger than all other readings is a code."""
_VERY_FAR = 200.0
"""The same limit for values that vary, as the sum of a code and a reading does."""
_LEAST_LEAP = 0.1
"""A fraction of the largest reading. With no step as large, nothing lies far outside."""
LIMITS = {"force": 5e8, "length": 1e5, "strain": 0.3}
"""The largest possible reading of each kind, in N, mm and mm/mm."""


def no_reading(values: Array) -> Mask:
    """Return where a column, in the file's own units, is empty or holds a logger's code for
    nothing.
    """
    size = np.abs(values)
    missing: Mask = ~(size < _NO_READING)
    size[missing] = 0.0
    least, largest = size.min(initial=np.inf), size.max(initial=0.0)
    codes = _CODES[(least <= _CODES) & (largest >= _CODES)]
    if len(codes) and (coded := np.isin(size, codes) & (values != 999)).any():
        rest = values[~missing & ~coded]
        for code in np.unique(values[coded]):
            # A reading that merely passes through 9999 has others close to it, and a round
            # load that was typed by hand has others of its order.
            apart = 0.1 if code % 10 else 0.6
            if not rest.size or np.abs(rest - code).min() > apart * abs(code):
                missing |= values == code
        size[missing] = 0.0
    elif largest <= _FAR * least:  # So it is with most coordinates of markers.
        return missing
    return missing | _far_outside(values, size)


def only_readings(columns: Array, low: Array, high: Array) -> Mask:
    """Return the columns in which ``no_reading`` would find nothing, as far as a glance shows.

    Each is a row of ``columns``. Its extremes ``low`` and ``high`` are NaN if it has a gap.
    """
    least, largest = np.maximum(np.maximum(low, -high), 0.0), np.maximum(-low, high)
    plain: Mask = largest < _NO_READING
    codes = np.append(_CODES, -_CODES)[:, np.newaxis]
    for code in codes[(plain & (low <= codes) & (codes <= high)).any(axis=1)]:
        plain &= ~(columns == code).any(axis=1)
    if (wide := plain & (largest / _FAR > least)).any():
        steps = np.diff(columns[wide])
        leap = np.maximum(steps.max(axis=1, initial=0), -steps.min(axis=1, initial=0))
        plain[wide] = leap < _LEAST_LEAP * largest[wide]
    return plain


def _far_outside(values: Array, size: Array) -> Mask:
    """Return the readings that a wide gap separates from all those that show the test."""
    if size.size < 20 or np.abs(np.diff(size)).max() < _LEAST_LEAP * size.max():
        return np.zeros(len(size), dtype=bool)
    levels = np.unique(size)
    # A gap near zero is of no account, so at least some values must lie below it.
    for gap in 10 + np.flatnonzero(levels[11:] > _FAR * levels[10:-1]):
        far = size > levels[gap]
        varied = levels[gap + 1] > max(_VERY_FAR * levels[gap], _CODES[0])
        rest = values[~far & (size > 0)]
        # A single step of load also leaves a gap, but with only noise below it.
        if (varied or len(levels) - gap <= 4) and value_range(rest) > 50 * estimate_noise(rest):
            return np.asarray(far)
    return np.zeros(len(size), dtype=bool)
