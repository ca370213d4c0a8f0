"""Runs whichever dynamic analyses the specimen file asks for."""

from collections.abc import Mapping

import xarray as xr

from pipeline.analysis.dynamic.collar import analyse_collar
from pipeline.analysis.dynamic.hammer import analyse_hammer
from pipeline.analysis.dynamic.impulse import analyse_impulse
from pipeline.analysis.dynamic.member import member_of
from pipeline.analysis.dynamic.pins import analyse_pins
from pipeline.config.specimen import Specimen
from pipeline.results import Results


def analyse_dynamic(specimen: Specimen, logs: Mapping[str, xr.Dataset]) -> Results:
    """Return the groups ``hammer``, ``pins``, ``impulse`` and ``collar``, each if its table is
    there.
    """
    results = Results()
    member = member_of(specimen)
    if specimen.hammer:
        results.add(analyse_hammer(specimen.hammer, member, logs))
    if specimen.pins:
        results.add(analyse_pins(specimen.pins, member, logs))
    if specimen.impulse:
        results.add(analyse_impulse(specimen.impulse, member))
    if specimen.collar:
        results.add(analyse_collar(specimen.collar, member))
    return results
