"""The first stage: each log is parsed once, and stored under a key made from its content."""

import importlib
import sys
import threading
from contextlib import suppress

from pipeline import ingest
from pipeline.atomic import replacing
from pipeline.errors import InputError, StoreError
from pipeline.quality.signals.survey import survey
from pipeline.run.archive import check_parsed
from pipeline.run.plan import Job, LogSource
from pipeline.store import netcdf
from pipeline.store.fingerprint import signature
from pipeline.store.version import FORMAT_VERSION


def ingest_logs(job: Job) -> None:
    """Parse the logs that the store does not hold yet."""
    for name, source in job.logs.items():
        target = job.store.log_file(source.key)
        if not source.files:
            check_parsed(name, target)
            continue
        if target.is_file() and not job.force:
            with suppress(StoreError):  # A damaged one is parsed again.
                netcdf.check_seal(target)
                continue
        if "xarray" not in sys.modules:  # Parsing leaves the interpreter free to import it.
            threading.Thread(target=importlib.import_module, args=["xarray"]).start()
        log = ingest.read_log(source.files, job.specimen.logs[name])
        _check_unchanged(source)
        log = log.assign(survey(log)).assign_attrs(cftlab_format=FORMAT_VERSION)
        try:
            with replacing(target) as temporary:
                netcdf.write_groups(temporary, {"/": log})
        except PermissionError:
            # Windows replaces no file that a notebook or another worker has open. One that is
            # sound will do, for its key is its content.
            if not target.is_file():
                raise
            netcdf.read_everything(target)
        del log  # before the next one is read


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
