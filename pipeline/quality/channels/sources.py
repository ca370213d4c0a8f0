"""Reads the channels that a specimen file names from their logs."""

from typing import TYPE_CHECKING

import numpy as np

from pipeline.config.channel import Channel
from pipeline.config.explain import Key, dotted
from pipeline.config.specimen import Specimen
from pipeline.errors import InputError
from pipeline.quality.channels.calibration import (
    at_specimen_key,
    calibrated,
    locate,
    readings,
    scaled_by_hand,
    unit_of,
)
from pipeline.quality.signals.overflow import no_reading
from pipeline.quality.traces.timeline import Timeline
from pipeline.quality.traces.trace import Mark, Trace
from pipeline.results import Array
from pipeline.units import is_unit

if TYPE_CHECKING:
    import xarray as xr


def timed_logs(specimen: Specimen) -> list[str]:
    """Return the names of the logs of the main test, which share the master clock."""
    used = {channel.log for channel in specimen.all_channels().values() if channel.timed}
    used |= {specimen.markers.log} if specimen.markers else set()
    return [name for name, log in specimen.logs.items() if name in used or log.match]


def calibrated_at(key: Key, channel: Channel, log: "xr.Dataset") -> Array:
    """Return what ``calibrated`` does. An error gives the channel's key in the specimen file."""
    try:
        return calibrated(channel, log)
    except InputError as error:
        raise at_specimen_key(error, f"{dotted(key)}.{error.place}") from None


def read_channel(key: Key, channel: Channel, log: "xr.Dataset", timeline: Timeline) -> Trace:
    values, row = calibrated_at(key, channel, log), locate(log, channel.column, "column")
    label = str(log.variables["name"].values[row])
    trace = Trace(key, label, row + 1, (row,), timeline, values[np.newaxis], channel)
    trace.drop_non_readings(no_reading(readings(log, row)))
    mark_bad_times(trace)
    logged = unit_of(log, row)
    if scaled_by_hand(channel, logged):
        reading = f"{channel.scale:g} {channel.unit} for each {logged}"
        trace.note("info", "unit", f"is logged in {logged} and was read as {reading}")
    elif channel.unit and logged not in ("", "-", channel.unit) and not is_unit(logged):
        trace.note(
            "warning",
            "unit",
            f"is logged in {logged!r}, which is not a known unit, and was read as {channel.unit}",
            f'If that is right, write calibration = "1 {channel.unit}/{logged}" in place of unit.',
        )
    return trace


def mark_bad_times(trace: Trace) -> None:
    if trace.timeline.flags:
        trace.mark(trace.timeline.mended, Mark.BAD_TIME)
        trace.drop(trace.timeline.misplaced, Mark.BAD_TIME)
