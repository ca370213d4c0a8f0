"""Takes the zero off each channel and marker, and records a doubt where it is uncertain."""

import numpy as np

from pipeline.config.explain import dotted
from pipeline.errors import InputError
from pipeline.quality.repairs.quiet_start import (
    LEAST_MOVEMENT,
    UNLOADED,
    QuietStart,
    rest_band,
    start_under_load,
)
from pipeline.quality.signals.measures import value_range, without_nan
from pipeline.quality.traces.changes import adding
from pipeline.quality.traces.trace import NOT_ZEROED, Mark, Trace
from pipeline.quality.traces.trace_set import TraceSet, along_load, at_samples_of, load_axis
from pipeline.results import Array, Severity
from pipeline.reversals import turning_points
from pipeline.units import parse_quantity

_ZEROED_KINDS = ("force", "length", "strain", "angle", "moment")
_NEGLIGIBLE = 0.01
"""An offset below this fraction of the channel's range or peak is not reported."""
_OFFSET = 0.05
"""A first reading of force above this fraction of the peak may well be a load."""
_ELASTIC = 0.5
"""The specimen is taken to be elastic up to this fraction of the peak force."""
_BRIEF = 0.002
"""A quiet start is brief if it lasts less than this fraction of the record."""
_ZEROED, _UNZEROED = "With its first reading as its zero", "As logged"


def zero_all(trace_set: TraceSet, quiet: QuietStart) -> QuietStart:
    """Take each trace's zero off its values, and return the quiet start that was used."""
    force, movements = trace_set.force, trace_set.movements()
    stated = [trace for trace in (force, *movements) if _is_stated(trace, trace_set)]
    if force not in stated and _holds_a_load(force, movements, quiet):
        quiet = start_under_load(quiet.begins)
    _try_to_zero(force, trace_set, quiet)
    if force.zeroed_by == NOT_ZEROED and force not in stated:
        check_unzeroed(force, force, movements, quiet)
    others = [trace for trace in trace_set.primary() if not trace.unusable and trace is not force]
    late = [trace for trace in others if not _try_to_zero(trace, trace_set, quiet)]
    for trace in late:
        twin = trace_set.second_sensor(trace)
        _zero_under_load(trace, force, None if twin in late else twin)
    for trace in (force, *movements):
        if trace.zeroed_by != NOT_ZEROED:
            note_zero(trace)
        elif trace not in (force, *stated, *late):
            check_unzeroed(trace, force, movements, quiet)
    return quiet


def _is_stated(trace: Trace, trace_set: TraceSet) -> bool:
    asked = trace.channel.zero if trace.channel else None
    return asked is not None or trace_set.specimen.logs[trace.timeline.log].zero is not None


def _holds_a_load(force: Trace, movements: list[Trace], quiet: QuietStart) -> bool:
    """Return whether the quiet start's level is a first load step, and not an offset."""
    level = quiet.reference(force)
    if level is None or _fraction_of_range(force, float(level[0])) < UNLOADED:
        return False
    last = without_nan(force.values[0])[-3:]
    at_rest = value_range(last) < rest_band(force.values[0], float(force.noise[0]))
    unloads = at_rest and abs(last[-1]) < 0.25 * abs(level[0])
    # A few samples at the start of a long record may be no more than a turn of the force.
    brief = quiet.ends - quiet.begins < _BRIEF * (force.time[-1] - quiet.begins)
    large = _fraction_of_range(force, float(level[0])) > _OFFSET
    turns = brief and large and abs(last[-1] - level[0]) > abs(level[0]) / 4
    values = without_nan(force.values[0])
    centred = abs(level[0]) > _OFFSET * np.abs(values).max() and _is_centred(values, level[0])
    return bool(unloads or turns or centred or _points_to_the_origin(force, movements))


def _points_to_the_origin(force: Trace, movements: list[Trace]) -> bool:
    """Return whether the first loading extrapolates to zero force at zero displacement."""
    for trace in movements:
        first = _first_reading(trace)
        if not trace.is_marker and (zero := _extrapolated_zero(trace, force)) is not None:
            return bool(abs(zero[0]) < 0.25 * abs(first[0]))
    return False


def _first_reading(trace: Trace) -> Array:
    return trace.values[:, np.argmax(trace.seen)].copy()


