"""The quality stage: from parsed logs to clean measurements on one clock."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeline.config.channel import Channel
from pipeline.config.explain import Key
from pipeline.config.quality_settings import QualitySettings
from pipeline.config.specimen import Specimen
from pipeline.errors import InputError, check_type
from pipeline.ingest import log_flags
from pipeline.ingest.lookup import named_log
from pipeline.quality import tables
from pipeline.quality.camera.axes import RigAxes, find_rig_axes, stated_axes
from pipeline.quality.camera.markers import Camera
from pipeline.quality.camera.stand_ins import fill_from_stand_ins
from pipeline.quality.channels.edits import (
    Exclusions,
    edit_flags,
    exclude,
    resolve_exclusions,
    within,
)
from pipeline.quality.channels.sources import read_channel, timed_logs
from pipeline.quality.cleaned import (
    Cleaned,
    decisions_in_doubt,
    decisions_on_clocks,
    decisions_on_readings,
)
from pipeline.quality.clocks.placing import place_logs, place_master
from pipeline.quality.faults.agreement import check_agreement, coverage_flags
from pipeline.quality.faults.detection import find_all_faults
from pipeline.quality.faults.reporting import report_faults
from pipeline.quality.faults.sensors import (
    check_alive,
    check_saturation,
    check_still_attached,
    report_dead,
    report_saturation,
)
from pipeline.quality.measurements import Measurements
from pipeline.quality.measuring import measure
from pipeline.quality.repairs.gaps import fill_gaps, report_gaps
from pipeline.quality.repairs.quiet_start import find_quiet_start
from pipeline.quality.repairs.rezeroing import carry_zeros
from pipeline.quality.repairs.zeroing import stated_window, zero_all
from pipeline.quality.signals.measures import kept_samples, without_nan
from pipeline.quality.signals.survey import stored_or_new_survey
from pipeline.quality.traces.combined import combine, combined_trace
from pipeline.quality.traces.time_stamps import read_timeline
from pipeline.quality.traces.timeline import Timeline
from pipeline.quality.traces.trace import Mark, Trace
from pipeline.quality.traces.trace_set import TraceSet
from pipeline.results import Array, Results

if TYPE_CHECKING:
    import xarray as xr

_IDLE = 0.1
"""A fraction of the largest force. A gap before the force first exceeds it does no harm."""


def prepare(
    specimen: Specimen, settings: QualitySettings, logs: "Mapping[str, xr.Dataset]"
) -> tuple[Measurements, Results]:
    """Calibrate, check, repair and zero a test's channels and markers, on one master clock.

    This is the first stage of ``analyse_test``. A repair or a suspect reading is a warning here.
    The audit, which comes later, makes it a note if it moves no headline value.

    Parameters
    ----------
    specimen : Specimen
        The specimen, as ``load_specimen`` returns it. The log of its force is the master clock.
    settings : QualitySettings
        How to check and repair the readings.
    logs : dict of str to xarray.Dataset
        The specimen's logs by name, as ``read_log`` returns them. The camera's log is read again
        when ``Measurements.marker_field`` is called, so a stored one must still be open then.

    Returns
    -------
    measurements : Measurements
        The clean readings, in N, mm, MPa and s.
    results : Results
        The flags, and the groups ``channels``, ``health`` and ``clocks``. The groups ``markers``
        and ``edits`` are there too if the specimen has any.

    Raises
    ------
    InputError
        If a log or column is missing, the force cannot be used, or the clocks cannot be aligned.

    Examples
    --------
    >>> from pipeline import load_specimen, read_log
    >>> from pipeline.config import QualitySettings
    >>> from pipeline.quality import prepare
    >>> specimen = load_specimen("configs/specimens/example-column.toml")
    >>> logs = {
    ...     "daq": read_log("raw/example-column/daq.txt"),
    ...     "optotrak": read_log("raw/example-column/optotrak.csv"),
    ... }
    >>> measurements, results = prepare(specimen, QualitySettings(), logs)
    >>> force = measurements.get(specimen.channels.force)
    >>> force.shape == measurements.tracks["tip"].u.shape == measurements.time.shape
    True
    """
    check_type("specimen", specimen, Specimen, "what load_specimen returns")
    check_type("settings", settings, QualitySettings, "QualitySettings")
    check_type("logs", logs, Mapping, 'a dict such as {"daq": log}')
    cleaned = clean(specimen, settings, logs)
    return measure(cleaned, specimen, settings, logs), cleaned.results


def clean(
    specimen: Specimen,
    settings: QualitySettings,
    logs: "Mapping[str, xr.Dataset]",
    survey_of: "Callable[[str], xr.Dataset] | None" = None,
) -> Cleaned:
    """Make every decision on the readings. Nothing but the first three arguments bears on them.

    ``survey_of`` gives the survey of the log of that name, if another thread is making it.
    """
    logs = {name: named_log(logs, name) for name in timed_logs(specimen)}
    exclusions = resolve_exclusions(specimen, logs)
    logs = {name: _checked(name, log) for name, log in logs.items()}
    trace_set, camera = _read_traces(specimen, settings, logs)
    flags = [flag for log in logs.values() for flag in log_flags(log)]
    flags += [flag for timeline in trace_set.timelines.values() for flag in timeline.flags]

    place_master(trace_set)
    _clean_each(trace_set, exclusions)
    flags += place_logs(trace_set, logs)
    flags += edit_flags(trace_set)
    for trace in trace_set.all_traces():
        exclude(trace, exclusions)
        trace.mark(~within(trace.time, specimen.trim), Mark.TRIMMED)
    combine(trace_set)
    _require_force(trace_set)
    camera, frame = _find_rig_axes(trace_set, camera) if camera else (None, None)
    _clean_together(trace_set)
    quiet = find_quiet_start(trace_set.force, specimen.trim.start if specimen.trim else None)
    quiet = zero_all(trace_set, quiet)

    decisions: dict[str, Any] = {
        "timed": trace_set.master.timed,
        "clocks": decisions_on_clocks(trace_set),
        "readings": decisions_on_readings(trace_set),
    }
    if camera and frame:
        window = stated_window(trace_set, camera.timeline.log) or quiet
        decisions["camera"] = {"axes": camera.axes, "frame": vars(frame), "quiet": vars(window)}
    time = trace_set.master.time[within(trace_set.master.time, specimen.trim)]
    decisions["checks"] = check_agreement(trace_set, time)
    _report_faults(trace_set, time)
    decisions["doubts"] = decisions_in_doubt(trace_set)
    force = trace_set.force.values[0][within(trace_set.master.time, specimen.trim)]
    flags += coverage_flags(trace_set, time, force)
    flags += [note for trace in trace_set.reported() for note in trace.notes]
    surveys = {n: survey_of(n) if survey_of else stored_or_new_survey(logs[n]) for n in logs}
    groups = {
        "channels": tables.channels_group(trace_set),
        "health": tables.health_group(trace_set, logs, surveys, exclusions),
        "clocks": tables.clocks_group(trace_set),
        "markers": tables.markers_group(trace_set, camera, surveys) if camera else None,
        "edits": tables.edits_group(specimen),
    }
    kept = {name: group for name, group in groups.items() if group is not None}
    histories = kept["channels"].variables
    results = Results(kept, list(dict.fromkeys(flags)))
    return Cleaned(results, lambda name: histories[name].values, decisions)


def _checked(name: str, log: "xr.Dataset") -> "xr.Dataset":
    if log.sizes["sample"] < 2:
        remedy = "Copy the whole log into the specimen's folder"
        raise InputError("this log has under two samples", place=f"logs.{name}", remedy=remedy)
    log = log.copy()
    for variable in log.variables.values():
        if variable.dims == ("channel",):  # Names and units are looked up hundreds of times.
            variable.load()
    return log


def _read_traces(
    specimen: Specimen, settings: QualitySettings, logs: "Mapping[str, xr.Dataset]"
) -> tuple[TraceSet, Camera | None]:
    if specimen.channels is None:
        remedy = "Add [channels], with the force and a displacement"
        raise InputError("this table is missing", place="channels", remedy=remedy)
    timelines = {name: read_timeline(name, log) for name, log in logs.items()}
    every = specimen.all_channels()
    wholes = (key for key in every if every[key].timed and key[:-2] not in every)
    channels = [_read_with_parts(key, every, logs, timelines) for key in wholes]
    channels.sort(key=lambda trace: trace.key[0] != "channels")
    trace_set = TraceSet(specimen, settings, timelines, channels, {})
    if (markers := specimen.markers) is None or specimen.rig is None:
        return trace_set, None
    axes = stated_axes(markers.along, markers.up) if markers.along and markers.up else np.eye(3)
    camera = Camera(markers, logs[markers.log], timelines[markers.log], axes)
    for role, named in markers.roles().items():
        trace_set.markers[role] = [camera.read(marker, ("markers", role)) for marker in named]
        for trace in trace_set.markers[role]:
            trace.direction = specimen.rig.roles[role].direction
    return trace_set, camera


def _read_with_parts(
    key: Key,
    every: Mapping[Key, Channel],
    logs: "Mapping[str, xr.Dataset]",
    timelines: Mapping[str, Timeline],
) -> Trace:
    """A closure that called itself would keep the logs in memory until a garbage collection."""
    channel = every[key]
    if not channel.parts:
        return read_channel(key, channel, logs[channel.log], timelines[channel.log])
    keys = ((*key, str(channel.operation), index) for index in range(len(channel.parts)))
    return combined_trace(key, channel, [_read_with_parts(k, every, logs, timelines) for k in keys])


def _clean_each(trace_set: TraceSet, exclusions: Exclusions) -> None:
    """Do the cleaning that needs no common clock, and that the matching of clocks depends on."""
    for trace in trace_set.all_traces():
        exclude(trace, exclusions, placed=trace.timeline is trace_set.master)
    combine(trace_set, placed=False)
    moving = ("force", "yield_strain", *trace_set.movement_roles[0])
    for channel in trace_set.primary():
        is_force = channel is trace_set.force
        for trace in trace_set.markers.get(channel.role) or channel.sensors():
            partner = next(iter(trace_set.movements()), None) if is_force else trace_set.force
            must_move = channel.role in moving and trace in channel.moving_sensors()
            check_alive(trace, partner, must_move and not trace_set.as_logged)
            check_saturation(trace, keep=is_force or trace_set.as_logged)
    combine(trace_set, placed=False)
    _require_force(trace_set)
    carry_zeros(trace_set)
    combine(trace_set, placed=False)


def _find_rig_axes(trace_set: TraceSet, camera: Camera) -> tuple[Camera, RigAxes]:
    """Find the rig's axes. Unless the specimen file states them, turn the markers into them."""
    assert trace_set.specimen.rig
    usable = (
        next((t for t in traces if not t.unusable), None) for traces in trace_set.markers.values()
    )
    force = trace_set.force.values[0] - without_nan(trace_set.force.values[0])[0]
    force = trace_set.master.resampler(camera.timeline.time)(force)
    kept = np.flatnonzero(within(camera.timeline.time, trace_set.specimen.trim))
    places = {t.role: camera.axes.T @ kept_samples(t.values, kept) for t in usable if t}
    stated = camera.axes if camera.markers.along else None
    frame = find_rig_axes(places, force[kept], trace_set.specimen.rig.roles.clues, stated)
    if stated is not None:
        return camera, frame
    for trace in (trace for traces in trace_set.markers.values() for trace in traces):
        trace.raw, trace.values = frame.axes @ trace.raw, frame.axes @ trace.values
        vars(trace).pop("noise", None)
    return replace(camera, axes=frame.axes), frame


