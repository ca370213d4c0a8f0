"""From a test's logs to its response and all that is read off that curve."""

from collections.abc import Mapping, Sequence

import xarray as xr

from pipeline.analysis import analyse_response
from pipeline.analysis.audit.doubts import Headline, doubts_audit_line, weigh_doubts
from pipeline.analysis.audit.headline import headline_of, impossible_values
from pipeline.analysis.audit.summary import audit_table, group_similar_flags
from pipeline.analysis.without_shear import named_for_force, with_force_as_shear
from pipeline.config.channel import Channel
from pipeline.config.procedure import Procedure
from pipeline.config.specimen import Specimen
from pipeline.quality.cleaned import Cleaned
from pipeline.quality.measurements import Measurements
from pipeline.quality.measuring import measure
from pipeline.quality.traces.trace import Doubt
from pipeline.results import Array, Results
from pipeline.rigs import respond
from pipeline.rigs.camera import check_camera


def analyse_main_curve(
    specimen: Specimen, procedure: Procedure, logs: Mapping[str, xr.Dataset], cleaned: Cleaned
) -> tuple[Measurements, Results]:
    """Apply the corrections to the clean readings, read off results, and audit."""
    measurements = measure(cleaned, specimen, procedure.quality, logs)
    results = Results(dict(cleaned.results.groups), list(cleaned.results.flags))
    results.add(respond(specimen, procedure.corrections, measurements))
    results.add(check_camera(specimen, procedure.corrections, measurements))
    response = results.groups["response"]
    section, channels = specimen.section, specimen.channels
    bars = section.rebar if section else None
    results.add(
        analyse_response(
            with_force_as_shear(response),
            procedure.points,
            procedure.cycles,
            yield_gauges=_usable(measurements, channels.yield_strain if channels else ()),
            yield_strain=section.fy / section.es if section else None,
            bar_gauges=_usable(measurements, channels.bar_strain if channels else ()),
            bar_yield_strain=bars.fy / bars.es if bars else None,
            by_eye=specimen.set_point,
        )
    )
    _audit(specimen, procedure, measurements, results)
    return measurements, results if "shear" in response else named_for_force(results, response)


def _audit(
    specimen: Specimen, procedure: Procedure, measurements: Measurements, results: Results
) -> None:
    def otherwise(doubts: list[Doubt]) -> Headline:
        assert measurements.otherwise
        response = respond(specimen, procedure.corrections, measurements.otherwise(doubts))
        curve = with_force_as_shear(response.groups["response"])
        other = analyse_response(curve, procedure.points, procedure.cycles)
        return headline_of(other.groups)

    found = headline_of(results.groups)
    if specimen.set_point and measurements.doubts:  # a point set by eye is not in doubt
        found = otherwise([])
    flags = weigh_doubts(found, measurements.doubts, otherwise, results.flags)
    alarms, possible = impossible_values(results.groups, flags)
    results.flags = group_similar_flags([*flags, *alarms])
    results.groups["audit"] = audit_table(
        [doubts_audit_line(measurements.doubts, flags), possible, *measurements.checks]
    )


def _usable(measurements: Measurements, gauges: Sequence[Channel]) -> list[Array]:
    return [values for values in map(measurements.get, gauges) if values is not None]
