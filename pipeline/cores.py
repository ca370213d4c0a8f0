"""How many cores this process may keep busy with threads."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

_share: int | None = None


def cores() -> int:
    return _share or os.cpu_count() or 1


def set_cores(count: int | None) -> None:
    """Set the number of cores to use. None stands for all that the machine has."""
    global _share
    _share = count


@contextmanager
def using_cores(count: int | None) -> Iterator[None]:
    before = _share
    set_cores(count)
    try:
        yield
    finally:
        set_cores(before)


@contextmanager
def on_a_spare_core(work: Callable[[], object]) -> Iterator[None]:
    """Have ``work`` done in a thread while the block runs, or after it if there is only one core.

    A fault of the block comes before one of ``work``.
    """
    if cores() == 1:
        yield
        work()
        return
    with ThreadPoolExecutor(1) as thread:
        done = thread.submit(work)
        yield
    done.result()
