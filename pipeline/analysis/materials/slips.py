"""Takes the slips of an extensometer out of the strain of a tension test."""

import numpy as np

from pipeline.analysis.materials.elastic import SEARCHED_RANGE, white_noise
from pipeline.results import Array

_LEAST_SLIP = 5e-5
_SLIP_MARGIN = 8
_NEIGHBOURS = 5


def without_slips(strain: Array, stress: Array, modulus: float) -> tuple[Array, list[float]]:
    """Return the strain with the extensometer's sudden slips taken out, and the stress at each.

    A step back is always a slip. A step forward is one only if the steel goes on elastically, since
    yielding under load control also comes in one step.
    """
    plastic, scatter = strain - stress / modulus, white_noise(strain)
    steps = np.diff(plastic)
    size = np.abs(steps)
    least = max(_LEAST_SLIP, _SLIP_MARGIN * scatter)
    peak, slips = stress.max(), np.zeros(len(steps))
    for i in np.flatnonzero(size > least):
        sides = size[max(i - _NEIGHBOURS, 0) : i], size[i + 1 : i + 1 + _NEIGHBOURS]
        onward = np.append(steps[max(i - _NEIGHBOURS, 0) : i], steps[i + 1 : i + 1 + _NEIGHBOURS])
        if steps[i] < 0 and (onward > 0).all() and size[i] > np.median(onward):
            # This is one step back in a strain that keeps growing.
            slips[i] = steps[i] - np.median(onward)
            continue
        if any(len(side) and size[i] < _SLIP_MARGIN * np.median(side) for side in sides):
            continue
        if steps[i] < 0 or _goes_on_elastically(strain[i + 1 :], stress[i + 1 :], modulus, peak):
            before, after = (
                plastic[: i + 1][-2 * _NEIGHBOURS :],
                plastic[i + 1 :][: 2 * _NEIGHBOURS],
            )
            steady = max(np.ptp(before), np.ptp(after)) < _SLIP_MARGIN * scatter
            slips[i] = after.mean() - before.mean() if steady else steps[i]
    # Handling the extensometer before the test moves only the origin, and needs no mention.
    loaded = [float(s) for s in stress[:-1][slips != 0] if s > SEARCHED_RANGE[0] * peak]
    return strain - np.append(0, np.cumsum(slips)), loaded


def _goes_on_elastically(strain: Array, stress: Array, modulus: float, peak: float) -> bool:
    end = int((stress >= stress[0] + 0.05 * peak).argmax())
    return bool(end and abs(strain[end] - strain[0]) < 2 * (stress[end] - stress[0]) / modulus)
