"""Runs the checks that every record gets, whether it is a specimen's, a bare curve or a coupon's.

Each stretch of a channel is judged by what the other channels did meanwhile. A clear fault is taken
out. A reading that is only suspect is kept. Both leave a doubt, for the audit to weigh.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeline.config.quality_settings import QualitySettings
from pipeline.quality.faults import offsets
from pipeline.quality.faults.departures import SIDE, Measurand, Signal, robust_range, wild_ends
from pipeline.quality.faults.excursions import DepartureClassifier
from pipeline.quality.faults.freezes import find_freezes, zero_rows
from pipeline.quality.faults.sensors import moves_with
from pipeline.quality.faults.swings import (
    peaks_outside_envelope,
    swings_against_force,
    swings_without_force,
)
from pipeline.quality.signals.measures import kept_samples, value_range, without_nan
from pipeline.quality.traces.changes import Shift
from pipeline.quality.traces.trace import Mark, Trace
from pipeline.quality.traces.trace_set import TraceSet, along_load, at_samples_of, load_axis
from pipeline.results import Indices, Mask

_FEWEST_SAMPLES = 4 * SIDE
_MOST_PASSES = 8
_MOST_NOISE = 0.005
"""The most noise, as a fraction of its range, of a channel that follows its partner closely."""
_SMALLEST_OFFSET = 0.25
"""A sudden offset of a length is ignored below this many mm."""


@dataclass(frozen=True)
class TraceGroup:
    """The traces of one record, by what they measure."""

    force: Trace
    movements: Sequence[Trace]
    """The traces of the specimen's displacement, the most direct first."""
    others: Sequence[Trace] = ()

    def checkable(self) -> list[tuple[Trace, Measurand]]:
        """Return each trace that has enough samples to be checked, with what it measures."""
        found: list[tuple[Trace, Measurand]] = [(self.force, "force")]
        found += [(trace, "movement") for trace in self.movements]
        found += [(trace, "other") for trace in self.others]
        return [each for each in found if np.count_nonzero(each[0].seen) >= _FEWEST_SAMPLES]


def find_faults(sensors: TraceGroup, settings: QualitySettings, keep_ends: bool = False) -> None:
    """Take the faults out of each trace, and mark what is suspect.

    With ``keep_ends``, a wild first or last reading stays, since no bridge can replace it.
    """
    _limit_noise_of_coarse_logs(sensors)
    _drop_freezes(sensors)
    for trace in sensors.movements:
        _check_swings(trace, sensors, settings)
    waiting = sensors.checkable()
    for _ in range(2):  # A second look finds the ringing that outlasts a window.
        # All are judged before any is mended, so that each sees what the others really logged.
        found = {
            trace: _excursions(trace, measurand, sensors, settings) for trace, measurand in waiting
        }
        for trace, (faults, suspects, ends) in found.items():
            trace.mark(suspects | (ends & keep_ends), Mark.SUSPECT)
            _remove_spikes(trace, faults | (ends & (not keep_ends)), settings)
        waiting = [
            (t, measurand)
            for t, measurand in sensors.checkable()
            if t in found and _is_long(found[t][0])
        ]
    for trace in sensors.movements[:1]:
        _check_strokes(trace, sensors)
    for trace, measurand in sensors.checkable():
        if measurand != "other" or trace.kind == "length":
            _check_steps(trace, measurand, sensors, settings)


def _limit_noise_of_coarse_logs(sensors: TraceGroup) -> None:
    """Cap the estimate of the noise where force and displacement move together.

    In a log that holds only the tips of loops, the loops look like noise. True noise moves no
    partner.
    """
    force = sensors.force
    for trace in sensors.movements:
        if not moves_with(trace, force):
            continue
        for each in (force, trace):
            each.noise = np.minimum(
                each.noise, _MOST_NOISE * robust_range(without_nan(each.values[0]))
            )


def _is_long(faults: Mask) -> bool:
    return bool((faults[:-SIDE] & faults[SIDE:]).any())


