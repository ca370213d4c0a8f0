"""The quality stage: from parsed logs to clean measurements on one clock."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pipeline.config.quality_settings import QualitySettings
from pipeline.config.specimen import Specimen
from pipeline.errors import InputError
from pipeline.ingest import log_flags
from pipeline.quality import faults, judging, tables
from pipeline.quality.agreement import check_agreement, coverage_flags
from pipeline.quality.bench import MAIN_MOVEMENTS, Bench, U, W
from pipeline.quality.clocks import place_logs, place_master
from pipeline.quality.edits import Exclusions, edit_flags, exclude, resolve, within
from pipeline.quality.field import LazyField
from pipeline.quality.gaps import fill_gaps, report_gaps
from pipeline.quality.measurements import Measurements, Series, Track
from pipeline.quality.parts import carry_zeros
from pipeline.quality.sources import Camera, read_channel, timed_logs
from pipeline.quality.stand_ins import stand_in
from pipeline.quality.survey import surveyed
from pipeline.quality.timeline import Sampler, read_timeline
from pipeline.quality.trace import Doubt, Mark, Trace
from pipeline.quality.zeroing import QuietStart, find_quiet_start, stated_window, zero_all
from pipeline.results import Array, Results

if TYPE_CHECKING:
    import xarray as xr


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
    _clean_together(bench, exclusions)
    quiet = find_quiet_start(bench.force, specimen.trim.start if specimen.trim else None)
    quiet = zero_all(bench, quiet)

    field = None
    if camera:
        window = stated_window(bench, camera.timeline.log) or quiet
        field = LazyField(camera, settings, exclusions, window)
    measurements = _measurements(bench, field)
    checks = check_agreement(bench, measurements.time)
    _report(bench, measurements.time, quiet)
    doubts = [doubt for trace in bench.leading() for doubt in trace.doubts]
    otherwise = partial(_otherwise, bench, measurements)
    measurements = replace(measurements, checks=checks, doubts=doubts, otherwise=otherwise)
    force = bench.force.values[0, within(bench.master.time, specimen.trim)]
    flags += coverage_flags(bench, measurements.time, force)
    flags += [note for trace in bench.leading() for note in trace.notes]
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
    channels = [
        read_channel(key, channel, logs[channel.log], timelines[channel.log])
        for key, channel in specimen.all_channels().items()
        if channel.timed
    ]
    channels.sort(key=lambda trace: trace.key[0] != "channels")
    bench = Bench(specimen, settings, timelines, channels, {})
    if (markers := specimen.markers) is None:
        return bench, None
    camera = Camera(markers, logs[markers.log], timelines[markers.log])
    for role, named in markers.roles().items():
        bench.markers[role] = [camera.read(marker, ("markers", role)) for marker in named]
    return bench, camera


def _clean_each(bench: Bench, exclusions: Exclusions) -> None:
    """What needs no common clock, and has to be done before the clocks can be matched."""
    for trace in bench.everything():
        exclude(trace, exclusions, placed=trace.timeline is bench.master)
    for trace in bench.everything():
        partner = next(iter(bench.movements()), None) if trace is bench.force else bench.force
        must_move = trace.role in ("force", "yield_strain", *MAIN_MOVEMENTS)
        faults.check_alive(trace, partner, must_move and not bench.as_logged)
        faults.check_saturation(trace, keep=trace is bench.force or bench.as_logged)
    _require_force(bench)
    carry_zeros(bench)


def _clean_together(bench: Bench, exclusions: Exclusions) -> None:
    for trace in bench.everything():
        exclude(trace, exclusions)
        trace.mark(~within(trace.time, bench.specimen.trim), Mark.TRIMMED)
    movements = bench.movements()
    others = [t for t in bench.everything() if t is not bench.force and t not in movements]
    judging.judge(judging.Sensors(bench.force, movements, others), bench.settings, bench.as_logged)
    fill_gaps(bench.force, bench.settings)
    for trace in bench.channels:
        # A gauge in concrete may well lose its strain to a crack nearby.
        if trace in movements or (trace.kind == "strain" and trace.role != "vibrating_wires"):
            faults.check_still_attached(trace, bench.force)
    for marker, *others in bench.markers.values():
        for other in others:
            fill_gaps(other, bench.settings)
        stand_in(marker, others)
        if marker.marked(Mark.STAND_IN).any():
            marker.notes += [note for other in others for note in other.notes]
    for trace in bench.leading():
        fill_gaps(trace, bench.settings)
        faults.report_dead(trace)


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
    for doubt in doubts:
        if not doubt.trace.unusable:
            changed[doubt.trace] = doubt.change(changed.get(doubt.trace, doubt.trace.values))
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


def _report(bench: Bench, time: Array, quiet: QuietStart) -> None:
    for trace in bench.leading():
        if bench.specimen.trim:
            trace.drop(trace.marked(Mark.TRIMMED), Mark.TRIMMED)
        if trace.marks.any():
            judging.report(trace)
            faults.report_saturation(trace)
            report_gaps(trace, (time[0], time[-1]), quiet.ends)
