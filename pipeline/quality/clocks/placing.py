"""Puts every log on the master clock, which is that of the force's log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from pipeline.config.log import Match
from pipeline.config.rig.role import ACTUATOR
from pipeline.errors import InputError
from pipeline.ingest.stamps import DAY
from pipeline.quality.camera.hidden import drop_hidden_frames
from pipeline.quality.camera.markers import marker_rows
from pipeline.quality.channels.calibration import locate, readings
from pipeline.quality.clocks.matching import ClockFit, MovementSignal, best_fit
from pipeline.quality.clocks.pieces import paired_pieces, piecewise_time
from pipeline.quality.faults.detection import without_spikes
from pipeline.quality.repairs.gaps import fill_gaps
from pipeline.quality.signals.measures import value_range
from pipeline.quality.signals.overflow import no_reading
from pipeline.quality.traces.timeline import Timeline
from pipeline.quality.traces.trace import Mark, Trace
from pipeline.quality.traces.trace_set import TraceSet
from pipeline.results import Array, Flag

if TYPE_CHECKING:
    import xarray as xr

LEAST_CONFIDENCE = 0.5
_FEWEST_SAMPLES = 20
_LATE = 10_000.0
"""No logger waits this many seconds before its first sample."""
_NEGLIGIBLE = 2e-4
"""An uncertainty of the start below this fraction of the log's duration does no harm."""


@dataclass(frozen=True)
class _SignalPair:
    """A signal of a log that is not yet placed, and the same quantity on the master clock."""

    own: Array
    label: str
    reference: Trace
    theirs: Array


def place_master(trace_set: TraceSet) -> None:
    master, stated = trace_set.master, trace_set.specimen.logs[trace_set.master.log].start
    master.found_by = "master clock" if master.timed else "no time: samples are counted"
    if isinstance(stated, float) and master.timed:
        master.place(stated, 0.0, "master clock, from its stated start")


def place_logs(trace_set: TraceSet, logs: "Mapping[str, xr.Dataset]") -> list[Flag]:
    """Set the master time of every sample of the other logs."""
    master = trace_set.master
    flags: list[Flag] = []
    placed = {master.log}
    others = [timeline for timeline in trace_set.timelines.values() if timeline is not master]
    # Logs of stated start come first, as the others may have to be matched to them.
    others.sort(key=lambda timeline: trace_set.specimen.logs[timeline.log].start == "auto")
    for timeline in others:
        if timeline.timed and master.timed:
            flags += _place(
                timeline, trace_set, _signals_to_match(timeline, trace_set, logs, placed)
            )
        else:
            flags.append(_place_by_sample(timeline, master))
        placed.add(timeline.log)
    return flags


def missing_time_error(log: str, other: str) -> InputError:
    return InputError(
        f"this log has no time, so it cannot be set against log {other!r}",
        place=f"logs.{log}",
        remedy='Name its time column with time = "...", or give its rate, like rate = "10 Hz"',
    )


def _place_by_sample(timeline: Timeline, master: Timeline) -> Flag:
    """Pair two logs row by row, which is all that can be done without a time."""
    if len(timeline.own) != len(master.own):
        untimed, other = (timeline, master) if master.timed else (master, timeline)
        raise missing_time_error(untimed.log, other.log)
    timeline.time, timeline.found_by = master.time, "sample by sample"
    message = (
        f"Logs {timeline.log!r} and {master.log!r} do not both have a time, and are equally "
        "long; their samples were paired in order."
    )
    return Flag("warning", "clock", message, "Give each its time or rate, unless that is right.")


def _place(timeline: Timeline, trace_set: TraceSet, pair: _SignalPair | None) -> list[Flag]:
    config, master = trace_set.specimen.logs[timeline.log], trace_set.master
    if config.start == "auto" and pair and (flags := _place_in_pieces(timeline, trace_set, pair)):
        return flags
    fit = _fit(timeline, trace_set, pair, config.drift if config.start == "auto" else None)
    doubt = _why_unreliable(fit, timeline, pair)
    if config.start == "auto":
        if doubt or not fit or not pair:
            raise InputError(
                f"the start cannot be found: {doubt}",
                place=f"logs.{timeline.log}.start",
                remedy='State it, like start = "12.4 s", or name two readings of the same thing, '
                'like match = { column = "Load", to = "Force" }',
            )
        how = f"matched {pair.label!r} to {pair.reference.label!r}"
        timeline.place(fit.start, fit.drift, how)
        timeline.confidence, timeline.uncertainty = fit.confidence, fit.uncertainty
        message = f"Log {timeline.log!r} starts at {_in_words(fit)} on the master clock ({how})."
        return [Flag("info", "clock", message)]
    start, how, flags = (
        (config.start, "stated", [])
        if config.start is not None
        else _start_by_stamps(timeline, master)
    )
    timeline.place(start, config.drift or 0.0, how)
    if fit and pair and not doubt:
        timeline.confidence, timeline.uncertainty = fit.confidence, fit.uncertainty
        end = float(timeline.own[-1] - timeline.own[0])
        apart = fit.start - start + (fit.drift - timeline.drift) * np.array([0, end])
        if np.abs(apart).max() > max(timeline.step, master.step, 5 * fit.uncertainty):
            message = (
                f"Log {timeline.log!r} is taken to start at {start:g} s, but matching "
                f"{pair.label!r} to {pair.reference.label!r} puts its start at {_in_words(fit)}."
            )
            remedy = f'Correct logs.{timeline.log}.start, or set it to "auto".'
            timeline.confidence = 0.0
            return [Flag("warning", "clock", message, remedy, pair.label)]
        flags = [flag for flag in flags if flag.severity == "info"]
    if timeline.time[0] > master.time[-1] or timeline.time[-1] < master.time[0]:
        raise InputError(
            f"from this start the log lies wholly outside log {master.log!r}, which runs from "
            f"{master.span(0, len(master.time) - 1)}",
            place=f"logs.{timeline.log}.start",
            remedy='Give the master time of its first sample, or "auto"',
        )
    return flags


