"""What the cleaning hands on: the groups that are stored, and its decisions as plain data.

Measurements are made from this alone, whether it is new or comes from an earlier run. So both give
the same numbers.
"""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pipeline.config.quality_settings import QualitySettings
from pipeline.config.specimen import Specimen
from pipeline.quality.tables import FLAG, RAW, history_names, time_names
from pipeline.quality.traces.changes import CHANGES
from pipeline.quality.traces.time_stamps import read_timeline
from pipeline.quality.traces.trace import Doubt, Mark, Trace
from pipeline.quality.traces.trace_set import TraceSet
from pipeline.results import Array, Flag, Results

if TYPE_CHECKING:
    import xarray as xr

History = Callable[[str], NDArray[Any]]


@dataclass(frozen=True)
class Cleaned:
    results: Results
    history: History
    """Gives a variable of the group ``channels``. If that is stored, ``results`` lacks it."""
    decisions: dict[str, Any]
    """All else that the measurements need. It holds only arrays and what JSON can."""


def decisions_on_clocks(trace_set: TraceSet) -> dict[str, Any]:
    return {
        log: {"time": name, "pauses": np.flatnonzero(trace_set.timelines[log].paused)}
        for log, name in time_names(trace_set).items()
    }


def decisions_on_readings(trace_set: TraceSet) -> list[dict[str, Any]]:
    """Describe each reported trace. This must come before its trimmed readings are dropped."""
    described = []
    for trace, names in history_names(trace_set).items():
        # A time just inside the trim is interpolated from a reading just outside it.
        is_resampled = trace.is_marker or trace.timeline is not trace_set.master
        described.append(
            {
                "key": trace.key,
                "label": trace.label,
                "log": trace.timeline.log,
                "histories": names,
                "zero": trace.zero,
                "unusable": trace.unusable,
                "noise": trace.noise if trace.is_marker and not trace.unusable else None,
                "trimmed": trace.values[:, trace.marked(Mark.TRIMMED)] if is_resampled else None,
            }
        )
    return described


def decisions_in_doubt(trace_set: TraceSet) -> list[dict[str, Any]]:
    return [
        {
            "key": trace.key,
            "flag": asdict(doubt.flag),
            "other_way": doubt.other_way,
            "change": [type(doubt.way).__name__, vars(doubt.way)],
        }
        for trace in trace_set.reported()
        for doubt in trace.doubts
    ]


def traces_of(
    cleaned: Cleaned,
    specimen: Specimen,
    settings: QualitySettings,
    logs: "Mapping[str, xr.Dataset]",
) -> TraceSet:
    """Return the reported traces with their doubts, as they were before the trim."""
    decisions, channels = cleaned.decisions, specimen.all_channels()
    timelines = {name: read_timeline(name, log) for name, log in logs.items()}
    for name, line in timelines.items():
        line.time = cleaned.history(decisions["clocks"][name]["time"])
        line.paused = np.zeros(len(line.time) - 1, dtype=bool)
        line.paused[decisions["clocks"][name]["pauses"]] = True
    traces, doubted = {}, {tuple(doubt["key"]) for doubt in decisions["doubts"]}
    for each in decisions["readings"]:
        key, names = tuple(each["key"]), each["histories"]
        line, values = timelines[each["log"]], _axes(cleaned.history, names)
        trace = Trace(key, each["label"], 0, (), line, values, channels.get(key), each["unusable"])
        if key in doubted:  # Only a doubt asks for the readings as logged.
            trace.raw = _axes(cleaned.history, [name + RAW for name in names])
        trace.marks, trace.zero = cleaned.history(names[0] + FLAG).copy(), each["zero"]
        traces[key] = trace
        if each["noise"] is not None:
            trace.noise = each["noise"]
        if each["trimmed"] is not None:
            trace.values[:, trace.marked(Mark.TRIMMED)] = each["trimmed"]
    for key, trace in traces.items():
        if whole := traces.get(key[:-2]):
            trace.whole = whole
            whole.parts.append(trace)
    for each in decisions["doubts"]:
        trace, (kind, arrays) = traces[tuple(each["key"])], each["change"]
        change = CHANGES[kind](**arrays)
        trace.doubts.append(Doubt(Flag(**each["flag"]), trace, each["other_way"], change))
    wholes = [trace for trace in traces.values() if trace.channel and not trace.whole]
    markers = {trace.role: [trace] for trace in traces.values() if trace.is_marker}
    return TraceSet(specimen, settings, timelines, wholes, markers)


def _axes(history: History, names: list[str]) -> Array:
    """Return the histories as rows. A single one is not copied."""
    return np.stack(list(map(history, names))) if names[1:] else history(names[0])[np.newaxis]
