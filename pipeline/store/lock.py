"""One writer at a time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from filelock import FileLock, Timeout

from pipeline.atomic import TEMPORARY
from pipeline.store.layout import Store


@contextmanager
def writing(store: Store, note: Callable[[str], None] = lambda text: None) -> Iterator[None]:
    """Hold the workspace's lock, waiting for any other run; ``note`` is told if it must.

    The operating system holds it, so it ends with its process however that ends.
    """
    store.root.mkdir(exist_ok=True)
    lock = FileLock(store.root / ".lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        note("Waiting for another run in this workspace.")
        lock.acquire(poll_interval=0.2)
    try:
        _sweep(store)
        yield
    finally:
        lock.release()


def _sweep(store: Store) -> None:
    """Remove what a killed run left half-written."""
    for pattern in (TEMPORARY, f"*/{TEMPORARY}", f"specimens/*/{TEMPORARY}"):
        for leftover in store.root.glob(pattern):
            with suppress(OSError):
                leftover.unlink()
