"""The ways in which a trace's values change when a doubt is decided the other way.

Each is plain data, so that a later run can weigh the doubt without finding it again.
"""

from dataclasses import dataclass

import numpy as np

from pipeline.quality.traces.trace import Mark, Trace
from pipeline.results import Array, Indices

_NOT_A_READING = Mark.INTERPOLATED | Mark.STAND_IN


@dataclass(frozen=True)
class Shift:
    """Adds steps of some ``sizes``, of shape (axis, step), from the samples ``at`` onward."""

    at: Indices
    sizes: Array

    def __call__(self, trace: Trace, values: Array) -> Array:
        steps = np.zeros_like(values)
        steps[:, self.at] = self.sizes
        return np.asarray(values + steps.cumsum(axis=1))


@dataclass(frozen=True)
class Bridge:
    """Replaces some readings by straight lines. At an end of the record they become NaN."""

    at: Indices

    def __call__(self, trace: Trace, values: Array) -> Array:
        values = values.copy()
        values[:, self.at] = np.nan
        rest = np.flatnonzero(~np.isnan(values[0]))
        for axis in values if len(rest) else ():
            axis[self.at] = np.interp(self.at, rest, axis[rest], left=np.nan, right=np.nan)
        return values


@dataclass(frozen=True)
class Restore:
    """Puts some readings back as they were logged."""

    at: Indices

    def __call__(self, trace: Trace, values: Array) -> Array:
        values, untouched = values.copy(), trace.seen & ~trace.marked(_NOT_A_READING)
        untouched[self.at] = False
        # Zeros, and the shifts between parts of a log, apply to these readings too.
        if (plain := np.flatnonzero(untouched)).size:
            near = plain[np.searchsorted(plain, self.at).clip(max=len(plain) - 1)]
            values[:, self.at] = trace.raw[:, self.at] + values[:, near] - trace.raw[:, near]
        else:
            values[:, self.at] = trace.raw[:, self.at] - trace.zero[:, np.newaxis]
        return values


CHANGES = {kind.__name__: kind for kind in (Shift, Bridge, Restore)}


def adding(offset: Array) -> Shift:
    """Return the change that adds an ``offset`` to all the readings of each axis."""
    return Shift(np.zeros(1, np.intp), offset[:, np.newaxis])
