"""Builds the groups of a revision that the quality stage contributes."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeline.config.specimen import Specimen
from pipeline.quality.camera.markers import Camera
from pipeline.quality.channels.edits import Exclusions, exclusion_subject, role_name
from pipeline.quality.signals.measures import runs
from pipeline.quality.traces.trace import Mark, Trace
from pipeline.quality.traces.trace_set import TraceSet
from pipeline.results import Columns, dataset_of, described, table_of_columns

if TYPE_CHECKING:
    import xarray as xr

_AXES = {"u": "along the rig", "v": "out of plane", "w": "upward"}
RAW, FLAG = "_raw", "_flag"
"""The endings of the names of a history's readings as logged, and of its marks."""
_SUFFIXES = ("", RAW, FLAG)
_IN_WORDS = {
    Mark.EXCLUDED: "partly excluded",
    Mark.SATURATED: "saturated",
    Mark.DEBONDED: "debonded",
    Mark.DEAD: "stuck",
    Mark.SUDDEN_OFFSET: "sudden offset",
    Mark.SPIKE: "spikes",
    Mark.SUSPECT: "suspect readings",
    Mark.FROZEN: "frozen at times",
    Mark.HIDDEN: "hidden at times",
    Mark.OUT_OF_RANGE: "out of range",
    Mark.MISSING: "gaps",
    Mark.REZEROED: "zeroed again",
}


def _table(dimension: str, columns: Columns, rows: Sequence[Sequence[Any]]) -> "xr.Dataset":
    values = {
        name: np.array([row[index] for row in rows], dtype=str if kind == "text" else None)
        for index, (name, (kind, _)) in enumerate(columns.items())
    }
    return table_of_columns(dimension, columns, values)


def channels_group(trace_set: TraceSet) -> "xr.Dataset":
    """Return each trace's clean values, raw values and flags, at its log's own samples."""
    dimensions = time_names(trace_set)
    coordinates = {}
    for log, dimension in dimensions.items():
        line = trace_set.timelines[log]
        meaning = "time on the master clock" if line.timed else "sample, counted from 0"
        coordinates[dimension] = (dimension, line.time, described("time", meaning) | {"log": log})
    variables: dict[str, Any] = {}
    meanings = {
        "standard_name": "quality_flag",
        "flag_masks": np.array([mark.value for mark in Mark], dtype=np.uint16),
        "flag_meanings": " ".join(str(mark.name).lower() for mark in Mark),
    }
    for trace, names in history_names(trace_set).items():
        kind = trace.channel.kind if trace.channel else "length"
        directions = [""] if trace.channel else [f", {text}" for text in _AXES.values()]
        dimension, source = dimensions[trace.timeline.log], _source(trace)
        for index, (name, direction) in enumerate(zip(names, directions, strict=True)):
            title = role_name(trace.key).replace("_", " ") + direction
            linked = source | {"ancillary_variables": name + FLAG}
            zero = {"zero": float(trace.zero[index]), "zeroed_by": trace.zeroed_by}
            clean = described(kind, title) | linked | zero
            variables[name] = (dimension, trace.values[index], clean)
            raw = described(kind, f"{title}, as logged") | linked
            variables[name + RAW] = (dimension, trace.raw[index], raw)
            flag = described("text", f"{title}, quality flag") | meanings
            variables[name + FLAG] = (dimension, trace.marks, flag)
    return dataset_of(variables, coordinates)


def _source(trace: Trace) -> dict[str, str]:
    return {"log": trace.timeline.log, "column": trace.label, "role": role_name(trace.key)}


def time_names(trace_set: TraceSet) -> dict[str, str]:
    """Return the name of each log's time in the group ``channels``."""
    others = [name for name in trace_set.timelines if name != trace_set.master.log]
    return {trace_set.master.log: "time"} | {n: f"time_{i}" for i, n in enumerate(others, 1)}


def history_names(trace_set: TraceSet) -> dict[Trace, list[str]]:
    """Return the names of each reported trace's clean values, with one for each axis."""
    names, taken = {}, set[str]()
    for trace in trace_set.reported():
        of_marker = [f"marker_{trace.role}_{axis}" for axis in _AXES]
        names[trace] = [_variable_name(trace, taken)] if trace.channel else of_marker
        taken.update(name + suffix for name in names[trace] for suffix in _SUFFIXES)
    return names


def _variable_name(trace: Trace, taken: set[str]) -> str:
    key = trace.key[1:] if trace.key[0] == "channels" else trace.key
    words = "_".join(str(part + 1) if isinstance(part, int) else part for part in key)
    name = re.sub("[^a-z0-9]+", "_", words.lower()).strip("_")[:80]
    while any(name + suffix in taken for suffix in _SUFFIXES):
        name += "_"
    return name


