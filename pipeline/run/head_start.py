"""What can be done before a run takes its lock, such as while Prefect's server starts.

Any fault is left for the run itself to meet and report.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

from pipeline.config.lab import load_lab
from pipeline.errors import CftlabError
from pipeline.run.drawer import drawer
from pipeline.run.loading import ANALYSIS_CODE, DRAWING_CODE, load, loading
from pipeline.run.parsing import ingest_logs
from pipeline.run.plan import Job, plan
from pipeline.run.process import Request, chosen_specimens
from pipeline.store.layout import Store


@contextmanager
def head_start(
    store: Store,
    request: Request,
    modules: Sequence[str] = (),
    is_waiting: Callable[[], bool] = lambda: False,
) -> Iterator[None]:
    """Import ``modules``, and parse logs until that is done and the run waits no more.

    If there is just one test to process, it is analysed, and the block has a process that draws its
    page. That process also does the analysis, if this one is busy with ``modules``.
    """
    jobs = _likely_jobs(store, request)
    is_aside = len(jobs) == 1 and request.report
    with loading(*ANALYSIS_CODE, *(DRAWING_CODE if is_aside else modules)) as is_loaded:
        parsed = parse_ahead(jobs, enough=lambda: is_loaded() and not is_waiting())
    with ExitStack() as held:
        # A stored log that was not checked may be damaged.
        if is_aside and parsed and not modules:
            with suppress(Exception):
                from pipeline.run.stages import analyse_ahead

                analyse_ahead(parsed[0])
        with suppress(CftlabError, OSError):  # A system that is short of memory may refuse a fork.
            if aside := held.enter_context(drawer(is_aside, before_the_run=True)):
                if parsed and modules:
                    aside.analyse_ahead(parsed[0])
                aside.draw_ahead(request.units or load_lab(store.workspace.root).units)
        load(modules)
        yield


def _likely_jobs(store: Store, request: Request) -> list[Job]:
    if not (request.force or request.dry_run or request.scheduled):
        with suppress(Exception):
            statuses = plan(store, chosen_specimens(store, request), procedure=request.procedure)
            return [status.job for status in statuses if status.job]
    return []


def parse_ahead(jobs: Sequence[Job], enough: Callable[[], bool]) -> list[Job]:
    """Parse the logs that a run will need, one specimen after another, until it is ``enough``.

    That takes no lock, since a parsed log is stored under its content and appears whole. Return
    the jobs whose logs are now stored and sound.
    """
    parsed = []
    for job in jobs:
        if enough():
            break
        with suppress(Exception):
            ingest_logs(job)
            parsed.append(job)
    return parsed
