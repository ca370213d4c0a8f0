"""Corrects a simply supported beam under one load at midspan."""

from dataclasses import replace

from pipeline.config.correction_settings import CorrectionSettings
from pipeline.config.rig.three_point import SPAN_MARKERS, ThreePointBending
from pipeline.rigs.beam import downward, midspan_response
from pipeline.rigs.checks import actuator_flags
from pipeline.rigs.response import Response
from pipeline.rigs.sensors import Sensors


def respond(rig: ThreePointBending, settings: CorrectionSettings, sensors: Sensors) -> Response:
    actuator = sensors.channel("actuator_displacement")
    source = sensors.displacement(*downward(sensors, "midspan"), actuator)
    # Maki's printed procedure is for two loads.
    statics = settings.model_copy(
        update={"printed_north_moment": False, "printed_midspan_position": False}
    )
    response, _, _ = midspan_response(rig, statics, sensors, source, SPAN_MARKERS)
    flags = response.flags + actuator_flags(source, actuator, "midspan")
    return replace(response, flags=flags)
