"""Corrects a column that is pushed sideways at its tip (Fouché, section 6.9; Roeder, chapter 2).

Force, displacement and rotation are positive toward the rig's ``along``.
"""

from dataclasses import replace

import numpy as np

from pipeline.config.correction_settings import CorrectionSettings
from pipeline.config.rig import Cantilever
from pipeline.config.rig.column import BASE_MARKERS, UPLIFTS
from pipeline.config.rig.double_curvature import DoubleCurvature
from pipeline.results import Array, Mask
from pipeline.rigs.checks import (
    actuator_flags,
    axial_force,
    friction_flags,
    layout_flags,
    sign_flags,
)
from pipeline.rigs.correction import (
    EFFECTS,
    Correction,
    largest_magnitude,
    not_needed,
    try_correction,
)
from pipeline.rigs.friction import slider_friction
from pipeline.rigs.response import Response
from pipeline.rigs.sensors import Reading, Sensors, combine_readings
from pipeline.rigs.smoothing import Smoother

_ColumnRig = Cantilever | DoubleCurvature
_SAME_ROTATION = 0.2
_LEAST_DRIFT = 0.0002
"""Two sensors of the base's rotation may differ by this much drift, whatever their ratio."""
_LABELS = {"base_rotation": ("angle", "Rotation of the base")}


def respond(rig: _ColumnRig, settings: CorrectionSettings, sensors: Sensors) -> Response:
    force, height, shear_span = sensors.force, rig.height, rig.statics().shear_span
    assert shear_span
    actuator = sensors.channel("actuator_displacement")
    pot, marker = sensors.channel("tip_displacement"), sensors.marker("tip", "u")
    tips = (sensors.unless_spare_is_better(pot, marker), marker, actuator)
    source = sensors.displacement(*tips)
    tip = sensors.values_or_nan(source)
    logged = sensors.if_enough_coverage(sensors.channel("axial_force"), sensors.loaded)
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
    inclined, vertical = _inclination(rig, settings, sensors, axial, lean)
    shear = shear - sum(each.taken_off for each in inclined)
    # In double curvature each end takes half of the overturning moment.
    p_delta = _p_delta(settings, sensors, vertical, lean, shear_span / height)
    histories = {
        "force": force,
        "shear": shear,
        "moment": shear * shear_span - p_delta.taken_off,
        "displacement": displacement,
        "drift": 100 * displacement / height,
        "uncorrected_shear": force,
        "uncorrected_moment": force * shear_span,
        "uncorrected_displacement": tip,
        "uncorrected_drift": 100 * tip / height,
    }
    rough = None
    if axial.values is not None:
        histories["axial_force"] = axial.values
        rough = force * height + np.nan_to_num(axial.values * tip)
        if friction.history is not None:
            flags += friction_flags(force, rig.friction * axial.values, tip)
    if rotation.history is not None:
        histories["base_rotation"] = rotation.history / height

    flags += layout_flags(sensors, ("base_back", "base_front"), _marker_spacing(rig, sensors))
    heights = (layout_flags(sensors, (base, "tip"), height, axis="w") for base in BASE_MARKERS)
    flags += next(filter(None, heights), [])
    base = {EFFECTS[c.name].title: c.history for c in (slip, rotation) if c.history is not None}
    flags += sign_flags(sensors, base, tip) + actuator_flags(source, actuator, "tip")
    first_order = axial.named and p_delta.history is None
    corrections = [slip, rotation, friction, *inclined, p_delta]
    return Response(
        histories, source, None, rig.axial_load, corrections, first_order, rough, flags, _LABELS
    )


def _slip(
    settings: CorrectionSettings, sensors: Sensors, among: Mask, smooth: Smoother
) -> Correction:
    front, back = (sensors.marker(role, "u") for role in BASE_MARKERS)
    markers = [combine_readings(_mean_of_those_seen, front, back)]
    if markers[0].values is None:
        markers = [front, back]
    slip = smooth(sensors.first_usable(*markers, sensors.channel("base_slip"), among=among))
    if slip.values is None or not settings.base_slip or settings.slip_reference == "ground":
        return try_correction("base_slip", settings.base_slip, slip, among)
    beam = sensors.first_usable(
        sensors.marker("strong_beam", "u"), sensors.channel("strong_beam_displacement"), among=among
    )
    if beam.values is not None:
        return try_correction(
            "base_slip",
            True,
            replace(combine_readings(np.subtract, slip, smooth(beam)), smoothed=slip.smoothed),
            among,
        )
    return try_correction("base_slip", True, slip, among).with_flag(
        "warning",
        "strong-beam-still",
        f"Base slip is taken as if the strong beam stood still: {beam.fault}.",
        "Name the marker strong_beam or the channel strong_beam_displacement.",
    )


def _mean_of_those_seen(front: Array, back: Array) -> Array:
    """Return the mean of the two base markers, or the one that is seen.

    The top of the base moves as one, so either marker shows its slip.
    """
    return np.asarray((np.fmin(front, back) + np.fmax(front, back)) / 2)


