"""What can be done for a run while it waits for something slow to start, such as Prefect."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from pipeline.config.lab import load_lab
from pipeline.cores import using_cores
from pipeline.run.loading import ANALYSIS_CODE, loading
from pipeline.run.parsing import ingest_logs
from pipeline.run.plan import plan
from pipeline.run.process import Request, chosen_specimens
from pipeline.store.layout import Store


def head_start(
    store: Store, request: Request, modules: Sequence[str], is_waiting: Callable[[], bool]
) -> None:
    """Import ``modules``, and parse logs until that is done and the run waits no more."""
    with loading(*ANALYSIS_CODE, *modules) as is_loaded:
        parse_ahead(store, request, enough=lambda: is_loaded() and not is_waiting())


def parse_ahead(store: Store, request: Request, enough: Callable[[], bool]) -> None:
    """Parse the logs that a run will need, one specimen after another, until it is ``enough``.

    That takes no lock, since a parsed log is stored under its content and appears whole. Any
    fault is left for the run itself to meet and report.
    """
    if request.force or request.dry_run or request.scheduled:
        return
    with (
        suppress(Exception),
        using_cores(request.workers or load_lab(store.workspace.root).workers),
    ):
        for status in plan(store, chosen_specimens(store, request), procedure=request.procedure):
            if enough():
                return
            if status.job:
                with suppress(Exception):
                    ingest_logs(status.job)
