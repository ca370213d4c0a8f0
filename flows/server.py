"""Provides the Prefect API that flows report to."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException
from typing import IO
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
def prefect_api(
    port: int | None = None,
    meanwhile: Callable[[Callable[[], bool]], object] = lambda is_up: None,
    running: str | None = None,
) -> Iterator[str]:
    """Yield the URL of the server that the user has set, or of one ``running`` here, or of a new
    one.

    With a ``port`` the new one is a full server, with scheduler and dashboard. Without, it is a
    temporary one. While it starts, ``meanwhile`` is called with a test of whether it is up.
    """
    with ExitStack() as held:
        output = held.enter_context(tempfile.TemporaryFile())
        url, server = running or "", None
        if port is None and not running and not os.environ.get("PREFECT_API_URL"):
            # Reading Prefect's settings takes a second. This ends by itself if they name a server.
            free = _free_port(0)
            url, server = local_url(free), held.enter_context(_server(free, output, "--temporary"))
        from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

        if configured := get_current_settings().api.url:
            _check_reachable(configured)
            yield configured
            return
        url = url or local_url(port := _free_port(port or 0))
        held.enter_context(_environment(PREFECT_API_URL=url, **proxy_settings()))
        held.enter_context(temporary_settings({PREFECT_API_URL: url}))
        if port:
            server = held.enter_context(_server(port, output))
        if server:
            meanwhile(lambda: answers(url))
            _wait_until_up(url, server, output)
        try:
            yield url
        finally:
            _send_last_logs()


def local_url(port: int) -> str:
    return f"http://127.0.0.1:{port}/api"


def answers(url: str) -> bool:
    """Whether a server of this machine is up. No proxy is asked."""
    try:
        with closing(HTTPConnection(urlsplit(url).netloc, timeout=_ANSWER_SECONDS)) as connection:
            connection.request("GET", "/api/health")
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


@contextmanager
def _server(port: int, output: IO[bytes], *flags: str) -> Iterator["subprocess.Popen[bytes]"]:
    server = subprocess.Popen(
        [sys.executable, "-P", "-m", "flows.server_process", str(port), *flags],
        stdin=subprocess.PIPE,
        stdout=output,
        stderr=output,
        # Ctrl+C must not reach it, for the run has still to report that it was stopped.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    try:
        yield server
    finally:
        try:
            server.communicate(timeout=_STOP_SECONDS)  # closing its input asks it to stop
        except subprocess.TimeoutExpired:
            server.kill()
            server.wait()


def _wait_until_up(url: str, server: "subprocess.Popen[bytes]", output: IO[bytes]) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        if answers(url):
            return
        time.sleep(0.05)
    output.seek(0)
    last_line = ["no answer", *output.read().decode(errors="replace").strip().splitlines()][-1]
    raise CftlabError(
        f"Prefect's server did not start ({last_line})",
        remedy="'cftlab process --direct' does the same work without it",
    )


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
