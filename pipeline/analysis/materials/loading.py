"""Steps that every record from a testing machine needs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from pipeline.config.channel import Channel
from pipeline.errors import InputError
from pipeline.ingest.lookup import named_log
from pipeline.quality.channels.calibration import measured
from pipeline.results import Array
from pipeline.units import parse_quantity

_MOST_CURVE_POINTS = 1500


def machine_readings(channel: Channel, log: xr.Dataset) -> Array:
    """Return a channel in base units. It is zeroed only on request, as a preload is real."""
    values = measured(channel, log)
    if isinstance(channel.zero, str):
        return values - parse_quantity(channel.zero, channel.kind)
    seen = values[np.isfinite(values)]
    return values - float(seen[0]) if channel.zero and len(seen) else values


def made_positive(values: Array) -> Array:
    """Return the values with the sign that makes their sum positive, as machines differ in sign."""
    return -values if np.nansum(values) < 0 else values


def thinned(x: Array, y: Array) -> tuple[Array, Array]:
    """Return few enough points to store, spaced along the curve so that a steep start is kept."""
    if len(x) <= _MOST_CURVE_POINTS:
        return x, y
    steps = np.hypot(np.diff(x) / (np.ptp(x) or 1), np.diff(y) / (np.ptp(y) or 1))
    path = np.append(0, np.cumsum(steps))
    picked = np.searchsorted(path, np.linspace(0, path[-1], _MOST_CURVE_POINTS - 2))
    kept = np.unique([*picked, int(y.argmax()), len(x) - 1])
    return x[kept], y[kept]


Logs = Mapping[str, xr.Dataset]


def read_channel(channel: Channel, logs: Logs, key: str) -> Array:
    log = named_log(logs, channel.log)
    try:
        return machine_readings(channel, log)
    except InputError as error:
        error.place = f"{key}.{error.place}" if error.place else key
        raise


def stacked_curves(curves: Sequence[tuple[Array, Array]]) -> Any:
    """Return x and y as (curve, sample), thinned, with the shorter curves padded with NaN."""
    thin = [np.array(thinned(x, y)) for x, y in curves]
    most = max(curve.shape[1] for curve in thin)
    filled = [np.pad(c, ((0, 0), (0, most - c.shape[1])), constant_values=np.nan) for c in thin]
    return np.stack(filled, axis=1)
