"""The checks that every record gets, whether it is a specimen's, a bare curve or a coupon's.

Each stretch of a channel is judged by what the other channels did meanwhile. A clear fault is
taken out. A reading that is only suspect is kept. Both leave a doubt, for the audit to weigh.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeline.config.quality_settings import QualitySettings
from pipeline.quality.faults import offsets
from pipeline.quality.faults.departures import SIDE, Part, Signal, robust_range, wild_ends
from pipeline.quality.faults.excursions import Judge
from pipeline.quality.faults.freezes import freezes, zero_rows
from pipeline.quality.faults.sensors import moves_with
from pipeline.quality.faults.swings import contrary_swings, unanswered_swings, unearned_peaks
from pipeline.quality.signals.measures import Index, Mask, extent, present
from pipeline.quality.traces.trace import Mark, Trace
from pipeline.quality.traces.trace_set import Bench, at_samples_of, movement, sense
from pipeline.results import Array

_FEWEST_SAMPLES = 4 * SIDE
_MOST_PASSES = 8
_MOST_NOISE = 0.005
"""Of the range, in a channel that follows its partner from sample to sample."""
_SMALLEST_OFFSET = 0.25
"""In mm."""


@dataclass(frozen=True)
class Sensors:
    """The traces of one record, by what they measure."""

    force: Trace
    movements: Sequence[Trace]
    """Of the specimen, the most direct first."""
    others: Sequence[Trace] = ()

    def parts(self) -> list[tuple[Trace, Part]]:
        found: list[tuple[Trace, Part]] = [(self.force, "force")]
        found += [(trace, "movement") for trace in self.movements]
        found += [(trace, "other") for trace in self.others]
        return [(trace, part) for trace, part in found if trace.seen.sum() >= _FEWEST_SAMPLES]


def judge(sensors: Sensors, settings: QualitySettings, keep_ends: bool = False) -> None:
    """Take the faults out of each trace, and mark what is suspect.

    With ``keep_ends``, a wild first or last reading stays, since no bridge can replace it.
    """
    _see_through_tips(sensors)
    _drop_freezes(sensors)
    for trace in sensors.movements:
        _check_swings(trace, sensors, settings)
    waiting = sensors.parts()
    for _ in range(2):  # a second look finds the ringing that outlasts a window
        # All are judged before any is mended, so that each sees what the others really logged.
        found = {trace: _excursions(trace, part, sensors, settings) for trace, part in waiting}
        for trace, (faults, suspects, ends) in found.items():
            trace.mark(suspects | (ends & keep_ends), Mark.SUSPECT)
            _take_out(trace, faults | (ends & (not keep_ends)), settings)
        waiting = [(t, part) for t, part in sensors.parts() if t in found and _is_long(found[t][0])]
    for trace in sensors.movements[:1]:
        _check_strokes(trace, sensors)
    for trace, part in sensors.parts():
        if part != "other" or trace.kind == "length":
            _check_leaps(trace, part, sensors, settings)


def _see_through_tips(sensors: Sensors) -> None:
    """In a log of the tips of loops, the loops pass for noise. But noise moves no partner."""
    force = sensors.force
    for trace in sensors.movements:
        if not moves_with(trace, force):
            continue
        for each in (force, trace):
            each.noise = np.minimum(each.noise, _MOST_NOISE * robust_range(present(each.values[0])))


def _is_long(faults: Mask) -> bool:
    return bool((faults[:-SIDE] & faults[SIDE:]).any())


def without_spikes(trace: Trace, settings: QualitySettings) -> Trace:
    """A copy less its sudden faults, for a trace that has no partner on its clock."""
    alone = replace(trace, raw=trace.values, notes=[], doubts=[])
    alone.marks = trace.marks.copy()
    if alone.seen.sum() >= _FEWEST_SAMPLES:
        faults, _, ends = _excursions(alone, "other", None, settings)
        _take_out(alone, faults | ends, settings)
    return alone


def _signal(trace: Trace, axis: int, kept: Index) -> Signal:
    values = trace.values[axis]
    values = values if len(kept) == len(values) else values[kept]
    floor = 1e-9 * float(np.abs(values[:: len(values) // 100 + 1]).max())
    return Signal(values, kept, max(float(trace.noise[axis]), floor))


def _partner(other: Trace, trace: Trace, kept: Index) -> Signal | None:
    """The main axis of ``other`` at the samples ``kept`` of ``trace``, bridged over its gaps."""
    values = at_samples_of(trace, other, movement(other))[kept]
    seen = ~np.isnan(values)
    if seen.sum() < _FEWEST_SAMPLES:
        return None
    if not seen.all():
        values = np.interp(kept, kept[seen], values[seen])
    return Signal(values, kept, float(other.noise[sense(other)[0]]))


def _partners(trace: Trace, part: Part, sensors: Sensors, kept: Index) -> list[Signal]:
    """The signals that must answer whatever ``trace`` really does."""
    nearest = sorted(sensors.movements, key=lambda other: other.timeline is not trace.timeline)
    chosen = {"force": nearest[:1], "movement": [sensors.force]}
    others = chosen.get(part, [sensors.force, *nearest[:1]])
    return [signal for other in others if (signal := _partner(other, trace, kept))]


def _spread(mask: Mask, kept: Index, trace: Trace) -> Mask:
    """A mask of the samples ``kept``, as one of all the samples."""
    whole = np.zeros(len(trace.marks), dtype=bool)
    whole[kept] = mask
    return whole


def _drop_freezes(sensors: Sensors) -> None:
    force = sensors.force
    for trace in sensors.movements:
        if trace.timeline is not force.timeline or trace.is_marker:
            continue
        if len(kept := np.flatnonzero(trace.seen & force.seen)) >= _FEWEST_SAMPLES:
            rows = _spread(zero_rows(_signal(force, 0, kept), _signal(trace, 0, kept)), kept, force)
            for each in (force, trace):
                each.drop(rows, Mark.FROZEN)
    found: list[tuple[Trace, Mask, Mask]] = []
    for trace, part in sensors.parts():
        kept = np.flatnonzero(trace.seen & ~trace.marked(Mark.SATURATED))
        if part != "other" and (partners := _partners(trace, part, sensors, kept)):
            frozen, suspect = freezes(_signal(trace, sense(trace)[0], kept), part, partners[0])
            found.append((trace, _spread(frozen, kept, trace), _spread(suspect, kept, trace)))
    for trace, frozen, suspect in found:
        trace.drop(frozen, Mark.FROZEN | Mark.HIDDEN if trace.is_marker else Mark.FROZEN)
        trace.mark(suspect, Mark.SUSPECT)


def _excursions(
    trace: Trace, part: Part, sensors: Sensors | None, settings: QualitySettings
) -> tuple[Mask, Mask, Mask]:
    """The faults on any axis, the suspects, and the wild readings at the ends."""
    kept = np.flatnonzero(trace.seen)
    found = np.zeros((3, len(kept)), dtype=bool)
    partners = _partners(trace, part, sensors, kept) if sensors else []
    for axis in range(len(trace.values)):
        signal = _signal(trace, axis, kept)
        own = part if part != "other" and partners and axis == sense(trace)[0] else "other"
        moved = signal if own == "movement" else partners[-1] if partners else None
        signed = partners if own == "other" else [_alike(p, signal, own) for p in partners]
        judged = Judge(signal, own, signed, moved.values if moved else None, settings)
        least = max(settings.spike_threshold * signal.noise, 0.001 * extent(signal.values))
        ends = wild_ends(signal.values, least, partners[0].values if partners else None)
        found |= [*judged.excursions(), ends]
    faults, suspects, ends = (_spread(mask, kept, trace) for mask in found)
    return faults, suspects & ~faults & (part != "other"), ends


def _alike(partner: Signal, signal: Signal, part: Part) -> Signal:
    """The partner with the sign that makes force and displacement go one way up to the peak."""
    stride = len(signal.values) // 2000 + 1
    force, moved = (signal, partner) if part == "force" else (partner, signal)
    load = force.values[::stride]
    rising = int(np.abs(load - load[0]).argmax()) + 2
    changes, steps = np.diff(load[:rising]), np.diff(moved.values[::stride][:rising])
    # No single step may decide, for it may be a fault.
    most = np.quantile(np.abs(changes), 0.9) or np.inf
    against = np.clip(changes, -most, most) @ np.sign(steps) < 0
    return replace(partner, values=-partner.values) if against else partner


def _take_out(trace: Trace, faults: Mask, settings: QualitySettings) -> None:
    if faults.any():
        (trace.drop if settings.repair_spikes else trace.mark)(faults, Mark.SPIKE)


def _check_swings(trace: Trace, sensors: Sensors, settings: QualitySettings) -> None:
    # A large fault widens the range, and so hides smaller ones until it is gone.
    for _ in range(_MOST_PASSES):
        kept = np.flatnonzero(trace.seen & ~trace.marked(Mark.SPIKE | Mark.SUSPECT))
        if len(kept) < _FEWEST_SAMPLES or not (
            partners := _partners(trace, "movement", sensors, kept)
        ):
            return
        moved = _signal(trace, sense(trace)[0], kept)
        force = np.where(sensors.force.marked(Mark.SATURATED), np.nan, sensors.force.values[0])
        known = ~np.isnan(at_samples_of(trace, sensors.force, force)[kept])
        known[1:] &= ~np.isin(kept[1:], trace.timeline.joins)
        partner = _alike(partners[0], moved, "movement")
        faults, suspects = unanswered_swings(moved, partner, known)
        _take_out(trace, _spread(faults, kept, trace), settings)
        if not faults.any():
            trace.mark(_spread(suspects, kept, trace), Mark.SUSPECT)
            return


def _check_strokes(trace: Trace, sensors: Sensors) -> None:
    """Mark what no specimen does, where no single departure shows which reading is wrong."""
    force = sensors.force
    kept = np.flatnonzero(trace.seen & ~np.isnan(at_samples_of(trace, force, force.values[0])))
    if len(kept) >= _FEWEST_SAMPLES and (partners := _partners(trace, "movement", sensors, kept)):
        moved = _signal(trace, sense(trace)[0], kept)
        partner = _alike(partners[0], moved, "movement")
        contrary, unearned = contrary_swings(moved, partner), unearned_peaks(moved, partner)
        trace.mark(_spread(contrary, kept, trace), Mark.SUSPECT)  # either channel may be at fault
        if (either := _spread(contrary | unearned, kept, trace)).any():
            force.mark(at_samples_of(force, trace, either.astype(float)) > 0, Mark.SUSPECT)


def _check_leaps(trace: Trace, part: Part, sensors: Sensors, settings: QualitySettings) -> None:
    kept = np.flatnonzero(trace.seen & ~trace.marked(Mark.SPIKE))
    partners = _partners(trace, part, sensors, kept) if len(kept) >= _FEWEST_SAMPLES else []
    shifts = np.zeros_like(trace.values)
    for axis in range(len(trace.values)) if partners else ():
        signal = _signal(trace, axis, kept)
        least = _SMALLEST_OFFSET / trace.size if trace.kind == "length" else 0.0
        partner = _alike(partners[0], signal, part) if part == "force" else partners[0]
        found = offsets.unexplained_leaps(signal, part, partner, least)
        if not len(found.at):
            continue
        real = trace.timeline.paused[kept[found.at - 1]]
        real |= trace.marked(Mark.TRIMMED)[kept[found.at - 1]]
        if axis == sense(trace)[0]:
            real |= _twin_leaps(trace, sensors, kept, found)
        if not trace.is_marker:  # the joins of a log's parts have a check of their own
            real |= np.isin(kept[found.at], trace.timeline.joins)
        found = offsets.Leaps(found.at[~real], found.sizes[~real])
        impossible = offsets.outward(found, signal.values) | (part != "force")
        between, alone = offsets.paired(found, impossible, len(kept))
        _take_out(trace, _spread(between, kept, trace), settings)
        shifts[axis, kept[alone.at]] = alone.sizes
    if (where := np.asarray(shifts.any(axis=0))).any():
        _report_offsets(trace, where, shifts, settings.remove_offsets and part != "force")


def _twin_leaps(trace: Trace, sensors: Sensors, kept: Index, found: offsets.Leaps) -> Mask:
    """Which leaps another sensor of the same movement makes too. Two do not slip together."""
    shared = np.zeros(len(found.at), dtype=bool)
    for other in sensors.movements if len(shared) and trace in sensors.movements else ():
        if other is not trace and (twin := _partner(other, trace, kept)):
            reach = 1 + int(2 * other.timeline.step / trace.timeline.step)
            near = found.at[:, np.newaxis] + np.arange(-reach - 1, reach + 1)
            apart = (movement(trace)[kept] - twin.values).take(near, mode="clip")
            shared |= np.abs(apart[:, -1] - apart[:, 0]) < np.abs(found.sizes) / 2
    return shared


def _report_offsets(trace: Trace, where: Mask, shifts: Array, remove: bool) -> None:
    trace.mark(where, Mark.SUDDEN_OFFSET)
    total = shifts.cumsum(axis=1)
    if remove:
        trace.values -= total
    partner = "displacement" if trace.role == "force" else "load"
    trace.doubt(
        "sudden_offset",
        f"jumps by up to {trace.amount(np.linalg.norm(shifts, axis=0).max())} at "
        f"{trace.when(where)} while the {partner} does not, as from a bump or a snag; the offset "
        f"was {'taken off' if remove else 'left in'}",
        "" if remove else "Exclude it from there on, or set remove_offsets in the procedure.",
        f"With the offset {'left in' if remove else 'taken off'}",
        lambda values: values + total if remove else values - total,
    )


def judge_all(bench: Bench, settings: QualitySettings) -> None:
    """Judge every sensor. A part is judged as its whole would be, against the same partners."""

    def onlooker(trace: Trace) -> Trace:
        """A copy, which bears witness for the others, and whose own faults are of no account."""
        copy = replace(trace, raw=trace.values, notes=[], doubts=[])
        copy.marks = trace.marks.copy()
        return copy

    def own(trace: Trace) -> Trace:
        return onlooker(trace) if trace.parts else trace

    force, movements = bench.force, bench.movements()
    rounds = [
        Sensors(part, [onlooker(trace) for trace in movements])
        for part in force.sensors()
        if force.parts
    ]
    rounds += [Sensors(onlooker(force), t.movers()) for t in movements if t.parts]
    apart = {sensor for trace in movements for sensor in trace.movers()} | set(force.sensors())
    others = [trace for trace in bench.everything() if not trace.parts and trace not in apart]
    rounds.append(Sensors(own(force), [own(trace) for trace in movements], others))
    for sensors in rounds:
        judge(sensors, settings, bench.as_logged)
