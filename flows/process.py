"""The Prefect flow of the main job."""

from contextlib import AbstractContextManager
from typing import Literal

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.blocks.core import Block

from flows import tasks
from flows.flow_log import FlowLog
from pipeline.config.workspace import Workspace
from pipeline.errors import CftlabError
from pipeline.run.engine import Engine
from pipeline.run.faults import describe, retrying
from pipeline.run.process import Request, process
from pipeline.store.layout import Store
from pipeline.store.morning import open_items, summary
from pipeline.store.runs import RunOutcome

__all__ = ["RunFailedError", "process_flow"]


class RunFailedError(CftlabError):
    """Marks the flow run as failed, once every other specimen has finished."""

    def __init__(self, problem: str, outcome: RunOutcome | None = None) -> None:
        super().__init__(problem)
        self.outcome = outcome


@flow(name="cftlab-process", persist_result=False)
def process_flow(
    workspace: str = ".",
    specimens: list[str] | None = None,
    only: Literal["new", "processed"] | None = None,
    procedure: str | None = None,
    force: bool = False,
    dry_run: bool = False,
    report: bool = True,
    scheduled: bool = False,
    workers: int | None = None,
    units: Literal["us", "si"] | None = None,
    dask: str | None = None,
    notify: str | None = None,
) -> RunOutcome:
    """Process the stale specimens of a workspace: ingest, analysis, comparison and report.

    The parameters are the options of ``cftlab process``. ``notify`` names the notification block
    to tell if the workspace cannot be opened, and so neither can its ``lab.toml``.
    """
    try:
        store = Store(retrying(Workspace.open, workspace))
    except (CftlabError, OSError) as error:
        if notify:
            _notify(notify, "cftlab: the workspace cannot be opened", describe(error))
        raise
    request = Request(
        tuple(specimens or ()), only, procedure, force, dry_run, report, scheduled, workers, units
    )
    log = FlowLog()

    def engine(count: int) -> AbstractContextManager[Engine]:
        return tasks.on_dask(dask) if dask else tasks.local(count, request.draws_pages)

    outcome = process(store, request, engine, log, _notify if scheduled else None)
    text = summary(open_items(store, outcome), [outcome])
    create_markdown_artifact(text, key="cftlab-summary", description=outcome.headline())
    for failed in outcome.having("failed"):
        log.logger.error("%s: %s", failed.specimen, failed.message)
    if outcome.failed:
        raise RunFailedError(" ".join([f"{outcome.headline()}.", *outcome.problems]), outcome)
    return outcome


def _notify(name: str, subject: str, text: str) -> None:
    block = Block.load(name)
    with block.raise_on_failure():  # type: ignore[union-attr]
        block.notify(text, subject)  # type: ignore[union-attr]