def note_zero(trace: Trace) -> None:
    """Say by how much a zero moved a headline value, unless a doubt of it says so."""
    values, zero = without_nan(trace.values[0]), float(trace.zero[0])
    peak = float(values[np.abs(values).argmax()])
    doubted = any(doubt.flag.code == "zero" for doubt in trace.doubts)
    if not (trace.is_marker or doubted) and abs(zero) > _NEGLIGIBLE * abs(peak):
        moves = (
            f"moves its peak from {trace.format_value(peak + zero)} to {trace.format_value(peak)}"
        )
        trace.note("info", "zero", f"was zeroed at {trace.format_value(zero)}, which {moves}")


def check_unzeroed(trace: Trace, force: Trace, movements: list[Trace], quiet: QuietStart) -> None:
    """Doubt a force or a displacement that is taken as logged, but does not start at zero."""
    found = quiet.reference(trace)
    if found is None:
        found = _first_reading(force) if trace is force else _extrapolated_zero(trace, force)
    if found is None or _fraction_of_range(trace, float(found[0])) < _NEGLIGIBLE:
        return
    values = without_nan(trace.values[0])
    if _is_centred(values, float(found[0])):
        return
    if trace is not force:
        finding = f"reads {trace.format_value(found[0])} at no load, and that offset was left in"
        trace.doubt("zero", finding, _remedy(trace), "With it taken off", adding(-found))
    elif not _points_to_the_origin(force, movements):
        finding = f"starts at {trace.format_value(found[0])}, which was taken as a load"
        # A little force at the start of a cyclic test is mostly real, from the axial load.
        cyclic = min(values.max(), -values.min()) > _ELASTIC * np.abs(values).max()
        share = abs(found[0]) / np.abs(values).max()
        if share > _OFFSET or (not cyclic and abs(found[0]) > 6 * force.noise[0]):
            trace.doubt("zero", finding, _remedy(trace), _ZEROED, adding(-found))
        else:
            trace.note("info", "zero", f"{finding}; it is {share:.1%} of the peak")


def _is_centred(values: Array, other: float) -> bool:
    """Return whether a cyclic record swings about zero rather than about an ``other`` zero."""
    tips = values[turning_points(values, LEAST_MOVEMENT * value_range(values))][1:-1]
    middles = (tips[1:] + tips[:-1]) / 2
    if len(tips) < 4 or np.mean(tips[1:] * tips[:-1] < 0) < 0.5:
        return False
    return bool(abs(np.median(middles)) < abs(np.median(middles) - other))


def _remedy(trace: Trace) -> str:
    if trace.is_marker:
        return "List a stand-in that is seen from the start, and check the log's start."
    return f"Give {dotted(trace.key)}.zero: its reading at no load, or true, or false."


def stated_window(trace_set: TraceSet, log: str) -> QuietStart | None:
    window = trace_set.specimen.logs[log].zero
    return QuietStart(*window, window[1], True) if isinstance(window, tuple) else None


def _subtract_zero(trace: Trace, zero: Array, how: str) -> None:
    trace.values -= zero[:, np.newaxis]
    trace.zero, trace.zeroed_by = zero, how


def _try_to_zero(trace: Trace, trace_set: TraceSet, quiet: QuietStart) -> bool:
    """Zero a trace as asked. Return False if it needs a zero and was not read before the load."""
    channel, of_log = trace.channel, trace_set.specimen.logs[trace.timeline.log].zero
    asked = channel.zero if channel else None
    if channel and isinstance(asked, str):
        _subtract_zero(trace, np.array([parse_quantity(asked, channel.kind)]), "stated")
        return True
    by_default = trace_set.settings.zero and not trace_set.as_logged
    wanted = by_default if of_log is None else bool(of_log)
    if channel and not (wanted and channel.kind in _ZEROED_KINDS if asked is None else asked):
        return True
    if isinstance(of_log, tuple):
        zero, how = _median_between(trace, *of_log), "stated range"
    elif (found := quiet.reference(trace)) is not None:
        zero, how = found, "quiet start" if quiet.found else "first reading"
    elif (channel and asked) or (not channel and not wanted):
        zero, how = _first_reading(trace), "first reading"
    else:
        return bool(channel and channel.kind == "force")
    if trace is trace_set.force and asked is None and not isinstance(of_log, tuple):
        if not quiet.found:  # It moves from its first sample, so that sample may hold load.
            return True
        _check_large_offset(trace, zero)
    axial = channel and channel.kind == "force" and trace is not trace_set.force
    if axial and not asked and _is_load(trace, float(zero[0])):
        return True
    _subtract_zero(trace, zero, how)
    return True


