"""Corrects a simply supported beam under two equal loads (Maki, chapter 4 and Appendix C)."""

from dataclasses import replace

from pipeline.config.correction_settings import CorrectionSettings
from pipeline.config.rig.beam import SIDES
from pipeline.config.rig.four_point import SPAN_MARKERS, FourPointBending
from pipeline.results import Array, Flag
from pipeline.rigs.beam import downward, midspan_response
from pipeline.rigs.response import Response
from pipeline.rigs.sensors import Reading, Sensors


def respond(rig: FourPointBending, settings: CorrectionSettings, sensors: Sensors) -> Response:
    source = sensors.displacement(*downward(sensors, "midspan"))
    response, spans, parts = midspan_response(rig, settings, sensors, source, SPAN_MARKERS)
    histories = dict(response.histories)
    south = spans.south if settings.printed_south_position else spans.total - spans.south
    for side, span, place in zip(SIDES, spans[1:], (spans.north, south), strict=True):
        sensor = sensors.displacement(*downward(sensors, f"{side}_load"), of=f"{side} displacement")
        down = sensors.values_or_nan(sensor) - sum(part.at(place / spans.total) for part in parts)
        histories |= {f"{side}_displacement": down, f"{side}_drift": 100 * down / span}
    travel, flags = _under_the_loads(histories, sensors, rig.load_spacing)
    return replace(
        response, histories=histories, load_displacement=travel, flags=flags + response.flags
    )


def _under_the_loads(
    histories: dict[str, Array], sensors: Sensors, spacing: float
) -> tuple[Array, list[Flag]]:
    """Return the mean deflection of the two load points. The whole force works through it."""
    mean = (histories["north_displacement"] + histories["south_displacement"]) / 2
    if (
        sensors.if_enough_coverage(Reading("the load points", mean), sensors.loaded).values
        is not None
    ):
        return mean, []
    message = (
        "The deflection under both loads was not measured, so the energy is the work of the "
        "force on the midspan deflection. That is more than the work done."
    )
    return histories["displacement"], [
        Flag("info", "energy_at_midspan", message)
    ] if spacing else []
