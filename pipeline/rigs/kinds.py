"""Finds the module that reads a rig, and does what is alike for all of them."""

import importlib

from pipeline.config.correction_settings import CorrectionSettings
from pipeline.config.specimen import Specimen
from pipeline.errors import InputError
from pipeline.quality.measurements import Measurements
from pipeline.results import Results
from pipeline.rigs.correction import corrections_table
from pipeline.rigs.gaps import gap_flags
from pipeline.rigs.response import Response, response_dataset
from pipeline.rigs.sensors import Sensors


def respond(
    specimen: Specimen, settings: CorrectionSettings, measurements: Measurements
) -> Results:
    """Return the groups ``response`` and ``corrections``, with flags for what could not be done."""
    rig = specimen.rig
    if rig is None or specimen.channels is None:
        raise InputError(
            "this table is missing",
            place="rig" if rig is None else "channels",
            remedy="A response needs [rig], and [channels] with the force",
        )
    sensors = Sensors(specimen.channels, specimen.markers, measurements, settings.least_coverage)
    # A rig is read by the module that has the name of its definition's, so one table serves both.
    reader = importlib.import_module(type(rig).__module__.replace(".config.rig.", ".rigs."))
    response: Response = reader.respond(rig, settings, sensors)
    groups = {
        "response": response_dataset(response, rig.kind, measurements),
        "corrections": corrections_table(response.corrections, response.histories),
    }
    notes = [flag for correction in response.corrections for flag in correction.flags]
    return Results(groups, [*gap_flags(response, sensors), *sensors.flags, *response.flags, *notes])
