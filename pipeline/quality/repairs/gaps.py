"""Interpolates across short gaps, and reports the long ones, which stay missing."""

import numpy as np

from pipeline.config.quality_settings import QualitySettings
from pipeline.errors import counted
from pipeline.quality.signals.interpolation import curvature_correction, least_slope_change
from pipeline.quality.signals.measures import mask_of_runs, runs
from pipeline.quality.traces.trace import Mark, Trace
from pipeline.results import Indices, Mask, Severity

_LEFT_OUT = Mark.EXCLUDED | Mark.TRIMMED
_NEVER_FILLED = _LEFT_OUT | Mark.SATURATED | Mark.DEAD | Mark.DEBONDED


def fill_gaps(trace: Trace, settings: QualitySettings) -> None:
    """Bridge each spike and each short gap that has a reading either side."""
    missing = ~trace.seen
    starts, stops = runs(missing)
    inner = (starts > 0) & (stops < len(missing))
    starts, stops = starts[inner], stops[inner]
    if not len(starts):
        return

    def count(mask: Mask, before: int = 0) -> Indices:
        total = np.append(0, np.cumsum(mask))
        return np.asarray(total[stops] - total[starts - before])

    time = trace.timeline.own
    short = stops - starts <= settings.gap_samples
    if trace.timeline.timed:
        short |= time[stops] - time[starts] <= settings.gap_time * (1 + 1e-9)
    # A spike's tail or ringing may last a few times as long as the spike itself.
    spiked = count(trace.marked(Mark.SPIKE)) == stops - starts
    spiked &= short | (stops - starts <= 4 * settings.spike_samples)
    fill = (short & settings.fill_gaps) | spiked
    fill &= (count(trace.marked(_NEVER_FILLED)) == 0) & (count(trace.timeline.paused, 1) == 0)
    filled = mask_of_runs(starts[fill], stops[fill], len(missing))
    edges = np.union1d(starts - 1, stops)
    gap = np.searchsorted(stops, np.flatnonzero(filled), side="right")
    for axis, noise in zip(trace.values, trace.noise, strict=True):
        bowed = curvature_correction(
            time, axis, least_slope_change(axis, noise), (starts[gap] - 1, stops[gap]), time[filled]
        )
        axis[filled] = np.interp(time[filled], time[edges], axis[edges]) + bowed
    trace.mark(filled, Mark.INTERPOLATED)


def report_gaps(trace: Trace, during: tuple[float, float], loading: float) -> None:
    """Flag each gap in the times ``during``. One before the time ``loading`` does no harm."""
    if trace.unusable or not trace.marks.any():
        return
    lost = trace.marked(Mark.MISSING | Mark.HIDDEN) & ~trace.marked(_LEFT_OUT | Mark.STAND_IN)
    lost &= (trace.time >= during[0]) & (trace.time <= during[1])
    if trace.is_marker:
        frozen = " or frozen" if (lost & trace.marked(Mark.FROZEN)).any() else ""
        code, state, noun = "hidden_marker", f"is hidden{frozen} in", "frame"
        remedy = f"List a stand-in after it, like {trace.role} = [{trace.number}, ...]."
    else:
        coded = (lost & trace.marked(Mark.OUT_OF_RANGE)).any()
        state = "has an overflow code or an impossible value in" if coded else "has no reading in"
        code, noun = "gaps", "sample"
        remedy = "Check that no key point falls there, and check the sensor's connection."
    bridged, left = lost & trace.seen, lost & ~trace.seen
    if bridged.any():
        amount = counted(bridged.sum(), noun)
        trace.note("info", code, f"{state} {amount} ({trace.format_times(bridged)}), interpolated")
    if left.any():
        amount = counted(left.sum(), noun)
        severity: Severity = "warning" if trace.time[left][-1] > loading else "info"
        trace.note(
            severity, code, f"{state} {amount} ({trace.format_times(left)}), left missing", remedy
        )
