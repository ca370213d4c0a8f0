"""The first stage: each log is parsed once, and stored under a key made from its content."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from pipeline.atomic import flush, replacing
from pipeline.cores import cores
from pipeline.errors import InputError, StoreError
from pipeline.ingest.read import read_log
from pipeline.quality.signals.survey import survey
from pipeline.run.ahead import MOST_LOGS_AT_ONCE, read_already
from pipeline.run.archive import check_parsed
from pipeline.run.logs import is_text
from pipeline.run.plan import Job, LogSource
from pipeline.store import netcdf
from pipeline.store.fingerprint import signature
from pipeline.store.version import FORMAT_VERSION

if TYPE_CHECKING:
    import xarray as xr

_MOST_BYTES_HELD = 2**29
"""Of a test with larger raw files, each log leaves the memory as soon as it is stored."""
_written: dict[Path, list[int]] = {}
"""The signatures of the logs that this process has just stored, as it does ahead of a run."""


class NewLogs(NamedTuple):
    """All the logs of a test, in memory."""

    logs: "dict[str, xr.Dataset]"
    survey_of: "Callable[[str], xr.Dataset]"
    """It waits until the log of that name is stored, and gives its survey."""


def ingest_logs(job: Job) -> None:
    """Parse the logs that the store does not hold yet."""
    names = [name for name in job.logs if not _is_stored(job, name)]
    _for_each(job, names, lambda name: _store(job, name, _read(job, name)))


def can_hold(job: Job) -> bool:
    """Tell whether ``holding`` is of use: a core is free, and the logs are all new and not huge."""
    sources = job.logs.values()
    are_new = job.force or not any(job.store.log_file(source.key).is_file() for source in sources)
    size = sum(size for source in sources for size, *_ in source.signatures)
    return cores() > 1 and are_new and all(s.files for s in sources) and size <= _MOST_BYTES_HELD


@contextmanager
def holding(job: Job) -> Iterator[NewLogs]:
    """Parse all the logs and yield them. Another core stores them while the block runs."""
    names = list(job.logs)
    read: dict[str, xr.Dataset] = {}
    with ThreadPoolExecutor(1) as thread:
        try:
            _for_each(job, names, lambda name: read.update({name: _read(job, name)}))
        finally:  # A bad log does not cost the parsing of the others.
            logs = {name: read[name] for name in names if name in read}
            stored = {name: thread.submit(_store, job, name, log) for name, log in logs.items()}
        yield NewLogs(logs, lambda name: stored[name].result())
    for each in stored.values():
        each.result()


def _for_each(job: Job, names: list[str], work: Callable[[str], object]) -> None:
    """Work on text logs side by side. The fault of the first bad log is the one that is raised."""
    if min(cores(), len(names)) < 2 or not all(is_text(job.logs[n].files[0]) for n in names):
        for name in names:
            work(name)
        return
    threads = ThreadPoolExecutor(MOST_LOGS_AT_ONCE)
    try:
        started = [threads.submit(work, name) for name in names]
        wait(started)
    finally:  # Ctrl+C must not wait for the end of a long log.
        threads.shutdown(wait=False, cancel_futures=True)
    for each in started:
        each.result()


@contextmanager
def flushing_new_logs() -> Iterator[None]:
    """Have the logs that this process has just stored written to the disk, while the block runs."""

    def flush_or_remove(parsed: Path) -> None:
        try:
            flush(parsed)
        except OSError:  # The system reports that only once, so the run must start afresh.
            parsed.unlink()

    with ThreadPoolExecutor(1) as thread:
        thread.map(flush_or_remove, list(_written))
        yield


def mend_logs(job: Job) -> None:
    """Parse again each stored log that is damaged, and whose raw files are there."""
    for name, source in job.logs.items():
        if source.files and not _is_sound(parsed := job.store.log_file(source.key)):
            _store(job, name, _read(job, name))
            flush(parsed)


def _is_stored(job: Job, name: str) -> bool:
    source = job.logs[name]
    parsed = job.store.log_file(source.key)
    if not source.files:
        check_parsed(name, parsed)
        return True
    if job.force or not parsed.is_file():
        return False
    # A log is checked whole before a revision first refers to it, since a power cut may have left
    # it unflushed. From then on, an analysis checks the parts that it reads.
    is_fresh = _written.pop(parsed, None) == signature(parsed)
    return is_fresh or source.key in job.logs_in_use or _is_sound(parsed)


def _is_sound(parsed: Path) -> bool:
    with suppress(StoreError):
        netcdf.check_seal(parsed)
        return True
    return False


def _read(job: Job, name: str) -> "xr.Dataset":
    source, options = job.logs[name], job.specimen.logs[name]
    log = read_already(source, options) or read_log(source.files, options)
    _check_unchanged(source)
    # The analysis may have it while it is being stored, and must then be unable to change it.
    for variable in log.variables.values():
        variable.values.flags.writeable = False
    return log


def _store(job: Job, name: str, log: "xr.Dataset") -> "xr.Dataset":
    """Store a log with its survey, and return that survey."""
    target, surveyed = job.store.log_file(job.logs[name].key), survey(log)
    log = log.assign(surveyed).assign_attrs(cftlab_format=FORMAT_VERSION)
    # Whatever reads a parsed log checks it by its seal, so a second checksum would only cost time.
    log["reading"].encoding["fletcher32"] = False
    try:
        # The run has it flushed during the analysis, and before any revision refers to it.
        with replacing(target, flushed=False) as temporary:
            netcdf.write_groups(temporary, {"/": log})
        _written[target] = signature(target)
    except PermissionError:
        # Windows replaces no file that a notebook or another worker has open. One that is
        # sound will do, for its key is its content.
        if not target.is_file():
            raise
        netcdf.read_everything(target)
    return surveyed


def _check_unchanged(source: LogSource) -> None:
    """What was parsed must be what was hashed, or the store would keep it under a false key."""
    for file, before in zip(source.files, source.signatures, strict=True):
        # Only the size and modification time: another machine may see another change time.
        if signature(file)[:2] != before[:2]:
            raise InputError(
                "this file changed while it was being read",
                file=file,
                remedy="Run it again once the logger or the copy has finished",
            )