def _median_between(trace: Trace, start: float, end: float) -> Array:
    inside = trace.seen & (trace.time >= start) & (trace.time <= end)
    if not inside.any():
        raise InputError(
            f"{trace.label!r} has no reading from {start:g} s to {end:g} s",
            place=f"logs.{trace.timeline.log}.zero",
            remedy="Give a range of the master clock in which it is read and the load is off",
        )
    return np.asarray(np.median(trace.values[:, inside], axis=1))


def _fraction_of_range(trace: Trace, reading: float) -> float:
    return abs(reading) / (value_range(trace.values[0]) or np.inf)


def _check_large_offset(force: Trace, zero: Array) -> None:
    """Doubt a large offset of the force, unless the record returns to it at the end."""
    values = without_nan(force.values[0])
    band = min(2 * rest_band(values, float(force.noise[0])), LEAST_MOVEMENT * value_range(values))
    returns = abs(np.median(values[-3:]) - zero[0]) <= band
    if not returns and abs(zero[0]) > _OFFSET * np.abs(values - zero[0]).max():
        finding = (
            f"was zeroed at {force.format_value(zero[0])}, which may be a load and not an offset"
        )
        force.doubt("zero", finding, _remedy(force), _UNZEROED, adding(zero))


def _is_load(axial: Trace, first: float) -> bool:
    """Return whether an axial force is on from the start, and so must not be zeroed away."""
    share = abs(first) / (float(np.nanmax(np.abs(axial.values))) or np.inf)
    if share > _ELASTIC:
        axial.note("info", "zero", "is under load from the start, so it was not zeroed")
    elif share > _OFFSET:
        finding = f"starts at {share:.0%} of its peak, taken to be a load; it was not zeroed"
        axial.note("warning", "zero", finding, _remedy(axial))
    return share > _OFFSET


def _zero_under_load(trace: Trace, force: Trace, twin: Trace | None) -> None:
    """Apply the best available zero to a trace that is first read under load."""
    first = int(np.argmax(trace.seen))
    zero, how = _extrapolated_zero(trace, force), "carried back to no load"
    if twin is not None:
        theirs = at_samples_of(trace, twin, along_load(twin))
        apart = without_nan(along_load(trace) - theirs)[:10]
        if apart.size:
            axis, sign = load_axis(trace)
            zero = trace.values[:, first].copy() if zero is None else zero
            zero[axis], how = sign * np.median(apart), f"matched to {twin.label!r}"
    late = f"is first read at {trace.timeline.span(first, first)}, with the load already on"
    remedy, start = _remedy(trace), _first_reading(trace)
    at_nought = _fraction_of_range(trace, float(start[0])) < UNLOADED
    other = np.inf if zero is None else float(zero[0])
    if trace.channel and at_nought and _is_centred(without_nan(trace.values[0]), other):
        trace.note("info", "zero", f"{late}; it swings about nought, so it was not zeroed")
    elif zero is not None:
        _subtract_zero(trace, zero, how)
        trace.doubt("zero", f"{late}; its zero was {how}", remedy, _ZEROED, adding(zero - start))
    elif trace.channel:
        # A reading of zero was most likely zeroed by the logger.
        severity: Severity = "warning" if at_nought else "error"
        trace.note(severity, "zero", f"{late}; it was not zeroed", remedy)
    else:
        trace.mark_unusable(
            Mark.HIDDEN, "is first seen under too much load to tell where it started"
        )
        trace.note("warning", "zero", f"{late}; it has no zero and was not used", remedy)


def _extrapolated_zero(trace: Trace, load: Trace) -> Array | None:
    """Extrapolate the first readings linearly to zero force, if the specimen is elastic there."""
    sizes = np.nan_to_num(np.abs(load.values[0]))
    reached = np.interp(trace.time, load.time, np.maximum.accumulate(sizes)) / sizes.max()
    force = at_samples_of(trace, load, load.values[0])
    usable = np.flatnonzero(trace.seen & ~np.isnan(force))
    if not usable.size or reached[usable[0]] > _ELASTIC:
        return None
    # The line runs to the first sample that has a tenth of the peak more, or less.
    moved = np.abs(force[usable] - force[usable[0]]) >= 0.1 * sizes.max()
    usable = usable[: np.argmax(moved) + 1]
    if len(usable) < 2 or reached[usable[-1]] > _ELASTIC + 0.25:
        return None
    return np.asarray(np.polyfit(force[usable], trace.values[:, usable].T, 1)[1])
