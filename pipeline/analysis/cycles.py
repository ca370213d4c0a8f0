"""Splits a record into cycles, and shares its energy among them."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from pipeline.analysis.arguments import paired_arrays
from pipeline.analysis.sampling import first_passage
from pipeline.config.curve_settings import CycleSettings
from pipeline.errors import InputError, check_type
from pipeline.results import Array, Indices, Mask
from pipeline.reversals import displacement_noise, turning_points

_UNLOADED = 0.1
"""A specimen is unloaded below this fraction of the force at the last peak."""
_IDLE = 0.01
"""A swing is idle if the force changes in it by less than this fraction of its range."""
_SLIP = 0.25
"""A brief swing that changes the force by under this fraction of its peak so far is a slip."""
_LEAST_RESPONSE = 0.1
"""The force responds to a swing if it changes by this fraction of what the secant stiffness gives.
"""
_OVERSHOOT = 0.1
"""Ending this fraction of the last amplitude beyond the start begins no new cycle."""


@dataclass(frozen=True)
class Cycles:
    """The cycles of a record, as ``split_cycles`` returns them.

    Places in the record are indices of samples, counted from 0.

    Parameters
    ----------
    reversals : numpy.ndarray of int
        Every sample at which the displacement turns back by more than the dead band.
    tips : numpy.ndarray of int
        The far end of each excursion. A whole cycle has two, and a part cycle may have fewer.
    lead : {1, -1}
        The sign of each cycle's first excursion.
    bounds : numpy.ndarray
        Cycle ``n`` runs from ``bounds[n]`` to ``bounds[n + 1]``. A bound may lie between samples.
    complete : numpy.ndarray of bool
        Whether each cycle is whole.
    energy : numpy.ndarray
        The work done on the specimen in each cycle, in the unit of x times that of y.
    dead_band : float
        The smallest movement that counts as a reversal, in the unit of x.
    noise : float
        The standard deviation of the displacement's noise, in the unit of x.
    """

    reversals: Indices
    tips: Indices
    lead: int
    bounds: Array
    complete: Mask
    energy: Array
    dead_band: float
    noise: float

    def sign(self, tip: int) -> int:
        """Return the direction of an excursion.

        Parameters
        ----------
        tip : int
            The index in ``tips`` of the excursion's end.

        Returns
        -------
        int
            It is 1 if the displacement grew toward that tip, and -1 if it fell.
        """
        return -self.lead if tip % 2 else self.lead


def split_cycles(x: ArrayLike, y: ArrayLike, settings: CycleSettings | None = None) -> Cycles:
    """Split a force-displacement record into cycles, and find the energy of each.

    Parameters
    ----------
    x, y : array_like or pint.Quantity
        The displacement and the force, in any units and with the same sign. No sample may be
        missing. For a record with gaps, use ``analyse_curve``.
    settings : CycleSettings, optional
        The thresholds that tell a reversal from noise or a pause.

    Returns
    -------
    Cycles
        The reversals, the cycles and their energies, in the units of x and y.

    Examples
    --------
    Each of these two simulated loops is an ellipse, whose area is π × 10 × 5.

    >>> import numpy as np
    >>> from pipeline.analysis import split_cycles
    >>> angle = np.linspace(0, 4 * np.pi, 2001)
    >>> cycles = split_cycles(10 * np.sin(angle), 50 * np.sin(angle) + 5 * np.cos(angle))
    >>> cycles.energy.round().tolist()
    [157.0, 157.0]
    """
    check_type("settings", settings, CycleSettings | None, "CycleSettings")
    x, y = paired_arrays(x, y)
    settings = settings or CycleSettings()
    span = float(np.ptp(x))
    if not np.isfinite(span + y.sum()):
        raise InputError("some samples are missing", remedy="Drop them, or use analyse_curve")
    noise = displacement_noise(x, y, span)
    band = max(settings.dead_band * span, settings.noise_band * noise)
    turns = turning_points(x, band)
    ends = _without_pauses(x, y, _without_idling(x, y, turns, settings.pause), settings.pause)
    origin = float(x[0]) if abs(x[0]) > band else 0.0
    tips, lone = _paired_tips(x, ends, origin, span)
    lead = -1 if len(ends) and (x[ends[1]] < x[ends[0]]) == ((len(ends) - len(tips)) % 2) else 1
    tips, bounds, closed = _cycle_bounds(x, y, tips, lead, band, origin)
    complete = np.arange(len(bounds) - 1) < len(bounds) - 2 + closed
    complete[0] &= not lone
    energy = work_between(x, y, bounds)
    return Cycles(turns[1:-1], tips, lead, bounds, complete, energy, band, noise)


def work_between(x: Array, y: Array, bounds: Array) -> Array:
    """Return the trapezoid integral of ``y`` over ``x`` from each of ``bounds`` to the next."""
    work = []
    for start, end in pairwise(bounds.tolist()):
        xs, ys = x[int(start) : int(end) + 1], y[int(start) : int(end) + 1]
        step = xs[1:] - xs[:-1]
        whole = (np.einsum("i,i", step, ys[1:]) + np.einsum("i,i", step, ys[:-1])) / 2
        work.append(whole + _work_since_sample(x, y, end) - _work_since_sample(x, y, start))
    return np.array(work)


def _work_since_sample(x: Array, y: Array, position: float) -> float:
    index, part = int(position), position % 1
    if not part:
        return 0.0
    return float(
        part * (x[index + 1] - x[index]) * (y[index] + part * (y[index + 1] - y[index]) / 2)
    )


def _without_idling(x: Array, y: Array, turns: Indices, pause: float) -> Indices:
    """Drop the small swings of a sensor before the load comes on, and after it is off."""
    if len(turns) < 3:
        return turns
    small = np.abs(np.diff(x[turns])) < pause * np.ptp(x)
    forces = np.array([np.ptp(y[start : end + 1]) for start, end in pairwise(turns.tolist())])
    busy = np.flatnonzero(~small | (forces > _IDLE * np.ptp(y)))
    return turns[busy[0] : busy[-1] + 2] if len(busy) else turns


def _without_pauses(x: Array, y: Array, turns: Indices, pause: float) -> Indices:
    """Drop the swings that make no cycle: easing back under load, slips and wander."""
    if not pause or len(turns) < 4:
        return turns
    moved, load = x[turns], y[turns]
    swings = np.abs(np.diff(moved))
    reach = np.maximum.accumulate(moved) - np.minimum.accumulate(moved)
    carried = np.maximum.accumulate(np.abs(y - y[0] * (abs(y[0]) > np.ptp(y))))[turns]
    # Small cycles that come one after another are meant, as in a block of fatigue cycles.
    alike = np.abs(moved[2:] - moved[:-2]) < 0.25 * swings[1:]
    repeated = np.pad(alike[1:] & alike[:-1], (0, 3)) | np.pad(alike[1:] & alike[:-1], (2, 1))
    sense = -1.0 if np.diff(moved) @ np.diff(load) < 0 else 1.0
    strongest = float(np.abs(y).max())

    @cache
    def force_ignores(a: int, b: int) -> bool:
        swing, level = abs(moved[b] - moved[a]), max(abs(load[a]), abs(load[b]))
        force = sense * np.sign(moved[b] - moved[a]) * y[turns[a] : turns[b] + 1]
        answer = np.max(force - np.minimum.accumulate(force))
        # A slack or broken specimen may truly move far with little force.
        scale = strongest if swing < pause * reach[-1] else level
        return bool(answer < _LEAST_RESPONSE * min(scale, strongest * swing / reach[-1]))

    def makes_no_cycle(before: int, a: int, b: int, after: int) -> bool:
        swing, change = abs(moved[b] - moved[a]), abs(load[b] - load[a])
        eases = swing < pause * max(abs(moved[a] - x[0]), abs(moved[b] - x[0]))
        if eases and change < 0.5 * max(abs(load[a]), abs(load[b])):
            return True
        slips = swing < pause * reach[after] and change < _SLIP * carried[a]
        # A broken specimen is cycled on with no force to answer.
        broken = repeated[a] and swing > pause * reach[-1] and abs(load[a]) < _UNLOADED * strongest
        wanders = not broken and (force_ignores(a, b) or force_ignores(before, a))
        return wanders or (slips and not repeated[a])

    kept: list[int] = []
    for turn in range(len(turns)):
        kept.append(turn)
        while len(kept) >= 4:
            before, a, b, after = kept[-4:]
            sides = abs(moved[a] - moved[before]), abs(moved[after] - moved[b])
            if abs(moved[b] - moved[a]) > min(sides) or not makes_no_cycle(before, a, b, after):
                break
            del kept[-3:-1]
    return turns[kept]


def mismatch(one: Array, other: Array) -> Array:
    """Return the difference between two amplitudes, as a fraction of the larger."""
    larger = np.maximum(np.abs(one), np.abs(other))
    return np.asarray(np.abs(one - other) / np.where(larger > 0, larger, np.inf))


def _paired_tips(x: Array, ends: Indices, origin: float, span: float) -> tuple[Indices, bool]:
    """Return the tips, starting so that each cycle's two have one amplitude.

    The dead band may swallow the first of some tiny cycles, and a test may begin with a slight move
    the wrong way. Either would pair every later tip with the wrong partner. The second value is
    true if the first cycle is then one excursion alone.
    """
    if len(ends) < 3:
        return ends[1:], False
    tips = x[ends] - origin
    # Only tips on opposite sides can be the two of one amplitude.
    apart = np.where(tips[1:-1] * tips[2:] < 0, mismatch(np.abs(tips[1:-1]), np.abs(tips[2:])), 0)
    count = (len(apart) - 1) // 2 * 2  # The last movement may only return to the origin.
    weights = np.minimum(np.abs(tips[1:-1]), np.abs(tips[2:])) ** 0.5
    as_they_come, shifted = ((apart * weights)[first:count:2].sum() for first in (0, 1))
    slight = abs(tips[1]) < min(0.02 * span, 0.2 * abs(tips[2]))
    clear = 0.1 * np.sqrt(span)
    if shifted > as_they_come / 2 - clear and (not slight or as_they_come < shifted / 2 - clear):
        return ends[1:], False
    if tips[0] * tips[1] < 0 and abs(tips[0]) > abs(tips[1]) / 2:
        return ends, False
    return (ends[2:], False) if abs(tips[1]) < 0.02 * span else (ends, True)


def _cycle_bounds(
    x: Array, y: Array, tips: Indices, lead: int, band: float, origin: float
) -> tuple[Indices, Array, bool]:
    """Return the tips, the cycles' bounds, and whether the last cycle is complete.

    A cycle ends on its way back through the starting displacement, or as near as it comes.
    """
    bounds = [0.0]
    for back, forth in zip(tips[1::2].tolist(), tips[2::2].tolist(), strict=False):
        passage = first_passage(lead * x[back : forth + 1], lead * origin)
        bounds.append(forth if passage is None else back + passage)
    beyond, force = lead * (x[tips] - origin), lead * y[tips]
    closed = False
    last = 2 * (len(bounds) - 1)  # This is the first tip of the last cycle.
    two_sided = last > 0 and beyond[last - 1] < -band
    if two_sided and beyond[last] <= max(band, _OVERSHOOT * beyond[last - 2]):
        # After the last excursion comes only the return to the origin, and perhaps unloading.
        closed = beyond[last] >= -band or force[last] >= _UNLOADED * force[last - 1]
        tips, bounds = tips[:last], bounds[:-1]
    elif len(tips) > 2 and not len(tips) % 2:  # One-sided cycles end at a tip.
        returned = beyond[-1] <= beyond[-3] + band or force[-1] <= _UNLOADED * force[-2]
        closed = returned and not two_sided and beyond[-1] >= -band
    elif len(tips) == 2:
        closed = abs(beyond[1]) <= band and force[1] <= -0.5 * force[0]
    return tips, np.array([*bounds, len(x) - 1.0]), bool(closed)
