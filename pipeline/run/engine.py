"""How a run calls its stages, and how it tells of its progress."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

from pipeline.run.drawer import drawer
from pipeline.run.faults import retrying
from pipeline.run.loading import ANALYSIS_CODE, loading
from pipeline.run.plan import Job
from pipeline.run.workers import Workers
from pipeline.store.runs import SpecimenOutcome

StageName = Literal["ingest", "analysis", "comparison", "report"]


@dataclass(frozen=True)
class Engine:
    call: Callable[..., Any]
    """It takes what ``run_stage`` takes, and returns when the stage is done."""
    width: int
    """How many specimens it can work on at once."""
    draws_apart: bool = False
    """Whether pages are drawn in other processes, so that this one is free meanwhile."""


class Listener:
    """Hears how a run is going, from any thread. This one says nothing."""

    def note(self, text: str) -> None: ...

    def begin(self, specimens: list[str]) -> None: ...

    def stage(self, specimen: str, stage: StageName) -> None: ...

    def done(self, outcome: SpecimenOutcome) -> None: ...


def run_stage(stage: StageName, job: Job, *arguments: Any) -> Any:
    """Run one stage in the process that does the work.

    The numerical libraries are loaded there, and only there.
    """
    if stage == "report":
        from pipeline.report import write_specimen_page

        return write_specimen_page(job.store, job.specimen.id, *arguments)
    if stage == "ingest":
        return ingest(job)
    from pipeline.run import stages

    function: Callable[..., Any] = stages.analyse if stage == "analysis" else stages.compare
    return function(job, *arguments)


def ingest(job: Job, analyses_here: bool = False, modules: Sequence[str] = ()) -> None:
    """Parse and store a test's logs, while the analysis and ``modules`` are imported.

    A process that will analyse the test also cleans its new logs, while they are being stored.
    """
    from pipeline.run.parsing import can_hold, holding, ingest_logs

    with ExitStack() as held:
        with loading(*ANALYSIS_CODE, *modules):
            if not (analyses_here and can_hold(job)):
                return ingest_logs(job)
            new = held.enter_context(holding(job))
        from pipeline.run.stages import clean_ahead

        return clean_ahead(job, new)


@contextmanager
def on_this_machine(count: int, pages: bool = False) -> Iterator[Engine]:
    """Yield an engine of ``count`` workers, which tries nothing twice.

    A single worker is this process, and its ``pages`` may then be drawn by another.
    """
    with Workers(count if count > 1 else 0) as workers, drawer(pages and count == 1) as aside:

        def call(stage: StageName, job: Job, *arguments: Any) -> Any:
            if stage == "ingest" and count == 1:
                return ingest(job, analyses_here=True)
            is_begun = aside and stage == "analysis" and aside.analysing == job
            chosen = aside if aside and (stage == "report" or is_begun) else workers
            return chosen.call(run_stage, stage, job, *arguments)

        yield Engine(call, count, bool(aside) or count > 1)


@contextmanager
def direct(count: int, pages: bool = False) -> Iterator[Engine]:
    """Yield an engine that works without Prefect."""
    with on_this_machine(count, pages) as engine:
        yield replace(engine, call=partial(retrying, engine.call))
