"""Waits for logs that are still being written or copied, and watches them until publishing."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path

from pipeline.config.lab import Schedule
from pipeline.config.load import load_specimen
from pipeline.config.specimen import Specimen
from pipeline.errors import CftlabError
from pipeline.run.logs import MissingLogError, log_files
from pipeline.run.plan import Job
from pipeline.store.fingerprint import signature
from pipeline.store.layout import Store

UNSETTLED = "its logs are still being written or copied; the next run will take it"
_POLL_SECONDS = 1.0
_Listing = dict[Path, list[int]]


class LogWatch:
    """The files that each specimen uses, wherever they are, as they were last seen."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._specimens: dict[str, Specimen] = {}
        self._seen: dict[str, _Listing] = {}
        self._has_waited = False

    def wait(
        self, names: Sequence[str], schedule: Schedule, note: Callable[[str], None]
    ) -> dict[str, str]:
        """Wait for logs to settle.

        Return the specimens that are left for the next run, each with its reason.

        Logs have settled when they have not changed for ``schedule.settle`` seconds, by their
        times or, since a file server's clock may run ahead, by watching them for that long.
        """
        self._has_waited = True
        for name in names:
            with suppress(Exception):  # Whatever is wrong with its file, the run will report it.
                self._specimens[name] = load_specimen(self._store.workspace.specimen_file(name))
        deadline = time.monotonic() + schedule.wait
        settled_at: dict[str, float] = {}
        waiting: list[str] = []
        while True:
            # A copy may begin on one that had settled, so every look is at all of them.
            for name in self._specimens:
                listing, now = self._listing(name), time.monotonic()
                if listing != self._seen.get(name):
                    # Once seen to change, only watching counts: the clock may also be behind.
                    old = name not in self._seen and _age(listing) >= schedule.settle
                    self._seen[name], settled_at[name] = listing, now + schedule.settle * (not old)
            before = waiting
            waiting = [name for name, due in settled_at.items() if due > time.monotonic()]
            for name in (name for name in waiting if name not in before):
                note(f"Waiting for the logs of {name} to settle.")
            if not waiting or time.monotonic() >= deadline:
                untested = {n: f"raw/{n} has no logs yet" for n in self._seen if self._untested(n)}
                return dict.fromkeys(waiting, UNSETTLED) | untested
            time.sleep(_POLL_SECONDS)

    def has_changed(self, name: str) -> bool:
        """Tell whether a specimen's files have changed since ``wait`` ended."""
        return name in self._seen and self._listing(name) != self._seen[name]

    def saw_settle(self, job: Job) -> bool:
        """Tell whether the job's files are as ``wait`` last saw them.

        Its config may name others now.
        """
        seen = self._seen.get(job.specimen.id, {})
        files = (zip(log.files, log.signatures, strict=True) for log in job.logs.values())
        return not self._has_waited or all(seen.get(f) == found for f, found in chain(*files))

    def _untested(self, name: str) -> bool:
        """A sound specimen file, written ahead of its test, is no failure."""
        folder = self._store.workspace.raw_folder(name)
        try:
            if self._store.current(name) is None and not any(folder.glob("*")):
                for key, log in self._specimens[name].logs.items():
                    log_files(folder, key, log)
        except (CftlabError, OSError) as error:
            return isinstance(error, MissingLogError)
        return False

    def _listing(self, name: str) -> _Listing:
        folder, files = self._store.workspace.raw_folder(name), []
        more_may_come = False
        for key, log in self._specimens[name].logs.items():
            more_may_come |= any(sign in pattern for pattern in log.file for sign in "*?")
            try:
                files += log_files(folder, key, log)
            except (CftlabError, OSError):
                more_may_come = True
        if more_may_come:  # A log or a part of one may be on its way under a temporary name.
            with suppress(OSError):
                files += folder.rglob("*")
        listing = {}
        for path in files:
            with suppress(OSError):  # It was renamed under us, which the next look will show.
                listing[path] = signature(path)
        return listing


def logs_changed(job: Job) -> bool:
    """Tell whether the files that a job's logs name are no longer those that it was
    planned with.
    """
    folder = job.store.workspace.raw_folder(job.specimen.id)
    for name, source in job.logs.items():
        # A log that has been archived meanwhile was read whole.
        with suppress(CftlabError, FileNotFoundError):
            files = log_files(folder, name, job.specimen.logs[name])
            if (tuple(files), tuple(map(signature, files))) != (source.files, source.signatures):
                return True
    return False


def _age(listing: _Listing) -> float:
    newest = max((max(times) for _, *times in listing.values()), default=0)
    return (time.time_ns() - newest) / 1e9
