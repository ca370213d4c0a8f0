"""Provides the Prefect API that flows report to."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException
from typing import IO, NamedTuple
from urllib.parse import urlsplit

from pipeline.errors import CftlabError, InputError

_START_SECONDS = 300
_STOP_SECONDS = 15
_ANSWER_SECONDS = 5


def quiet_console() -> None:
    """Keep Prefect's log off the console.

    Call this before Prefect is imported. The log still goes to the server, with its tracebacks.
    """
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")


@contextmanager
def prefect_api(port: int) -> Iterator[str]:
    """Yield the URL of the server that the user has set, or of a new one with a dashboard."""
    with nullcontext() if _configured_url() else _server(port) as new, reporting_to(new) as url:
        yield url


def temporary_server() -> "AbstractContextManager[Server | None]":
    """Start a server for one run, without waiting for it, unless the environment names one.

    Reading Prefect's other settings takes a second. The server ends by itself if they name one.
    """
    return nullcontext() if os.environ.get("PREFECT_API_URL") else _server(0, "--temporary")


def _configured_url() -> str | None:
    from prefect.settings import get_current_settings

    return get_current_settings().api.url


@contextmanager
def reporting_to(new: "Server | None", running: str | None = None) -> Iterator[str]:
    """Point Prefect at the server that the user has set, or else a ``new`` or ``running`` one."""
    from prefect.settings import PREFECT_API_URL, temporary_settings

    if configured := _configured_url():
        _check_reachable(configured)
        yield configured
        return
    own = new.url_once_up() if new else str(running)
    with (
        _environment(PREFECT_API_URL=own, **proxy_settings()),
        temporary_settings({PREFECT_API_URL: own}),
    ):
        try:
            yield own
        finally:
            _send_last_logs()


def local_url(port: int) -> str:
    return f"http://127.0.0.1:{port}/api"


def answers(url: str, question: str = "health") -> bool:
    """Whether a server of this machine is up. No proxy is asked."""
    try:
        with closing(HTTPConnection(urlsplit(url).netloc, timeout=_ANSWER_SECONDS)) as connection:
            connection.request("GET", f"/api/{question}")
            return connection.getresponse().status == HTTPStatus.OK
    except (OSError, HTTPException):
        return False


def proxy_settings() -> dict[str, str]:
    """Return the environment in which a proxy serves all that it did, but not this machine's own
    server.

    Once any proxy variable is set, Python no longer looks at the settings of Windows or macOS.
    So those are carried over, or a notification would not find its way out.
    """
    proxies = urllib.request.getproxies()
    direct = [proxies.pop("no", "")]
    if not proxies:
        return {}
    if not urllib.request.getproxies_environment():
        direct += _system_exceptions()
    proxies["no"] = ",".join(filter(None, [*direct, "127.0.0.1"]))
    return {f"{scheme}_proxy": address for scheme, address in proxies.items()}


def _system_exceptions() -> list[str]:
    """Return the hosts and domains that Windows reaches without its proxy."""
    if sys.platform == "win32":
        import winreg

        settings = r"Software\Microsoft\Windows\CurrentVersion\Internet Settings"
        with suppress(OSError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, settings) as key:
            listed = winreg.QueryValueEx(key, "ProxyOverride")[0]
            return re.findall(r"(?:^|;)\s*\*?([\w.-]+)\s*(?=;|$)", listed)
    return []


class Server(NamedTuple):
    """A server that this process has started."""

    url: str
    process: "subprocess.Popen[bytes]"
    output: IO[bytes]

    def go_on(self) -> None:
        """Let it open its database. Until then it only loads its code, and can be ended at once."""
        assert self.process.stdin is not None
        with suppress(OSError):  # It has ended already.
            os.write(self.process.stdin.fileno(), b"\n")

    def is_starting(self) -> bool:
        return self.process.poll() is None and not answers(self.url)

    def url_once_up(self) -> str:
        self.go_on()
        deadline = time.monotonic() + _START_SECONDS
        while self.is_starting() and time.monotonic() < deadline:
            time.sleep(0.05)
        if self.process.poll() is None and time.monotonic() < deadline:
            return self.url
        self.output.seek(0)
        lines = self.output.read().decode(errors="replace").strip().splitlines()
        raise CftlabError(
            f"Prefect's server did not start ({lines[-1] if lines else 'no answer'})",
            remedy="'cftlab process --direct' does the same work without it",
        )


@contextmanager
def _server(port: int, *flags: str) -> Iterator[Server]:
    port = _free_port(port)
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "flows.server_process", str(port), *flags],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            # Ctrl+C must not reach it, for the run has still to report that it was stopped.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        try:
            yield Server(local_url(port), process, output)
        finally:
            # A wait with a timeout would look only every 50 ms.
            deadline = threading.Timer(_STOP_SECONDS, process.kill)
            deadline.start()
            try:
                process.communicate()  # closing its input asks it to stop
            finally:
                deadline.cancel()


def _check_reachable(url: str) -> None:
    from prefect import get_client

    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise CftlabError(
                f"the Prefect server at {url} does not answer ({error})",
                remedy="Start it, unset PREFECT_API_URL, or use 'cftlab process --direct'",
            )


def _send_last_logs() -> None:
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=_STOP_SECONDS)
    EventsWorker.drain_all(timeout=_STOP_SECONDS)


def _free_port(wanted: int) -> int:
    try:
        with socket.create_server(("127.0.0.1", wanted)) as probe:
            return int(probe.getsockname()[1])
    except OSError:
        raise InputError(
            f"port {wanted} is in use",
            remedy="Choose another with --port, or set PREFECT_API_URL to use a running server",
        ) from None


@contextmanager
def _environment(**values: str) -> Iterator[None]:
    """Child processes must find the server too, or each would start one of its own."""
    before = {name: os.environ.get(name) for name in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value