def _clean_together(trace_set: TraceSet) -> None:
    """Do the cleaning that compares sensors, once all are on the master clock."""
    find_all_faults(trace_set, trace_set.settings)
    for trace in trace_set.force.sensors():
        fill_gaps(trace, trace_set.settings)
    combine(trace_set)
    movers = [trace for movement in trace_set.movements() for trace in movement.moving_sensors()]
    for trace in (sensor for channel in trace_set.channels for sensor in channel.sensors()):
        # A gauge in concrete may well lose its strain to a crack nearby.
        if trace in movers or (trace.kind == "strain" and trace.role != "vibrating_wires"):
            check_still_attached(trace, trace_set.force)
    for marker, *others in trace_set.markers.values():
        for other in others:
            fill_gaps(other, trace_set.settings)
        fill_from_stand_ins(marker, others)
        if marker.marked(Mark.STAND_IN).any():
            marker.notes += [note for other in others for note in other.notes]
    for trace in trace_set.reported():
        if not trace.parts:
            fill_gaps(trace, trace_set.settings)
            report_dead(trace)
    combine(trace_set)


def _require_force(trace_set: TraceSet) -> None:
    if why := trace_set.force.unusable:
        remedy = "Name the column that holds the test's force"
        raise InputError(f"the force {why}", place="channels.force", remedy=remedy)


def _report_faults(trace_set: TraceSet, time: Array) -> None:
    load = np.abs(trace_set.force.values[0])
    loading = float(trace_set.force.time[np.argmax(load > _IDLE * np.nanmax(load))])
    trace_set.drop_trimmed()
    for trace in trace_set.reported():
        if trace.marks.any() and not trace.parts:
            report_faults(trace)
            report_saturation(trace)
            report_gaps(trace, (time[0], time[-1]), loading)
