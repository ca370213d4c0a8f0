"""The stages of one specimen, after parsing. Prefect's tasks and ``--direct`` both call these.

They hand on paths and small tables, never histories, and change nothing that a reader sees:
the run's parent process publishes the finished draft.
"""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from pipeline.config.specimen import Specimen
from pipeline.errors import StoreError
from pipeline.quality.cleaned import Cleaned
from pipeline.results import Results
from pipeline.run.archive import archive_flags
from pipeline.run.chain import (
    Analysed,
    analyse_logs,
    as_tree,
    cleaning_of,
    finish_revision,
    with_histories,
)
from pipeline.run.parsing import mend_logs
from pipeline.run.plan import Job
from pipeline.run.same_logs import SAME_LOGS, same_logs_flags
from pipeline.store import netcdf
from pipeline.store.cleaning import recall, write_note
from pipeline.store.file_cache import release
from pipeline.store.fingerprint import digest, library_versions
from pipeline.store.layout import cleaning_note
from pipeline.store.parsed_log import opened_log
from pipeline.store.revision import Header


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
    timed = {name: g for name, g in with_histories(results.groups).items() if name not in first}
    netcdf.write_groups(draft, timed)
    tables = {
        name: group.drop_dims("time") if name in timed else group
        for name, group in results.groups.items()
        if name != "channels"
    }
    return Analysed(specimen, tables, results.flags, (*first, *timed))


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
