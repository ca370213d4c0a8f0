"""The compression of a beam's elastomeric bearings and cotton-duck pads (Maki, Appendix C)."""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.config.rig.beam import SIDES, SUPPORT_MARKERS
from pipeline.results import Array
from pipeline.rigs.correction import EFFECTS, Correction, attempt, remedy_for
from pipeline.rigs.sensors import Mask, Reading, Sensors, combined
from pipeline.rigs.smoothing import Smoother


@dataclass(frozen=True)
class SupportPart:
    """The two bearings, or the two pads."""

    correction: Correction
    compressions: dict[str, Array]
    """By side, for the supports at which it is taken off."""

    def at(self, position: Array) -> Array | float:
        """How far the part lets the beam down at ``position``, from 0 (north) to 1 (south)."""
        return _between(self.compressions, position)


def support_part(
    part: str,
    on: bool,
    sensors: Sensors,
    smooth: Smoother,
    among: Mask,
    midspan: Array,
    most: float | None = None,
) -> SupportPart:
    """``midspan`` is the position that its history is kept for; ``most`` caps the compression."""
    name = f"{part}s"
    readings = {side: smooth(_compression(side, part, sensors, among)) for side in SIDES}
    measured = {side: r.values for side, r in readings.items() if r.values is not None}
    capped = {side: np.minimum(values, most or np.inf) for side, values in measured.items()}
    if measured:
        source = "; ".join(readings[side].source for side in measured)
        smoothed = any(reading.smoothed for reading in readings.values())
        both = Reading(source, np.asarray(_between(capped, midspan)), smoothed=smoothed)
    else:
        fault = "; ".join(reading.fault for reading in readings.values())
        named = any(reading.named for reading in readings.values())
        unnamed = f"the specimen file names no markers or potentiometer across a {part}"
        both = Reading(name, None, fault if named else unnamed, named)
    correction = attempt(name, on, both, among, due=most is not None)
    if correction.history is None:
        return SupportPart(correction, {})
    for side, reading in readings.items():
        if reading.values is None:
            correction = _lacking(correction, side, reading)
        elif most and np.nanmax(reading.values) > most:
            message = (
                f"The {side} pad seems compressed by {np.nanmax(reading.values) / most:.0%} of its "
                "thickness. No more than the thickness is taken off."
            )
            correction = correction.noting("info", "pad-capped", message)
    return SupportPart(correction, capped)


def _compression(side: str, part: str, sensors: Sensors, among: Mask) -> Reading:
    under, over = (sensors.marker(f"{side}_{role}", "w") for role in SUPPORT_MARKERS[part])
    if part == "bearing" and not under.named:
        # The floor is as good as still, so the marker on the bearing will do alone.
        markers = combined(np.negative, over)
    else:
        markers = combined(np.subtract, under, over)
    potentiometer = sensors.channel(f"{side}_{part}_compression")
    return sensors.first_usable(markers, potentiometer, among=among)


def _between(compressions: dict[str, Array], position: Array) -> Array | float:
    if not compressions:
        return 0.0
    north, south = (compressions.get(side, 0.0) for side in SIDES)
    return north + (south - north) * position


def _lacking(correction: Correction, side: str, reading: Reading) -> Correction:
    reason = f"not applied at the {side} support: {reading.fault}"
    message = f"The correction for {EFFECTS[correction.name].title} was {reason}."
    partly = replace(correction, status="partly applied", reason=f"{correction.reason}; {reason}")
    return partly.noting("warning", "correction-not-applied", message, remedy_for(reading))
