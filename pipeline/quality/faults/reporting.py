"""Turns the marks that fault detection left on a trace into flags and doubts."""

import numpy as np

from pipeline.errors import counted
from pipeline.quality.traces.changes import Bridge, Restore
from pipeline.quality.traces.trace import Mark, Trace
from pipeline.results import Mask

LEFT_OUT = "Without those readings"
_SENSOR = "Check the sensor and its cable."
FAULTS = {"spikes": Mark.SPIKE, "frozen": Mark.FROZEN, "gaps": Mark.OUT_OF_RANGE, "dead": Mark.DEAD}
"""The mark of each kind of fault that is taken out, by the code of its flag."""
_FINDINGS = {
    "spikes": "has spikes, or leaves its course and returns,",
    "frozen": "freezes or turns to zeros",
    "gaps": "has an overflow code or an impossible value",
    "dead": "no longer follows the load",
    "suspect_readings": "has readings that no other channel bears out",
}


def report_faults(trace: Trace) -> None:
    """Flag what was found in a trace, and record how else it could be read."""
    counts = ~trace.marked(Mark.EXCLUDED | Mark.TRIMMED)
    mended = ~trace.seen | trace.marked(Mark.INTERPOLATED | Mark.STAND_IN)
    remedy = f"{_SENSOR} The readings as logged are in the revision."
    for code in ("spikes", "frozen"):
        # A frozen marker is reported as a hidden one.
        where = trace.marked(FAULTS[code]) & ~trace.marked(Mark.HIDDEN) & counts & mended
        if where.any():
            message = f"{describe_fault(trace, code, where)}, taken out"
            put_back = Restore(np.flatnonzero(where))
            trace.doubt(code, message, remedy, "With those readings left in", put_back)
    _doubt_kept(trace, "spikes", trace.marked(Mark.SPIKE) & counts & ~mended)
    report_suspects(trace)


def report_suspects(trace: Trace) -> None:
    gone = trace.marked(Mark.EXCLUDED | Mark.TRIMMED | Mark.SPIKE | Mark.FROZEN | Mark.DEAD)
    _doubt_kept(trace, "suspect_readings", trace.marked(Mark.SUSPECT) & ~gone)


def _doubt_kept(trace: Trace, code: str, where: Mask) -> None:
    if where.any():
        trace.doubt(
            code,
            f"{describe_fault(trace, code, where)}, left in",
            f"{_SENSOR} If they are not real, exclude them.",
            LEFT_OUT,
            Bridge(np.flatnonzero(where)),
        )


def describe_fault(trace: Trace, code: str, where: Mask) -> str:
    return f"{_FINDINGS[code]} in {counted(where.sum(), 'sample')} ({trace.format_times(where)})"