def without_spikes(trace: Trace, settings: QualitySettings) -> Trace:
    """Return a copy without its sudden faults, for a trace with no partner on its clock."""
    alone = replace(trace, raw=trace.values, notes=[], doubts=[])
    alone.marks = trace.marks.copy()
    if alone.seen.sum() >= _FEWEST_SAMPLES:
        faults, _, ends = _excursions(alone, "other", None, settings)
        _remove_spikes(alone, faults | ends, settings)
    return alone


def _signal(trace: Trace, axis: int, kept: Indices) -> Signal:
    values = kept_samples(trace.values[axis], kept)
    floor = 1e-9 * float(np.abs(values[:: len(values) // 100 + 1]).max())
    return Signal(values, kept, max(float(trace.noise[axis]), floor))


def _partner(other: Trace, trace: Trace, kept: Indices) -> Signal | None:
    """Return the main axis of ``other`` at the samples ``kept`` of ``trace``, bridged over its
    gaps.
    """
    values = kept_samples(at_samples_of(trace, other, along_load(other)), kept)
    seen = ~np.isnan(values)
    if np.count_nonzero(seen) < _FEWEST_SAMPLES:
        return None
    if not seen.all():
        values = np.interp(kept, kept[seen], values[seen])
    return Signal(values, kept, float(other.noise[load_axis(other)[0]]))


def _partners(
    trace: Trace, measurand: Measurand, sensors: TraceGroup, kept: Indices
) -> list[Signal]:
    """Return the signals that must respond to whatever ``trace`` really does."""
    nearest = sorted(sensors.movements, key=lambda other: other.timeline is not trace.timeline)
    chosen = {"force": nearest[:1], "movement": [sensors.force]}
    others = chosen.get(measurand, [sensors.force, *nearest[:1]])
    return [signal for other in others if (signal := _partner(other, trace, kept))]


def _on_all_samples(mask: Mask, kept: Indices, trace: Trace) -> Mask:
    """Return a mask of the samples ``kept``, as one of all the samples."""
    whole = np.zeros(len(trace.marks), dtype=bool)
    whole[kept[mask]] = True
    return whole


def _drop_freezes(sensors: TraceGroup) -> None:
    force = sensors.force
    for trace in sensors.movements:
        if trace.timeline is not force.timeline or trace.is_marker:
            continue
        if len(kept := np.flatnonzero(trace.seen & force.seen)) >= _FEWEST_SAMPLES:
            rows = _on_all_samples(
                zero_rows(_signal(force, 0, kept), _signal(trace, 0, kept)), kept, force
            )
            for each in (force, trace):
                each.drop(rows, Mark.FROZEN)
    found: list[tuple[Trace, Mask, Mask]] = []
    for trace, measurand in sensors.checkable():
        kept = np.flatnonzero(trace.seen & ~trace.marked(Mark.SATURATED))
        if measurand != "other" and (partners := _partners(trace, measurand, sensors, kept)):
            frozen, suspect = find_freezes(
                _signal(trace, load_axis(trace)[0], kept), measurand, partners[0]
            )
            found.append(
                (trace, _on_all_samples(frozen, kept, trace), _on_all_samples(suspect, kept, trace))
            )
    for trace, frozen, suspect in found:
        trace.drop(frozen, Mark.FROZEN | Mark.HIDDEN if trace.is_marker else Mark.FROZEN)
        trace.mark(suspect, Mark.SUSPECT)


def _excursions(
    trace: Trace, measurand: Measurand, sensors: TraceGroup | None, settings: QualitySettings
) -> tuple[Mask, Mask, Mask]:
    """Return masks of the faults on any axis, the suspect samples, and outliers at the ends."""
    kept = np.flatnonzero(trace.seen)
    found = np.zeros((3, len(kept)), dtype=bool)
    partners = _partners(trace, measurand, sensors, kept) if sensors else []
    for axis in range(len(trace.values)):
        signal = _signal(trace, axis, kept)
        own = (
            measurand
            if measurand != "other" and partners and axis == load_axis(trace)[0]
            else "other"
        )
        moved = signal if own == "movement" else partners[-1] if partners else None
        signed = (
            partners if own == "other" else [_with_matching_sign(p, signal, own) for p in partners]
        )
        judged = DepartureClassifier(signal, own, signed, moved.values if moved else None, settings)
        least = max(settings.spike_threshold * signal.noise, 0.001 * value_range(signal.values))
        ends = wild_ends(signal.values, least, partners[0].values if partners else None)
        found |= [*judged.excursions(), ends]
    faults, suspects, ends = (_on_all_samples(mask, kept, trace) for mask in found)
    return faults, suspects & ~faults & (measurand != "other"), ends


def _with_matching_sign(partner: Signal, signal: Signal, measurand: Measurand) -> Signal:
    """Return the partner, signed so that both go the same way up to the peak."""
    stride = len(signal.values) // 2000 + 1
    force, moved = (signal, partner) if measurand == "force" else (partner, signal)
    load = force.values[::stride]
    rising = int(np.abs(load - load[0]).argmax()) + 2
    changes, steps = np.diff(load[:rising]), np.diff(moved.values[::stride][:rising])
    # No single step may decide, for it may be a fault.
    most = np.quantile(np.abs(changes), 0.9) or np.inf
    against = np.clip(changes, -most, most) @ np.sign(steps) < 0
    return replace(partner, values=-partner.values) if against else partner


def _remove_spikes(trace: Trace, faults: Mask, settings: QualitySettings) -> None:
    if faults.any():
        (trace.drop if settings.repair_spikes else trace.mark)(faults, Mark.SPIKE)


def _check_swings(trace: Trace, sensors: TraceGroup, settings: QualitySettings) -> None:
    # A large fault widens the range, and so hides smaller ones until it is gone.
    for _ in range(_MOST_PASSES):
        kept = np.flatnonzero(trace.seen & ~trace.marked(Mark.SPIKE | Mark.SUSPECT))
        if len(kept) < _FEWEST_SAMPLES or not (
            partners := _partners(trace, "movement", sensors, kept)
        ):
            return
        moved = _signal(trace, load_axis(trace)[0], kept)
        force = np.where(sensors.force.marked(Mark.SATURATED), np.nan, sensors.force.values[0])
        known = ~np.isnan(at_samples_of(trace, sensors.force, force)[kept])
        known[1:] &= ~np.isin(kept[1:], trace.timeline.joins)
        partner = _with_matching_sign(partners[0], moved, "movement")
        faults, suspects = swings_without_force(moved, partner, known)
        _remove_spikes(trace, _on_all_samples(faults, kept, trace), settings)
        if not faults.any():
            trace.mark(_on_all_samples(suspects, kept, trace), Mark.SUSPECT)
            return


def _check_strokes(trace: Trace, sensors: TraceGroup) -> None:
    """Mark what no specimen does, where no single departure shows which reading is wrong."""
    force = sensors.force
    loaded = ~np.isnan(at_samples_of(trace, force, force.values[0]))
    kept = np.flatnonzero(trace.seen & loaded & ~trace.marked(Mark.TRIMMED))
    if len(kept) >= _FEWEST_SAMPLES and (partners := _partners(trace, "movement", sensors, kept)):
        moved = _signal(trace, load_axis(trace)[0], kept)
        partner = _with_matching_sign(partners[0], moved, "movement")
        contrary = swings_against_force(moved, partner)
        unearned = peaks_outside_envelope(moved, partner)
        # Strokes cannot be compared across a jump between two parts of the log.
        jumps = np.abs(np.diff(moved.values))[np.isin(kept[1:], trace.timeline.joins)]
        unearned &= jumps.max(initial=0) < 0.05 * np.ptp(moved.values)
        # Either channel may be at fault.
        trace.mark(_on_all_samples(contrary, kept, trace), Mark.SUSPECT)
        if (either := _on_all_samples(contrary | unearned, kept, trace)).any():
            force.mark(at_samples_of(force, trace, either.astype(float)) > 0, Mark.SUSPECT)


def _check_steps(
    trace: Trace, measurand: Measurand, sensors: TraceGroup, settings: QualitySettings
) -> None:
    kept = np.flatnonzero(trace.seen & ~trace.marked(Mark.SPIKE))
    partners = _partners(trace, measurand, sensors, kept) if len(kept) >= _FEWEST_SAMPLES else []
    left: dict[int, offsets.Steps] = {}
    for axis in range(len(trace.values)) if partners else ():
        signal = _signal(trace, axis, kept)
        least = _SMALLEST_OFFSET / trace.size if trace.kind == "length" else 0.0
        partner = (
            _with_matching_sign(partners[0], signal, measurand)
            if measurand == "force"
            else partners[0]
        )
        found = offsets.unexplained_steps(signal, measurand, partner, least)
        if not len(found.at):
            continue
        real = trace.timeline.paused[kept[found.at - 1]]
        real |= trace.marked(Mark.TRIMMED)[kept[found.at - 1]]
        if axis == load_axis(trace)[0]:
            real |= _shared_steps(trace, sensors, kept, found)
        # The joins of a log's parts have a check of their own.
        if not trace.is_marker:
            real |= np.isin(kept[found.at], trace.timeline.joins)
        found = offsets.Steps(found.at[~real], found.sizes[~real])
        impossible = offsets.increases_load(found, signal.values) | (measurand != "force")
        between, alone = offsets.pair_steps(found, impossible, len(kept))
        _remove_spikes(trace, _on_all_samples(between, kept, trace), settings)
        left[axis] = alone._replace(at=kept[alone.at])
    if any(steps.sizes.any() for steps in left.values()):
        _report_offsets(trace, left, settings.remove_offsets and measurand != "force")


def _shared_steps(trace: Trace, sensors: TraceGroup, kept: Indices, found: offsets.Steps) -> Mask:
    """Return which steps a second sensor of the movement makes too. Those are real."""
    shared = np.zeros(len(found.at), dtype=bool)
    for other in sensors.movements if len(shared) and trace in sensors.movements else ():
        if other is not trace and (twin := _partner(other, trace, kept)):
            reach = 1 + int(2 * other.timeline.step / trace.timeline.step)
            near = found.at[:, np.newaxis] + np.arange(-reach - 1, reach + 1)
            apart = (along_load(trace)[kept] - twin.values).take(near, mode="clip")
            shared |= np.abs(apart[:, -1] - apart[:, 0]) < np.abs(found.sizes) / 2
    return shared


def _report_offsets(trace: Trace, by_axis: dict[int, offsets.Steps], remove: bool) -> None:
    shifts = np.zeros_like(trace.values)
    for axis, steps in by_axis.items():
        shifts[axis, steps.at] = steps.sizes
    where = np.asarray(shifts.any(axis=0))
    trace.mark(where, Mark.SUDDEN_OFFSET)
    if remove:
        trace.values -= shifts.cumsum(axis=1)
    partner = "displacement" if trace.role == "force" else "load"
    trace.doubt(
        "sudden_offset",
        f"jumps by up to {trace.format_value(np.linalg.norm(shifts, axis=0).max())} at "
        f"{trace.format_times(where)} while the {partner} does not, as from a bump or a snag; "
        f"the offset was {'taken off' if remove else 'left in'}",
        "" if remove else "Exclude it from there on, or set remove_offsets in the procedure.",
        f"With the offset {'left in' if remove else 'taken off'}",
        Shift(np.flatnonzero(where), shifts[:, where] if remove else -shifts[:, where]),
    )


def find_all_faults(trace_set: TraceSet, settings: QualitySettings) -> None:
    """Check every sensor. A part of a sum is checked against the partners of its whole."""

    def scratch_copy(trace: Trace) -> Trace:
        """Return a copy to compare the others with. Faults found in it are discarded."""
        copy = replace(trace, raw=trace.values, notes=[], doubts=[])
        copy.marks = trace.marks.copy()
        return copy

    def own(trace: Trace) -> Trace:
        return scratch_copy(trace) if trace.parts else trace

    force, movements = trace_set.force, trace_set.movements()
    rounds = [
        TraceGroup(part, [scratch_copy(trace) for trace in movements])
        for part in force.sensors()
        if force.parts
    ]
    rounds += [TraceGroup(scratch_copy(force), t.moving_sensors()) for t in movements if t.parts]
    apart = {sensor for trace in movements for sensor in trace.moving_sensors()} | set(
        force.sensors()
    )
    others = [trace for trace in trace_set.all_traces() if not trace.parts and trace not in apart]
    rounds.append(TraceGroup(own(force), [own(trace) for trace in movements], others))
    for sensors in rounds:
        find_faults(sensors, settings, trace_set.as_logged)
