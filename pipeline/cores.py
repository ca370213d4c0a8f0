"""How many cores this process may keep busy with threads."""

import os
from collections.abc import Iterator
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
