"""The first stage: each log is parsed once, and stored under a key made from its content."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path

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

_written: dict[Path, list[int]] = {}
"""The signatures of the logs that this process has just stored, as it does ahead of a run."""


def ingest_logs(job: Job) -> None:
    """Parse the logs that the store does not hold yet."""
    names = [name for name in job.logs if not _is_stored(job, name)]
    if min(cores(), len(names)) < 2 or not all(is_text(job.logs[n].files[0]) for n in names):
        for name in names:
            _parse(job, name)
        return
    threads = ThreadPoolExecutor(MOST_LOGS_AT_ONCE)
    try:
        started = [threads.submit(_parse, job, name) for name in names]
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
            _parse(job, name)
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


def _parse(job: Job, name: str) -> None:
    source, options = job.logs[name], job.specimen.logs[name]
    target = job.store.log_file(source.key)
    log = read_already(source, options) or read_log(source.files, options)
    _check_unchanged(source)
    log = log.assign(survey(log)).assign_attrs(cftlab_format=FORMAT_VERSION)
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
