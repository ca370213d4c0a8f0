"""Reads a dynamic channel, and labels the results."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from pipeline.config.channel import Channel
from pipeline.errors import InputError
from pipeline.ingest.lookup import named_log
from pipeline.quality import calibrated
from pipeline.results import Array, described


def read_history(channel: Channel, logs: Mapping[str, xr.Dataset], key: str) -> tuple[Array, Array]:
    """Return times and readings in base units, with NaN for none. ``key`` names the channel."""
    log = named_log(logs, channel.log)
    if "time" not in log.variables:
        raise InputError(
            "this log has no time",
            place=f"logs.{channel.log}",
            remedy='Name its time column, or give its rate, like rate = "10 kHz"',
        )
    try:
        values = calibrated(channel, log)
    except InputError as error:
        place = f"{key}.{error.place}" if error.place else key
        raise InputError(error.problem, place=place, remedy=error.remedy) from None
    time = np.asarray(log["time"].values, dtype=float)
    timed = np.isfinite(time)
    time, values = time[timed], values[timed]
    # Loggers mark an overload with a huge number.
    values = np.where(np.abs(values) < 1e20, values, np.nan)
    if not np.all(np.diff(time) > 0):
        raise InputError(
            "its time repeats or runs backward",
            place=f"logs.{channel.log}",
            remedy="Export one record, with more decimals of time",
        )
    return time, values


def variable(value: Any, kind: str, long_name: str, dims: tuple[str, ...] = ()) -> xr.Variable:
    """Return a labelled variable. A value of None becomes NaN."""
    data = np.asarray(value, dtype=str if kind == "text" else float)
    return xr.Variable(dims, data, described(kind, long_name))
