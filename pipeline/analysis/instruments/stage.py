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
    """Return a group for each topic that the specimen has instruments for.

    ``groups`` holds ``response`` and ``points``. An instrument that cannot be used gives NaN with a
    reason, and a flag.
    """
    test = ProcessedTest(specimen, measurements, groups["response"], groups["points"])
    results = Results()
    for analyse in _TOPICS:
        results.add(analyse(test))
    return results