def health_group(
    trace_set: TraceSet,
    logs: "Mapping[str, xr.Dataset]",
    surveys: "Mapping[str, xr.Dataset]",
    exclusions: Exclusions,
) -> "xr.Dataset":
    """Return a row for every column of every log of the test, used or not."""
    used: dict[tuple[str, int], list[Trace]] = {}
    for trace in trace_set.all_traces():
        for row in trace.rows:
            used.setdefault((trace.timeline.log, row), []).append(trace)
    excluded = {column for edit, columns in exclusions if edit.whole for column in columns}
    found = {trace: _health(trace) for trace in trace_set.all_traces()}
    rows = []
    for name in trace_set.timelines:
        log, survey, samples = logs[name], surveys[name], logs[name].sizes["sample"]
        counts = zip(*(survey[v].values for v in ("missing", "saturated", "dead")), strict=True)
        for row, (label, (missing, clipped, dead)) in enumerate(
            zip(log["name"].values, counts, strict=True)
        ):
            traces = used.get((name, row), [])
            status, *numbers = (
                found[traces[0]]
                if traces
                else (
                    _unused_column_status(missing, clipped, dead, samples),
                    missing,
                    clipped,
                    0,
                    0,
                )
            )
            status = "excluded" if (name, row) in excluded else status
            roles = ", ".join(dict.fromkeys(role_name(trace.key) for trace in traces))
            rows.append((name, label, roles, status, samples, *map(int, numbers)))
    columns = {
        "log": ("text", "log"),
        "name": ("text", "column"),
        "role": ("text", "used as"),
        "status": ("text", "status"),
        "samples": ("ratio", "samples"),
        "missing": ("ratio", "samples missing or hidden"),
        "saturated": ("ratio", "samples saturated"),
        "spikes": ("ratio", "spikes"),
        "interpolated": ("ratio", "samples interpolated"),
    }
    return _table("column", columns, rows)


def _unused_column_status(missing: int, clipped: int, dead: int, samples: int) -> str:
    if missing == samples or dead:
        return "dead" if dead else "empty"
    return ", ".join(w for w, n in (("saturated", clipped), ("gaps", missing)) if n) or "ok"


def _health(trace: Trace) -> tuple[str, int, int, int, int]:
    """Return a trace's status and its counts of missing, saturated, spike and filled samples."""
    present = int(np.bitwise_or.reduce(trace.marks))
    if not present:
        return "ok", 0, 0, 0, 0
    status = ", ".join(words for mark, words in _IN_WORDS.items() if present & mark) or "ok"
    if trace.unusable:
        status = "dead" if present & Mark.DEAD else "empty" if trace.channel else "hidden"
    return (
        status,
        int(trace.marked(Mark.MISSING | Mark.HIDDEN).sum()),
        int(trace.marked(Mark.SATURATED).sum()),
        len(runs(trace.marked(Mark.SPIKE))[0]),
        int(trace.marked(Mark.INTERPOLATED).sum()),
    )


def clocks_group(trace_set: TraceSet) -> "xr.Dataset":
    columns = {
        "log": ("text", "log"),
        "start": ("time", "master time of the first sample"),
        "end": ("time", "master time of the last sample"),
        "offset": ("time", "master time when the log's own clock read zero"),
        "drift_ppm": ("ratio", "drift of the clock, in parts per million"),
        "confidence": ("ratio", "confidence in the match, from 0 to 1"),
        "uncertainty": ("time", "standard error of the match"),
        "found_by": ("text", "how the start was found"),
    }
    rows = [
        (
            t.log,
            t.time[0],
            t.time[-1],
            t.offset,
            t.drift * 1e6,
            t.confidence,
            t.uncertainty,
            t.found_by,
        )
        for t in trace_set.timelines.values()
    ]
    return _table("clock", columns, rows)


def markers_group(
    trace_set: TraceSet, camera: Camera, surveys: "Mapping[str, xr.Dataset]"
) -> "xr.Dataset":
    """Return every marker's place: at its zero if it has a role, or else where first seen."""
    first = surveys[camera.timeline.log]["first"].values
    zeros = {t.rows: t.zero for t, *_ in trace_set.markers.values() if not t.unusable}
    roles = defaultdict(list)
    for role, traces in trace_set.markers.items():
        for trace in traces:
            roles[trace.rows].append(role + " (stand-in)" * (trace is not traces[0]))
    rows = []
    for own, (number, name) in camera.catalogue.items():
        place = camera.in_rig_axes(first[list(own)], own)
        place = zeros.get(own, place if place.any() else place * np.nan)
        rows.append((name, number, ", ".join(roles[own]), *place))
    columns = {
        "name": ("text", "marker"),
        "number": ("ratio", "number"),
        "roles": ("text", "used as"),
    } | {axis: ("length", f"place {text}") for axis, text in _AXES.items()}
    return _table("marker", columns, rows)


def edits_group(specimen: Specimen) -> "xr.Dataset | None":
    rows: list[tuple[str, str, float | None, float | None, str]] = [
        ("exclude", exclusion_subject(edit), edit.start, edit.end, edit.reason)
        for edit in specimen.exclude
    ]
    if trim := specimen.trim:
        rows.append(("trim", "record kept", trim.start, trim.end, trim.reason))
    rows += [
        ("set point", f"{edit.point} ({edit.direction})", edit.time, edit.time, edit.reason)
        for edit in specimen.set_point
    ]
    for name, log in specimen.logs.items():
        if log.zero_reason:
            start, end = log.zero if isinstance(log.zero, tuple) else (None, None)
            rows.append(("zero", f"log {name}", start, end, log.zero_reason))
    rows += [
        ("zero", f"channel {role_name(key)}", None, None, channel.zero_reason)
        for key, channel in specimen.all_channels().items()
        if channel.zero_reason
    ]
    columns = {
        "action": ("text", "edit"),
        "subject": ("text", "applies to"),
        "start": ("time", "from"),
        "end": ("time", "to"),
        "reason": ("text", "reason"),
    }
    filled = [[np.nan if cell is None else cell for cell in row] for row in rows]
    return _table("edit", columns, filled) if rows else None
