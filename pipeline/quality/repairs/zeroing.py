"""The zero of each channel and marker, read from the quiet start of the test."""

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
from pipeline.quality.signals.measures import extent, present
from pipeline.quality.traces.trace import NOT_ZEROED, Mark, Trace
from pipeline.quality.traces.trace_set import Bench, at_samples_of, movement, sense
from pipeline.results import Array, Severity
from pipeline.reversals import turning_points
from pipeline.units import parse_quantity

_ZEROED_KINDS = ("force", "length", "strain", "angle", "moment")
_NEGLIGIBLE = 0.01
"""A smaller offset is not worth a word."""
_OFFSET = 0.05
"""A first reading of force above this may well be a load."""
_ELASTIC = 0.5
_BRIEF = 0.002
"""A fraction of the record's duration."""
_ZEROED, _UNZEROED = "With its first reading as its zero", "As logged"


def zero_all(bench: Bench, quiet: QuietStart) -> QuietStart:
    """Take each trace's zero off its values. Gives the quiet start that the zeros are from."""
    force, movements = bench.force, bench.movements()
    stated = [trace for trace in (force, *movements) if _is_stated(trace, bench)]
    if force not in stated and _holds_a_load(force, movements, quiet):
        quiet = start_under_load(quiet.begins)
    _zero(force, bench, quiet)
    if force.zeroed_by == NOT_ZEROED and force not in stated:
        question_zero(force, force, movements, quiet)
    others = [trace for trace in bench.leading() if not trace.unusable and trace is not force]
    late = [trace for trace in others if not _zero(trace, bench, quiet)]
    for trace in late:
        twin = bench.twin(trace)
        _zero_under_load(trace, force, None if twin in late else twin)
    for trace in (force, *movements):
        if trace.zeroed_by != NOT_ZEROED:
            note_zero(trace)
        elif trace not in (force, *stated, *late):
            question_zero(trace, force, movements, quiet)
    return quiet


def _is_stated(trace: Trace, bench: Bench) -> bool:
    asked = trace.channel.zero if trace.channel else None
    return asked is not None or bench.specimen.logs[trace.timeline.log].zero is not None


def _holds_a_load(force: Trace, movements: list[Trace], quiet: QuietStart) -> bool:
    """Whether the level of a quiet start is a first step of load, and not the cell's offset."""
    level = quiet.reference(force)
    if level is None or _share(force, float(level[0])) < UNLOADED:
        return False
    last = present(force.values[0])[-3:]
    at_rest = extent(last) < rest_band(force.values[0], float(force.noise[0]))
    unloads = at_rest and abs(last[-1]) < 0.25 * abs(level[0])
    # A few samples at the start of a long record may be no more than a turn of the force.
    brief = quiet.ends - quiet.begins < _BRIEF * (force.time[-1] - quiet.begins)
    large = _share(force, float(level[0])) > _OFFSET
    turns = brief and large and abs(last[-1] - level[0]) > abs(level[0]) / 4
    values = present(force.values[0])
    centred = abs(level[0]) > _OFFSET * np.abs(values).max() and _is_centred(values, level[0])
    return bool(unloads or turns or centred or _points_to_the_origin(force, movements))


def _points_to_the_origin(force: Trace, movements: list[Trace]) -> bool:
    """Whether the first loading, carried back, passes through no force and no displacement."""
    for trace in movements:
        first = _first(trace)
        if not trace.is_marker and (zero := _carried_back(trace, force)) is not None:
            return bool(abs(zero[0]) < 0.25 * abs(first[0]))
    return False


def _first(trace: Trace) -> Array:
    return trace.values[:, np.argmax(trace.seen)].copy()


