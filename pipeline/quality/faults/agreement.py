"""Checks one sensor against another, once all are zeroed and on the master clock."""

from itertools import combinations

import numpy as np

from pipeline.config.explain import dotted
from pipeline.config.rig.role import ACTUATOR
from pipeline.quality.faults.part_agreement import check_parts
from pipeline.quality.signals.measures import value_range, without_nan
from pipeline.quality.traces.timeline import Resampler
from pipeline.quality.traces.trace import Trace
from pipeline.quality.traces.trace_set import TraceSet, along_load
from pipeline.results import Array, AuditLine, Flag

_SAMPLES = 5000
"""Two sensors are compared at about this many samples."""
_FRAME = 0.6
"""The frame's flexibility may account for this fraction of an actuator's travel."""
_MOUNT = 0.03
"""A flexible mount may account for this fraction of a string pot's travel."""


def check_agreement(trace_set: TraceSet, time: Array) -> list[AuditLine]:
    """Flag a displacement that opposes the force, and sensors that disagree with each other."""
    times = time[:: len(time) // _SAMPLES + 1]
    samplers = {name: Resampler(line, times) for name, line in trace_set.timelines.items()}

    def read(trace: Trace) -> Array:
        return samplers[trace.timeline.log](along_load(trace))

    force = read(trace_set.force)
    moved = {trace: read(trace) for trace in trace_set.movements()}
    opposed = check_signs(trace_set.force, force, moved)
    pairs = list(combinations(moved, 2))
    for roles in trace_set.movement_roles[1:]:
        pairs += combinations(filter(None, map(trace_set.role, roles)), 2)
    assert trace_set.specimen.rig
    roles_of_rig = trace_set.specimen.rig.roles
    # The highest marker on a support shows all that the support settles.
    highest = (
        next(filter(None, map(trace_set.role, each)), None) for each in roles_of_rig.settling
    )
    supports = [read(marker) for marker in highest if marker]
    settling = np.fmax.reduce(np.abs(supports)) if supports else np.zeros(len(times))
    checks = []
    for one, other in pairs:
        if (one in opposed) != (other in opposed):
            continue
        actuator = other.role == ACTUATOR
        # An actuator may follow load points, which move less than midspan does.
        elsewhere = roles_of_rig[one.role].measures != roles_of_rig[other.role].measures
        apart = _unexplained_difference(read(one), read(other), force, actuator, any_gain=elsewhere)
        excess = np.abs(apart) - np.nan_to_num(settling)
        travel = float(np.fmax.reduce(np.abs(read(one))))
        checks += _compare(one, other, excess, travel, times, trace_set)
    of_parts = check_parts(trace_set)
    seconded = {
        "force": trace_set.force in of_parts,
        "displacement": checks or any(trace in of_parts for trace in moved),
    }
    alone = [AuditLine(name, "no second sensor", "") for name, has in seconded.items() if not has]
    return [*alone, *of_parts.values(), *checks, *_clock_checks(trace_set)]


def _clock_checks(trace_set: TraceSet) -> list[AuditLine]:
    checks = []
    for name, line in trace_set.timelines.items():
        subject = f"clock of log {name!r}"
        if line is trace_set.master:
            continue
        if np.isnan(line.confidence):
            checks.append(AuditLine(subject, "no second sensor", f"start: {line.found_by}"))
        elif line.confidence:
            checks.append(AuditLine(subject, "agreed", "with the same movement in another log"))
        else:
            checks.append(AuditLine(subject, "warning", "the readings put its start elsewhere"))
    return checks


def _opposes(force: Array, moved: Array) -> bool:
    """Return whether the two run opposite ways up to the peak, where a specimen must resist its
    load.
    """
    both = ~np.isnan(force + moved)
    force, moved = force[both], moved[both]
    if len(force) < 3:
        return False
    rising = slice(max(3, int(np.argmax(np.abs(force - force[0]))) + 1))
    force, moved = (values[rising] - values[rising].mean() for values in (force, moved))
    return bool(force @ moved < -0.3 * np.linalg.norm(force) * np.linalg.norm(moved))


def check_signs(force: Trace, load: Array, moved: dict[Trace, Array]) -> list[Trace]:
    """Flag the displacements that run against the ``load``, and return them."""
    opposed = [trace for trace, values in moved.items() if _opposes(load, values)]
    if opposed and len(opposed) == len(moved):
        names = " and ".join(repr(trace.label) for trace in opposed)
        force.note(
            "warning",
            "sign",
            f"has the opposite sign to the displacement ({names}), so energies come out negative",
            "Reverse the sign of scale for whichever is wrong, usually channels.force.",
        )
        return opposed
    for trace in opposed:
        remedy = (
            f"Reverse the sign of {dotted(trace.key)}.scale."
            if trace.channel
            else "Check the signs of markers.along and markers.up."
        )
        trace.note("warning", "sign", "has the opposite sign to the force", remedy)
    return opposed


def _unexplained_difference(
    one: Array, other: Array, force: Array, actuator: bool, any_gain: bool
) -> Array:
    """Return what ``other`` reads beyond ``one`` that no elastic frame or mount accounts for."""
    both = ~np.isnan(one + other + force)
    if both.sum() < 10 or not force[both].any():
        return np.full(len(one), np.nan)
    if any_gain:
        terms = np.column_stack([one, force / np.abs(force[both]).max()])[both]
        one = one * np.clip(np.linalg.lstsq(terms, other[both], rcond=None)[0][0], 0.4, 1.05)
    apart = other - one
    flexibility = apart[both] @ force[both] / (force[both] @ force[both])
    travel = max(value_range(other[both]), value_range(one[both])) / (
        value_range(force[both]) or np.inf
    )
    flexibility = np.clip(flexibility, -_MOUNT * travel, (_FRAME if actuator else _MOUNT) * travel)
    return np.asarray(apart - flexibility * force)


def _compare(
    one: Trace, other: Trace, excess: Array, travel: float, times: Array, trace_set: TraceSet
) -> list[AuditLine]:
    """Return the audit's line on two sensors, and warn if their ``excess`` difference is large."""
    if not without_nan(excess).size:
        return []
    subject = f"displacement {one.label!r}"
    noise = float(np.hypot(one.noise.max(), other.noise.max()))
    slack = 2 if other.role == ACTUATOR else 1  # An actuator has play in its pins.
    over = excess > slack * trace_set.settings.disagreement * travel + 5 * noise
    # Two loggers catch a sudden fracture at different samples, so brief differences pass.
    if over.sum() > max(3, 0.01 * len(without_nan(excess))):
        one.note(
            "warning",
            "disagreement",
            f"and {other.label!r} ({other.role}) disagree by up to "
            f"{np.nanmax(excess) / (travel or np.inf):.0%} of the peak, from "
            f"{times[np.argmax(over)]:.1f} s, beyond what the frame and supports explain",
            "Check both calibrations and the logs' starts, and exclude the one at fault.",
        )
        return [AuditLine(subject, "warning", f"disagrees with {other.label!r}")]
    usual = max(float(np.nanquantile(excess, 0.99)), 0.0) / (travel or np.inf)
    return [AuditLine(subject, "agreed", f"with {other.label!r}, to {usual:.1%} of the peak")]


def coverage_flags(trace_set: TraceSet, time: Array, force: Array) -> list[Flag]:
    """Flag a log that was not running for part of the loading."""
    flags = []
    loaded = np.abs(force) > 0.1 * np.fmax.reduce(np.abs(force))
    for name, line in trace_set.timelines.items():
        if line is trace_set.master:
            continue
        reach = 1.5 * max(line.step, trace_set.master.step)
        lost = loaded & ((time < line.time[0] - reach) | (time > line.time[-1] + reach))
        for index in np.flatnonzero(line.paused):
            first, last = np.searchsorted(
                time, [line.time[index] + reach, line.time[index + 1] - reach]
            )
            lost[first:last] = loaded[first:last]
        if lost.any():
            message = (
                f"Log {name!r} has no samples for {lost.sum() / loaded.sum():.1%} of the loading, "
                f"between {time[lost][0]:.1f} s and {time[lost][-1]:.1f} s; its readings are "
                "missing there."
            )
            remedy = f"Check logs.{name}.start, and that no part of the log is missing."
            flags.append(Flag("warning", "coverage", message, remedy))
    return flags
