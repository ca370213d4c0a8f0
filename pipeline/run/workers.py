"""Worker processes. Processes, because netCDF is not safe in threads."""

import multiprocessing
import os
import queue
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, Self, TypeVar

from pipeline.cores import cores, set_cores
from pipeline.run.faults import WorkerDiedError
from pipeline.startup import start_lean

_Result = TypeVar("_Result")


class Workers:
    """Runs calls from several threads, each in a process that is free.

    Each process is a pool of its own, since a shared pool fails every specimen in it when one
    of them kills its process. With a count of nought, calls run in the caller's process.

    They are spawned unless ``method`` says otherwise, as on Windows. During a run, a fork would
    inherit the workspace's lock, and any lock that another thread holds.
    """

    def __init__(self, count: int, method: str = "spawn") -> None:
        self._cores_each = max(cores() // max(count, 1), 1)
        self._pools: list[ProcessPoolExecutor] = []
        self._free: queue.LifoQueue[ProcessPoolExecutor] = queue.LifoQueue()
        for _ in range(count):
            self._free.put(self._new_pool(method))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        # Nothing that a worker holds is needed now, and an orderly end takes a third of a second.
        for pool in self._pools:
            for process in list((pool._processes or {}).values()):
                process.kill()
            pool.shutdown(wait=False, cancel_futures=True)

    def start(self, function: Callable[[], object]) -> None:
        """Start each process now, and have it call ``function`` while it has nothing else to do."""
        for pool in self._pools:
            pool.submit(function)

    def call(self, function: Callable[..., _Result], *arguments: Any) -> _Result:
        if not self._pools:
            return function(*arguments)
        pool = self._free.get()
        try:
            return pool.submit(function, *arguments).result()
        except BrokenProcessPool:
            pool = self._new_pool("spawn")
            raise WorkerDiedError from None
        finally:
            self._free.put(pool)

    def _new_pool(self, method: str) -> ProcessPoolExecutor:
        context = multiprocessing.get_context(method)
        pool = ProcessPoolExecutor(1, context, _start_worker, (self._cores_each,))
        self._pools.append(pool)
        return pool


def _start_worker(share_of_cores: int) -> None:
    start_lean()
    set_cores(share_of_cores)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
