import typer

from flows.cli.common import WorkspaceOption, open_store
from flows.cli.terminal import say, say_progress


def command(workspace: WorkspaceOption = None) -> None:
    """Rebuild the catalog from the stored files."""
    from pipeline.store import catalog
    from pipeline.store.lock import writing

    store = open_store(workspace)
    with writing(store, say_progress):
        faults = catalog.update(store, rebuild=True)
    for fault in faults:
        say(f"Error: {fault}", stderr=True)
    say(f"The catalog is rebuilt{', less what is named above' if faults else ''}.")
    raise typer.Exit(int(bool(faults)))