def note_zero(trace: Trace) -> None:
    """Say by how much a zero moved a headline value, unless a doubt of it says so."""
    values, zero = present(trace.values[0]), float(trace.zero[0])
    peak = float(values[np.abs(values).argmax()])
    doubted = any(doubt.flag.code == "zero" for doubt in trace.doubts)
    if not (trace.is_marker or doubted) and abs(zero) > _NEGLIGIBLE * abs(peak):
        moves = f"moves its peak from {trace.amount(peak + zero)} to {trace.amount(peak)}"
        trace.note("info", "zero", f"was zeroed at {trace.amount(zero)}, which {moves}")


def question_zero(trace: Trace, force: Trace, movements: list[Trace], quiet: QuietStart) -> None:
    """Doubt a force or a displacement that is taken as logged, but does not start at nought."""
    found = quiet.reference(trace)
    if found is None:
        found = _first(force) if trace is force else _carried_back(trace, force)
    if found is None or _share(trace, float(found[0])) < _NEGLIGIBLE:
        return
    zero, values = found[:, np.newaxis], present(trace.values[0])
    if _is_centred(values, float(found[0])):
        return
    if trace is not force:
        finding = f"reads {trace.amount(found[0])} at no load, and that offset was left in"
        trace.doubt("zero", finding, _remedy(trace), "With it taken off", lambda v: v - zero)
    elif not _points_to_the_origin(force, movements):
        finding = f"starts at {trace.amount(found[0])}, which was taken as a load"
        # A little force at the start of a cyclic test is mostly real, from the axial load.
        cyclic = min(values.max(), -values.min()) > _ELASTIC * np.abs(values).max()
        share = abs(found[0]) / np.abs(values).max()
        if share > _OFFSET or (not cyclic and abs(found[0]) > 6 * force.noise[0]):
            trace.doubt("zero", finding, _remedy(trace), _ZEROED, lambda v: v - zero)
        else:
            trace.note("info", "zero", f"{finding}; it is {share:.1%} of the peak")


def _is_centred(values: Array, other: float) -> bool:
    """Whether a cyclic record swings about nought rather than about an ``other`` zero."""
    tips = values[turning_points(values, LEAST_MOVEMENT * extent(values))][1:-1]
    middles = (tips[1:] + tips[:-1]) / 2
    if len(tips) < 4 or np.mean(tips[1:] * tips[:-1] < 0) < 0.5:
        return False
    return bool(abs(np.median(middles)) < abs(np.median(middles) - other))


def _remedy(trace: Trace) -> str:
    if trace.is_marker:
        return "List a stand-in that is seen from the start, and check the log's start."
    return f"Give {dotted(trace.key)}.zero: its reading at no load, or true, or false."


def stated_window(bench: Bench, log: str) -> QuietStart | None:
    window = bench.specimen.logs[log].zero
    return QuietStart(*window, window[1], True) if isinstance(window, tuple) else None


def _take_off(trace: Trace, zero: Array, how: str) -> None:
    trace.values -= zero[:, np.newaxis]
    trace.zero, trace.zeroed_by = zero, how


def _zero(trace: Trace, bench: Bench, quiet: QuietStart) -> bool:
    """False if the trace needs a zero and has no reading from before the load."""
    channel, of_log = trace.channel, bench.specimen.logs[trace.timeline.log].zero
    asked = channel.zero if channel else None
    if channel and isinstance(asked, str):
        _take_off(trace, np.array([parse_quantity(asked, channel.kind)]), "stated")
        return True
    by_default = bench.settings.zero and not bench.as_logged
    wanted = by_default if of_log is None else bool(of_log)
    if channel and not (wanted and channel.kind in _ZEROED_KINDS if asked is None else asked):
        return True
    if isinstance(of_log, tuple):
        zero, how = _between(trace, *of_log), "stated range"
    elif (found := quiet.reference(trace)) is not None:
        zero, how = found, "quiet start" if quiet.found else "first reading"
    elif (channel and asked) or (not channel and not wanted):
        zero, how = _first(trace), "first reading"
    else:
        return bool(channel and channel.kind == "force")
    if trace is bench.force and asked is None and not isinstance(of_log, tuple):
        if not quiet.found:  # it moves from its first sample, so that sample may hold load
            return True
        _question_offset(trace, zero)
    axial = channel and channel.kind == "force" and trace is not bench.force
    if axial and not asked and _is_load(trace, float(zero[0])):
        return True
    _take_off(trace, zero, how)
    return True


