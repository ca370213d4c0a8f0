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
    """Marks the flow run as failed, once every other specimen has finished.

    Parameters
    ----------
    problem : str
        What failed, in a few words.
    outcome : RunOutcome, optional
        What the run did.
    """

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
    """Process the stale specimens of a workspace, as ``cftlab process`` does.

    Parameters
    ----------
    workspace : str, default "."
        The workspace's folder.
    specimens : list of str, optional
        The ids to look at. By default all are taken.
    only : {"new", "processed"}, optional
        Take only the specimens that have no results yet, or only those that have.
    procedure : str, optional
        A procedure to use in place of each specimen's own.
    force : bool, default False
        Whether to process specimens that are up to date too.
    dry_run : bool, default False
        Whether to say what would change, and store no results.
    report : bool, default True
        Whether to draw the report.
    scheduled : bool, default False
        Whether to wait for logs to settle, send the notification, and leave a summary even if there
        was nothing to do.
    workers : int, optional
        The number of specimens to process at once.
    units : {"us", "si"}, optional
        The system of units to show. By default it is the lab's.
    dask : str, optional
        The address of a Dask scheduler to run on.
    notify : str, optional
        The notification block to tell if the workspace cannot be opened, and so neither can its
        ``lab.toml``.

    Returns
    -------
    RunOutcome
        What the run did.

    Raises
    ------
    RunFailedError
        If a specimen failed, or the run as a whole had a fault.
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
