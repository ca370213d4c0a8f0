"""Hashes and reads a new test's logs on the idle cores, while the command imports its code.

The run takes only what was done on the very files and options that it has planned for. So a wrong
guess costs only time, and any fault is left for the run to meet and report.
"""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.errors import CftlabError
from pipeline.store.fingerprint import RawHashes, signature
from pipeline.store.layout import Store

if TYPE_CHECKING:
    import xarray as xr

    from pipeline.config.log import Log
    from pipeline.run.plan import LogSource

MOST_LOGS_AT_ONCE = 2
"""While one log waits for the disk or the interpreter, another is parsed. Each takes memory."""
_started: "dict[tuple[tuple[Path, ...], Log], tuple[list[list[int]], Future[xr.Dataset]]]" = {}


def hash_ahead(store: Store, specimen: str) -> None:
    """Start on the files of its raw folder whose names are anywhere in its specimen file."""

    def take_hashes() -> None:
        workspace = store.workspace
        with suppress(CftlabError, OSError):
            text = workspace.specimen_file(specimen).read_text("utf-8", "replace")
            hashes = RawHashes(store.raw_hashes, workspace.root)
            for file in workspace.raw_folder(specimen).iterdir():
                if file.name in text and file.is_file():
                    hashes.of(file)

    threading.Thread(target=take_hashes, daemon=True).start()


def read_ahead(store: Store, specimen: str) -> None:
    """Start on its first logs, if all are text. That needs only a third of the imports."""
    from pipeline.config.log import Log
    from pipeline.config.toml_file import read_document
    from pipeline.ingest.read import read_log
    from pipeline.run.logs import is_text, log_files

    folder, threads = store.workspace.raw_folder(specimen), ThreadPoolExecutor(MOST_LOGS_AT_ONCE)
    with suppress(Exception):
        tables = read_document(store.workspace.specimen_file(specimen)).data["logs"]
        options = {name: Log.model_validate(table) for name, table in tables.items()}
        logs = [(tuple(log_files(folder, name, log)), log) for name, log in options.items()]
        import_module("pyarrow.csv")  # Two threads that import one package can disturb each other.
        for files, log in logs[:MOST_LOGS_AT_ONCE] if all(is_text(f[0]) for f, _ in logs) else ():
            signatures = [signature(file) for file in files]
            _started[files, log] = signatures, threads.submit(read_log, files, log)
    threads.shutdown(wait=False)


def read_already(source: "LogSource", log: "Log") -> "xr.Dataset | None":
    """Wait for a log that is being read ahead, and hand it over."""
    signatures, reading = _started.pop((source.files, log), (None, None))
    if reading and signatures == list(source.signatures):
        with suppress(Exception):
            return reading.result()
    return None
