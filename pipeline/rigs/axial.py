"""Corrects a stub or a pinned column in compression.

It has no shear, and resists the force itself.
"""

import math

import numpy as np

from pipeline.config.correction_settings import CorrectionSettings
from pipeline.config.rig.axial import Axial
from pipeline.results import Array, Flag
from pipeline.rigs.correction import largest_magnitude, not_needed, try_correction
from pipeline.rigs.response import Response
from pipeline.rigs.sensors import Reading, Sensors, combine_readings

_LABELS = {
    "shortening": ("length", "Shortening"),
    "axial_strain": ("strain", "Shortening over the length"),
    "lateral_displacement": ("length", "Deflection at mid-height"),
}
_BOWED_BACK = 0.02
"""A deflection against the eccentricity is not noise if it exceeds this fraction of it."""


def respond(rig: Axial, settings: CorrectionSettings, sensors: Sensors) -> Response:
    force = sensors.force
    shortening, bow = sensors.channel("shortening"), sensors.channel("lateral_displacement")
    source = sensors.displacement(shortening, bow)
    moved = sensors.values_or_nan(source)
    histories = {"force": force, "axial_force": force, "displacement": moved}
    if shortening.values is not None:
        histories["shortening"] = shortening.values
        histories["axial_strain"] = shortening.values / rig.length
    if bow.values is not None:
        histories["lateral_displacement"] = bow.values
        histories["drift"] = histories["uncorrected_drift"] = 100 * bow.values / (rig.length / 2)
    flags = _tension_flags(force)
    p_delta = not_needed("p_delta", "the load is concentric")
    if rig.eccentricity:
        second_order = combine_readings(lambda lateral: -force * lateral, bow)
        second_order = sensors.if_enough_coverage(second_order, sensors.loaded)
        p_delta = try_correction(
            "p_delta", settings.p_delta, second_order, sensors.loaded, due=True
        )
        histories["uncorrected_moment"] = force * rig.eccentricity
        histories["moment"] = histories["uncorrected_moment"] - p_delta.taken_off
        flags += _bow_flags(bow, force, rig.eccentricity)
    travel = moved
    if source.source == bow.source:
        travel = _travel_by_bowing(moved, rig)
        message = (
            "The shortening was not measured, so the energy is the work of the force as the column "
            "bows into a half sine wave. It leaves out the work of squeezing the column."
        )
        flags.append(Flag("info", "energy_from_bowing", message))
    first_order = rig.eccentricity > 0 and p_delta.history is None
    return Response(
        histories, source, travel, 0.0, [p_delta], first_order, flags=flags, labels=_LABELS
    )


def _travel_by_bowing(bow: Array, rig: Axial) -> Array:
    """Return how far the load moves when the column bows by δ at mid-height.

    The ends each turn by πδ/L under the load's arm, and the chord shortens by π²δ²/4L.
    """
    turn = math.pi * bow / rig.length
    return 2 * rig.eccentricity * turn + turn**2 * rig.length / 4


def _tension_flags(force: Array) -> list[Flag]:
    if np.nanmax(force) >= largest_magnitude(force) / 2:
        return []
    message = "The force is mostly negative, so the column is taken to be in tension."
    remedy = "Compression is positive: give the force and the shortening scale = -1."
    return [Flag("error", "axial_tension", message, remedy)]


def _bow_flags(bow: Reading, force: Array, eccentricity: float) -> list[Flag]:
    if bow.values is None or np.nansum(force * bow.values) >= 0:
        return []
    if largest_magnitude(bow.values) < _BOWED_BACK * eccentricity:
        return []
    message = "The deflection runs against the eccentricity, so it is taken off the moment."
    remedy = "Reverse the sign of channels.lateral_displacement.scale."
    return [Flag("error", "correction-sign", message, remedy)]
