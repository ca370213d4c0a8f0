"""Corrects a simply supported beam under one load or two equal ones (Maki, ch. 4 and App. C).

Markers move by u, from north to south, and w, upward. Deflections are positive downward.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipeline.config.correction_settings import CorrectionSettings
from pipeline.config.rig import FourPointBending
from pipeline.config.rig.beam import BEARINGS, SIDES, SUPPORT_MARKERS
from pipeline.config.rig.three_point import ThreePointBending
from pipeline.results import Array, Flag
from pipeline.rigs.checks import axial_force, layout_flags, sign_flags
from pipeline.rigs.correction import Correction, try_correction
from pipeline.rigs.response import MAIN, Response
from pipeline.rigs.sensors import Reading, Sensors, combine_readings
from pipeline.rigs.smoothing import Smoother
from pipeline.rigs.supports import SupportPart, support_part

_ON_A_BEARING = 0.05
"""A marker on a bearing may stand this fraction of the span from the bearing's centre."""
_LABELS = {
    "span": ("length", "Span between the supports"),
    **{f"{side}_span": ("length", f"Shear span, {side}") for side in SIDES},
    **{
        f"{side}_{name}": (kind, f"{name.capitalize()} at the {side} load")
        for name, kind in MAIN.items()
        for side in SIDES
    },
    **{
        f"{side}_{part}_compression": ("length", f"Compression of the {side} {part}")
        for part in SUPPORT_MARKERS
        for side in SIDES
    },
}


class Spans(NamedTuple):
    total: Array
    north: Array
    south: Array


def midspan_response(
    rig: FourPointBending | ThreePointBending,
    settings: CorrectionSettings,
    sensors: Sensors,
    source: Reading,
    span_markers: tuple[str, str, str, str],
) -> tuple[Response, Spans, list[SupportPart]]:
    """Return the response at midspan, where ``source`` reads, with the spans and the supports'
    parts.

    ``span_markers`` are the roles at the two ends of the north shear span, then of the south one.
    """
    force, statics = sensors.force, rig.statics()
    reach, span = statics.shear_span, statics.length
    assert reach and span and statics.clear_span
    spans, live = _spans(span, reach, settings, sensors, span_markers)
    histories = _statics(force, spans, settings)
    histories |= {"span": spans.total, "north_span": spans.north, "south_span": spans.south}

    measured = sensors.values_or_nan(source)
    among = sensors.loaded & ~np.isnan(measured)
    under_load = "midspan" in span_markers
    at = spans.north / spans.total if under_load else _midspan_position(spans, settings, sensors)
    smooth = Smoother(settings.smoothing, sensors, source, measured)
    parts = {
        "bearing": support_part("bearing", settings.bearings, sensors, smooth, among, at),
        "pad": support_part("pad", settings.pads, sensors, smooth, among, at, rig.pad_thickness),
    }
    displacement = measured - sum(part.correction.taken_off for part in parts.values())
    compressions = {
        f"{side}_{name}_compression": values
        for name, part in parts.items()
        for side, values in part.compressions.items()
    }
    histories |= compressions | {
        "displacement": displacement,
        "drift": 100 * displacement / (spans.total / 2),
        "uncorrected_shear": histories["shear"],
        "uncorrected_moment": force / 2 * reach,
        "uncorrected_displacement": measured,
        "uncorrected_drift": 100 * measured / (span / 2),
    }

    logged = sensors.channel("axial_force")
    flags = axial_force(sensors, rig.axial_load, logged)[1]
    if logged.values is not None:
        histories["axial_force"] = logged.values
    slack = max(_ON_A_BEARING * span, reach - statics.clear_span)
    # A wrong span shows in every pair of markers, and one flag says enough.
    flags += (
        layout_flags(sensors, BEARINGS, span, 2 * slack)
        or layout_flags(sensors, span_markers[:2], reach, slack)
        or layout_flags(sensors, span_markers[2:], reach, slack)
        or layout_flags(sensors, ("north_bearing", "midspan"), span / 2, slack)
        or layout_flags(sensors, ("midspan", "south_bearing"), span / 2, slack)
    )
    if span > 2 * reach + slack:
        flags += layout_flags(sensors, span_markers[1:3], span - 2 * reach, slack)
    flags += sign_flags(sensors, compressions, measured)
    if first_order := live.history is None:
        flags.append(_first_order_flag(live, sensors, span_markers))
    corrections = [*(part.correction for part in parts.values()), live]
    response = Response(
        histories,
        source,
        displacement,
        rig.axial_load,
        corrections,
        first_order,
        None,
        flags,
        _LABELS,
    )
    return response, spans, list(parts.values())


