"""The stages as Prefect tasks, and the engines that run them here or on a Dask cluster."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, get_args

from prefect import Task, get_run_logger
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State

from pipeline.errors import CftlabError, InputError
from pipeline.run.engine import Engine, StageName, on_this_machine, run_stage
from pipeline.run.faults import RETRY_WAITS, WorkerDiedError, is_transient
from pipeline.run.plan import Job

_CONNECT_SECONDS = 30
_POLL_SECONDS = 2
WITHOUT_WORKERS_SECONDS = 60


def _stage(specimen: str, work: Callable[[], Any]) -> Any:
    get_run_logger().info("Started on %s.", specimen)
    return work()


def _worth_retrying(_task: Any, _run: Any, state: State[Any]) -> bool:
    return isinstance(state.data, BaseException) and is_transient(state.data)


# Staleness is decided by our own fingerprint: Prefect's cache misses changed files and code.
TASKS: dict[str, Task[..., Any]] = {
    name: Task(
        _stage,
        name=name,
        task_run_name=f"{name} {{specimen}}",
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_WAITS),
        retry_delay_seconds=list(RETRY_WAITS),
        retry_condition_fn=_worth_retrying,
    )
    for name in get_args(StageName)
}


@contextmanager
def local(count: int, pages: bool = False) -> Iterator[Engine]:
    """Tasks run in the flow's process and hand their work to plain worker processes.

    So no worker pays for importing Prefect, and none can start a server of its own.
    """
    with on_this_machine(count, pages) as engine:

        def call(stage: StageName, job: Job, *arguments: Any) -> Any:
            def work() -> Any:
                return engine.call(stage, job, *arguments)

            return TASKS[stage](job.specimen.id, work)

        yield replace(engine, call=call)


@contextmanager
def on_dask(address: str) -> Iterator[Engine]:
    """Tasks run on the workers of a cluster that sees the workspace at the same path."""
    try:
        from distributed import Client, KilledWorker
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise InputError(
            "Dask is not installed", remedy='In the cftlab checkout, run: pip install ".[dask]"'
        ) from None
    try:
        with Client(address, timeout=_CONNECT_SECONDS, set_as_default=False) as client:  # type: ignore[no-untyped-call]
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
            width = len(client.nthreads())
    except (OSError, ValueError) as error:
        raise CftlabError(
            f"there is no Dask scheduler with workers at {address} ({error})",
            remedy="Check the address, and that its workers are running",
        ) from None
    with DaskTaskRunner(address=address) as runner:
        cluster = _Cluster(address)

        def call(stage: StageName, job: Job, *arguments: Any) -> Any:
            def work() -> Any:
                return run_stage(stage, job, *arguments)

            cluster.check()
            future = runner.submit(TASKS[stage], {"specimen": job.specimen.id, "work": work})
            try:
                state = cluster.result(future.wrapped_future)
            except KilledWorker:
                raise WorkerDiedError from None
            return state.result()

        yield Engine(call, width)


class _Cluster:
    """Dask would wait for ever for a new worker, and the run would keep its lock as long."""

    def __init__(self, address: str) -> None:
        self._address, self._lost = address, ""

    def check(self) -> None:
        if self._lost:
            remedy = "Start its scheduler and workers, then run it again"
            raise CftlabError(f"the Dask cluster {self._lost}", file=self._address, remedy=remedy)

    def result(self, future: Any) -> Any:
        last_seen = time.monotonic()
        while True:
            try:
                return future.result(timeout=_POLL_SECONDS)
            except CancelledError:
                self._lost = "no longer answers"
            except TimeoutError:
                if future.status == "error":
                    raise
                with suppress(OSError):
                    if future.client.nthreads():
                        last_seen = time.monotonic()
                if time.monotonic() - last_seen > WITHOUT_WORKERS_SECONDS:
                    self._lost = f"has had no worker for {WITHOUT_WORKERS_SECONDS} s"
            self.check()
