"""Numbers that are no readings: a logger's codes, and what no sensor can mean."""

import numpy as np

from pipeline.quality.signals.measures import Mask, extent, noise
from pipeline.results import Array

_NO_READING = 1e20
"""Loggers write 9.9e37 for an overload, and Optotrak -3.7e28 for a hidden marker."""
_CODES = np.array([999, 6999, 7999, 9999, 99999, 999999, 32767, 32768, 65535, 1e6, 2e6, 1e9])
"""With either sign. They are known even in a channel that shows nothing else but noise."""
_FAR = 20.0
"""Times the largest of all other readings, for one value that is repeated."""
_VERY_FAR = 200.0
"""The same for values that vary, as the sum of a code and a reading does."""
LIMITS = {"force": 5e8, "length": 1e5, "strain": 0.3}
"""In base units: more than any test rig, any laboratory and any bonded gauge can give."""


def no_reading(values: Array) -> Mask:
    """Where a column, in the file's own units, is empty or holds a logger's code for nothing."""
    size = np.abs(values)
    missing: Mask = ~(size < _NO_READING)
    size[missing] = 0.0
    largest = size.max(initial=0.0)
    if largest >= _CODES[0] and (coded := np.isin(size, _CODES) & (values != 999)).any():
        rest = values[~missing & ~coded]
        for code in np.unique(values[coded]):
            # A reading that merely passes through 9999 has others close to it, and a round
            # load that was typed by hand has others of its order.
            apart = 0.1 if code % 10 else 0.6
            if not rest.size or np.abs(rest - code).min() > apart * abs(code):
                missing |= values == code
        size[missing] = 0.0
    return missing | _far_outside(values, size)


def _far_outside(values: Array, size: Array) -> Mask:
    """The readings beyond a wide gap over all those that show a test."""
    if size.size < 20 or np.abs(np.diff(size)).max() < 0.1 * size.max():
        return np.zeros(len(size), dtype=bool)
    levels = np.unique(size)
    # A gap near nought is of no account, so at least some values must lie below it.
    for gap in 10 + np.flatnonzero(levels[11:] > _FAR * levels[10:-1]):
        far = size > levels[gap]
        varied = levels[gap + 1] > max(_VERY_FAR * levels[gap], _CODES[0])
        rest = values[~far & (size > 0)]
        # A single step of load also leaves a gap, but with only noise below it.
        if (varied or len(levels) - gap <= 4) and extent(rest) > 50 * noise(rest):
            return np.asarray(far)
    return np.zeros(len(size), dtype=bool)