def _marker_spacing(rig: _ColumnRig, sensors: Sensors) -> float | None:
    """Return the stated distance between the base markers, if there is one.

    With uplift pots, ``base_length`` is the distance between those, and the markers may stand
    elsewhere.
    """
    return None if any(sensors.channel(role).named for role in UPLIFTS) else rig.base_length


def _rotation(
    rig: _ColumnRig, settings: CorrectionSettings, sensors: Sensors, among: Mask, smooth: Smoother
) -> Correction:
    """Return the correction for base rotation, whose history is the tip's movement θH.

    Markers are preferred, then uplift pots, then the tiltmeter.
    """

    def sway(rise: Reading, length: float | None) -> Reading:
        if rise.values is None:
            return rise
        if not length:
            return replace(rise, values=None, fault="base_length is not given under [rig]")
        return replace(rise, values=rise.values * (rig.height / length))

    def rise(front: Reading, back: Reading) -> Reading:
        both = sensors.if_enough_coverage(combine_readings(np.subtract, back, front), among)
        return replace(both, named=front.named or back.named)

    front, back = (sensors.marker(role, "w") for role in BASE_MARKERS)
    spacing = _marker_spacing(rig, sensors) or sensors.distance("base_back", "base_front")
    choices = [
        sway(smooth(rise(front, back)), spacing),
        sway(rise(*map(sensors.channel, UPLIFTS)), rig.base_length),
        sway(sensors.if_enough_coverage(sensors.channel("base_tilt"), among), 1.0),
    ]
    usable = [choice for choice in choices if choice.values is not None]
    found = usable[0] if usable else sensors.first_usable(*choices, among=among)
    one_marker = False
    if not usable and settings.one_marker_rotation:
        alone = sensors.first_usable(back, combine_readings(np.negative, front), among=among)
        if one_marker := alone.values is not None:
            found = sway(smooth(alone), spacing)
    rotation = try_correction("base_rotation", settings.base_rotation, found, among)
    if rotation.history is None:
        return rotation
    if one_marker:
        message = (
            f"Base rotation comes from {found.source} alone, as if the base turned about the other "
            "one. It can be out by half or more."
        )
        remedy = "Name a second base marker, if the test had one."
        return rotation.with_flag("warning", "one-marker-rotation", message, remedy)
    for other in usable[1:]:
        if gain := _gain_if_different(rotation.history, other, rig.height):
            message = (
                f"By {other.source}, the base turns {gain:.2g} times as far as by {found.source}, "
                "which is used."
            )
            remedy = "Check base_length, and the signs and units of these sensors."
            rotation = rotation.with_flag("warning", "rotation_disagreement", message, remedy)
    return rotation


def _gain_if_different(sway: Array, other: Reading, height: float) -> float | None:
    """Return the ratio of ``other`` to ``sway``, if they differ enough to matter."""
    assert other.values is not None
    both = ~np.isnan(sway + other.values)
    if not sway[both].any():
        return None
    gain = float(sway[both] @ other.values[both] / (sway[both] @ sway[both]))
    matters = abs(gain - 1) * largest_magnitude(sway) > _LEAST_DRIFT * height
    return gain if matters and abs(gain - 1) > _SAME_ROTATION else None


def _inclination(
    rig: _ColumnRig, settings: CorrectionSettings, sensors: Sensors, axial: Reading, offset: Reading
) -> tuple[list[Correction], Reading]:
    """Return the correction for rods that lean with the column, if any, and the load's vertical
    part.
    """
    if rig.axial_anchor is None:
        return [], axial
    if not axial.named:
        return [not_needed("inclined_load", "there is no axial load")], axial
    reach = rig.height + rig.axial_anchor
    pull = combine_readings(lambda load, lean: load * lean / np.hypot(lean, reach), axial, offset)
    inclined = try_correction("inclined_load", settings.inclined_load, pull, sensors.loaded)
    if inclined.history is None or axial.values is None or offset.values is None:
        return [inclined], axial
    return [inclined], replace(axial, values=axial.values * reach / np.hypot(offset.values, reach))


def _friction(
    rig: _ColumnRig, settings: CorrectionSettings, sensors: Sensors, axial: Reading, tip: Reading
) -> Correction:
    if not axial.named:
        return not_needed("friction", "there is no axial load")
    if not rig.friction:
        return not_needed("friction", "[rig] gives no friction")

    def friction(load: Array, position: Array) -> Array:
        return slider_friction(sensors.force, rig.friction * np.abs(load), position)

    return try_correction(
        "friction", settings.friction, combine_readings(friction, axial, tip), sensors.loaded
    )


def _p_delta(
    settings: CorrectionSettings, sensors: Sensors, axial: Reading, offset: Reading, share: float
) -> Correction:
    """Return the P-delta correction. It adds to the moment, so what it takes off is negative."""
    if not axial.named:
        return not_needed("p_delta", "there is no axial load")
    moment = combine_readings(lambda load, lean: -share * load * lean, axial, offset)
    return try_correction("p_delta", settings.p_delta, moment, sensors.loaded)
