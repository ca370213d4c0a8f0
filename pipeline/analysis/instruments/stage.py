"""Runs each kind of instrument's analysis on a specimen."""

from collections.abc import Mapping

import xarray as xr

from pipeline.analysis.instruments.cracking import analyse_cracking
from pipeline.analysis.instruments.end_slip import analyse_slip
from pipeline.analysis.instruments.grid import analyse_grids
from pipeline.analysis.instruments.out_of_plane import analyse_out_of_plane
from pipeline.analysis.instruments.processed_test import ProcessedTest
from pipeline.analysis.instruments.profile import analyse_profiles
from pipeline.analysis.instruments.rosette import analyse_rosettes
from pipeline.analysis.instruments.spread import analyse_spread
from pipeline.config.specimen import Specimen
from pipeline.errors import InputError, check_type
from pipeline.quality.measurements import Measurements
from pipeline.results import Results

_TOPICS = (
    analyse_rosettes,
    analyse_profiles,
    analyse_spread,
    analyse_cracking,
    analyse_slip,
    analyse_grids,
    analyse_out_of_plane,
)


def analyse_instruments(
    specimen: Specimen, measurements: Measurements, groups: Mapping[str, xr.Dataset]
) -> Results:
    """Analyse a specimen's strain gauges, slip potentiometers and marker grids.

    Parameters
    ----------
    specimen : Specimen
        The specimen, with the tables that describe its instruments.
    measurements : Measurements
        Its clean readings, from ``pipeline.quality.prepare``.
    groups : dict of str to xarray.Dataset
        The group ``response`` from ``pipeline.rigs.respond``, and the group ``points`` from
        ``pipeline.analysis.analyse_response``.

    Returns
    -------
    Results
        The groups ``rosettes``, ``profiles``, ``stiffness``, ``yield_spread``, ``cracking``,
        ``slip``, ``fields``, ``deflection_split`` and ``out_of_plane``, as far as the specimen has
        instruments for them. Values are in N, mm, MPa and s, and tension is positive. An instrument
        that cannot be used gives NaN with a reason, and a flag.

    References
    ----------
    Maki (2015), sections 3.4, 5.2 and 6.3.1. Fouché and Bruneau (2015), sections 6.6.1 and 6.6.3.
    """
    check_type("specimen", specimen, Specimen, "what load_specimen returns")
    check_type("measurements", measurements, Measurements, "what prepare returns")
    check_type("groups", groups, Mapping, "a dict of datasets")
    if not all(name in groups for name in ("response", "points")):
        remedy = "Give the groups of both respond and analyse_response"
        raise InputError("it lacks 'response' or 'points'", place="groups", remedy=remedy)
    test = ProcessedTest(specimen, measurements, groups["response"], groups["points"])
    results = Results()
    for analyse in _TOPICS:
        results.add(analyse(test))
    return results
