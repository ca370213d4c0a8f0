"""Runs whichever dynamic analyses the specimen file asks for."""

from collections.abc import Mapping

import xarray as xr

from pipeline.analysis.dynamic.collar import analyse_collar
from pipeline.analysis.dynamic.hammer import analyse_hammer
from pipeline.analysis.dynamic.impulse import analyse_impulse
from pipeline.analysis.dynamic.member import member_of
from pipeline.analysis.dynamic.pins import analyse_pins
from pipeline.config.specimen import Specimen
from pipeline.errors import check_type
from pipeline.results import Results


def analyse_dynamic(specimen: Specimen, logs: Mapping[str, xr.Dataset]) -> Results:
    """Analyse a specimen's hammer test, shorting pins, impulse and collar.

    Parameters
    ----------
    specimen : Specimen
        The specimen. Each of its tables [hammer], [pins], [impulse] and [collar] is optional.
    logs : dict of str to xarray.Dataset
        The logs that those tables name, as ``read_log`` returns them.

    Returns
    -------
    Results
        A group for each of those tables that the specimen has, in N, mm, tonne and s.

    References
    ----------
    Fouché and Bruneau (2015): Eq. 9-1 to 9-3 for the hammer test, section 9.3 for the pins,
    sections 9.4.3 to 9.6 for the impulse, and section 8.3.2.1 for the collar.
    """
    check_type("specimen", specimen, Specimen, "what load_specimen returns")
    check_type("logs", logs, Mapping, 'a dict such as {"daq": log}')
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
