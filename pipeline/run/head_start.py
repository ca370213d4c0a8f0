"""What can be done before a run takes its lock, such as while Prefect's server starts.

Any fault is left for the run itself to meet and report.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

from pipeline.config.lab import load_lab
from pipeline.errors import CftlabError
from pipeline.run.drawer import drawer
from pipeline.run.engine import ingest
from pipeline.run.loading import ANALYSIS_CODE, DRAWING_CODE, load, loading
from pipeline.run.parsing import flushing_new_logs, ingest_logs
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

    If there is just one test to process, it is analysed too, and the block has a process that is
    drawing its page.
    """
    jobs = _likely_jobs(store, request)
    if len(jobs) != 1 or not request.report:
        with loading(*ANALYSIS_CODE, *modules) as is_loaded:
            parse_ahead(jobs, enough=lambda: is_loaded() and not is_waiting())
        yield
        return
    # Imports take turns in a process. So if the run has more of them, the other process takes the
    # analysis and every figure. Otherwise it is forked last, and repeats no import.
    hands_over = bool(modules)
    checked = None  # A stored log that was not checked may be damaged.
    with suppress(Exception):
        ingest(jobs[0], not hands_over, () if hands_over else DRAWING_CODE)
        checked = jobs[0]
    if checked and not hands_over:
        with flushing_new_logs(), suppress(Exception):
            from pipeline.run.stages import analyse_ahead

            analyse_ahead(checked)
    with ExitStack() as held:
        with suppress(CftlabError, OSError):  # A system that is short of memory may refuse a fork.
            if aside := held.enter_context(drawer(True, before_the_run=True)):
                if checked and hands_over:
                    aside.take_over(checked)
                aside.draw_ahead(request.units or load_lab(store.workspace.root).units)
        if hands_over:
            with flushing_new_logs():
                load(modules)
        yield


def _likely_jobs(store: Store, request: Request) -> list[Job]:
    if not (request.force or request.dry_run or request.scheduled):
        with suppress(Exception):
            statuses = plan(store, chosen_specimens(store, request), procedure=request.procedure)
            return [status.job for status in statuses if status.job]
    return []


def parse_ahead(jobs: Sequence[Job], enough: Callable[[], bool]) -> None:
    """Parse the logs that a run will need, one specimen after another, until it is ``enough``.

    That takes no lock, since a parsed log is stored under its content and appears whole.
    """
    for job in jobs:
        if enough():
            break
        with suppress(Exception):
            ingest_logs(job)
