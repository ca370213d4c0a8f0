"""The options that commands share.

Command modules import the library inside their functions, which keeps ``--help`` quick.
"""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from pipeline.store.layout import Store
    from pipeline.units import UnitSystem


class Units(StrEnum):
    us = "us"
    si = "si"


WorkspaceOption = Annotated[
    Path | None,
    typer.Option(
        "--workspace", "-w", help="The workspace.", show_default="this folder", metavar="DIR"
    ),
]
UnitsOption = Annotated[
    Units | None,
    typer.Option(
        help="us: kip, in, ksi. si: kN, mm, MPa.",
        show_default="from lab.toml, else us",
        case_sensitive=False,
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print only JSON.")]
SpecimenArgument = Annotated[str, typer.Argument(metavar="ID", help="The specimen.")]
SpecimensArgument = Annotated[
    list[str] | None, typer.Argument(metavar="ID", help="The specimens; all by default.")
]
RevisionOption = Annotated[
    str | None, typer.Option(help="A revision's name or number.", show_default="the current one")
]

_default_workspace = Path()


def set_default_workspace(folder: Path | None) -> None:
    """Remember the folder of ``cftlab --workspace DIR COMMAND``."""
    global _default_workspace
    _default_workspace = folder or Path()


def workspace_folder(option: Path | None) -> Path:
    return option or _default_workspace


def unit_system(option: Units | None, workspace: Path | None) -> "UnitSystem":
    """Return ``--units``, else the choice in the workspace's ``lab.toml``, else ``us``."""
    if option is not None:
        return "si" if option is Units.si else "us"
    from pipeline.config.lab import load_lab

    return load_lab(workspace_folder(workspace)).units


def open_store(workspace: Path | None) -> "Store":
    from pipeline.config.workspace import Workspace
    from pipeline.store.layout import Store

    return Store(Workspace.open(workspace_folder(workspace)))
