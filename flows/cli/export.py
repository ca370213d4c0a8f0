from pathlib import Path
from typing import Annotated

import typer

from flows.cli.common import (
    RevisionOption,
    SpecimenArgument,
    UnitsOption,
    WorkspaceOption,
    open_store,
    unit_system,
)
from flows.cli.outputs import check_outputs
from flows.cli.status import say_if_stale
from flows.cli.terminal import say


def command(
    specimen: SpecimenArgument,
    target: Annotated[Path, typer.Argument(metavar="OUT", help="A .csv, .xlsx, .mat or .nc file.")],
    revision: RevisionOption = None,
    units: UnitsOption = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Write a specimen as CSV, Excel, MATLAB or netCDF."""
    from pipeline.store.export import export

    store = open_store(workspace)
    check_outputs(workspace, target)
    shown = export(store, specimen, target, revision, unit_system(units, workspace))
    source = f"revision {shown['revision']}" if shown["revision"] else shown["origin"]
    say(f"Wrote {target} ({source}{', simulated' if shown['simulated'] else ''}).", stderr=True)
    say_if_stale(shown)
