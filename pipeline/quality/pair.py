"""Runs the checks of the readings on one force and one displacement, with no specimen file."""

from dataclasses import dataclass

import numpy as np

from pipeline.config.quality_settings import QualitySettings
from pipeline.quality.faults.agreement import check_signs
from pipeline.quality.faults.detection import TraceGroup, find_faults
from pipeline.quality.faults.reporting import FAULTS, describe_fault, report_faults, report_suspects
from pipeline.quality.faults.sensors import (
    check_saturation,
    check_still_attached,
    report_saturation,
)
from pipeline.quality.repairs.gaps import fill_gaps, report_gaps
from pipeline.quality.repairs.quiet_start import find_quiet_start
from pipeline.quality.repairs.zeroing import check_unzeroed, note_zero
from pipeline.quality.signals.overflow import no_reading
from pipeline.quality.traces.timeline import Timeline, counted_timeline
from pipeline.quality.traces.trace import Doubt, Mark, Trace
from pipeline.results import Array, Flag

CLEANED = "Cleaned"
_REPAIRS = Mark.SPIKE | Mark.FROZEN | Mark.OUT_OF_RANGE | Mark.DEAD


@dataclass(frozen=True)
class CurveColumn:
    """One column of a curve, in any unit, with the name that flags give it."""

    values: Array
    label: str
    unit: str | None = None
    role: str = "displacement"


@dataclass(frozen=True)
class CheckedCurve:
    """A checked displacement ``x`` and force ``y``. Each trace holds its clean values."""

    x: Trace
    y: Trace

    @property
    def flags(self) -> list[Flag]:
        return [*self.y.timeline.flags, *self.y.notes, *self.x.notes]

    @property
    def doubts(self) -> list[Doubt]:
        return [*self.y.doubts, *self.x.doubts]

    def arrays(self, doubts: "list[Doubt]") -> tuple[Array, Array]:
        """Return x and y, with each of the given doubts decided the other way."""
        values = {trace: trace.values for trace in (self.x, self.y)}
        for doubt in doubts:
            values[doubt.trace] = doubt.change(values[doubt.trace])
        return values[self.x][0], values[self.y][0]


def check_pair(
    x: CurveColumn, y: CurveColumn, timeline: Timeline | None = None, mend: bool = True
) -> CheckedCurve:
    """Find the faults of a force ``y`` and a displacement ``x``, in any units.

    Without ``mend`` every reading stays as it is, and each repair becomes a doubt instead.
    """
    settings, timeline = QualitySettings(), timeline or counted_timeline("", len(x.values))
    pair = CheckedCurve(_as_trace(x, x.role, timeline), _as_trace(y, "force", timeline))
    usable = all(trace.seen.sum() > 2 for trace in (pair.x, pair.y))
    if usable:
        for trace in (pair.x, pair.y):
            check_saturation(trace, keep=True)
        find_faults(TraceGroup(pair.y, [pair.x]), settings, keep_ends=True)
        for trace in (pair.x, pair.y):
            fill_gaps(trace, settings)
        check_still_attached(pair.x, pair.y, say=mend)
    for trace in (pair.x, pair.y):
        report_saturation(trace)
        if mend:
            report_faults(trace)
            report_gaps(trace, (-np.inf, np.inf), np.inf)
        else:
            _undo_repairs(trace)
    return pair


def check_origin(pair: CheckedCurve, zero: bool) -> None:
    """Check the signs, and take each first reading off or else doubt any offset."""
    x, y = pair.x, pair.y
    clean = [np.where(t.marked(_REPAIRS | Mark.SUSPECT), np.nan, t.values[0]) for t in (x, y)]
    if np.isfinite(clean[0] + clean[1]).sum() < 3:
        return
    check_signs(y, clean[1], {x: clean[0]})
    # The zeros are judged on sound readings, even where faulty ones are kept.
    kept = x.values, y.values
    x.values, y.values = (values[np.newaxis] for values in clean)
    if not zero:
        quiet = find_quiet_start(y, None)
        for trace in (y, x):
            check_unzeroed(trace, y, [x], quiet)
    x.values, y.values = kept
    for trace in (x, y) if zero else ():
        trace.zero = trace.values[:, np.argmax(trace.seen)].copy()
        trace.values -= trace.zero[:, np.newaxis]
        note_zero(trace)


def _as_trace(column: CurveColumn, role: str, timeline: Timeline) -> Trace:
    raw = column.values[np.newaxis]
    trace = Trace(("channels", role), column.label, 0, (), timeline, raw, unit=column.unit or "")
    trace.drop_non_readings(no_reading(column.values))
    return trace


def _undo_repairs(trace: Trace) -> None:
    """Put back the readings as logged, and record each repair as a doubt."""
    clean, trace.values = trace.values, trace.raw.copy()
    trace.marks &= ~np.uint16(Mark.INTERPOLATED)
    repaired = trace.marked(_REPAIRS)

    def repair(trace: Trace, values: Array) -> Array:
        return np.where(repaired, clean - trace.zero[:, np.newaxis], values)

    for code, mark in FAULTS.items():
        if (where := trace.marked(mark)).any():
            message = f"{describe_fault(trace, code, where)}, left in"
            trace.doubt(code, message, "If they are not real, use --clean.", CLEANED, repair)
    report_suspects(trace)
