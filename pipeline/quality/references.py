"""Checks a specimen file against its logs, which may hold no more than their headers."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pipeline.config.specimen import Specimen
from pipeline.errors import InputError, check_type
from pipeline.ingest.lookup import check_log
from pipeline.quality.camera.markers import in_mm, marker_rows
from pipeline.quality.channels.calibration import locate
from pipeline.quality.channels.edits import columns_of
from pipeline.quality.channels.sources import calibrated_at, timed_logs
from pipeline.quality.clocks.placing import missing_time_error
from pipeline.quality.traces.trace_set import movement_roles

if TYPE_CHECKING:
    import xarray as xr

_SAMPLES = 100
"""The number of samples on which each calibration is tried."""


def check_references(specimen: Specimen, logs: "Mapping[str, xr.Dataset]") -> list[InputError]:
    """Check that the logs hold every column, marker, unit and time that a specimen needs.

    Parameters
    ----------
    specimen : Specimen
        The specimen, as ``load_specimen`` returns it.
    logs : dict of str to xarray.Dataset
        Its logs by name, as ``read_log`` returns them. They may hold only their headers. A log that
        is not given is not checked.

    Returns
    -------
    list of InputError
        An error for each fault. They are returned and not raised, so that all can be shown at once.
    """
    check_type("specimen", specimen, Specimen, "what load_specimen returns")
    check_type("logs", logs, Mapping, 'a dict such as {"daq": log}')
    for name, log in logs.items():
        check_log(log, f"logs.{name}")
    errors: dict[str, InputError] = {}
    for check in _checks(specimen, logs):
        try:
            check()
        except InputError as error:
            errors.setdefault(str(error), error)
    return list(errors.values())


def _checks(specimen: Specimen, logs: "Mapping[str, xr.Dataset]") -> Iterator[Callable[[], object]]:
    """Yield functions that each check one reference, and raise ``InputError`` if it is wrong."""
    for key, channel in specimen.all_channels().items():
        if channel.log in logs and not channel.parts:
            head = logs[channel.log].isel(sample=slice(_SAMPLES))
            yield partial(calibrated_at, key, channel, head)
    if (markers := specimen.markers) and markers.log in logs:
        named = [(("markers", role), m) for role, some in markers.roles().items() for m in some]
        named += [(("grids", name), m) for name, grid in specimen.grids.items() for m in grid.named]
        for key, marker in named:
            yield partial(_check_marker, specimen, logs[markers.log], marker, key)
    for number, exclusion in enumerate(specimen.exclude, 1):
        if exclusion.marker is not None or set(timed_logs(specimen)) <= set(logs):
            yield partial(columns_of, exclusion, f"exclude[{number}]", specimen, logs)
    if specimen.channels and (master := specimen.channels.force.log) in logs:
        for name in timed_logs(specimen):
            if name != master and name in logs:
                yield partial(_check_clocks, name, master, logs)
                yield partial(_check_match, specimen, name, master, logs)


def _check_marker(
    specimen: Specimen, log: "xr.Dataset", marker: int | str, key: tuple[str, str]
) -> None:
    if specimen.markers:
        in_mm(np.zeros(3), marker_rows(log, marker, key), specimen.markers, log)


def _check_clocks(name: str, master: str, logs: "Mapping[str, xr.Dataset]") -> None:
    if logs[name].sizes["sample"] == logs[master].sizes["sample"] > _SAMPLES:
        return
    for one, other in ((master, name), (name, master)):
        if "time" not in logs[one].variables:
            raise missing_time_error(one, other)


def _check_match(
    specimen: Specimen, name: str, master: str, logs: "Mapping[str, xr.Dataset]"
) -> None:
    match = specimen.logs[name].match
    if match is None:
        if specimen.logs[name].start == "auto" and not _has_a_pair(specimen, name):
            raise InputError(
                "nothing in this log measures the same thing as a channel of another",
                place=f"logs.{name}.start",
                remedy='State it, or name a pair, like match = { column = "Load", to = "Force" }',
            )
        return
    if match.column is not None:
        locate(logs[name], match.column, f"logs.{name}.match.column")
    if match.marker is not None:
        marker_rows(logs[name], match.marker, ("logs", name, "match", "marker"))
    if match.to is not None:
        locate(logs[master], match.to, f"logs.{name}.match.to")


def _has_a_pair(specimen: Specimen, name: str) -> bool:
    """Return whether this log and another measure one movement, so that they can be matched."""
    channels = specimen.all_channels().items()
    log_of = {key[1]: c.log for key, c in channels if key[0] == "channels" and len(key) == 2}
    if specimen.markers:
        log_of |= dict.fromkeys(specimen.markers.roles(), specimen.markers.log)
    groups = ({log_of[r] for r in roles if r in log_of} for roles in movement_roles(specimen))
    return any(name in logs and len(logs) > 1 for logs in groups)
