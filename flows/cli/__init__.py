"""The ``cftlab`` command."""

import atexit
import importlib
import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from flows.cli.common import WorkspaceOption, set_default_workspace
from flows.cli.terminal import say
from pipeline.errors import CftlabError, CftlabWarning, is_share_gone
from pipeline.startup import start_lean
from pipeline.version import __version__

# Each command is the function `command` of the module of its name.
_COMMANDS = (
    *("init", "review", "inspect", "new", "check", "process", "status", "report", "serve"),
    *("show", "history", "diff", "query", "compare", "export", "plot", "import_"),
    *("analyze", "predict", "coupon", "validate", "verify", "reindex", "prune"),
)

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"max_content_width": 120, "help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        say(f"cftlab {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    workspace: WorkspaceOption = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """From the logs of a test on a concrete-filled tube to curves, key points and predictions."""
    set_default_workspace(workspace)


for _name in _COMMANDS:
    app.command(_name.rstrip("_"))(importlib.import_module(f"flows.cli.{_name}").command)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exit status: 0 done, 1 a specimen or file failed, 2 wrong usage."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write to a file or a pipe in a code page that lacks most letters.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    if arguments is None and os.name == "nt":  # Its shells leave "~" to the program.
        arguments = [
            str(Path(a).expanduser()) if a[:2] in ("~/", "~\\") else a for a in sys.argv[1:]
        ]
    try:
        with _plain_warnings():
            # On Windows every argument would be taken for a pattern of file names.
            app(arguments, prog_name="cftlab", windows_expand_args=False)
    except CftlabError as error:
        say(f"Error: {error}", stderr=True)
        sys.exit(1)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        held = " Close it if another program has it open, or check its permissions."
        remedy = held if isinstance(error, PermissionError) else ""
        remedy = " Connect the network share." if is_share_gone(error) else remedy
        say(f"Error: {where}{error.strerror or error}.{remedy}", stderr=True)
        sys.exit(1)


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Print each of cftlab's own warnings once, without a line of source."""
    show_other, said = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if category is not CftlabWarning:
            show_other(message, category, *where, **more)
        elif str(message) not in said:
            said.add(str(message))
            say(f"Warning: {message}", stderr=True, style="yellow")

    with warnings.catch_warnings(action="always", category=CftlabWarning):
        warnings.showwarning = show
        yield


def script() -> None:
    """Run ``main`` in a process that does nothing else."""
    start_lean()
    status: list[int] = []
    atexit.register(_leave_at_once, status)  # The first to be registered is the last to be called.
    try:
        main()
    except SystemExit as stop:
        status += [stop.code] if isinstance(stop.code, int) else []
        raise


def _leave_at_once(status: list[int]) -> None:
    """Python would now take all that was imported apart, which takes up to half a second."""
    if status:
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status[0])
