"""From a specimen and its parsed logs to the groups of its revision. No file is touched here."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from pipeline.analysis.dynamic import analyse_dynamic
from pipeline.analysis.finite_element import analyse_models
from pipeline.analysis.instruments import analyse_instruments
from pipeline.comparison import Comparison
from pipeline.comparison.processed import normalised_response
from pipeline.comparison.verdict import compare_and_classify
from pipeline.config.analyses import ANALYSIS_LOG
from pipeline.config.procedure import Procedure
from pipeline.config.specimen import Specimen
from pipeline.errors import InputError
from pipeline.quality.cleaned import Cleaned
from pipeline.quality.stage import clean
from pipeline.results import Flag, Results, dataset_of, described
from pipeline.rigs.unused import unused_column_flags
from pipeline.run.main_curve import analyse_main_curve
from pipeline.run.materials import with_materials
from pipeline.store.names import NO_TIME
from pipeline.store.revision import Header
from pipeline.store.runs import now
from pipeline.store.summary import summarise
from pipeline.version import __version__


@dataclass(frozen=True)
class Analysed:
    specimen: Specimen
    """The specimen, with the strengths from its material tests."""
    tables: dict[str, xr.Dataset]
    """The groups of the results without their histories."""
    flags: list[Flag]
    written: tuple[str, ...] = ()
    """The groups that are in the draft already."""


def cleaning_of(
    specimen: Specimen,
    procedure: Procedure,
    logs: Mapping[str, xr.Dataset],
    survey_of: Callable[[str], xr.Dataset] | None = None,
) -> Cleaned | None:
    """Clean the logs of the main test, if the specimen has one. Its groups are then final."""
    if specimen.channels is None:
        return None
    cleaned = clean(specimen, procedure.quality, logs, survey_of)
    if not cleaned.decisions["timed"]:
        _count_in_samples(cleaned.results.groups.values())
    return cleaned


def analyse_logs(
    specimen: Specimen,
    procedure: Procedure,
    logs: Mapping[str, xr.Dataset],
    cleaned: Cleaned | None,
) -> tuple[Specimen, Results]:
    """``cleaned`` is what ``cleaning_of`` gives. Nothing in it is changed."""
    specimen, results = with_materials(specimen, logs)
    if cleaned:
        results.add(_main_test(specimen, procedure, logs, cleaned))
    results.add(analyse_dynamic(specimen, logs))
    if not results.groups:
        raise InputError(
            "this table is missing, so there is nothing to process",
            place="channels",
            remedy="Add [logs] and [channels], or use 'cftlab predict' on a section alone",
        )
    return specimen, results


def _main_test(
    specimen: Specimen, procedure: Procedure, logs: Mapping[str, xr.Dataset], cleaned: Cleaned
) -> Results:
    measurements, results = analyse_main_curve(specimen, procedure, logs, cleaned)
    logged = {name: log for name, log in logs.items() if not name.startswith(ANALYSIS_LOG)}
    results.flags += unused_column_flags(specimen, logged, results.groups["corrections"])
    results.groups["response"] = normalised_response(specimen, results.groups)
    level = procedure.points.secant_level
    results.add(analyse_models(specimen, logs, results.groups["response"], level))
    results.add(analyse_instruments(specimen, measurements, results.groups))
    if not measurements.timed:
        _count_in_samples(results.groups.values())
        message = "The log has no time, so times are numbers of samples, counted from 0."
        remedy = 'For seconds, give the log its time column or its rate, such as rate = "10 Hz".'
        results.flags.append(Flag("info", NO_TIME, message, remedy))
    return results


def _count_in_samples(groups: Iterable[xr.Dataset]) -> None:
    """With no time in the log, every time found is a sample's number, and must say so."""
    for group in groups:
        for variable in group.variables.values():
            if variable.attrs.get("quantity") == "time":
                variable.attrs = variable.attrs | described("sample", variable.attrs["long_name"])


def finish_revision(
    analysed: Analysed,
    procedure: Procedure,
    revision: str,
    inputs: dict[str, Any],
    log_keys: dict[str, str],
) -> tuple[Header, dict[str, xr.Dataset], dict[str, Any]]:
    """Compare a test with its predictions. Return its header, last groups and root attributes."""
    specimen, tables = analysed.specimen, analysed.tables
    record, comparisons, results = compare_and_classify(specimen, tables, analysed.flags)
    header = Header(
        specimen=specimen.id,
        revision=revision,
        created=now(),
        code_version=__version__,
        procedure=procedure.model_dump(mode="json"),
        inputs=inputs,
        logs=log_keys,
        summary=summarise(record, comparisons, tables | results.groups, results.flags),
    )
    groups = results.groups | {"predictions": _predictions_group(comparisons)}
    section = {"section_json": specimen.section.model_dump_json()} if specimen.section else {}
    return header, groups, header.to_attrs() | section


def _predictions_group(comparisons: Sequence[Comparison]) -> xr.Dataset:
    """Return a scalar for each model, since their units differ, and one table of test/predicted."""
    ratios = [np.nan if c.ratio is None else c.ratio for c in comparisons]
    names = np.array([c.prediction.name for c in comparisons], dtype=str)
    scalars = {}
    for comparison in comparisons:
        p = comparison.prediction
        attrs = {"source": p.source, "equation": p.equation, "validity": p.validity, "note": p.note}
        tested = {} if comparison.measured is None else {"measured": comparison.measured}
        labels = described(p.kind, f"predicted by {p.name}") | {"in_range": int(p.in_range)}
        scalars[p.name] = ((), float(p.value), labels | attrs | tested)
    return dataset_of(
        {"ratio": ("prediction", ratios, described("ratio", "test / predicted")), **scalars},
        coords={"prediction": ("prediction", names, described("text", "model"))},
    )


def as_tree(
    cleaned: Cleaned | None, groups: dict[str, xr.Dataset], attrs: dict[str, Any]
) -> xr.DataTree:
    """Return a revision's groups and root attributes as they would be loaded from its file."""
    first = cleaned.results.groups if cleaned else {}
    ordered = first | with_histories(groups) | groups
    return xr.DataTree.from_dict({"/": xr.Dataset(attrs=attrs), **ordered})


def with_histories(groups: Mapping[str, xr.Dataset]) -> dict[str, xr.Dataset]:
    """Return the groups that follow those of the cleaning in a revision."""
    return {name: group for name, group in groups.items() if "time" in group.dims}
