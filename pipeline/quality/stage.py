"""The quality stage: from parsed logs to clean measurements on one clock."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pipeline.config.explain import Key
from pipeline.config.quality_settings import QualitySettings
from pipeline.config.specimen import Specimen
from pipeline.errors import InputError
from pipeline.ingest import log_flags
from pipeline.quality import tables
from pipeline.quality.camera.axes import Frame, find_frame, stated_axes
from pipeline.quality.camera.field import LazyField
from pipeline.quality.camera.markers import Camera
from pipeline.quality.camera.stand_ins import stand_in
from pipeline.quality.channels.edits import Exclusions, edit_flags, exclude, resolve, within
from pipeline.quality.channels.sources import read_channel, timed_logs
from pipeline.quality.clocks.placing import place_logs, place_master
from pipeline.quality.faults.agreement import check_agreement, coverage_flags
from pipeline.quality.faults.detection import judge_all
from pipeline.quality.faults.reporting import report
from pipeline.quality.faults.sensors import (
    check_alive,
    check_saturation,
    check_still_attached,
    report_dead,
    report_saturation,
)
from pipeline.quality.measurements import Measurements, Series, Track
from pipeline.quality.repairs.gaps import fill_gaps, report_gaps
from pipeline.quality.repairs.quiet_start import find_quiet_start
from pipeline.quality.repairs.rezeroing import carry_zeros
from pipeline.quality.repairs.zeroing import stated_window, zero_all
from pipeline.quality.signals.measures import present
from pipeline.quality.signals.survey import surveyed
from pipeline.quality.traces.combined import combine, recombined, whole_of
from pipeline.quality.traces.time_stamps import read_timeline
from pipeline.quality.traces.timeline import Sampler
from pipeline.quality.traces.trace import Doubt, Mark, Trace
from pipeline.quality.traces.trace_set import Bench, U, W
from pipeline.results import Array, Results

if TYPE_CHECKING:
    import xarray as xr

_IDLE = 0.1
"""Of the largest force. A gap before the force first passes this does no harm."""


def prepare(
    specimen: Specimen, settings: QualitySettings, logs: "Mapping[str, xr.Dataset]"
) -> tuple[Measurements, Results]:
    """Calibrate, check, repair and zero the test's channels and markers, on the master clock.

    A repair or a suspect reading is a warning here, until the audit has weighed its doubt.
    The results hold the groups ``channels``, ``health`` and ``clocks``, and also ``markers`` and
    ``edits`` if the specimen has any. ``marker_field`` reads the camera's log when it is called,
    so the log must still be open then.
    """
    exclusions = resolve(specimen, logs)
    logs = {name: _with_survey(name, logs[name]) for name in timed_logs(specimen)}
    bench, camera = _read(specimen, settings, logs)
    flags = [flag for log in logs.values() for flag in log_flags(log)]
    flags += [flag for timeline in bench.timelines.values() for flag in timeline.flags]

    place_master(bench)
    _clean_each(bench, exclusions)
    flags += place_logs(bench, logs)
    flags += edit_flags(bench)
    for trace in bench.everything():
        exclude(trace, exclusions)
        trace.mark(~within(trace.time, specimen.trim), Mark.TRIMMED)
    combine(bench)
    _require_force(bench)
    camera, frame = _orient(bench, camera) if camera else (None, None)
    _clean_together(bench)
    quiet = find_quiet_start(bench.force, specimen.trim.start if specimen.trim else None)
    quiet = zero_all(bench, quiet)

    field = None
    if camera:
        window = stated_window(bench, camera.timeline.log) or quiet
        field = LazyField(camera, settings, exclusions, window)
    measurements = _measurements(bench, field)
    checks = check_agreement(bench, measurements.time)
    _report(bench, measurements.time)
    doubts = [doubt for trace in bench.reported() for doubt in trace.doubts]
    otherwise = partial(_otherwise, bench, measurements)
    measurements = replace(
        measurements, frame=frame, checks=checks, doubts=doubts, otherwise=otherwise
    )
    force = bench.force.values[0, within(bench.master.time, specimen.trim)]
    flags += coverage_flags(bench, measurements.time, force)
    flags += [note for trace in bench.reported() for note in trace.notes]
    groups = {
        "channels": tables.channels_group(bench),
        "health": tables.health_group(bench, logs, exclusions),
        "clocks": tables.clocks_group(bench),
        "markers": tables.markers_group(bench, camera) if camera else None,
        "edits": tables.edits_group(specimen),
    }
    kept = {name: group for name, group in groups.items() if group is not None}
    return measurements, Results(kept, list(dict.fromkeys(flags)))


def _with_survey(name: str, log: "xr.Dataset") -> "xr.Dataset":
    if log.sizes["sample"] < 2:
        remedy = "Copy the whole log into the specimen's folder"
        raise InputError("this log has under two samples", place=f"logs.{name}", remedy=remedy)
    survey = surveyed(log)
    log = log.copy() if survey is log else log.assign(survey.data_vars)
    for variable in log.variables.values():
        if variable.dims == ("channel",):  # names and units are looked up hundreds of times
            variable.load()
    return log


def _read(
    specimen: Specimen, settings: QualitySettings, logs: "Mapping[str, xr.Dataset]"
) -> tuple[Bench, Camera | None]:
    if specimen.channels is None:
        remedy = "Add [channels], with the force and a displacement"
        raise InputError("this table is missing", place="channels", remedy=remedy)
    timelines = {name: read_timeline(name, log) for name, log in logs.items()}
    every = specimen.all_channels()

    def read(key: Key) -> Trace:
        channel = every[key]
        if not channel.parts:
            return read_channel(key, channel, logs[channel.log], timelines[channel.log])
        keys = ((*key, str(channel.operation), index) for index in range(len(channel.parts)))
        return whole_of(key, channel, [read(each) for each in keys])

    channels = [read(key) for key in every if every[key].timed and key[:-2] not in every]
    channels.sort(key=lambda trace: trace.key[0] != "channels")
    bench = Bench(specimen, settings, timelines, channels, {})
    if (markers := specimen.markers) is None or specimen.rig is None:
        return bench, None
    axes = stated_axes(markers.along, markers.up) if markers.along and markers.up else np.eye(3)
    camera = Camera(markers, logs[markers.log], timelines[markers.log], axes)
    for role, named in markers.roles().items():
        bench.markers[role] = [camera.read(marker, ("markers", role)) for marker in named]
        for trace in bench.markers[role]:
            trace.direction = specimen.rig.roles[role].direction
    return bench, camera


def _clean_each(bench: Bench, exclusions: Exclusions) -> None:
    """What needs no common clock, and has to be done before the clocks can be matched."""
    for trace in bench.everything():
        exclude(trace, exclusions, placed=trace.timeline is bench.master)
    combine(bench, placed=False)
    moving = ("force", "yield_strain", *bench.movement_roles[0])
    for channel in bench.leading():
        is_force = channel is bench.force
        for trace in bench.markers.get(channel.role) or channel.sensors():
            partner = next(iter(bench.movements()), None) if is_force else bench.force
            must_move = channel.role in moving and trace in channel.movers()
            check_alive(trace, partner, must_move and not bench.as_logged)
            check_saturation(trace, keep=is_force or bench.as_logged)
    combine(bench, placed=False)
    _require_force(bench)
    carry_zeros(bench)
    combine(bench, placed=False)


def _orient(bench: Bench, camera: Camera) -> tuple[Camera, Frame]:
    """Find the rig's axes. Unless the specimen file states them, turn the markers into them."""
    assert bench.specimen.rig
    usable = (
        next((t for t in traces if not t.unusable), None) for traces in bench.markers.values()
    )
    force = bench.force.values[0] - present(bench.force.values[0])[0]
    force = Sampler(bench.master, camera.timeline.time)(force)
    kept = within(camera.timeline.time, bench.specimen.trim)
    places = {marker.role: camera.axes.T @ marker.values[:, kept] for marker in usable if marker}
    stated = camera.axes if camera.markers.along else None
    frame = find_frame(places, force[kept], bench.specimen.rig.roles.clues, stated)
    if stated is not None:
        return camera, frame
    for trace in (trace for traces in bench.markers.values() for trace in traces):
        trace.raw, trace.values = frame.axes @ trace.raw, frame.axes @ trace.values
        vars(trace).pop("noise", None)
    return replace(camera, axes=frame.axes), frame


