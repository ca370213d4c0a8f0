from pathlib import Path

import typer

from flows.cli.common import JsonOption, SpecimensArgument, WorkspaceOption, open_store
from flows.cli.terminal import print_json, say


def command(
    specimens: SpecimensArgument = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Check the store, and that no raw file has changed."""
    from pipeline.store.upkeep import verify

    store = open_store(workspace)
    archived: list[Path] = []
    faults = [str(fault) for fault in verify(store, specimens or (), archived.append)]
    for file in archived:
        say(f"{file}: this raw file is missing, and is taken to be archived.", stderr=as_json)
    if as_json:
        print_json({"faults": faults})
    elif faults:
        say("\n".join(faults))
    else:
        count = sum(len(store.revisions(name)) for name in specimens or store.specimen_ids())
        raw = "" if store.workspace.raw.is_dir() else " There are no raw files here to check."
        say(f"The store is sound ({count} revisions checked).{raw}")
    raise typer.Exit(int(bool(faults)))
