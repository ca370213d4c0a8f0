from typing import Annotated, Any

import typer

from flows.cli.common import JsonOption, SpecimensArgument, WorkspaceOption, open_store
from flows.cli.terminal import print_json, say


def command(
    specimens: SpecimensArgument = None,
    procedure: Annotated[
        str | None, typer.Option(metavar="NAME", help="As if under this procedure.")
    ] = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Say what is stale, and why."""
    from pipeline.run.plan import plan, results_without_file, without_specimen_file

    store = open_store(workspace)
    statuses = plan(store, store.workspace.chosen(specimens or ()), procedure=procedure)
    rows = []
    for status in statuses:
        failure = status.job and store.failure(status.specimen)
        last_run = [f"its last run failed: {failure['message']}"] if failure else []
        state = "stale" if status.current else "new"
        rows.append(
            {
                "specimen": status.specimen,
                "status": "error" if status.problem else state if status.job else "up to date",
                "revision": status.current,
                "reasons": [status.problem] if status.problem else status.reasons + last_run,
            }
        )
    unclaimed = without_specimen_file(store)
    orphans = results_without_file(store)
    if as_json:
        print_json(
            {"specimens": rows, "raw_without_file": unclaimed, "results_without_file": orphans}
        )
    else:
        for row in rows:
            say("\n  ".join([f"{row['specimen']}: {row['status']}", *(row["reasons"] or ())]))
        for name in unclaimed:
            say(f"raw/{name} has no specimen file. Draft one with 'cftlab new'.")
        for name in orphans:
            say(f"processed/specimens/{name} has results, but its specimen file is gone.")
        if not (rows or unclaimed or orphans):
            say("There are no specimens yet.")
    raise typer.Exit(int(any(status.problem for status in statuses)))


def say_if_stale(shown: dict[str, Any], *, stderr: bool = True) -> None:
    if shown["stale"]:
        say(f"These results are stale: {shown['stale']}", stderr=stderr, style="red")
