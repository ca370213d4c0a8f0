"""Describes every column of a log, without knowing what it measures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from pipeline.ingest.lookup import check_log
from pipeline.quality.signals.measures import (
    mask_of_runs,
    repeat_chance,
    runs,
    unlikely_run_length,
    value_range,
)
from pipeline.quality.signals.overflow import no_reading, only_readings
from pipeline.results import Array, Mask, described

if TYPE_CHECKING:
    import xarray as xr

_BLOCK = 300_000
"""The number of readings that are held in memory at a time."""
_SHORTEST_PLATEAU = 5
_BESIDE = np.arange(2, 12)
_VARIABLES = {
    "missing": ("ratio", "samples with no reading", np.int64),
    "saturated": ("ratio", "samples held at the end of the sensor's range", np.int64),
    "dead": ("ratio", "1 if the reading never changes", np.int8),
    "first": ("ratio", "first reading, in the column's unit", np.float64),
    "minimum": ("ratio", "least reading, in the column's unit", np.float64),
    "maximum": ("ratio", "greatest reading, in the column's unit", np.float64),
}


def survey(log: "xr.Dataset") -> "xr.Dataset":
    """Describe the health of every column of a log, whether or not a specimen uses it.

    No setting changes the result, so it can be stored with the parsed log.

    Parameters
    ----------
    log : xarray.Dataset
        What ``read_log`` returned.

    Returns
    -------
    xarray.Dataset
        Six variables along ``channel``. ``missing`` and ``saturated`` count samples, and ``dead``
        is 1 if the reading never changes. ``first``, ``minimum`` and ``maximum`` are readings in
        the column's own unit.
    """
    import xarray as xr

    check_log(log)
    reading = log.variables["reading"]
    height = max(1, _BLOCK // max(1, log.sizes["sample"]))
    rows = [
        row
        for top in range(0, log.sizes["channel"], height)
        for row in _survey_block(np.asarray(reading[top : top + height].values, dtype=float))
    ]
    table = np.array(rows, dtype=float).reshape(-1, len(_VARIABLES))
    return xr.Dataset(
        {
            name: ("channel", column.astype(dtype), described(kind, long_name))
            for (name, (kind, long_name, dtype)), column in zip(
                _VARIABLES.items(), table.T, strict=True
            )
        }
    )


def stored_or_new_survey(log: "xr.Dataset") -> "xr.Dataset":
    """Return the survey that a log carries, or else a new one."""
    return log if all(name in log.variables for name in _VARIABLES) else survey(log)


def _survey_block(columns: Array) -> Iterator[tuple[float, ...]]:
    """Most columns have nothing to find. To see that for many at once takes few calls of numpy,
    each of which must wait for the interpreter while another thread imports.
    """
    low, high = columns.min(axis=1, initial=np.inf), columns.max(axis=1, initial=-np.inf)
    plain = only_readings(columns, low, high) & (low < high)
    for limit in (low, high):
        at_limit = np.flatnonzero(columns == limit[:, np.newaxis]) // max(columns.shape[1], 1)
        plain &= np.bincount(at_limit, minlength=len(columns)) < _SHORTEST_PLATEAU
    for values, is_plain, *extremes in zip(columns, plain, low, high, strict=True):
        yield (0, 0, 0, values[0], *extremes) if is_plain else _survey_column(values)


def _survey_column(values: Array) -> tuple[float, ...]:
    missing = no_reading(values)
    good = values[~missing] if missing.any() else values
    if not good.size:
        return len(values), 0, 0, np.nan, np.nan, np.nan
    low, high = good.min(), good.max()
    dead = low == high and good.size > 1
    return missing.sum(), 0 if dead else saturated(good).sum(), dead, good[0], low, high


def saturated(values: Array) -> Mask:
    """Return where a sensor with noise sits perfectly still at its highest or lowest reading.

    A hold at the peak keeps its noise. The level at which the record starts is not a limit: many
    loggers show a clean zero until the test begins.
    """
    found = np.zeros(len(values), dtype=bool)
    first = values[np.argmax(~np.isnan(values))]
    for limit in (np.fmin.reduce(values), np.fmax.reduce(values)):
        at_limit = values == limit
        if limit in (first, 0) or np.count_nonzero(at_limit) < _SHORTEST_PLATEAU:
            continue
        starts, stops = runs(at_limit)
        # A coarse reading creeps up to its extreme, and repeats on the way there as well.
        beside = np.append(starts[:, np.newaxis] - _BESIDE, stops[:, np.newaxis] + _BESIDE)
        beside = beside[(beside >= 0) & (beside < len(values) - 1)]
        repeats = np.mean(values[beside] == values[beside + 1]) if len(beside) else 0.0
        chance = max(repeat_chance(values), _repeats_near(values, limit), repeats)
        needed = np.inf if repeats > 0.6 else unlikely_run_length(chance, len(values))
        long = stops - starts >= max(_SHORTEST_PLATEAU, needed + 1)
        if long.any():
            found |= mask_of_runs(starts, stops, len(values))
    return found


def _repeats_near(values: Array, limit: float) -> float:
    """Return how often readings near the limit repeat, as coarse or slow ones do."""
    near = (values != limit) & (np.abs(values - limit) < 0.1 * value_range(values))
    return float(np.mean(np.diff(values)[near[1:]] == 0)) if near[1:].any() else 0.0