def share_a_clock(starts: Sequence[float], lengths: Sequence[float]) -> bool:
    """Return whether two logs both start so late that their stamps must be from one clock.

    A logger's own clock starts near zero.
    """
    return min(starts) >= min(max(lengths), _LATE)


def _start_by_stamps(timeline: Timeline, master: Timeline) -> tuple[float, str, list[Flag]]:
    """Return the start by the stamps if both are on one clock, or else the master's."""
    lines = (master, timeline)
    shared = next((name for name in master.wall_clock if name in timeline.wall_clock), "")
    starts = [float(line.own[0]) + line.wall_clock.get(shared, 0.0) for line in lines]
    lengths = [float(line.own[-1] - line.own[0]) for line in lines]
    if not shared and not share_a_clock(starts, lengths):
        return float(master.time[0]), "assumed", []
    later = starts[1] - starts[0]
    if shared == "time_of_day":  # One may have begun before midnight, and the other after.
        later = (later + DAY / 2) % DAY - DAY / 2
    if -lengths[1] < later < lengths[0]:
        start = float(master.time[0]) + later
        message = (
            f"Log {timeline.log!r} starts {abs(later):.2f} s {'after' if later >= 0 else 'before'} "
            f"log {master.log!r}, since their stamps are on one clock."
        )
        return start, "stamps on one clock", [Flag("info", "clock", message)]
    message = (
        f"By their stamps, logs {timeline.log!r} and {master.log!r} start {abs(later):,.0f} s "
        "apart and never ran together, so they are taken to start at the same moment."
    )
    remedy = f'Check the files and the loggers\' clocks. Give logs.{timeline.log}.start, or "auto".'
    return float(master.time[0]), "assumed", [Flag("warning", "clock", message, remedy)]


def _place_in_pieces(timeline: Timeline, trace_set: TraceSet, pair: _SignalPair) -> list[Flag]:
    """Match each part by itself. Nothing is done unless every one matches, and they differ."""
    reference, drift = pair.reference.timeline, trace_set.specimen.logs[timeline.log].drift
    fitted = []
    for piece in paired_pieces(timeline, reference):
        own, theirs = np.full_like(pair.own, np.nan), np.full_like(pair.theirs, np.nan)
        own[piece[0]], theirs[piece[1]] = pair.own[piece[0]], pair.theirs[piece[1]]
        fit = _fit(timeline, trace_set, replace(pair, own=own, theirs=theirs), drift)
        if fit is None or _why_unreliable(fit, timeline, pair):
            return []
        fitted.append((piece, fit))
    fits = [fit for _, fit in fitted]
    if value_range(np.array([fit.start for fit in fits])) < max(timeline.step, reference.step) / 2:
        return []
    if (time := piecewise_time(timeline, reference, fitted)) is None:
        return []
    how = f"matched {pair.label!r} to {pair.reference.label!r} in {len(fits)} parts"
    timeline.place_each(time, fits[0].drift, how)
    timeline.confidence = min(fit.confidence for fit in fits)
    timeline.uncertainty = max(fit.uncertainty for fit in fits)
    message = f"Log {timeline.log!r} starts at {_in_words(fits[0])} on the master clock ({how})."
    return [Flag("info", "clock", message)]


def _in_words(fit: ClockFit) -> str:
    within = f" ± {2 * fit.uncertainty:.2f}" if fit.uncertainty > 0.025 else ""
    drift = f" with a drift of {fit.drift * 1e6:.0f} ppm" if fit.drift else ""
    return f"{fit.start:.2f}{within} s{drift}"


