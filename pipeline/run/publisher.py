"""The parent's side of a run. Only it publishes revisions, marks failures and writes the catalog.

So a worker that outlives a killed run can leave nothing but a draft behind.
"""

import threading
import traceback
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

from pipeline.atomic import flush, publish, write_json
from pipeline.config.workspace import is_plain_id
from pipeline.errors import CftlabError
from pipeline.run.plan import SpecimenStatus
from pipeline.store import catalog
from pipeline.store.layout import Store, cleaning_note, fingerprint_of
from pipeline.store.revision import Header
from pipeline.store.runs import now


class Publisher:
    """It makes drafts current, and may be called from several threads.

    Once closed, as in a dry run, it writes nothing.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._lock = threading.Lock()
        self._closed = False

    def close(self) -> None:
        with self._lock:
            self._closed = True

    @contextmanager
    def flushing(self, files: Sequence[Path]) -> Iterator[None]:
        """Have files written out to the disk, while the block runs."""

        def flush_all() -> None:
            for file in files:
                # One that may not be written, as in a colleague's workspace, is not new.
                with suppress(PermissionError):
                    flush(file)

        with ThreadPoolExecutor(1) as thread:
            flushed = thread.submit(flush_all)
            yield
        flushed.result()

    def publish(self, draft: Path, header: Header) -> None:
        store, name = self._store, header.specimen
        with self._lock:
            if not self._closed:
                with catalog.changing(store, name, header):
                    publish(draft, revision := store.revision_file(name, header.revision))
                    store.failure_file(name).unlink(missing_ok=True)
                with suppress(OSError):  # Only a new cleaning has a note, and none is needed.
                    cleaning_note(draft).replace(cleaning_note(revision))

    def mark_failed(self, status: SpecimenStatus, message: str, error: Exception | None) -> bool:
        """Returns whether the mark was made; on a full disk it cannot be."""
        store, name, job = self._store, status.specimen, status.job
        unexpected = error is not None and not isinstance(error, CftlabError | OSError)
        failure = {
            "message": message,
            "time": now(),
            "after": status.current,
            "fingerprint": job and fingerprint_of(job.revision),
            "traceback": traceback.format_exception(error) if unexpected else None,
        }
        # A mistyped id gets no folder.
        known = status.current is not None or name in store.workspace.specimen_ids()
        with self._lock, suppress(OSError):
            if known and is_plain_id(name) and not self._closed:
                with catalog.changing(store, name):
                    write_json(store.failure_file(name), failure)
                return True
        return False

    def clear_failure(self, specimen: str) -> None:
        """Forget the failure of a specimen whose files again match its current revision."""
        with self._lock:
            if not self._closed and self._store.failure(specimen):
                with catalog.changing(self._store, specimen):
                    self._store.failure_file(specimen).unlink()
