"""Tabulates each cycle's peaks, stiffness, strength, residual displacement and damping."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from pipeline.analysis.sampling import first_passage, value_at, values_at
from pipeline.analysis.split_curve import DIRECTIONS, SplitCurve
from pipeline.results import Array, Mask, table_of_columns

_UNLOADED = 0.02
"""A specimen is unloaded once its force is below this fraction of that at the tip."""
MOST_DAMPING = 2 / np.pi
"""The damping of a rigid-plastic loop, which fills the rectangle around it."""
NO_LOOP = ("this is a part cycle", "the loop does not close")
_NOISE = 0.005
"""Noise alone gives an elastic cycle this much damping of either sign. A negative one becomes 0."""
_OPEN = 0.25
"""A cycle that ends further than this fraction of its width from its start is no closed loop."""
_SAME_LOOP = 4.0
"""Two loops are compared if their other tips agree within this many times ``same_amplitude``."""
_EACH_WAY = {
    "displacement": ("length", "displacement at the tip"),
    "drift": ("percent", "drift at the tip"),
    "shear": ("force", "shear at the tip"),
    "peak_shear": ("force", "largest shear of the cycle"),
    "strength_ratio": ("ratio", "peak shear over that of the first cycle at this amplitude"),
    "residual": ("length", "displacement left on unloading"),
}
_WORKING = ("travel", "force")
"""The two quantities that do the work, at the tip. They are not stored."""
_COLUMNS = {
    "number": ("ratio", "cycle number"),
    "complete": ("ratio", "1 for a whole cycle, 0 for a part cycle"),
    "start_time": ("time", "start of the cycle"),
    "end_time": ("time", "end of the cycle"),
    "energy": ("energy", "energy of the cycle"),
    "cumulative_energy": ("energy", "energy up to the end of the cycle"),
    **{
        f"{direction}_{name}": (kind, f"{long_name}, {direction}")
        for direction in DIRECTIONS
        for name, (kind, long_name) in _EACH_WAY.items()
    },
    "secant_stiffness": ("stiffness", "secant stiffness from peak to peak"),
    "stiffness_ratio": ("ratio", "secant stiffness over that of the first cycle"),
    "damping": ("ratio", "equivalent viscous damping ratio"),
    "reason": ("text", "why there is no damping"),
}


def cycle_table(curve: SplitCurve | None, same_amplitude: float) -> xr.Dataset:
    """Return a row for each cycle, or no rows if there is no curve."""
    if curve is None:
        empty = {name: np.empty(0) for name in _COLUMNS}
        empty |= {"number": np.empty(0, np.int32), "reason": np.empty(0, str)}
        empty |= {"complete": np.empty(0, np.int8)}
        return table_of_columns("cycle", _COLUMNS, empty)
    cycles = curve.cycles
    times = values_at(curve.record["time"], cycles.bounds)
    up, down = (_at_tips(curve, sign) for sign in DIRECTIONS.values())
    width = up["displacement"] - down["displacement"]
    closed = cycles.complete & _is_closed(curve, width, up["peak_shear"] - down["peak_shear"])
    for sign, own, other in ((1, up, down), (-1, down, up)):
        own["strength_ratio"] = _strength_ratio(sign, own, other, curve, same_amplitude)
    damping, reason = _damping(curve, up, down, closed)
    whole = np.where(cycles.complete, 1.0, np.nan)
    stiffness = whole * _ratio(up["shear"] - down["shear"], width)
    values = {
        "number": np.arange(1, len(whole) + 1, dtype=np.int32),
        "complete": cycles.complete.astype(np.int8),
        "start_time": times[:-1],
        "end_time": times[1:],
        "energy": cycles.energy,
        "cumulative_energy": np.cumsum(cycles.energy),
        **{f"positive_{name}": column for name, column in up.items()},
        **{f"negative_{name}": column for name, column in down.items()},
        "secant_stiffness": stiffness,
        "stiffness_ratio": _ratio(stiffness, stiffness[:1]),
        "damping": damping,
        "reason": reason,
    }
    dataset = table_of_columns("cycle", _COLUMNS, values)
    return dataset.assign_attrs(dead_band=cycles.dead_band, lead=cycles.lead)


def _is_closed(curve: SplitCurve, width: Array, height: Array) -> Mask:
    """Return whether each loop ends so near its start that closing it would hardly change its
    energy.
    """
    x, y = (values_at(values, curve.cycles.bounds) for values in (curve.x, curve.y))
    gap = np.abs(np.diff(x))
    return np.asarray(
        (gap <= _OPEN * width) & (gap * np.abs(y[1:] + y[:-1]) <= 0.05 * width * height)
    )


def _at_tips(curve: SplitCurve, sign: int) -> dict[str, Array]:
    cycles, x, y = curve.cycles, curve.x, curve.y
    found = {name: np.full(len(cycles.energy), np.nan) for name in (*_EACH_WAY, *_WORKING)}
    edges = [*cycles.tips.tolist(), len(x) - 1]
    for number in range(0 if sign == cycles.lead else 1, len(cycles.tips), 2):
        row, tip, arrival = number // 2, edges[number], curve.arrivals[number]
        at_an_end = number % 2 or (not number and len(cycles.tips) > 2)
        if at_an_end and not cycles.complete[row] and sign * x[tip] <= cycles.dead_band:
            continue  # This is the start or the last unloading, not an excursion.
        start, end = int(np.ceil(cycles.bounds[row])), int(cycles.bounds[row + 1])
        found["displacement"][row] = x[tip]
        found["drift"][row] = curve.record["drift"][tip]
        found["shear"][row] = y[arrival]
        found["travel"][row], found["force"][row] = curve.work[0][tip], curve.work[1][arrival]
        found["peak_shear"][row] = sign * (sign * y[min(start, tip) : max(end, tip) + 1]).max()
        back = slice(tip, edges[number + 1] + 1)
        found["residual"][row] = _residual(x[back], sign * y[back])
    return found


def _residual(x: Array, y: Array) -> float:
    """Return the displacement where ``y``, on the way back from a tip, comes to zero."""
    if y[0] <= 0 or y.min() > _UNLOADED * y[0]:
        return np.nan
    return value_at(x, first_passage(-y, -max(float(y.min()), 0.0)) or 0.0)


def _strength_ratio(
    sign: int, own: dict[str, Array], other: dict[str, Array], curve: SplitCurve, same: float
) -> Array:
    """Return each cycle's strength over that of the first with the same two tips.

    In an irregular history, the force at a displacement says nothing without the path to it.
    """
    tip, strength = sign * own["displacement"], sign * own["peak_shear"]
    back = np.minimum(sign * other["displacement"], tip)
    opposite = -sign * other["peak_shear"]
    width = tip - np.nan_to_num(back)
    waiting = (tip > curve.cycles.dead_band) & (strength > 0)
    ratio = np.full(len(tip), np.nan)
    while waiting.any():
        first = int(waiting.argmax())
        off_centre = back[first] > curve.cycles.dead_band
        amplitude = width[first] / 2 if off_centre else tip[first]
        alike = waiting & (np.abs(tip - tip[first]) <= same * amplitude)
        alike &= ~(np.abs(back - back[first]) > _SAME_LOOP * same * width[first])
        # What one side lost and the other gained is a shift of the loop, and no loss.
        alike &= ~(opposite - opposite[first] > 2 * same * (strength[first] + abs(opposite[first])))
        # A loop off centre can be compared only with those that repeat it at once.
        alike[first:] &= np.minimum.accumulate(alike[first:]) | (not off_centre)
        if alike.sum() > 1 or not off_centre:
            ratio[alike] = strength[alike] / strength[first]
        waiting &= ~alike
        waiting[first] = False
    return ratio


def _damping(
    curve: SplitCurve, up: dict[str, Array], down: dict[str, Array], closed: Mask
) -> tuple[Array, "NDArray[np.str_]"]:
    """Return E / (π(|F⁺Δ⁺| + |F⁻Δ⁻|)), and the reason wherever it means nothing."""
    band = curve.cycles.dead_band
    straddles = (up["displacement"] > band) & (down["displacement"] < -band)
    straddles &= (up["force"] > 0) & (down["force"] < 0)
    about_origin = up["force"] * up["travel"] + down["force"] * down["travel"]
    about_centre = (up["force"] - down["force"]) * (up["travel"] - down["travel"]) / 2
    stored = np.where(straddles, about_origin, about_centre)
    damping = _ratio(curve.cycles.energy, np.pi * stored)
    reason = np.select(
        [
            ~curve.cycles.complete,
            ~closed,
            ~(stored > 0) | (damping > MOST_DAMPING),
            damping < -_NOISE,
        ],
        [
            *NO_LOOP,
            "too little force is left at the tips",
            "the cycle gave back more work than it took",
        ],
        "",
    )
    return np.where(reason == "", np.maximum(damping, 0.0), np.nan), reason


def _ratio(top: Array, bottom: Array) -> Array:
    return top / np.where(bottom == 0, np.nan, bottom)