def _why_unreliable(
    fit: ClockFit | None, timeline: Timeline, pair: _SignalPair | None
) -> str | None:
    """Return why the match cannot be relied on, if it cannot."""
    if pair is None:
        return "no usable reading in this log measures the same thing as one in the force's log"
    names = f"{pair.label!r} and {pair.reference.label!r}"
    if fit is None or fit.misfit > 0.3:
        return f"{names} do not show the same movement at any offset"
    if fit.rival and fit.confidence < LEAST_CONFIDENCE:
        return f"{names} match about as well at {fit.start:.2f} s as at {fit.rival.start:.2f} s"
    sample = max(timeline.step, pair.reference.timeline.step)
    if fit.uncertainty > max(sample, _NEGLIGIBLE * float(timeline.own[-1] - timeline.own[0])):
        return f"{names} fix it only to {fit.start:.1f} ± {2 * fit.uncertainty:.1f} s"
    return None


def _fit(
    timeline: Timeline, trace_set: TraceSet, pair: _SignalPair | None, drift: float | None
) -> ClockFit | None:
    if pair is None:
        return None
    for values in (pair.own, pair.theirs):
        if np.count_nonzero(~np.isnan(values)) < _FEWEST_SAMPLES or not value_range(values):
            return None
    # An actuator's travel includes what its frame gives under load.
    flexible = pair.reference.role == ACTUATOR
    force = (
        MovementSignal(trace_set.force.time, _despiked(trace_set.force, trace_set).values[0])
        if flexible
        else None
    )
    reference, own = (
        MovementSignal(pair.reference.time, pair.theirs),
        MovementSignal(timeline.own, pair.own),
    )
    return best_fit(reference, own, float(timeline.own[0]), force, drift)


def _signals_to_match(
    timeline: Timeline, trace_set: TraceSet, logs: "Mapping[str, xr.Dataset]", placed: set[str]
) -> _SignalPair | None:
    if match := trace_set.specimen.logs[timeline.log].match:
        own = _matched_trace(timeline, logs[timeline.log], match, trace_set)
        reference = _despiked(trace_set.force, trace_set)
        if match.to is not None:
            to = (logs[trace_set.master.log], match.to, f"logs.{timeline.log}.match.to")
            reference = _column_trace(trace_set.master, *to, trace_set)
        return _SignalPair(_main_axis(own), own.label, reference, reference.values[0])

    def usable(role: str) -> Trace | None:
        stand_ins = (trace for trace in trace_set.markers.get(role, ()) if not trace.unusable)
        return trace_set.role(role) or next(stand_ins, None)

    sets = [[usable(role) for role in roles] for roles in trace_set.movement_roles]
    pairs = [pair for traces in sets for pair in combinations(filter(None, traces), 2)]
    pairs.sort(key=lambda pair: pair[1].role == ACTUATOR)
    for one, other in (order for pair in pairs for order in (pair, pair[::-1])):
        if one.timeline is timeline and other.timeline.log in placed:
            one, other = _despiked(one, trace_set), _despiked(other, trace_set)
            # The rig's axes are found, or checked, only once the camera is on the clock.
            return _SignalPair(_main_axis(one), one.label, other, _main_axis(other))
    return None


def _matched_trace(
    timeline: Timeline, log: "xr.Dataset", match: Match, trace_set: TraceSet
) -> Trace:
    key = ("logs", timeline.log, "match")
    if match.marker is None:
        return _column_trace(timeline, log, match.column or 1, f"{'.'.join(key)}.column", trace_set)
    rows = marker_rows(log, match.marker, (*key, "marker"))
    logged = np.stack([readings(log, row) for row in rows])
    trace = Trace(key, str(match.marker), 0, rows, timeline, logged)
    drop_hidden_frames(trace, logged)
    return _despiked(trace, trace_set)


def _column_trace(
    timeline: Timeline, log: "xr.Dataset", column: int | str, place: str, trace_set: TraceSet
) -> Trace:
    row = locate(log, column, place)
    logged, label = readings(log, row), str(log["name"].values[row])
    trace = Trace(("logs",), label, row + 1, (row,), timeline, logged[np.newaxis])
    trace.drop(no_reading(logged) | timeline.misplaced, Mark.MISSING)
    return _despiked(trace, trace_set)


def _despiked(trace: Trace, trace_set: TraceSet) -> Trace:
    """Return a copy without spikes or short gaps. The full checks need the clocks first."""
    trace = without_spikes(trace, trace_set.settings)
    fill_gaps(trace, trace_set.settings)
    return trace


def _main_axis(trace: Trace) -> Array:
    """Return a channel, or a marker's movement in the direction in which it moves most."""
    seen = trace.values[:, trace.seen]
    if len(seen) == 1 or seen.shape[1] < 2:
        return np.asarray(trace.values[0])
    return np.asarray(np.linalg.eigh(np.cov(seen))[1][:, -1] @ trace.values)