def _between(trace: Trace, start: float, end: float) -> Array:
    inside = trace.seen & (trace.time >= start) & (trace.time <= end)
    if not inside.any():
        raise InputError(
            f"{trace.label!r} has no reading from {start:g} s to {end:g} s",
            place=f"logs.{trace.timeline.log}.zero",
            remedy="Give a range of the master clock in which it is read and the load is off",
        )
    return np.asarray(np.median(trace.values[:, inside], axis=1))


def _share(trace: Trace, reading: float) -> float:
    return abs(reading) / (extent(trace.values[0]) or np.inf)


def _question_offset(force: Trace, zero: Array) -> None:
    """A large offset is borne out only by a record that comes back to it."""
    values = present(force.values[0])
    band = min(2 * rest_band(values, float(force.noise[0])), LEAST_MOVEMENT * extent(values))
    returns = abs(np.median(values[-3:]) - zero[0]) <= band
    if not returns and abs(zero[0]) > _OFFSET * np.abs(values - zero[0]).max():
        finding = f"was zeroed at {force.amount(zero[0])}, which may be a load and not an offset"
        force.doubt("zero", finding, _remedy(force), _UNZEROED, lambda v: v + zero[:, np.newaxis])


def _is_load(axial: Trace, first: float) -> bool:
    """Whether an axial force is on from the start, and so must not be zeroed away."""
    share = abs(first) / (float(np.nanmax(np.abs(axial.values))) or np.inf)
    if share > _ELASTIC:
        axial.note("info", "zero", "is under load from the start, so it was not zeroed")
    elif share > _OFFSET:
        finding = f"starts at {share:.0%} of its peak, taken to be a load; it was not zeroed"
        axial.note("warning", "zero", finding, _remedy(axial))
    return share > _OFFSET


def _zero_under_load(trace: Trace, force: Trace, twin: Trace | None) -> None:
    """The best zero there is for a trace that is first read when the load is already on."""
    first = int(np.argmax(trace.seen))
    zero, how = _carried_back(trace, force), "carried back to no load"
    if twin is not None:
        theirs = at_samples_of(trace, twin, movement(twin))
        apart = present(movement(trace) - theirs)[:10]
        if apart.size:
            axis, sign = sense(trace)
            zero = trace.values[:, first].copy() if zero is None else zero
            zero[axis], how = sign * np.median(apart), f"matched to {twin.label!r}"
    late = f"is first read at {trace.timeline.span(first, first)}, with the load already on"
    remedy, start = _remedy(trace), _first(trace)
    at_nought = _share(trace, float(start[0])) < UNLOADED
    other = np.inf if zero is None else float(zero[0])
    if trace.channel and at_nought and _is_centred(present(trace.values[0]), other):
        trace.note("info", "zero", f"{late}; it swings about nought, so it was not zeroed")
    elif zero is not None:
        shift = (zero - start)[:, np.newaxis]
        _take_off(trace, zero, how)
        trace.doubt("zero", f"{late}; its zero was {how}", remedy, _ZEROED, lambda v: v + shift)
    elif trace.channel:
        # A reading of nought was most likely zeroed by the logger.
        severity: Severity = "warning" if at_nought else "error"
        trace.note(severity, "zero", f"{late}; it was not zeroed", remedy)
    else:
        trace.give_up(Mark.HIDDEN, "is first seen under too much load to tell where it started")
        trace.note("warning", "zero", f"{late}; it has no zero and was not used", remedy)


def _carried_back(trace: Trace, load: Trace) -> Array | None:
    """The readings at no force, on a line through the first ones, if the specimen is elastic."""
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
