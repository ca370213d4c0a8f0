"""A column pushed sideways at its tip (Fouché, section 6.9; Roeder, chapter 2).

Force, displacement and rotation are positive toward the rig's ``along``.
"""

from dataclasses import replace

import numpy as np

from pipeline.config.correction_settings import CorrectionSettings
from pipeline.config.rig import Cantilever
from pipeline.config.rig.column import BASE_MARKERS
from pipeline.results import Array, Flag
from pipeline.rigs.checks import axial_force, layout_flags, sign_flags
from pipeline.rigs.correction import EFFECTS, Correction, attempt, not_needed
from pipeline.rigs.friction import slider_friction
from pipeline.rigs.response import Response
from pipeline.rigs.sensors import Mask, Reading, Sensors, combined
from pipeline.rigs.smoothing import Smoother

_LAYOUT_TOLERANCE = 0.1
_LABELS = {"base_rotation": ("angle", "Rotation of the base")}


def respond(rig: Cantilever, settings: CorrectionSettings, sensors: Sensors) -> Response:
    force, height = sensors.force, rig.height
    actuator = sensors.channel("actuator_displacement")
    pot, marker = sensors.channel("tip_displacement"), sensors.marker("tip", "u")
    tips = (sensors.unless_outlasted(pot, marker), marker, actuator)
    source = sensors.displacement(*tips)
    tip = sensors.or_missing(source)
    logged = sensors.covering(sensors.channel("axial_force"), sensors.loaded)
    axial, flags = axial_force(sensors, rig.axial_load, logged)
    friction = _friction(rig, settings, sensors, axial, sensors.most_complete(*tips))
    shear = force - friction.taken_off

    among = sensors.loaded & ~np.isnan(tip)
    smooth = Smoother(settings.smoothing, sensors, source, shear, tip)
    slip = _slip(settings, sensors, among, smooth)
    rotation = _rotation(rig, settings, sensors, among, smooth)
    offset = tip - slip.taken_off
    displacement = offset - rotation.taken_off
    lean = source if source.values is None else Reading("the tip's offset from the base", offset)
    p_delta = _p_delta(settings, sensors, axial, lean)
    histories = {
        "force": force,
        "shear": shear,
        "moment": shear * height - p_delta.taken_off,
        "displacement": displacement,
        "drift": 100 * displacement / height,
        "uncorrected_shear": force,
        "uncorrected_moment": force * height,
        "uncorrected_displacement": tip,
        "uncorrected_drift": 100 * tip / height,
    }
    rough = None
    if axial.values is not None:
        histories["axial_force"] = axial.values
        rough = force * height + np.nan_to_num(axial.values * tip)
    if rotation.history is not None:
        histories["base_rotation"] = rotation.history / height

    flags += layout_flags(sensors, "base_back", "base_front", rig.base_length, _LAYOUT_TOLERANCE)
    base = {EFFECTS[c.name].title: c.history for c in (slip, rotation) if c.history is not None}
    flags += sign_flags(sensors, base, tip)
    if source.values is not None and source.source == actuator.source:
        message = "The displacement is the actuator's, so it includes the frame's flexibility."
        remedy = "Name tip_displacement or the marker tip, if either was logged."
        flags.append(Flag("warning", "actuator-displacement", message, remedy))
    first_order = axial.named and p_delta.history is None
    corrections = [slip, rotation, friction, p_delta]
    return Response(
        histories, source, None, rig.axial_load, corrections, first_order, rough, flags, _LABELS
    )


def _slip(
    settings: CorrectionSettings, sensors: Sensors, among: Mask, smooth: Smoother
) -> Correction:
    front, back = (sensors.marker(role, "u") for role in BASE_MARKERS)
    markers = [combined(_mean_of_those_seen, front, back)]
    if markers[0].values is None:
        markers = [front, back]
    slip = smooth(sensors.first_usable(*markers, sensors.channel("base_slip"), among=among))
    if slip.values is None or not settings.base_slip or settings.slip_reference == "ground":
        return attempt("base_slip", settings.base_slip, slip, among)
    beam = sensors.first_usable(
        sensors.marker("strong_beam", "u"), sensors.channel("strong_beam_displacement"), among=among
    )
    if beam.values is not None:
        return attempt(
            "base_slip",
            True,
            replace(combined(np.subtract, slip, smooth(beam)), smoothed=slip.smoothed),
            among,
        )
    return attempt("base_slip", True, slip, among).noting(
        "warning",
        "strong-beam-still",
        f"Base slip is taken as if the strong beam stood still: {beam.fault}.",
        "Name the marker strong_beam or the channel strong_beam_displacement.",
    )


def _mean_of_those_seen(front: Array, back: Array) -> Array:
    """The top of the base moves as one, so either marker shows its slip."""
    return np.asarray((np.fmin(front, back) + np.fmax(front, back)) / 2)


def _rotation(
    rig: Cantilever, settings: CorrectionSettings, sensors: Sensors, among: Mask, smooth: Smoother
) -> Correction:
    """Its history is the movement of the tip, θH."""
    front, back = (sensors.marker(role, "w") for role in BASE_MARKERS)
    tilt = sensors.covering(combined(np.subtract, back, front), among)
    one_marker = False
    if tilt.values is None and settings.one_marker_rotation:
        tilt = sensors.first_usable(back, combined(np.negative, front), among=among)
        one_marker = tilt.values is not None
    tilt = smooth(tilt)
    length = rig.base_length or sensors.distance("base_back", "base_front")
    if tilt.values is None:
        sway = replace(tilt, named=front.named or back.named)
    elif length:
        sway = replace(tilt, values=tilt.values * (rig.height / length))
    else:
        sway = replace(tilt, values=None, fault="base_length is not given under [rig]")
    rotation = attempt("base_rotation", settings.base_rotation, sway, among)
    if one_marker and rotation.history is not None:
        message = (
            f"Base rotation comes from {tilt.source} alone, as if the base turned about the other "
            "one. It can be out by half or more."
        )
        remedy = "Name a second base marker, if the test had one."
        return rotation.noting("warning", "one-marker-rotation", message, remedy)
    return rotation


def _friction(
    rig: Cantilever, settings: CorrectionSettings, sensors: Sensors, axial: Reading, tip: Reading
) -> Correction:
    if not axial.named:
        return not_needed("friction", "there is no axial load")
    if not rig.friction:
        return not_needed("friction", "[rig] gives no friction")

    def friction(load: Array, position: Array) -> Array:
        return slider_friction(sensors.force, rig.friction * np.abs(load), position)

    return attempt("friction", settings.friction, combined(friction, axial, tip), sensors.loaded)


def _p_delta(
    settings: CorrectionSettings, sensors: Sensors, axial: Reading, offset: Reading
) -> Correction:
    """It adds to the moment, so what it takes off is negative."""
    if not axial.named:
        return not_needed("p_delta", "there is no axial load")
    moment = combined(lambda load, lean: -load * lean, axial, offset)
    return attempt("p_delta", settings.p_delta, moment, sensors.loaded)
