"""The little arithmetic that the models share: importing SciPy costs more than running them."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pipeline.units.kinds import KSI

Array = NDArray[np.float64]
PSI = KSI / 1000
_MOST_STEPS = 44
_CLOSE = 1e-13


def solve_decreasing(target: float, falling: Callable[[float], float], reach: float) -> float:
    """Return the x within ±``reach`` at which ``falling`` equals ``target``, else the nearer end.

    This is Ridders' method: each step at least halves the bracket, and about five are enough.
    It stands in for ``scipy.optimize.brentq``, because every run predicts strengths and importing
    ``scipy.optimize`` would add about a quarter to the time that a run spends on imports.
    """
    low, high = -reach, reach
    above, below = falling(low) - target, falling(high) - target
    if above <= 0 or below >= 0:
        return low if above <= 0 else high
    close = _CLOSE * (above - below)
    for _ in range(_MOST_STEPS):
        middle = (low + high) / 2
        at_middle = falling(middle) - target
        guess = middle + (middle - low) * at_middle / math.sqrt(at_middle**2 - above * below)
        at_guess = falling(guess) - target
        if abs(at_guess) <= close:
            break
        for x, excess in ((middle, at_middle), (guess, at_guess)):
            if excess > 0 and x > low:
                low, above = x, excess
            elif excess < 0 and x < high:
                high, below = x, excess
    return guess


def angle_at(height: float, radius: float) -> float:
    """Return the angle at which a line at ``height`` cuts a circle, or ±π/2 if it misses."""
    if abs(height) >= radius:
        return math.copysign(math.pi / 2, height)
    return math.asin(height / radius)


def ramp(x: float, start: tuple[float, float], end: tuple[float, float]) -> float:
    """Interpolate linearly between two points, and stay level beyond them."""
    share = min(max((x - start[0]) / (end[0] - start[0]), 0.0), 1.0)
    return start[1] + share * (end[1] - start[1])


def root_psi(stress: float) -> float:
    """Return √f'c as the ACI formulas mean it: taken in psi and read as psi. Both are in MPa."""
    return math.sqrt(stress / PSI) * PSI


def root_ksi(stress: float) -> float:
    """Return √f'c taken in ksi and read as ksi. The argument and the result are in MPa."""
    return math.sqrt(stress / KSI) * KSI
