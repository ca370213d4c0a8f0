"""Corrects a beam for the compression of its bearings and pads (Maki, Appendix C)."""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.config.rig.beam import SIDES, SUPPORT_MARKERS
from pipeline.results import Array, Mask
from pipeline.rigs.correction import EFFECTS, Correction, remedy_for, try_correction
from pipeline.rigs.sensors import Reading, Sensors, combine_readings
from pipeline.rigs.smoothing import Smoother


@dataclass(frozen=True)
class SupportPart:
    """The two bearings, or the two pads."""

    correction: Correction
    compressions: dict[str, Array]
    """The compression in mm, for each side at which it is taken off."""

    def at(self, position: Array) -> Array | float:
        """Return the beam's settlement at ``position``, from 0 (north) to 1 (south)."""
        return _interpolate(self.compressions, position)


def support_part(
    part: str,
    on: bool,
    sensors: Sensors,
    smooth: Smoother,
    among: Mask,
    midspan: Array,
    most: float | None = None,
) -> SupportPart:
    """Return the correction for the bearings or the pads.

    Its history is for the position ``midspan``, from 0 to 1. ``most`` caps the compression, in mm.
    """
    name = f"{part}s"
    readings = {side: smooth(_compression(side, part, sensors, among)) for side in SIDES}
    measured = {side: r.values for side, r in readings.items() if r.values is not None}
    capped = {side: np.minimum(values, most or np.inf) for side, values in measured.items()}
    if measured:
        source = "; ".join(readings[side].source for side in measured)
        smoothed = any(reading.smoothed for reading in readings.values())
        both = Reading(source, np.asarray(_interpolate(capped, midspan)), smoothed=smoothed)
    else:
        fault = "; ".join(reading.fault for reading in readings.values())
        named = any(reading.named for reading in readings.values())
        unnamed = f"the specimen file names no markers or potentiometer across a {part}"
        both = Reading(name, None, fault if named else unnamed, named)
    correction = try_correction(name, on, both, among, due=most is not None)
    if correction.history is None:
        return SupportPart(correction, {})
    for side, reading in readings.items():
        if reading.values is None:
            correction = _with_missing_side(correction, side, reading)
        elif most and np.nanmax(reading.values) > most:
            message = (
                f"The {side} pad seems compressed by {np.nanmax(reading.values) / most:.0%} of its "
                "thickness. No more than the thickness is taken off."
            )
            correction = correction.with_flag("info", "pad-capped", message)
    return SupportPart(correction, capped)


def _compression(side: str, part: str, sensors: Sensors, among: Mask) -> Reading:
    under, over = (sensors.marker(f"{side}_{role}", "w") for role in SUPPORT_MARKERS[part])
    if part == "bearing" and not under.named:
        # The floor is as good as still, so the marker on the bearing will do alone.
        markers = combine_readings(np.negative, over)
    else:
        markers = combine_readings(np.subtract, under, over)
    potentiometer = sensors.channel(f"{side}_{part}_compression")
    return sensors.first_usable(markers, potentiometer, among=among)


def _interpolate(compressions: dict[str, Array], position: Array) -> Array | float:
    if not compressions:
        return 0.0
    north, south = (compressions.get(side, 0.0) for side in SIDES)
    return north + (south - north) * position


def _with_missing_side(correction: Correction, side: str, reading: Reading) -> Correction:
    reason = f"not applied at the {side} support: {reading.fault}"
    message = f"The correction for {EFFECTS[correction.name].title} was {reason}."
    partly = replace(correction, status="partly applied", reason=f"{correction.reason}; {reason}")
    return partly.with_flag("warning", "correction-not-applied", message, remedy_for(reading))
