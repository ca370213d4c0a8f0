"""The stages of one specimen, after parsing. Prefect's tasks and ``--direct`` both call these.

They hand on paths and small tables, never histories, and change nothing that a reader sees:
the run's parent process publishes the finished draft.
"""

from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from pipeline.config.specimen import Specimen
from pipeline.cores import on_a_spare_core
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
from pipeline.run.parsing import NewLogs, mend_logs
from pipeline.run.plan import Job
from pipeline.run.same_logs import SAME_LOGS, same_logs_flags
from pipeline.store import netcdf
from pipeline.store.cleaning import Recalled, recall, write_note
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


_Begin = Callable[[Cleaned | None, bytes | None], None]
_cleaned_ahead: list[tuple[Job, Mapping[str, xr.Dataset], Cleaned | None]] = []
_ahead: list[tuple[Job, _Found]] = []


def clean_ahead(job: Job, new: NewLogs) -> None:
    """Clean the logs while they are being stored. Any fault is left for the analysis to meet."""
    with suppress(Exception):
        cleaned = cleaning_of(job.specimen, job.procedure, new.logs, new.survey_of)
        _cleaned_ahead[:] = [(job, new.logs, cleaned)]


def analyse_ahead(job: Job) -> None:
    """Work out the results before the run asks for them. Nothing is written."""
    _ahead[:] = [(job, _results_of(job, lambda *_: None))]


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
    # The key is made in this thread: older pydantic cannot safely build its models in two.
    begin = partial(_begin_draft, job, draft, _cleaning_key(job))
    if found and done == job:
        begin(found.cleaned, found.start)
    else:
        found = _results_of(job, begin)
    specimen, results, cleaned, _ = found
    first = cleaned.results.groups if cleaned else {}
    # Only the histories follow now, so that the disk can take them while the rest is done.
    timed = {name: g for name, g in with_histories(results.groups).items() if name not in first}
    netcdf.write_groups(draft, timed)
    tables = {
        name: group.drop_dims("time") if name in timed else group
        for name, group in results.groups.items()
        if name != "channels"
    }
    return Analysed(specimen, tables, results.flags, (*first, *timed))


def _begin_draft(
    job: Job, draft: Path, key: str, cleaned: Cleaned | None, start: bytes | None
) -> None:
    """Write the groups of the cleaning, which come first."""
    draft.parent.mkdir(parents=True, exist_ok=True)
    draft.unlink(missing_ok=True)
    if superseded := _superseded(job):  # The draft can have its memory.
        release(superseded)
    if start:
        draft.write_bytes(start)
    elif cleaned:
        netcdf.write_groups(draft, cleaned.results.groups)
        write_note(cleaning_note(draft), key, cleaned, draft)


def _superseded(job: Job) -> Path | None:
    current = job.store.current(job.specimen.id)
    return job.store.revision_file(job.specimen.id, current) if current else None


def _cleaning_key(job: Job) -> str:
    """Return a digest of all that the cleaning depends on: of the procedure, only ``quality``."""
    inputs = job.inputs | {"procedure": job.procedure.quality.model_dump(mode="json")}
    return digest([inputs, [source.key for source in job.logs.values()], library_versions()])


def _results_of(job: Job, begin: _Begin) -> _Found:
    """``begin`` is given the cleaning, and works beside the rest of the analysis if it can."""

    def rest(
        logs: Mapping[str, xr.Dataset], cleaned: Cleaned | None, start: bytes | None = None
    ) -> _Found:
        with on_a_spare_core(partial(begin, cleaned, start)):
            return _Found(*analyse_logs(job.specimen, job.procedure, logs, cleaned), cleaned, start)

    def from_the_store() -> _Found:
        with ExitStack() as opened:
            logs = {
                name: opened.enter_context(opened_log(job.store.log_file(source.key)))
                for name, source in job.logs.items()
            }
            if recalled := _recalled(job):
                return rest(logs, *recalled)
            return rest(logs, cleaning_of(job.specimen, job.procedure, logs))

    if _cleaned_ahead and (ahead := _cleaned_ahead.pop())[0] == job:
        return rest(*ahead[1:])
    try:
        return from_the_store()
    except StoreError:
        mend_logs(job)
    return from_the_store()


def _recalled(job: Job) -> Recalled | None:
    if job.force or not (last := _superseded(job)):
        return None
    return recall(cleaning_note(last), _cleaning_key(job), last)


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
