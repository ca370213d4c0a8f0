import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any, NoReturn, cast

import typer

from flows.cli.common import (
    JsonOption,
    SpecimensArgument,
    UnitsOption,
    WorkspaceOption,
    open_store,
    unit_system,
)
from flows.cli.terminal import print_json, say
from pipeline.errors import CftlabError, CftlabWarning

if TYPE_CHECKING:
    from pipeline.run.engine import Listener
    from pipeline.run.process import Request
    from pipeline.store.layout import Store
    from pipeline.store.runs import RunOutcome

# Prefect imports the second when a flow starts.
_FLOW_CODE = ("flows.process", "fastapi")


def command(
    specimens: SpecimensArgument = None,
    procedure: Annotated[
        str | None, typer.Option(metavar="NAME", help="In place of each specimen's own.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Also what is up to date.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would change, and keep nothing.")
    ] = False,
    direct: Annotated[bool, typer.Option("--direct", help="Without Prefect: quicker.")] = False,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Specimens at once, and cores to use.")
    ] = None,
    dask: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's cluster.")
    ] = None,
    report: Annotated[bool, typer.Option(help="Draw the pages that are out of date.")] = True,
    scheduled: Annotated[
        bool,
        typer.Option("--scheduled", help="For cron: wait for logs being written, and notify."),
    ] = False,
    units: UnitsOption = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Process every specimen that is new or stale."""
    if dask and direct:
        raise typer.BadParameter("--dask runs through Prefect, so it cannot go with --direct")
    from pipeline.run.faults import retrying

    warnings.simplefilter("ignore", CftlabWarning)  # The run reports the same as its problems.
    store = retrying(open_store, workspace)
    draws_here = report and not (dry_run or dask)
    with _drawer_at_once(store, specimens or [], workers) if draws_here else nullcontext():
        from flows.cli.progress import ProgressDisplay, print_failures, print_outcome
        from pipeline.run.process import Request, process

        request = Request(
            specimens=tuple(specimens or ()),
            procedure=procedure,
            force=force,
            dry_run=dry_run,
            report=report,
            scheduled=scheduled,
            workers=workers,
            units=None if units is None else unit_system(units, workspace),
        )
        with ProgressDisplay() as display:
            if direct:
                outcome = process(store, request, listener=display)
            else:
                idle = None if scheduled else _if_idle(store, request, display)
                outcome = idle or _through_prefect(store, request, dask, display)
    if as_json:
        print_json(asdict(outcome))
    else:
        print_outcome(outcome)
        if dry_run:
            say("This was a dry run: no result was kept.")
        elif procedure and outcome.having("processed"):
            say(
                f"To stay with {procedure}, name it in the specimen files. "
                "Otherwise the next run goes back to their own procedure."
            )
        if report and not dry_run and (store.root / "index.html").is_file():
            say(f"Report: {store.root / 'index.html'}")
    print_failures(outcome)
    raise typer.Exit(int(outcome.failed))


def _drawer_at_once(
    store: "Store", specimens: list[str], workers: int | None
) -> AbstractContextManager[object]:
    """The command's first second uses only one core, so the drawer can have the other."""
    from pipeline.config.lab import load_lab
    from pipeline.run.drawer import drawer

    with suppress(CftlabError, OSError):  # The run reports it.
        new = [name for name in store.workspace.chosen(specimens) if not store.current(name)]
        return drawer(len(new) == 1 and (workers or load_lab(store.workspace.root).workers) != 1)
    return nullcontext()


def _if_idle(store: "Store", request: "Request", display: "Listener") -> "RunOutcome | None":
    """Do the whole run here if no specimen needs processing, to spare Prefect's slow start."""
    from pipeline.run.process import process

    class ThereIsWorkError(BaseException):
        """Not an ``Exception``, which the run would report as its fault."""

    def refuse(_workers: int) -> NoReturn:
        raise ThereIsWorkError

    try:
        return process(store, request, refuse, display)
    except ThereIsWorkError:
        return None


def _through_prefect(
    store: "Store", request: "Request", dask: str | None, display: "Listener"
) -> "RunOutcome":
    from flows.server import api_for_one_run, quiet_console
    from flows.serving import served_url
    from pipeline.run.head_start import head_start
    from pipeline.run.process import process

    def meanwhile(is_starting: Callable[[], bool]) -> None:
        if not dask:
            head_start(store, request, _FLOW_CODE, is_starting)

    quiet_console()
    if not (running := served_url(store)):
        display.note("Starting Prefect (--direct does without it).")
    with ExitStack() as started:
        try:
            started.enter_context(api_for_one_run(running, meanwhile))
        except Exception as error:
            if not request.scheduled:
                raise
            problem = f"This run did without Prefect, so it could send no notification: {error}"
            return process(store, request, listener=display, problems=[problem])
        from flows.flow_log import displayed_by
        from flows.process import RunFailedError, process_flow

        try:
            with displayed_by(display):
                options: dict[str, Any] = asdict(request) | {"specimens": list(request.specimens)}
                options |= {"workspace": str(store.workspace.root), "dask": dask}
                return cast("RunOutcome", process_flow(**options))
        except RunFailedError as error:
            assert error.outcome is not None
            return error.outcome