def _clean_together(bench: Bench) -> None:
    judge_all(bench, bench.settings)
    for trace in bench.force.sensors():
        fill_gaps(trace, bench.settings)
    combine(bench)
    movers = [trace for movement in bench.movements() for trace in movement.movers()]
    for trace in (sensor for channel in bench.channels for sensor in channel.sensors()):
        # A gauge in concrete may well lose its strain to a crack nearby.
        if trace in movers or (trace.kind == "strain" and trace.role != "vibrating_wires"):
            check_still_attached(trace, bench.force)
    for marker, *others in bench.markers.values():
        for other in others:
            fill_gaps(other, bench.settings)
        stand_in(marker, others)
        if marker.marked(Mark.STAND_IN).any():
            marker.notes += [note for other in others for note in other.notes]
    for trace in bench.reported():
        if not trace.parts:
            fill_gaps(trace, bench.settings)
            report_dead(trace)
    combine(bench)


def _require_force(bench: Bench) -> None:
    if why := bench.force.unusable:
        remedy = "Name the column that holds the test's force"
        raise InputError(f"the force {why}", place="channels.force", remedy=remedy)


def _measurements(bench: Bench, field: LazyField | None) -> Measurements:
    time = bench.master.time[within(bench.master.time, bench.specimen.trim)]
    unusable = {t.channel or t.role: t.unusable for t in bench.leading() if t.unusable}
    usable = {trace: trace.values for trace in bench.leading() if not trace.unusable}
    frames = next((trace.time for trace in usable if trace.is_marker), None)
    empty = Measurements(time, {}, {}, {}, unusable, field, bench.master.timed, frames)
    return _with(empty, usable, bench)


