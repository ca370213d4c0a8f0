"""Finds sensors that are dead, saturated, debonded or stuck."""

import numpy as np

from pipeline.errors import counted
from pipeline.quality.signals.measures import kept_samples, value_range, without_nan
from pipeline.quality.signals.survey import saturated
from pipeline.quality.traces.trace import Mark, Trace
from pipeline.quality.traces.trace_set import at_samples_of
from pipeline.results import Array

_NOISE_ALONE = 12.0
"""In any record, the range of pure noise stays below this many standard deviations."""
_SIDE = 5
_SHORTEST_STILL = 20
"""A sensor that ends with fewer still readings is not taken for stuck."""
_EXCLUDE = "Check the sensor, and exclude it in the specimen file if it is at fault."


def check_alive(trace: Trace, partner: Trace | None, must_move: bool) -> None:
    """Mark a trace unusable if it has no readings, or none that respond to the test."""
    if trace.unusable:
        return
    values = without_nan(trace.values[0])
    if not values.size:
        what = "is never seen" if trace.is_marker else "has no readings"
        trace.mark_unusable(Mark.HIDDEN if trace.is_marker else Mark.MISSING, what)
    elif trace.is_marker or trace.role == "axial_force" or trace.kind == "temperature":
        return
    elif len(values) > 1 and not value_range(values):
        trace.mark_unusable(Mark.DEAD, "is dead: its reading never changes")
    elif must_move and len(values) > 200 and _is_only_noise(trace, values, partner):
        trace.mark_unusable(Mark.DEAD, "is dead: it shows nothing but noise")


def _is_only_noise(trace: Trace, values: Array, partner: Trace | None) -> bool:
    """Return whether the trace shows nothing but noise.

    A log that holds only the tips of loops jumps about too, but its partner jumps with it.
    """
    spikes = len(values) // 1000 + 5
    low, high = (np.partition(values, rank)[rank] for rank in (spikes, -1 - spikes))
    if high - low >= _NOISE_ALONE * trace.noise[0]:
        return False
    return partner is None or not moves_with(trace, partner)


def moves_with(trace: Trace, partner: Trace) -> bool:
    """Return whether two channels of one log go up and down together, from sample to sample."""
    if partner.timeline is not trace.timeline or trace.is_marker:
        return False
    own, theirs = (
        (steps > 0).view(np.int8) - (steps < 0).view(np.int8)
        for steps in (np.diff(trace.values[0]), np.diff(partner.values[0]))
    )
    return bool(abs(np.sum(own * theirs)) > 0.5 * len(own))


def report_dead(trace: Trace) -> None:
    if trace.unusable and not trace.marked(Mark.EXCLUDED).all():
        what = trace.unusable.removeprefix(f"{trace.label!r} ")
        code = "hidden_marker" if trace.is_marker else "dead"
        trace.note("warning", code, f"{what}, so it was not used", _EXCLUDE)


def check_saturation(trace: Trace, keep: bool) -> None:
    """Mark the readings at the end of a sensor's range, and drop them unless ``keep``."""
    if not (trace.unusable or trace.is_marker or trace.role == "axial_force"):
        (trace.mark if keep else trace.drop)(saturated(trace.values[0]), Mark.SATURATED)


def report_saturation(trace: Trace) -> None:
    clipped = trace.marked(Mark.SATURATED) & ~trace.marked(Mark.EXCLUDED | Mark.TRIMMED)
    if clipped.any():
        result = "the true values are larger" if trace.seen[clipped].any() else "left missing"
        trace.note(
            "error" if trace.role == "force" else "warning",
            "saturated",
            f"is saturated, at the end of its range, in {counted(clipped.sum(), 'sample')} "
            f"({trace.format_times(clipped)}); {result}",
            "Give the sensor or its amplifier more range for the next test.",
        )


