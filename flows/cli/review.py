"""``cftlab review``."""

import threading
from contextlib import suppress
from typing import Annotated

import typer

from flows.cli.common import UnitsOption, WorkspaceOption, open_store, unit_system
from flows.cli.terminal import say, say_progress


def command(
    specimen: Annotated[
        str | None, typer.Argument(metavar="ID", help="Open this specimen; by default, the list.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
    units: UnitsOption = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Set up, inspect and mend tests in the browser."""
    import webbrowser

    from flows.review.server import ReviewServer

    server = ReviewServer(open_store(workspace), unit_system(units, workspace), port, specimen)
    say(server.address)
    say_progress("Keep this window open while you work. Ctrl+C stops it.")
    if browser:
        # Some browsers hold the call until they are closed.
        threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
    with suppress(KeyboardInterrupt):
        server.run()
    with suppress(KeyboardInterrupt):  # The store is whole however a run ends.
        server.finish_runs()
    lost = ", ".join(server.unsaved())
    say_progress(f"Stopped. The changes to {lost} were not saved." if lost else "Stopped.")
