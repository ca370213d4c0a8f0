"""From a test's logs to its response and all that is read off that curve."""

from collections.abc import Mapping, Sequence

import xarray as xr

from pipeline import quality
from pipeline.analysis import analyse_response
from pipeline.config.channel import Channel
from pipeline.config.procedure import Procedure
from pipeline.config.specimen import Specimen
from pipeline.quality.measurements import Measurements
from pipeline.results import Array, Results
from pipeline.rigs import respond


def analyse_main_curve(
    specimen: Specimen, procedure: Procedure, logs: Mapping[str, xr.Dataset]
) -> tuple[Measurements, Results]:
    """Clean the logs, apply the rig's corrections, and find the points, cycles and energy."""
    measurements, results = quality.prepare(specimen, procedure.quality, logs)
    results.add(respond(specimen, procedure.corrections, measurements))
    section, channels = specimen.section, specimen.channels
    bars = section.rebar if section else None
    results.add(
        analyse_response(
            results.groups["response"],
            procedure.points,
            procedure.cycles,
            yield_gauges=_usable(measurements, channels.yield_strain if channels else ()),
            yield_strain=section.fy / section.es if section else None,
            bar_gauges=_usable(measurements, channels.bar_strain if channels else ()),
            bar_yield_strain=bars.fy / bars.es if bars else None,
            by_eye=specimen.set_point,
        )
    )
    return measurements, results


def _usable(measurements: Measurements, gauges: Sequence[Channel]) -> list[Array]:
    return [values for values in map(measurements.get, gauges) if values is not None]
