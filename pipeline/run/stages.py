"""The stages of one specimen, after parsing. Prefect's tasks and ``--direct`` both call these.

They hand on paths and small tables, never histories, and change nothing that a reader sees:
the run's parent process publishes the finished draft.
"""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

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
from pipeline.errors import InputError, StoreError
from pipeline.quality.cleaned import Cleaned
from pipeline.quality.stage import clean
from pipeline.results import Flag, Results, dataset_of, described
from pipeline.rigs.unused import unused_column_flags
from pipeline.run.archive import archive_flags
from pipeline.run.main_curve import analyse_main_curve
from pipeline.run.materials import with_materials
from pipeline.run.parsing import mend_logs
from pipeline.run.plan import Job
from pipeline.run.same_logs import SAME_LOGS, same_logs_flags
from pipeline.store import netcdf
from pipeline.store.cleaning import recall, write_note
from pipeline.store.file_cache import release
from pipeline.store.fingerprint import digest, library_versions
from pipeline.store.layout import cleaning_note
from pipeline.store.names import NO_TIME
from pipeline.store.parsed_log import opened_log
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


class _Found(NamedTuple):
    specimen: Specimen
    results: Results
    cleaned: Cleaned | None
    start: bytes | None
    """The groups of a cleaning that was taken over, as a file."""


_ahead: list[tuple[Job, _Found]] = []


def analyse_ahead(job: Job) -> None:
    """Work out the results before the run asks for them. Nothing is written."""
    _ahead[:] = [(job, _results_of(job))]


def revision_ahead() -> xr.DataTree | None:
    """Return the revision that those results will make, if all of it is in memory."""
    for job, (specimen, results, cleaned, start) in _ahead:
        if not start:
            _, groups, attrs = _finish(job, Analysed(specimen, results.groups, results.flags))
            return as_tree(cleaned, results.groups | groups, attrs)
    return None


def as_tree(
    cleaned: Cleaned | None, groups: dict[str, xr.Dataset], attrs: dict[str, Any]
) -> xr.DataTree:
    """Return a revision's groups and root attributes as they would be loaded from its file."""
    first = cleaned.results.groups if cleaned else {}
    ordered = first | _with_histories(groups) | groups
    return xr.DataTree.from_dict({"/": xr.Dataset(attrs=attrs), **ordered})


def analyse(job: Job, draft: Path) -> Analysed:
    """Find the curves and all that is read off them, and write the histories to ``draft``."""
    done, found = _ahead.pop() if _ahead else (None, None)
    specimen, results, cleaned, start = found if found and done == job else _results_of(job)
    draft.parent.mkdir(parents=True, exist_ok=True)
    draft.unlink(missing_ok=True)
    if superseded := _superseded(job):  # The draft can have its memory.
        release(superseded)
    first = cleaned.results.groups if cleaned else {}
    if start:
        draft.write_bytes(start)
    elif cleaned:
        netcdf.write_groups(draft, first)
        write_note(cleaning_note(draft), _cleaning_key(job), cleaned, draft)
    # Only the histories follow now, so that the disk can take them while the rest is done.
    timed = {name: g for name, g in _with_histories(results.groups).items() if name not in first}
    netcdf.write_groups(draft, timed)
    tables = {
        name: group.drop_dims("time") if name in timed else group
        for name, group in results.groups.items()
        if name != "channels"
    }
    return Analysed(specimen, tables, results.flags, (*first, *timed))


def _with_histories(groups: Mapping[str, xr.Dataset]) -> dict[str, xr.Dataset]:
    """Return the groups that follow those of the cleaning in a revision."""
    return {name: group for name, group in groups.items() if "time" in group.dims}


def cleaning_of(
    specimen: Specimen, procedure: Procedure, logs: Mapping[str, xr.Dataset]
) -> Cleaned | None:
    """Clean the logs of the main test, if the specimen has one."""
    return None if specimen.channels is None else clean(specimen, procedure.quality, logs)


def _superseded(job: Job) -> Path | None:
    current = job.store.current(job.specimen.id)
    return job.store.revision_file(job.specimen.id, current) if current else None


def _cleaning_key(job: Job) -> str:
    """Return a digest of all that the cleaning depends on: of the procedure, only ``quality``."""
    inputs = job.inputs | {"procedure": job.procedure.quality.model_dump(mode="json")}
    return digest([inputs, [source.key for source in job.logs.values()], library_versions()])


def _results_of(job: Job) -> _Found:
    try:
        return _analyse_stored_logs(job)
    except StoreError:
        mend_logs(job)
    return _analyse_stored_logs(job)


def _analyse_stored_logs(job: Job) -> _Found:
    cleaned, start = None, None
    if not job.force and (last := _superseded(job)):
        cleaned, start = recall(cleaning_note(last), _cleaning_key(job), last) or (None, None)
    with ExitStack() as opened:
        logs = {
            name: opened.enter_context(opened_log(job.store.log_file(source.key)))
            for name, source in job.logs.items()
        }
        cleaned = cleaned or cleaning_of(job.specimen, job.procedure, logs)
        return _Found(*analyse_logs(job.specimen, job.procedure, logs, cleaned), cleaned, start)


def compare(job: Job, draft: Path, analysed: Analysed) -> Header:
    """Set the test against its predictions, and finish ``draft``."""
    header, groups, attrs = _finish(job, analysed)
    tables = {n: table for n, table in analysed.tables.items() if n not in analysed.written}
    netcdf.write_groups(draft, tables | groups, attrs)
    return header


def _finish(job: Job, analysed: Analysed) -> tuple[Header, dict[str, xr.Dataset], dict[str, Any]]:
    flags = [*analysed.flags, *same_logs_flags(job.inputs.get(SAME_LOGS))]
    flags += archive_flags([name for name, source in job.logs.items() if not source.files])
    keys = {name: source.key for name, source in job.logs.items()}
    analysed = replace(analysed, flags=flags)
    return finish_revision(analysed, job.procedure, job.revision, job.inputs, keys)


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


def analyse_logs(
    specimen: Specimen,
    procedure: Procedure,
    logs: Mapping[str, xr.Dataset],
    cleaned: Cleaned | None = None,
) -> tuple[Specimen, Results]:
    specimen, results = with_materials(specimen, logs)
    if specimen.channels is not None:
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
    specimen: Specimen,
    procedure: Procedure,
    logs: Mapping[str, xr.Dataset],
    cleaned: Cleaned | None,
) -> Results:
    measurements, results = analyse_main_curve(specimen, procedure, logs, cleaned)
    logged = {name: log for name, log in logs.items() if not name.startswith(ANALYSIS_LOG)}
    results.flags += unused_column_flags(specimen, logged, results.groups["corrections"])
    results.groups["response"] = normalised_response(specimen, results.groups)
    level = procedure.points.secant_level
    results.add(analyse_models(specimen, logs, results.groups["response"], level))
    results.add(analyse_instruments(specimen, measurements, results.groups))
    if not measurements.timed:
        _count_in_samples(results)
    return results


def _count_in_samples(results: Results) -> None:
    """With no time in the log, every time found is a sample's number, and must say so."""
    for group in results.groups.values():
        for variable in group.variables.values():
            if variable.attrs.get("quantity") == "time":
                variable.attrs = variable.attrs | described("sample", variable.attrs["long_name"])
    message = "The log has no time, so times are numbers of samples, counted from 0."
    remedy = 'For seconds, give the log its time column or its rate, such as rate = "10 Hz".'
    results.flags.append(Flag("info", NO_TIME, message, remedy))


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
