import warnings
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli.common import (
    JsonOption,
    SpecimensArgument,
    UnitsOption,
    WorkspaceOption,
    open_store,
    unit_system,
)
from flows.cli.terminal import console, print_json, say
from pipeline.cores import cores, using_cores
from pipeline.errors import CftlabError, CftlabWarning

if TYPE_CHECKING:
    from pipeline.run.process import Request
    from pipeline.store.layout import Store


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
    from flows.one_run import ThroughPrefect
    from pipeline.run.ahead import hash_ahead, read_ahead
    from pipeline.run.faults import retrying

    warnings.simplefilter("ignore", CftlabWarning)  # The run reports the same as its problems.
    store = retrying(open_store, workspace)
    with ExitStack() as held:
        prefect = None if direct else ThroughPrefect(store, dask, held)
        # The command's first second uses one core. A new test is sure work for the others.
        new = _new_tests(store, specimens or [])
        if new and prefect and not scheduled:
            prefect.start_server()
        held.enter_context(using_cores(workers or _lab_workers(store)))
        if len(new) == 1 and not scheduled and cores() > 1:
            hash_ahead(store, new[0])
            if not dask and not _has_failed(store, new[0]):  # Its logs may then be in the store.
                read_ahead(store, new[0])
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
        if len(new) == 1 and request.draws_pages and not dask:
            held.enter_context(_ready_to_draw(store, request, direct))
        with ProgressDisplay() as display:
            if prefect:
                outcome = prefect.process(request, display)
            else:
                outcome = process(store, request, listener=display)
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


def _new_tests(store: "Store", named: list[str]) -> list[str]:
    """Return the specimens with no results. That takes a glance, where a run's plan takes long."""
    with suppress(CftlabError, OSError):  # The run reports it.
        return [name for name in store.workspace.chosen(named) if not store.current(name)]
    return []


def _has_failed(store: "Store", specimen: str) -> bool:
    with suppress(CftlabError, OSError):
        return store.failure(specimen) is not None
    return True


def _lab_workers(store: "Store") -> int | None:
    from pipeline.config.lab import load_lab

    with suppress(CftlabError, OSError):  # The run reports it.
        return load_lab(store.workspace.root).workers
    return None


def _ready_to_draw(
    store: "Store", request: "Request", direct: bool
) -> AbstractContextManager[object]:
    """Start the process that draws: as a fork after the imports, or else at once."""
    from pipeline.run.drawer import CAN_FORK, drawer
    from pipeline.run.head_start import head_start

    if not CAN_FORK:
        return drawer(True)
    if not direct:  # It has its head start while it waits for Prefect's server.
        return nullcontext()
    if console(stderr=True).is_terminal:  # The bar comes only after that.
        say("Reading the logs.", stderr=True)
    return head_start(store, request)
