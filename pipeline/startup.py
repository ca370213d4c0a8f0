"""What only a process that is cftlab's own may do. Never for a user's Python session."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000
# These are the numbers by which glibc's mallopt knows three of its settings.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_NICENESS = 5
_SWITCH_SECONDS = 0.0005
_own_process = False


def start_lean() -> None:
    """Call first in a process that does nothing but cftlab's work."""
    global _own_process
    _own_process = True
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    # A thread that parses needs the interpreter only briefly, but waits this long each time.
    sys.setswitchinterval(_SWITCH_SECONDS)
    # No matrix here is large enough for threads, and those that wait for one keep a core busy.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _keep_freed_memory()


def _keep_freed_memory() -> None:
    """Linux's C library gives each large array back to the system, which then clears the next."""
    if sys.platform == "linux":
        import ctypes

        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # So pyarrow shares in it.
        with suppress(AttributeError, OSError):  # Not every C library has these settings.
            library = ctypes.CDLL(None)
            set_option = library.mallopt
            # The larger size keeps a log's memory for its analysis. Older libraries refuse it.
            for size in (2**25, 2**27):
                set_option(_M_MMAP_THRESHOLD, size)
            set_option(_M_TRIM_THRESHOLD, 2**28)
            set_option(_M_ARENA_MAX, 1)  # What the threads that parse have freed serves all.
            # After a fork, each kept page would be copied when it is used again.
            os.register_at_fork(before=partial(library.malloc_trim, 0))


@contextmanager
def importing() -> Iterator[None]:
    """Spare the garbage collector a search of what the block imports, which all stays."""
    if not _own_process:
        yield
        return
    before = len(sys.modules)
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > before:  # Otherwise a long run would keep its garbage for ever.
            gc.freeze()
        gc.enable()


def give_way() -> None:
    """Lower the calling thread's priority. Only on Linux does a thread have one of its own."""
    if _own_process and sys.platform == "linux":
        with suppress(OSError):
            os.nice(_NICENESS)


def is_own_process() -> bool:
    """Tell whether a helper may be spawned, which in a user's script would run that
    script again.
    """
    return _own_process