def _otherwise(bench: Bench, measurements: Measurements, doubts: Sequence[Doubt]) -> Measurements:
    changed: dict[Trace, Array] = {}

    def settle(of_parts: bool) -> None:
        for doubt in doubts:
            if not doubt.trace.unusable and (doubt.trace.whole is not None) == of_parts:
                changed[doubt.trace] = doubt.change(changed.get(doubt.trace, doubt.trace.values))

    settle(of_parts=True)
    changed = {t: values for t, values in recombined(changed, bench).items() if t.whole is None}
    settle(of_parts=False)
    return _with(measurements, changed, bench)


def _with(measurements: Measurements, readings: dict[Trace, Array], bench: Bench) -> Measurements:
    """The measurements with the given readings of some traces, on the master clock."""
    trim = bench.specimen.trim
    kept = within(bench.master.time, trim)
    lines = {trace.timeline for trace in readings} - {bench.master}
    samplers = {line: Sampler(line, measurements.time) for line in lines}
    values, native = dict(measurements.values), dict(measurements.native)
    tracks = dict(measurements.tracks)
    for trace, read in readings.items():
        sample = samplers.get(trace.timeline)
        if trace.channel:
            inside = within(trace.time, trim)
            values[trace.channel] = sample(read[0]) if sample else read[0, kept]
            native[trace.channel] = Series(trace.time[inside], read[0, inside])
        else:
            timed = sample.round_peaks(read, trace.noise) if sample else read[:, kept]
            tracks[trace.role] = _track(trace, read, timed)
    return replace(measurements, values=values, native=native, tracks=tracks)


def _track(marker: Trace, read: Array, timed: Array) -> Track:
    bridged = marker.marked(Mark.INTERPOLATED) & (read[0] == marker.values[0])
    seen = np.where(bridged, np.nan, read) if bridged.any() else read
    u, v, w = map(float, marker.zero)
    return Track(timed[0], timed[1], timed[2], (u, v, w), {"u": seen[U], "w": seen[W]})


def _report(bench: Bench, time: Array) -> None:
    load = np.abs(bench.force.values[0])
    loading = float(bench.force.time[np.argmax(load > _IDLE * np.nanmax(load))])
    for trace in bench.reported():
        if bench.specimen.trim:
            trace.drop(trace.marked(Mark.TRIMMED), Mark.TRIMMED)
        if trace.marks.any() and not trace.parts:
            report(trace)
            report_saturation(trace)
            report_gaps(trace, (time[0], time[-1]), loading)
