"""Interpolates between samples. A position is a sample's index, with a fraction."""

from typing import Any

import numpy as np

from pipeline.results import Array


def values_at(values: Array, positions: Any) -> Array:
    """Interpolate linearly. A position on a sample gives that sample, even beside a missing one."""
    before = np.floor(positions).astype(np.intp)
    after = np.ceil(positions).astype(np.intp)
    return np.asarray(values[before] + (positions - before) * (values[after] - values[before]))


def value_at(values: Array, position: float) -> float:
    return float(values_at(values, position))


def first_passages(values: Array, levels: Any) -> Array:
    """Return the position at which ``values`` first reach each level. All must be reached."""
    after = np.searchsorted(np.maximum.accumulate(values), levels)
    before = np.maximum(after - 1, 0)
    rise = np.where(after > 0, values[after] - values[before], np.inf)
    return np.asarray(before + (levels - values[before]) / rise)


def first_passage(values: Array, level: float) -> float | None:
    """Return the position at which ``values`` first reach ``level``, if they do."""
    after = int(np.argmax(values >= level))
    if values[after] < level:
        return None
    if after == 0:
        return 0.0
    return after - float((values[after] - level) / (values[after] - values[after - 1]))


def last_fall(values: Array, level: float) -> float | None:
    """Return the position from which ``values`` stay at or below ``level``, if they end there."""
    above = np.flatnonzero(values > level)
    if not len(above) or above[-1] == len(values) - 1:
        return None
    last = int(above[-1])
    return last + float((values[last] - level) / (values[last] - values[last + 1]))
