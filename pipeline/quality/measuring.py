"""Puts the cleaned readings on the master clock, as the measurements that the rigs work from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pipeline.config.quality_settings import QualitySettings
from pipeline.config.specimen import Specimen
from pipeline.quality.camera.axes import RigAxes
from pipeline.quality.camera.field import LazyField
from pipeline.quality.camera.markers import Camera
from pipeline.quality.channels.edits import resolve_exclusions, within
from pipeline.quality.channels.sources import timed_logs
from pipeline.quality.cleaned import Cleaned, traces_of
from pipeline.quality.measurements import Measurements, Series, Track
from pipeline.quality.repairs.quiet_start import QuietStart
from pipeline.quality.traces.combined import recombined
from pipeline.quality.traces.timeline import Resampler
from pipeline.quality.traces.trace import Doubt, Mark, Trace
from pipeline.quality.traces.trace_set import TraceSet
from pipeline.results import Array, AuditLine

if TYPE_CHECKING:
    import xarray as xr


def measure(
    cleaned: Cleaned,
    specimen: Specimen,
    settings: QualitySettings,
    logs: "Mapping[str, xr.Dataset]",
) -> Measurements:
    """Return the measurements. The other arguments are those that ``cleaned`` was made from."""
    logs = {name: logs[name] for name in timed_logs(specimen)}
    trace_set = traces_of(cleaned, specimen, settings, logs)
    field, frame = None, None
    if (markers := specimen.markers) and (found := cleaned.decisions.get("camera")):
        camera = Camera(markers, logs[markers.log], trace_set.timelines[markers.log], found["axes"])
        exclusions, quiet = resolve_exclusions(specimen, logs), QuietStart(**found["quiet"])
        field, frame = LazyField(camera, settings, exclusions, quiet), RigAxes(**found["frame"])
    master = trace_set.master
    usable = {trace: trace.values for trace in trace_set.primary() if not trace.unusable}
    empty = Measurements(
        time=master.time[within(master.time, specimen.trim)],
        values={},
        unusable={t.channel or t.role: t.unusable for t in trace_set.primary() if t.unusable},
        marker_field=field,
        timed=master.timed,
        frame_time=next((trace.time for trace in usable if trace.is_marker), None),
    )
    measurements = _with_readings(empty, usable, trace_set)
    trace_set.drop_trimmed()
    return replace(
        measurements,
        frame=frame,
        checks=[AuditLine(*line) for line in cleaned.decisions["checks"]],
        doubts=[doubt for trace in trace_set.reported() for doubt in trace.doubts],
        otherwise=partial(_with_doubts_reversed, trace_set, measurements),
    )


def _with_doubts_reversed(
    trace_set: TraceSet, measurements: Measurements, doubts: Sequence[Doubt]
) -> Measurements:
    """Return the measurements with each of the given doubts decided the other way."""
    changed: dict[Trace, Array] = {}

    def settle(of_parts: bool) -> None:
        for doubt in doubts:
            if not doubt.trace.unusable and (doubt.trace.whole is not None) == of_parts:
                changed[doubt.trace] = doubt.change(changed.get(doubt.trace, doubt.trace.values))

    settle(of_parts=True)
    changed = {t: values for t, values in recombined(changed, trace_set).items() if t.whole is None}
    settle(of_parts=False)
    return _with_readings(measurements, changed, trace_set)


def _with_readings(
    measurements: Measurements, readings: dict[Trace, Array], trace_set: TraceSet
) -> Measurements:
    """Return the measurements with the given readings of some traces, on the master clock."""
    trim = trace_set.specimen.trim
    kept = within(trace_set.master.time, trim)
    lines = {trace.timeline for trace in readings} - {trace_set.master}
    samplers = {line: Resampler(line, measurements.time) for line in lines}
    values, native = dict(measurements.values), dict(measurements.native)
    tracks = dict(measurements.tracks)
    for trace, read in readings.items():
        sample = samplers.get(trace.timeline)
        if trace.channel:
            inside = within(trace.time, trim)
            values[trace.channel] = sample(read[0]) if sample else read[0][kept]
            native[trace.channel] = Series(trace.time[inside], read[0][inside])
        else:
            timed = sample.round_peaks(read, trace.noise) if sample else read[:, kept]
            tracks[trace.role] = _track(trace, read, timed)
    return replace(measurements, values=values, native=native, tracks=tracks)


def _track(marker: Trace, read: Array, timed: Array) -> Track:
    bridged = marker.marked(Mark.INTERPOLATED) & (read[0] == marker.values[0])
    seen = np.where(bridged, np.nan, read) if bridged.any() else read
    u, v, w = map(float, marker.zero)
    return Track(timed[0], timed[1], timed[2], (u, v, w), {"u": seen[0], "w": seen[2]})
