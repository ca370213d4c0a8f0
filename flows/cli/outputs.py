"""Files that a user names for a command to write."""

from contextlib import suppress
from pathlib import Path

from flows.cli.common import workspace_folder
from pipeline.errors import InputError


def check_outputs(workspace: Path | None, *targets: Path | None) -> None:
    """Refuse outputs among the logs or results of this workspace, or of one that holds it."""
    from pipeline.config.workspace import Workspace

    for target in filter(None, targets):
        workspaces = []
        for folder in (workspace_folder(workspace), *target.resolve().parents):
            with suppress(InputError):  # these commands work outside a workspace too
                workspaces.append(Workspace.open(folder))
        for found in workspaces:
            found.check_output(target)