def downward(sensors: Sensors, role: str) -> tuple[Reading, Reading]:
    """Return a point's movement from a fixed reference: by its marker, and by its string pot."""
    return combine_readings(np.negative, sensors.marker(role, "w")), sensors.channel(
        f"{role}_displacement"
    )


def _statics(force: Array, spans: Spans, settings: CorrectionSettings) -> dict[str, Array]:
    """Return the shears and moments by Maki Eq. 4.4 to 4.9, for two equal loads."""
    north_shear = force / 2 * (1 + (spans.south - spans.north) / spans.total)
    south_shear = force - north_shear
    north_moment = (south_shear if settings.printed_north_moment else north_shear) * spans.north
    south_moment = south_shear * spans.south
    return {
        "force": force,
        "shear": force / 2,
        "moment": (north_moment + south_moment) / 2,
        "north_shear": north_shear,
        "south_shear": south_shear,
        "north_moment": north_moment,
        "south_moment": south_moment,
    }


def _spans(
    span: float,
    reach: float,
    settings: CorrectionSettings,
    sensors: Sensors,
    roles: tuple[str, ...],
) -> tuple[Spans, Correction]:
    """Return the live spans and their correction, or the initial spans if markers are lacking."""
    first_order = sensors.force / 2 * reach

    def spans(north_bearing: Array, north: Array, south: Array, south_bearing: Array) -> Spans:
        return Spans(
            span + (south_bearing - north_bearing),
            reach + (north - north_bearing),
            reach + (south_bearing - south),
        )

    def taken_off(*u: Array) -> Array:
        return first_order - _statics(sensors.force, spans(*u), settings)["moment"]

    markers = [sensors.marker(role, "u") for role in roles]
    change = sensors.if_enough_coverage(combine_readings(taken_off, *markers), sensors.loaded)
    live = try_correction("live_spans", settings.live_spans, change, sensors.loaded)
    if live.history is None:
        # The flag for a first-order result says this too.
        return spans(*[np.zeros_like(first_order)] * 4), replace(live, flags=())
    return spans(*map(sensors.values_or_nan, markers)), live


def _midspan_position(spans: Spans, settings: CorrectionSettings, sensors: Sensors) -> Array:
    """Return the position of midspan, from 0 at the north support to 1 at the south one."""
    if settings.printed_midspan_position:
        moved = sensors.if_enough_coverage(sensors.marker("midspan", "u"), sensors.loaded).values
        if moved is not None:
            return 0.5 - moved / spans.total
    return np.full_like(spans.total, 0.5)


def _first_order_flag(live: Correction, sensors: Sensors, roles: tuple[str, ...]) -> Flag:
    """Flag a first-order result. It is a warning only if a camera could have avoided it."""
    reason = live.reason if sensors.has_camera else "the test had no camera"
    message = (
        "The result is first-order, and not comparable with results on live spans. The "
        f"correction for the change of the spans was not applied: {reason}."
    )
    if live.status == "switched off" or not sensors.has_camera:
        return Flag("info", "first-order", message)
    remedy = f"If the camera saw them, name the markers {', '.join(dict.fromkeys(roles))}."
    return Flag("warning", "first-order", message, remedy)
