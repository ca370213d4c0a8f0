"""``cftlab plot``."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from flows.cli.common import RevisionOption, UnitsOption, WorkspaceOption, open_store, unit_system
from flows.cli.outputs import check_outputs
from flows.cli.terminal import print_table, say


def command(
    specimens: Annotated[
        list[str] | None, typer.Argument(metavar="ID", help="One specimen, or several.")
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option(
            "--kind",
            metavar="KIND",
            help="Such as moment-drift, shear-displacement, backbones or interaction.",
            show_default="the first that they all have",
        ),
    ] = None,
    target: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="OUT", help="A .pdf, .svg or .png file."),
    ] = None,
    as_list: Annotated[
        bool, typer.Option("--list", help="List the kinds: all, or those that these have.")
    ] = False,
    revision: RevisionOption = None,
    units: UnitsOption = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Draw a figure of one specimen, or of several together."""
    if not as_list and not (specimens and target):
        raise typer.BadParameter("name the specimens and -o OUT, or ask for --list")
    from pipeline import Database
    from pipeline.errors import InputError
    from pipeline.report.kinds import KINDS, common_kinds, figure_of, find_kind
    from pipeline.report.saving import check_figure_path, house_style, save_figure
    from pipeline.store import netcdf

    try:
        if kind is not None:
            find_kind(kind)
    except InputError as error:
        raise typer.BadParameter(f"{error} --list shows all.", param_hint="--kind") from None
    with ExitStack() as opened:
        trees = []
        if specimens:
            store = open_store(workspace)
            database = Database(store.workspace.root)
            opened.enter_context(netcdf.reading(store.root / "specimens"))
            for name in dict.fromkeys(specimens):
                trees.append(opened.enter_context(database.load(name, store.find(name, revision))))
        if as_list:
            several = {True: "overlaid", False: "a panel each"}
            rows = [(n, KINDS[n].title, several[KINDS[n].overlays]) for n in common_kinds(trees)]
            print_table(["kind", "shows", "several specimens"], rows)
            return
        assert target is not None
        check_figure_path(target)
        check_outputs(workspace, target)
        with house_style():
            save_figure(figure_of(trees, kind, unit_system(units, workspace)), target)
    say(f"Wrote {target}", stderr=True)
