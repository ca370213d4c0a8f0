"""Takes a command's run through Prefect, and waits for Prefect as little as it can."""

from contextlib import ExitStack, suppress
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, NoReturn, cast

from pipeline.store.layout import Store

if TYPE_CHECKING:
    from flows.server import Server
    from pipeline.run.engine import Listener
    from pipeline.run.process import Request
    from pipeline.store.runs import RunOutcome

# Prefect imports the second when a flow starts.
_FLOW_CODE = ("flows.process", "fastapi")


class _ThereIsWorkError(BaseException):
    """Not an ``Exception``, which the run would report as its fault."""


class ThroughPrefect:
    """Any server that it starts ends with ``held``. ``dask`` is the address of a scheduler."""

    def __init__(self, store: Store, dask: str | None, held: ExitStack) -> None:
        self._store, self._dask, self._held = store, dask, held
        self._running: str | None = None
        self._new: Server | None = None

    def start_server(self) -> None:
        """Find the server of the workspace's ``serve``, or start one, unless that has been done."""
        from flows.server import quiet_console, temporary_server
        from flows.serving import served_url

        if not (self._running or self._new):
            quiet_console()
            self._running = served_url(self._store)
            self._new = None if self._running else self._held.enter_context(temporary_server())

    def process(self, request: "Request", display: "Listener") -> "RunOutcome":
        """A run with nothing to process is done without Prefect, unless it may have to notify."""
        from pipeline.run.process import process

        if not request.scheduled:
            with suppress(_ThereIsWorkError):
                return process(self._store, request, _refuse, display)
        try:
            self._connect(request, display)
        except Exception as error:
            if not request.scheduled:
                raise
            problem = f"This run did without Prefect, so it could send no notification: {error}"
            return process(self._store, request, listener=display, problems=[problem])
        return self._flow(request, display)

    def _connect(self, request: "Request", display: "Listener") -> None:
        self.start_server()
        if new := self._new:
            new.go_on()
        if not self._running:
            display.note("Starting Prefect (--direct does without it).")
        from flows.server import reporting_to
        from pipeline.run.head_start import head_start

        if not self._dask:
            is_waiting = new.is_starting if new else lambda: False
            self._held.enter_context(head_start(self._store, request, _FLOW_CODE, is_waiting))
        self._held.enter_context(reporting_to(new, self._running))

    def _flow(self, request: "Request", display: "Listener") -> "RunOutcome":
        from flows.flow_log import displayed_by
        from flows.process import RunFailedError, process_flow

        options: dict[str, Any] = asdict(request) | {"specimens": list(request.specimens)}
        options |= {"workspace": str(self._store.workspace.root), "dask": self._dask}
        try:
            with displayed_by(display):
                return cast("RunOutcome", process_flow(**options))
        except RunFailedError as error:
            assert error.outcome is not None
            return error.outcome


def _refuse(_workers: int) -> NoReturn:
    raise _ThereIsWorkError
