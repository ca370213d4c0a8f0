"""Fills the times that a marker is hidden from the markers that stand in for it."""

from collections.abc import Sequence

import numpy as np

from pipeline.errors import counted
from pipeline.quality.signals.measures import runs, value_range
from pipeline.quality.traces.trace import Mark, Trace
from pipeline.results import Array, Mask

_CLEAR_MOVEMENT = 50.0
"""Two markers' movements are compared if they exceed this many standard deviations of noise."""
_HAND_OVER = 2
"""Two markers that are never seen together are joined if they are seen this many frames apart."""


def fill_from_stand_ins(marker: Trace, others: Sequence[Trace]) -> None:
    """Fill ``marker`` in place, from the first of ``others`` that is seen at each time."""
    for other in others:
        wanted = ~marker.seen & other.seen & ~marker.marked(Mark.TRIMMED)
        if not wanted.any():
            continue
        if not marker.seen.any():
            marker.values[:, wanted] = other.values[:, wanted]
            marker.note(
                "info" if marker.marked(Mark.EXCLUDED).all() else "warning",
                "stand_in",
                f"has no readings, so marker {other.label!r} stands in throughout",
                "Check that the stand-in moves as this marker would.",
            )
            marker.unusable, marker.noise = None, other.noise
        elif (likeness := _fitted_path(marker, other)) is not None:
            marker.values[:, wanted] = likeness[:, wanted]
            amount = f"{counted(wanted.sum(), 'frame')} ({marker.format_times(wanted)})"
            marker.note("info", "stand_in", f"is hidden in {amount}; {other.label!r} stands in")
        else:
            continue
        marker.mark(wanted, Mark.STAND_IN)


def _fitted_path(marker: Trace, other: Trace) -> Array | None:
    """Return the stand-in's path, scaled and shifted to meet the marker's at both ends of every
    gap.
    """
    values = other.values
    together = marker.seen & other.seen
    if not together.any():
        values = _extended_path(other)
        together = marker.seen & ~np.isnan(values[0])
        if not together.any():
            return None
    time = marker.timeline.own
    likeness = np.empty_like(values)
    for index, (own, theirs) in enumerate(zip(marker.values, values, strict=True)):
        scaled = theirs * _gain(own, theirs, together, float(other.noise[index]))
        likeness[index] = scaled + np.interp(time, time[together], (own - scaled)[together])
    return likeness


def _gain(own: Array, theirs: Array, together: Mask, noise: float) -> float:
    """Return how far the marker moves for each mm of its stand-in, or 1 if it is not clear."""
    own, theirs = (values[together] - values[together].mean() for values in (own, theirs))
    if value_range(theirs) <= max(_CLEAR_MOVEMENT * noise, 1e-6):
        return 1.0
    gain = float(own @ theirs / (theirs @ theirs))
    return gain if np.std(own - gain * theirs) < 0.5 * np.std(own - theirs) else 1.0


def _extended_path(marker: Trace) -> Array:
    """Return the marker's path, held for a frame or two beyond each stretch in which it is seen."""
    values = marker.values.copy()
    for start, stop in zip(*runs(marker.seen), strict=True):
        for edge, beyond in (
            (start, slice(max(0, start - _HAND_OVER), start)),
            (stop - 1, slice(stop, stop + _HAND_OVER)),
        ):
            held = values[:, beyond]
            values[:, beyond] = np.where(np.isnan(held), marker.values[:, [edge]], held)
    return values
