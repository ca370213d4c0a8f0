from pathlib import Path
from typing import Annotated

import typer

from flows.cli.common import WorkspaceOption, open_store
from flows.cli.terminal import say, say_progress
from pipeline.errors import counted


def command(
    specimen: Annotated[str | None, typer.Argument(metavar="ID", help="The specimen.")] = None,
    revisions: Annotated[
        list[str] | None, typer.Argument(metavar="REVISION", help="Its revisions to remove.")
    ] = None,
    keep: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Remove all but the newest N, of ID or of all."),
    ] = None,
    unused_logs: Annotated[
        bool, typer.Option("--unused-logs", help="Remove parsed logs that no revision uses.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list them.")] = False,
    workspace: WorkspaceOption = None,
    compact: Annotated[
        bool, typer.Option("--compact", help="Shrink superseded revisions to what differs.")
    ] = False,
) -> None:
    """Remove or compact old revisions, and remove parsed logs. Never a current revision."""
    if revisions and keep:
        raise typer.BadParameter("name revisions or give --keep, but not both")
    if not (revisions or keep or unused_logs or compact):
        raise typer.BadParameter(
            "name what to do: ID and REVISION, --keep N, --unused-logs, or --compact"
        )
    from pipeline.store import catalog, upkeep
    from pipeline.store.compact import compact_revisions, compactable, remove_revisions
    from pipeline.store.lock import writing

    store = open_store(workspace)

    def list_file(file: Path) -> None:
        say(file.relative_to(store.root).as_posix())

    with writing(store, say_progress):
        names = [specimen] if specimen else [n for n in store.specimen_ids() if store.current(n)]
        old = {name: upkeep.old_revisions(store, name, revisions or (), keep) for name in names}
        files = [store.revision_file(name, r) for name, chosen in old.items() for r in chosen]
        logs = upkeep.unused_logs(store, files) if unused_logs else []
        size = sum(file.stat().st_size for file in files + logs)
        if not dry_run:
            store.catalog_behind.touch()
            for name, chosen in old.items():
                remove_revisions(store, name, chosen)
            for file in logs:
                file.unlink()
            catalog.update(store)
        for file in files + logs:
            list_file(file)
        if revisions or keep or unused_logs:
            verb = "Would remove" if dry_run else "Removed"
            say(f"{verb} {len(files + logs)} files, {size / 1e6:.1f} MB.")
        if not compact:
            return
        sizes: list[int] = []
        for name in names:
            if dry_run:
                found = {f: f.stat().st_size for f, _ in compactable(store, name, old[name])}
            else:
                found = compact_revisions(store, name)
            sizes += found.values()
            for file in found:
                list_file(file)
    told = "Would compact {}, now of {:.1f} MB." if dry_run else "Compacted {}, saving {:.1f} MB."
    say(told.format(counted(len(sizes), "revision"), sum(sizes) / 1e6))
