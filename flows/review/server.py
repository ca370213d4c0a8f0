"""Serves the pages on the loopback interface."""

import secrets
import socket

import uvicorn

from flows.review.app import make_app
from flows.review.desk import Desk
from flows.review.guard import HOST, Guard
from flows.review.render import link
from pipeline.errors import InputError
from pipeline.store.layout import Store
from pipeline.units import UnitSystem


class ReviewServer:
    """It listens from the moment that it is made, so its address can be opened at once.

    Parameters
    ----------
    store : Store
        Of the workspace to serve.
    units : {"us", "si"}
        The units in which values are shown and first offered.
    port : int
        0 takes a free one.
    specimen : str, optional
        The specimen or raw folder that the address leads to. By default, the list of them all.
    """

    def __init__(
        self, store: Store, units: UnitSystem, port: int = 0, specimen: str | None = None
    ) -> None:
        self._desk = Desk(store, units)
        path = link(self._desk.known(store.workspace.chosen([specimen])[0])) if specimen else "/"
        try:
            self._socket = socket.create_server((HOST, port))
        except OSError as error:
            problem = f"port {port} cannot be used ({error.strerror})"
            raise InputError(problem, remedy="Give another, or --port 0 for a free one") from None
        port, token = self._socket.getsockname()[1], secrets.token_urlsafe(24)
        self.address = f"http://{HOST}:{port}{path}?token={token}"
        config = uvicorn.Config(
            Guard(make_app(self._desk), port, token),
            log_level="warning",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        """Serve until Ctrl+C or ``stop``."""
        with self._socket:
            self._server.run([self._socket])

    def stop(self) -> None:
        self._server.should_exit = True

    def finish_runs(self) -> None:
        """Wait for what was saved to be processed."""
        for run in self._desk.runs:
            while run.is_alive():
                run.join(0.2)  # A wait with no end would not hear Ctrl+C on Windows.

    def unsaved(self) -> list[str]:
        """The specimens whose changes have not been saved."""
        return self._desk.unsaved()
