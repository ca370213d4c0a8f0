"""Sets a clock part by part, where one logger or both were stopped for a time that is not known."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pipeline.quality.clocks.matching import ClockFit
from pipeline.quality.traces.timeline import Timeline
from pipeline.results import Array

Piece = tuple[slice, slice]
"""The samples of a log, and those of its reference that they are to be matched with."""


def paired_pieces(timeline: Timeline, reference: Timeline) -> list[Piece]:
    """Return the parts that can be paired off; none if neither log has any, or they differ in
    number.
    """
    own, theirs = (
        [slice(*ends) for ends in pairwise([0, *line.joins.tolist(), len(line.own)])]
        for line in (timeline, reference)
    )
    count = max(len(own), len(theirs))
    if count == 1 or not {len(own), len(theirs)} <= {1, count}:
        return []
    return list(zip(own * (count // len(own)), theirs * (count // len(theirs)), strict=True))


def piecewise_time(
    timeline: Timeline, reference: Timeline, fitted: Sequence[tuple[Piece, ClockFit]]
) -> Array | None:
    """Return the master time of each sample, or None if the parts would not follow one another.

    Samples taken while the reference was stopped are crowded into the instant of its restart.
    """
    elapsed, brief = timeline.own - timeline.own[0], reference.step / 4
    knots: list[tuple[float, float]] = []
    for index, ((own, theirs), fit) in enumerate(fitted):
        stretch = 1 + fit.drift
        ends = fit.start + elapsed[own][[0, -1]] * stretch
        shared = ends.copy()
        if theirs.start > 0:
            shared[0] = max(ends[0], reference.time[theirs.start])
        if theirs.stop < len(reference.time):
            shared[1] = min(ends[1], reference.time[theirs.stop - 1])
        points = [((time - fit.start) / stretch, time) for time in shared]
        if index and own.start > 0 and ends[0] < shared[0]:
            points.insert(0, (elapsed[own.start], shared[0] - brief))
        if own.stop < len(elapsed) and ends[1] > shared[1]:
            points.append((elapsed[own.stop - 1], shared[1] + brief))
        knots += points
    table = np.array(knots).T
    # Parts with no pause between them may overlap by the error of their matches.
    if (np.diff(table) < -2 * max(timeline.step, reference.step)).any():
        return None
    table = np.maximum.accumulate(table, axis=1) + np.arange(len(knots)) * 1e-6 * brief
    return np.asarray(np.interp(elapsed, *table))
