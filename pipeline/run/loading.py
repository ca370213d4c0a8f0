"""Imports the code of later stages while the logs are parsed, which leaves the interpreter free."""

import importlib
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile

from pipeline.ingest.libraries import CATCHING_WARNINGS
from pipeline.startup import importing

# They are in the order of need.
ANALYSIS_CODE = ("pyarrow.csv", "xarray", "pipeline.store.writer", "pipeline.run.stages")
DRAWING_CODE = ("pipeline.report.specimen_page", "pipeline.report.index_page")


@importing()
def load(modules: Iterable[str]) -> None:
    for name in modules:
        # Whatever needs the module will meet any fault.
        with CATCHING_WARNINGS, suppress(Exception):
            importlib.import_module(name)


@contextmanager
def loading(*modules: str) -> Iterator[Callable[[], bool]]:
    """Import modules in turn while the block runs, and yield a test of whether that is done.

    The block should import little itself: two threads that import one package can disturb
    each other.
    """
    interrupted = threading.Event()
    wanted = takewhile(lambda _: not interrupted.is_set(), modules)
    thread = threading.Thread(target=load, args=[wanted])
    thread.start()
    try:
        yield lambda: not thread.is_alive()
    except KeyboardInterrupt:
        interrupted.set()
        raise
    finally:
        thread.join()
