"""Steps that every record from a testing machine needs."""

import numpy as np
import xarray as xr

from pipeline.config.channel import Channel
from pipeline.quality.channels.calibration import measured
from pipeline.results import Array
from pipeline.units import parse_quantity

_MOST_CURVE_POINTS = 1500


def machine_readings(channel: Channel, log: xr.Dataset) -> Array:
    """In base units. Zeroed only if the channel says so, since a preload is a real load."""
    values = measured(channel, log)
    if isinstance(channel.zero, str):
        return values - parse_quantity(channel.zero, channel.kind)
    seen = values[np.isfinite(values)]
    return values - float(seen[0]) if channel.zero and len(seen) else values


def upright(values: Array) -> Array:
    """With the sign that makes the greater part positive: machines differ in their signs."""
    return -values if np.nansum(values) < 0 else values


def thinned(x: Array, y: Array) -> tuple[Array, Array]:
    """Few enough points to store, spaced along the curve so that a steep start keeps its share."""
    if len(x) <= _MOST_CURVE_POINTS:
        return x, y
    steps = np.hypot(np.diff(x) / (np.ptp(x) or 1), np.diff(y) / (np.ptp(y) or 1))
    path = np.append(0, np.cumsum(steps))
    picked = np.searchsorted(path, np.linspace(0, path[-1], _MOST_CURVE_POINTS - 2))
    kept = np.unique([*picked, int(y.argmax()), len(x) - 1])
    return x[kept], y[kept]
