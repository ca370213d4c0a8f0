from dataclasses import asdict

import typer

from flows.cli.common import JsonOption, SpecimensArgument, WorkspaceOption, open_store
from flows.cli.terminal import print_json, say


def command(
    specimens: SpecimensArgument = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Check specimen files against their logs, even before the test. Writes nothing."""
    from pipeline.config.lab import load_lab
    from pipeline.run.check import check
    from pipeline.run.same_logs import SameLogs

    store = open_store(workspace)
    lab, same_logs = store.workspace, SameLogs(store)
    load_lab(lab.root)
    checked = [check(lab, name, same_logs) for name in lab.chosen(specimens or ())]
    if as_json:
        print_json([asdict(findings) for findings in checked])
    elif not checked:
        say("There are no specimen files yet. Draft one with 'cftlab new'.")
    for findings in () if as_json else checked:
        runs = "ok" if findings.trusted else "it runs, but do not trust its results"
        say(f"{findings.specimen}: {'to fix' if findings.errors else runs}")
        for error in findings.errors:
            say(f"  Error: {error}", style="red")
        for warning in findings.warnings:
            say(f"  Warning: {warning}", style="yellow")
    raise typer.Exit(int(any(findings.errors for findings in checked)))
