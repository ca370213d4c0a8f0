"""Checks what the specimen file says of the rig against what its sensors saw."""

import math
from collections.abc import Mapping
from typing import Literal

import numpy as np

from pipeline.models.properties import both_units
from pipeline.results import Array, Flag
from pipeline.rigs.correction import largest_magnitude
from pipeline.rigs.sensors import Reading, Sensors
from pipeline.units.kinds import INCH

_AXIAL_TOLERANCE = _LAYOUT_TOLERANCE = 0.1
_COMMON_MISTAKES = {
    2: "a length mistaken for its half",
    12: "inches mistaken for feet, or feet for inches",
    25.4: "mm mistaken for inches, or inches for mm",
    1000: "mm mistaken for m, or m for mm",
}
_SLIDING = 0.05
"""Beyond this fraction of the largest displacement, the slider has moved by more than any slack."""
# The correlation with the force, and the size against the displacement, beyond which a movement
# is not noise.
_OPPOSED, _LEAST_MOVEMENT = 0.7, 0.002


def layout_flags(
    sensors: Sensors,
    pair: tuple[str, str],
    expected: float | None,
    slack: float = 0.0,
    axis: Literal["u", "w"] = "u",
) -> list[Flag]:
    """Flag a pair of markers that does not stand as the rig's dimensions say.

    A wrong length, a wrong axis or two swapped markers would otherwise give a plausible result.

    The camera must see the second marker ``expected`` mm beyond the first, to within a tenth of
    that and ``slack`` mm more. With no length to expect, it must only see it beyond the first.
    """
    found = sensors.distance(*pair, axis)
    if found is None:
        return []
    if abs(found - expected) <= _LAYOUT_TOLERANCE * expected + slack if expected else found > 0:
        return []
    beyond, short = ("ahead of", "behind") if axis == "u" else ("above", "below")
    stated = f", but [rig] puts it {_both_units(expected)} {beyond} it" if expected else ""
    message = (
        f"The camera sees marker {pair[1]} {_both_units(abs(found))} "
        f"{beyond if found > 0 else short} marker {pair[0]}{stated}."
    )
    for factor, slip in _COMMON_MISTAKES.items() if expected and found > 0 else ():
        assert expected
        if abs(abs(math.log(found / expected)) - math.log(factor)) < _LAYOUT_TOLERANCE:
            message += f" The likely slip is {slip} (a factor of {factor:g})."
    remedy = "Check the lengths under [rig], and these two markers and the axes under [markers]."
    return [Flag("warning", "marker-layout", message, remedy)]


def _both_units(length: float) -> str:
    return f"{length:.0f} mm ({length / INCH:.1f} in)"


def actuator_flags(source: Reading, actuator: Reading, place: str) -> list[Flag]:
    """Warn if the displacement is the actuator's. ``place`` is a role that would serve better."""
    if source.values is None or source.source != actuator.source:
        return []
    message = "The displacement is the actuator's, so it includes the frame's flexibility."
    remedy = f"Name {place}_displacement or the marker {place}, if either was logged."
    return [Flag("warning", "actuator-displacement", message, remedy)]


def friction_flags(force: Array, friction: Array, position: Array) -> list[Flag]:
    """Flag a stated friction that is larger than the force that first moved the column.

    A slider stays where it is until the force exceeds its friction.
    """
    moved = np.abs(position) > _SLIDING * largest_magnitude(position)
    if not moved.any():
        return []
    first = int(moved.argmax())
    pushed, limit = largest_magnitude(force[: first + 1]), abs(float(friction[first]))
    if not limit > pushed:
        return []
    message = (
        f"The friction comes to {both_units(limit)}, which exceeds the force of "
        f"{both_units(pushed)} that had already moved the column."
    )
    remedy = "Check friction under [rig] for a missing zero (a factor of 10), and the axial load."
    return [Flag("error", "implausible_friction", message, remedy)]


def sign_flags(sensors: Sensors, movements: Mapping[str, Array], displacement: Array) -> list[Flag]:
    """Flag each of the rig's ``movements`` that runs against the force.

    A rig gives way in the direction of the force; a reading against it doubles the error.
    """
    flags = []
    least = _LEAST_MOVEMENT * largest_magnitude(displacement)
    for name, movement in movements.items():
        known = ~np.isnan(movement + sensors.force)
        force, moved = sensors.force[known], movement[known]
        against = -(force @ moved) > _OPPOSED * np.linalg.norm(force) * np.linalg.norm(moved)
        if against and largest_magnitude(moved) > least:
            message = (
                f"The {name.replace('_', ' ')} runs against the force, "
                "so taking it off adds to the error."
            )
            remedy = "Check 'up' and 'along', the order of its markers, or its channel's scale."
            flags.append(Flag("warning", "correction-sign", message, remedy))
    return flags


def axial_force(sensors: Sensors, stated: float, logged: Reading) -> tuple[Reading, list[Flag]]:
    """Return the logged axial force if it is usable, else the stated load."""
    if logged.values is None:
        if not stated:
            return logged, []
        constant = Reading("axial_load", np.full(len(sensors.time), stated))
        if not logged.named:
            return constant, []
        message = f"The axial force is taken as the axial_load under [rig]: {logged.fault}."
        return constant, [Flag("warning", "axial-force", message, "Check the load cell.")]
    under_load = logged.values[sensors.loaded & ~np.isnan(logged.values)]
    usual = float(np.median(under_load)) if len(under_load) else stated
    remedy = "Compression is positive: check the channel's scale, and its zero."
    if stated and abs(usual / stated - 1) > _AXIAL_TOLERANCE:
        message = (
            f"Channel axial_force reads {usual / stated:.0%} of the axial_load under [rig] for "
            "most of the test. The channel is used."
        )
    elif not stated and usual < 0:
        message = "Channel axial_force reads tension for most of the test."
    else:
        return logged, []
    return logged, [Flag("warning", "axial-force", message, remedy)]
