"""Shorting pins: when each closed, and the velocity and impulse between them (Fouché 9.3)."""

import math
from collections.abc import Mapping

import numpy as np
import xarray as xr

from pipeline.analysis.dynamic.datasets import read_history, variable
from pipeline.analysis.dynamic.member import Member
from pipeline.config.dynamic import Pins
from pipeline.errors import InputError
from pipeline.models.blast import pins as model
from pipeline.quality.signals.measures import running_median
from pipeline.results import Array, Flag, Results, dataset_of

_AT_REST = 9
"""The number of first samples that give a pin's open voltage."""
_OPEN, _OUT_OF_ORDER = "did not close", "closed out of order"


def closing_time(time: Array, volts: Array, least_step: float) -> float:
    """Return when the voltage first goes half way to its closed level, up or down; NaN if it never
    does.

    A spike of one sample is not a closing. A pulse of two or more is.
    """
    known = np.isfinite(volts)
    time, volts = time[known], volts[known]
    if len(volts) <= _AT_REST:
        return math.nan
    change = volts - np.median(volts[:_AT_REST])
    steady = running_median(np.pad(change, 1), 3)[1:-1]
    step = steady[np.argmax(np.abs(steady))]
    noise = np.median(np.abs(np.diff(volts))) / (0.6745 * math.sqrt(2))
    if abs(step) < max(least_step, 8 * noise):
        return math.nan
    after = int(np.argmax(steady / step >= 0.5))
    around = slice(max(after - 1, 0), after + 1)
    return float(np.interp(0.5, steady[around] / step, time[around]))


def analyse_pins(pins: Pins, member: Member, logs: Mapping[str, xr.Dataset]) -> Results:
    """Return a row for each pin, nearest first, with the mean velocity since the pin before."""
    order = np.argsort(pins.gaps)
    gaps, times = np.array(pins.gaps)[order], _times(pins, logs)[order]
    used = _in_order(times)
    velocity = np.full(len(gaps), np.nan)
    velocity[used[1:]] = model.velocities(gaps[used], times[used])
    if pins.start is not None and used:
        if pins.start >= times[used[0]]:
            remedy = "Give it on the same clock as the pins"
            raise InputError("a pin had closed by then", place="pins.start", remedy=remedy)
        velocity[used[0]] = gaps[used[0]] / (times[used[0]] - pins.start)
    reasons = [
        "" if pin in used else _OPEN if np.isnan(time) else _OUT_OF_ORDER
        for pin, time in enumerate(times)
    ]
    peak = float(np.fmax.reduce(velocity))
    mean = np.polyfit(times[used] - times[used[0]], gaps[used], 1)[0] if used[1:] else math.nan
    row = ("pin",)
    variables = {
        "pin": variable(order + 1, "ratio", "Pin", row),
        "gap": variable(gaps, "length", "Gap to the pin", row),
        "closing_time": variable(times, "time", "Time of closing", row),
        "velocity": variable(velocity, "velocity", "Velocity since the pin before", row),
        "peak_velocity": variable(peak, "velocity", "Greatest velocity between two pins"),
        "mean_velocity": variable(mean, "velocity", "Velocity of the line fitted to all pins"),
    }
    flags = _pin_flags(order + 1, reasons, velocity)
    if member.mass is None or member.diameter is None:
        message = "The pins give no impulse, as the column's mass or diameter is not known."
        remedy = "Add [section], or column.mass and column.diameter."
        flags.append(Flag("info", "pins-no-impulse", message, remedy))
    else:
        variables["mass"] = variable(member.mass, "line_mass", "Mass per unit length")
        for prefix, speed, dims in (("", velocity, row), ("peak_", peak, ()), ("mean_", mean, ())):
            line = model.line_impulse(speed, member.mass)
            area = model.specific_impulse(line, member.diameter)
            name = f"{prefix}impulse".replace("_", " ").capitalize()
            variables |= {
                f"{prefix}line_impulse": variable(line, "line_impulse", f"{name} per length", dims),
                f"{prefix}impulse": variable(area, "specific_impulse", f"{name} per area", dims),
            }
    variables["reason"] = variable(reasons, "text", "Why the pin is not used", row)
    return Results({"pins": dataset_of(variables, attrs={"table": "pin"})}, flags)


def _times(pins: Pins, logs: Mapping[str, xr.Dataset]) -> Array:
    if pins.voltages is None:
        return np.array(pins.times, dtype=float)
    return np.array(
        [
            closing_time(*read_history(channel, logs, f"pins.voltages[{number}]"), pins.least_step)
            for number, channel in enumerate(pins.voltages, 1)
        ]
    )


def _in_order(times: Array) -> list[int]:
    """Return the largest set of pins whose times rise with their gaps."""
    chains: list[list[int]] = [[]]
    for pin in np.flatnonzero(np.isfinite(times)).tolist():
        earlier = (chain for chain in chains if not chain or times[chain[-1]] < times[pin])
        chains.append([*max(earlier, key=len), pin])
    return max(chains, key=len)


def _pin_flags(numbers: np.ndarray, reasons: list[str], velocity: Array) -> list[Flag]:
    flags = []
    last = max((index for index, reason in enumerate(reasons) if not reason), default=-1)
    for index, reason in enumerate(reasons):
        # Pins beyond the column's reach are ordinary.
        if reason == _OUT_OF_ORDER or (reason and index < last):
            message = f"Pin {numbers[index]} {reason}, and is left out."
            flags.append(Flag("warning", "pin-left-out", message, "Check its gap and its wiring."))
    known = velocity[np.isfinite(velocity)]
    if not known.size:
        message = "Fewer than two pins closed, so there is no velocity."
        remedy = "Check the channels and pins.least_step."
        flags.append(Flag("warning", "pins-no-velocity", message, remedy))
    elif known[-1] >= known.max():
        message = "The velocity is greatest at the last pin, so the true peak may be higher."
        flags.append(Flag("info", "pins-truncated", message, "Fouché needed ten pins to see it."))
    return flags
