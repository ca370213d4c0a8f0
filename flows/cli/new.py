"""``cftlab new``."""

from typing import Annotated

import typer

from flows.cli.common import UnitsOption, WorkspaceOption, unit_system, workspace_folder
from flows.cli.terminal import say


def command(
    specimen: Annotated[str, typer.Argument(metavar="ID", help="Its logs are in raw/ID/.")],
    rig: Annotated[
        str | None,
        typer.Option(metavar="KIND", help="Such as cantilever. Without it, the kinds are listed."),
    ] = None,
    units: UnitsOption = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Draft the specimen file for the logs found in raw/ID/."""
    from pipeline.config.rig import RIGS
    from pipeline.config.workspace import Workspace
    from pipeline.drafting.specimen_file import write_draft
    from pipeline.errors import did_you_mean

    if rig is None or (rig := rig.casefold()) not in RIGS:
        fault = f"{rig!r} is no rig" if rig else "name the kind of rig"
        raise typer.BadParameter(f"{fault}. {did_you_mean(rig or '', RIGS)}", param_hint="--rig")
    opened = Workspace.open(workspace_folder(workspace))
    draft = write_draft(opened, specimen, rig, unit_system(units, workspace))
    say(f"Drafted {opened.specimen_file(specimen)}")
    for problem in draft.unread:
        say(f"Not read: {problem}", stderr=True)
    if draft.to_fill:
        say(f"Fill in each ?: {', '.join(draft.to_fill)}")
    say(f"Confirm the lines marked GUESS, then run: cftlab check {specimen}")
