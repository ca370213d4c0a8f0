"""Finds when strain gauges first reach the yield strain."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pipeline.results import Array

_REARMED = 0.8
"""A gauge must fall below this fraction of the yield strain before it can reach yield again."""


class Crossing(NamedTuple):
    position: float
    in_gap: bool
    """The gauge has no reading at that moment, so the position is an estimate."""


def yield_crossings(gauges: Sequence[Array], strain: float) -> list[Crossing]:
    """Return each time that a gauge rises to ``strain`` in magnitude, in order.

    The strain that yielding in one direction leaves behind is no yielding in the other, and nor is
    noise as that strain falls back through the limit.
    """
    found = []
    for gauge in gauges:
        samples = np.flatnonzero(np.isfinite(gauge))
        values = gauge[samples]
        state = (values >= strain).astype(np.int8) - (values <= -strain)
        clear = np.flatnonzero((state != 0) | (np.abs(values) < _REARMED * strain))
        changes = clear[np.diff(state[clear], prepend=np.int8(0)) != 0]
        for after in changes[(state[changes] != 0) & (changes > 0)].tolist():
            part = (state[after] * strain - values[after - 1]) / (values[after] - values[after - 1])
            step = int(samples[after] - samples[after - 1])
            found.append(Crossing(float(samples[after - 1] + part * step), step > 1))
    return sorted(found)


def starts_yielded(gauge: Array, strain: float) -> bool:
    """Return whether the gauge's first reading is already beyond ``strain``."""
    return bool(abs(gauge[np.argmax(np.isfinite(gauge))]) >= strain)
