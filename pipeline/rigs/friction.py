"""Computes the friction of a slider from a noisy record of its movement."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pipeline.results import Array
from pipeline.reversals import displacement_noise, turning_points

# A turn must be larger than this many standard deviations of the noise, held between these
# fractions of the range of the movement.
_SIGMAS = 10
_LEAST_BAND, _MOST_BAND = 0.001, 0.02
_BRIEF = 3
"""A reversal of this many samples or fewer is so coarse that the shear still rises in it."""


class _Slide(NamedTuple):
    """How a slide ended."""

    sign: float
    position: float
    shear: float
    slope: float
    """The slope of the shear against the position."""
    steepest: float = 0.0
    """The largest slope that is trusted, because a column may yield in the very last step."""


def slider_friction(force: Array, limit: Array, position: Array) -> Array:
    """Return the part of ``force`` that friction takes: ``limit``, against the motion, while it
    slides.

    Within the noise of a turning point the direction cannot be told, and a wrong guess adds twice
    the friction to the very peak. There the slider is taken to be stuck: the column hardly moves,
    so its shear keeps to its course, and friction takes up the rest as far as its limit.
    """
    friction = np.full(len(force), np.nan)
    known = ~np.isnan(force + limit + position)
    if known.any():
        friction[known] = _friction(force[known], limit[known], position[known])
    return friction


def _friction(force: Array, limit: Array, position: Array) -> Array:
    reach = float(np.ptp(position))
    noise = displacement_noise(position, force, reach)
    band = min(max(_SIGMAS * noise, _LEAST_BAND * reach), _MOST_BAND * reach)
    friction = np.zeros_like(force)
    last, stuck_from = _Slide(0.0, 0.0, 0.0, 0.0), 0
    for start, end in pairwise(turning_points(position, band).tolist()):
        sign = float(np.sign(position[end] - position[start]))
        leg = sign * position[start : end + 1]
        slides_from = start + int(np.flatnonzero(leg <= leg[0] + band)[-1]) + 1
        slides_to = max(start + int(np.argmax(leg >= leg[-1] - band)), slides_from)
        stuck, sliding = slice(stuck_from, slides_from), slice(slides_from, slides_to)
        friction[sliding] = sign * limit[sliding]
        shear = force[sliding] - friction[sliding]
        let_go = last.sign * (force[stuck_from] - last.shear) < limit[stuck_from]
        if let_go and 0 < slides_from - stuck_from <= _BRIEF:
            last = _with_slope_limit(last, position[start], position[sliding], shear)
        friction[stuck] = _while_stuck(force[stuck], limit[stuck], position[stuck], last)
        stuck_from, slope = slides_to, _last_slope(position[sliding], shear, sign, band)
        left_with = force[slides_to - 1] - friction[slides_to - 1]
        last = _Slide(sign, position[slides_to - 1], left_with, slope)
    stuck = slice(stuck_from, None)
    friction[stuck] = _while_stuck(force[stuck], limit[stuck], position[stuck], last)
    return friction


def _last_slope(position: Array, shear: Array, sign: float, band: float) -> float:
    """Return the shear's slope over the shortest end of a slide that clearly exceeds the noise."""
    earlier = np.flatnonzero(sign * (position[-1:] - position) > 2 * band)
    if not earlier.size:
        return 0.0
    return float((shear[-1] - shear[earlier[-1]]) / (position[-1] - position[earlier[-1]]))


def _with_slope_limit(last: _Slide, turn: float, position: Array, shear: Array) -> _Slide:
    """Let the shear rise into a brief reversal, as far as the next slide extrapolates back to."""
    if len(shear) < 2 or position[0] == position[1] or turn == last.position:
        return last
    back = shear[0] + (shear[1] - shear[0]) * (turn - position[0]) / (position[1] - position[0])
    return last._replace(steepest=max(float(back - last.shear) / (turn - last.position), 0.0))


def _while_stuck(force: Array, limit: Array, position: Array, last: _Slide) -> Array:
    """Return the friction while the slider is stuck.

    The shear keeps to its course, and exceeds that if the force drives the slider on.
    """
    sign = last.sign
    advance = np.maximum.accumulate(np.maximum(sign * (position - last.position), 0))
    course = sign * last.shear + min(last.slope, last.steepest) * advance
    held = course + np.maximum.accumulate(np.maximum(sign * force - limit - course, 0))
    return np.asarray(np.clip(force - sign * held, -limit, limit))