def check_still_attached(trace: Trace, load: Trace, say: bool = True) -> None:
    """Drop a gauge from where it came loose, or a string pot from where it stuck.

    Such a sensor keeps its noise, so it is recognised by no longer responding to the ``load``. If
    ``say`` is false, no flag is raised.
    """
    foil = trace.kind == "strain"
    force = at_samples_of(trace, load, load.values[0])
    kept = np.flatnonzero(trace.seen & ~np.isnan(force) & ~trace.marked(Mark.TRIMMED))
    values, force = kept_samples(trace.values[0], kept), kept_samples(force, kept)
    noise = float(trace.noise[0])
    if len(kept) < 50 or value_range(values) < 50 * noise:
        return
    values = values - np.median(without_nan(trace.values[0])[:5])
    force = force - np.median(without_nan(load.values[0])[:5])
    stops = [
        _goes_still_at(values, force, noise, foil),
        _debonds_at(values, force) if foil else None,
    ]
    if found := [kept[stop] for stop in stops if stop is not None]:
        first = min(found)
        trace.drop(slice(first, None), Mark.DEBONDED if foil else Mark.DEAD)
    if found and say:
        trace.note(
            "warning",
            "debonded" if foil else "dead",
            f"stops following the load at {trace.timeline.span(first, first)}, as if "
            f"{'debonded' if foil else 'stuck or unplugged'}; it was not used from there on",
            "Check the sensor. The readings as logged are in the revision.",
        )


def _goes_still_at(values: Array, force: Array, noise: float, foil: bool) -> int | None:
    """Return where a sensor starts to show noise alone, to the end, though the load says it should
    not.
    """
    backward, whole = values[::-1], value_range(values)
    still = max(_NOISE_ALONE * noise, 1e-4 * whole)
    if value_range(backward[:_SHORTEST_STILL]) > still or whole <= still:
        return None
    reach = _SHORTEST_STILL
    while value_range(backward[:reach]) <= still:
        reach *= 4
    swing = np.maximum.accumulate(backward[:reach]) - np.minimum.accumulate(backward[:reach])
    length = int(np.searchsorted(swing, still, "right"))
    load, peak = force[-length:], np.abs(force).max()
    relaxed = abs(values[-1]) < 0.05 * np.abs(values).max() and np.abs(load).min() > 0.7 * peak
    relaxed &= value_range(force) < 1.2 * peak  # A cycled specimen can be loaded at no strain.
    # Unloading alone proves nothing, as yielded steel keeps its strain.
    reloaded = (np.abs(load) - np.minimum.accumulate(np.abs(load))).max() > 0.3 * peak
    tail, change = values[-length:] - values[-length:].mean(), load - load.mean()
    follows = abs(tail @ change) > 0.6 * np.linalg.norm(tail) * np.linalg.norm(change)
    if (reloaded and not follows) or (foil and relaxed):
        first = len(values) - length
        # If it fell to that level, the fall belongs to the fault.
        steps = np.abs(np.diff(values[max(0, first - 4) : first + 1]))
        falls = np.flatnonzero(steps > 0.1 * whole)
        return first - len(steps) + int(falls[0]) + 1 if falls.size else first
    return None


def _debonds_at(values: Array, force: Array) -> int | None:
    """Return where a gauge suddenly and permanently loses most of its strain, at a steady load."""
    size = np.abs(values)
    to_come = np.maximum.accumulate(size[::-1])[::-1]
    lost = (to_come[3:] < 0.3 * size[:-3]) & (size[:-3] > 0.1 * to_come[0])
    for index in np.flatnonzero(lost):
        load = force[max(0, index - _SIDE) : index + 3 + _SIDE]
        sudden = value_range(values[max(0, index - _SIDE) : index + 1]) < 0.3 * size[index]
        if sudden and value_range(load) < 0.25 * np.abs(load).max() and index + 20 < len(values):
            return int(index + 1 + np.argmax(size[index + 1 : index + 4] < 0.9 * size[index]))
    return None
