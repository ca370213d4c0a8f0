"""A simply supported beam under two equal loads (Maki, chapter 4 and Appendix C).

Markers move by u, from north to south, and w, upward. Deflections are positive downward.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipeline.config.correction_settings import CorrectionSettings
from pipeline.config.rig import FourPointBending
from pipeline.config.rig.beam import SIDES, SUPPORT_MARKERS
from pipeline.config.rig.four_point import SPAN_MARKERS
from pipeline.results import Array, Flag
from pipeline.rigs.checks import axial_force, layout_flags, sign_flags
from pipeline.rigs.correction import Correction, attempt
from pipeline.rigs.response import MAIN, Response
from pipeline.rigs.sensors import Reading, Sensors, combined
from pipeline.rigs.smoothing import Smoother
from pipeline.rigs.supports import support_part

# Of the span: the markers on the bearings need not stand at their centres.
_LAYOUT_TOLERANCE = 0.3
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


class _Spans(NamedTuple):
    total: Array
    north: Array
    south: Array


def respond(rig: FourPointBending, settings: CorrectionSettings, sensors: Sensors) -> Response:
    force = sensors.force
    first_order_moment = force / 2 * rig.initial_shear_span
    spans, live = _spans(rig, settings, sensors, first_order_moment)
    histories = _statics(force, spans, settings)
    histories |= {"span": spans.total, "north_span": spans.north, "south_span": spans.south}

    source = _downward(sensors, "midspan", "displacement")
    measured = sensors.or_missing(source)
    among = sensors.loaded & ~np.isnan(measured)
    midspan = _midspan_position(spans, settings, sensors)
    smooth = Smoother(settings.smoothing, sensors, source, measured)
    parts = {
        "bearing": support_part("bearing", settings.bearings, sensors, smooth, among, midspan),
        "pad": support_part(
            "pad", settings.pads, sensors, smooth, among, midspan, rig.pad_thickness
        ),
    }
    displacement = measured - sum(part.correction.taken_off for part in parts.values())
    histories |= {
        "displacement": displacement,
        "drift": 100 * displacement / (spans.total / 2),
        "uncorrected_shear": histories["shear"],
        "uncorrected_moment": first_order_moment,
        "uncorrected_displacement": measured,
        "uncorrected_drift": 100 * measured / (rig.initial_span / 2),
    }

    south = spans.south if settings.printed_south_position else spans.total - spans.south
    for side, span, place in zip(SIDES, spans[1:], (spans.north, south), strict=True):
        down = sensors.or_missing(_downward(sensors, f"{side}_load", f"{side} displacement"))
        down = down - sum(part.at(place / spans.total) for part in parts.values())
        histories |= {f"{side}_displacement": down, f"{side}_drift": 100 * down / span}
    compressions = {
        f"{side}_{name}_compression": values
        for name, part in parts.items()
        for side, values in part.compressions.items()
    }
    histories |= compressions
    travel, flags = _under_the_loads(histories, sensors)

    logged = sensors.channel("axial_force")
    flags += axial_force(sensors, rig.axial_load, logged)[1]
    if logged.values is not None:
        histories["axial_force"] = logged.values
    ends = ("north_bearing", "south_bearing")
    flags += layout_flags(sensors, *ends, rig.initial_span, _LAYOUT_TOLERANCE)
    flags += sign_flags(sensors, compressions, measured)
    if live.history is None:
        flags.append(_first_order_flag(live))
    corrections = [*(part.correction for part in parts.values()), live]
    return Response(
        histories,
        source,
        travel,
        rig.axial_load,
        corrections,
        live.history is None,
        flags=flags,
        labels=_LABELS,
    )


def _under_the_loads(histories: dict[str, Array], sensors: Sensors) -> tuple[Array, list[Flag]]:
    """The mean deflection of the two load points. The whole force works through it."""
    mean = (histories["north_displacement"] + histories["south_displacement"]) / 2
    if sensors.covering(Reading("the load points", mean), sensors.loaded).values is not None:
        return mean, []
    message = (
        "The deflection under both loads was not measured, so the energy is the work of the "
        "force on the midspan deflection. That is more than the work done."
    )
    return histories["displacement"], [Flag("info", "energy_at_midspan", message)]


def _statics(force: Array, spans: _Spans, settings: CorrectionSettings) -> dict[str, Array]:
    """Maki Eq. 4.4 to 4.9, for a force that the two cradles share equally."""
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
    rig: FourPointBending, settings: CorrectionSettings, sensors: Sensors, first_order: Array
) -> tuple[_Spans, Correction]:
    """The live spans, or the initial ones if they cannot be had."""

    def spans(north_bearing: Array, north: Array, south: Array, south_bearing: Array) -> _Spans:
        return _Spans(
            rig.initial_span + (south_bearing - north_bearing),
            rig.initial_shear_span + (north - north_bearing),
            rig.initial_shear_span + (south_bearing - south),
        )

    def taken_off(*u: Array) -> Array:
        return first_order - _statics(sensors.force, spans(*u), settings)["moment"]

    markers = [sensors.marker(role, "u") for role in SPAN_MARKERS]
    change = sensors.covering(combined(taken_off, *markers), sensors.loaded)
    live = attempt("live_spans", settings.live_spans, change, sensors.loaded)
    if live.history is None:
        # The flag for a first-order result says this too.
        return spans(*[np.zeros_like(first_order)] * 4), replace(live, flags=())
    return spans(*map(sensors.or_missing, markers)), live


def _downward(sensors: Sensors, role: str, what: str) -> Reading:
    """A point's movement from a fixed reference: by its marker, else by its string pot."""
    marker = combined(np.negative, sensors.marker(role, "w"))
    return sensors.displacement(marker, sensors.channel(f"{role}_displacement"), of=what)


def _midspan_position(spans: _Spans, settings: CorrectionSettings, sensors: Sensors) -> Array:
    """From 0 at the north support to 1 at the south one."""
    if settings.printed_midspan_position:
        moved = sensors.covering(sensors.marker("midspan", "u"), sensors.loaded).values
        if moved is not None:
            return 0.5 - moved / spans.total
    return np.full_like(spans.total, 0.5)


def _first_order_flag(live: Correction) -> Flag:
    message = (
        "The result is first-order, and not comparable with results on live spans. The "
        f"correction for the change of the spans was not applied: {live.reason}."
    )
    if live.status == "switched off":
        return Flag("info", "first-order", message)
    remedy = f"If a camera saw them, name the markers {', '.join(SPAN_MARKERS)}."
    return Flag("warning", "first-order", message, remedy)
