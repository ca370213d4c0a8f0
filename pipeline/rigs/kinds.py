"""Finds the module that reads a rig, and does what is alike for all of them."""

import importlib

from pipeline.config.correction_settings import CorrectionSettings
from pipeline.config.specimen import Specimen
from pipeline.errors import InputError, check_type
from pipeline.quality.measurements import Measurements
from pipeline.results import Results
from pipeline.rigs.correction import corrections_table
from pipeline.rigs.gaps import gap_flags
from pipeline.rigs.response import Response, response_dataset
from pipeline.rigs.sensors import Sensors


def respond(
    specimen: Specimen, settings: CorrectionSettings, measurements: Measurements
) -> Results:
    """Apply the rig's statics and corrections, to get the specimen's own response.

    Parameters
    ----------
    specimen : Specimen
        The specimen. It must have the tables [rig] and [channels].
    settings : CorrectionSettings
        Which corrections to make.
    measurements : Measurements
        Its clean readings, from ``pipeline.quality.prepare``.

    Returns
    -------
    Results
        The group ``response`` holds histories along ``time``: force and shear in N, moment in N·mm,
        displacement in mm and drift in percent, as far as the rig has them. They are positive in
        the direction of a positive force, and an axial force is positive in compression. It also
        holds what each correction took off. The group ``corrections`` has a row for each
        correction, made or not. The flags say what could not be done.

    References
    ----------
    Maki (2015), chapter 4 and Appendix C, for beams. Fouché and Bruneau (2015), section 6.9, for
    columns.

    Examples
    --------
    >>> from pipeline import Procedure, load_specimen, read_log
    >>> from pipeline.quality import prepare
    >>> from pipeline.rigs import respond
    >>> specimen, procedure = load_specimen("configs/specimens/example-column.toml"), Procedure()
    >>> logs = {
    ...     "daq": read_log("raw/example-column/daq.txt"),
    ...     "optotrak": read_log("raw/example-column/optotrak.csv"),
    ... }
    >>> measurements, _ = prepare(specimen, procedure.quality, logs)
    >>> results = respond(specimen, procedure.corrections, measurements)
    >>> results.groups["corrections"]["status"].sel(correction="p_delta").item()
    'applied'
    """
    check_type("specimen", specimen, Specimen, "what load_specimen returns")
    check_type("settings", settings, CorrectionSettings, "CorrectionSettings")
    check_type("measurements", measurements, Measurements, "what prepare returns")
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
