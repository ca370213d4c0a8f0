"""Velocity and impulse from shorting pins behind a column (Fouché 9.3). N, mm, s and tonne."""

import numpy as np
from numpy.typing import ArrayLike

from pipeline.results import Array


def velocities(gaps: ArrayLike, times: ArrayLike) -> Array:
    """Return the velocity of the column's face from each pin to the next.

    Parameters
    ----------
    gaps : array_like
        The distance from the face at rest to each pin, in mm.
    times : array_like
        The time at which each pin closed, in s.

    Returns
    -------
    numpy.ndarray
        v_i in mm/s, positive toward the pins. There is one fewer than there are pins.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-4.
    """
    return np.asarray(np.diff(gaps) / np.diff(times), dtype=float)


def line_impulse(velocity: ArrayLike, mass: float) -> Array:
    """Return the impulse per unit length that gives a column its velocity.

    Parameters
    ----------
    velocity : array_like
        The velocity in mm/s.
    mass : float
        The mass per unit length, in tonne/mm.

    Returns
    -------
    numpy.ndarray
        I_i in N*s/mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-5.
    """
    return np.asarray(np.multiply(mass, velocity), dtype=float)


def specific_impulse(line_impulse: ArrayLike, diameter: float) -> Array:
    """Return the impulse per unit of the area that faces the load.

    Parameters
    ----------
    line_impulse : array_like
        The impulse per unit length, in N*s/mm.
    diameter : float
        The outside diameter of the outer tube, in mm.

    Returns
    -------
    numpy.ndarray
        i_i in MPa*s.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-6.
    """
    return np.asarray(np.divide(line_impulse, diameter), dtype=float)
