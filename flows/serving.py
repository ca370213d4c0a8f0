"""Lets a command find the server of its workspace's ``cftlab serve``, and start none itself."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psutil

from flows.server import answers, local_url
from pipeline.atomic import read_json, write_json
from pipeline.store.layout import Store


@contextmanager
def announced(store: Store, url: str) -> Iterator[None]:
    """Says in the workspace that this process serves it at ``url``, if that is on this machine."""
    port, this = urlsplit(url).port, psutil.Process()
    if port and url == local_url(port):
        with suppress(OSError):  # Only a saving of time is lost.
            write_json(_file(store), {"port": port, "pid": this.pid, "since": this.create_time()})
    try:
        yield
    finally:
        with suppress(OSError):
            _file(store).unlink()


def served_url(store: Store) -> str | None:
    """None unless the very process that announced it still runs, and on this machine.

    After a kill, or on a shared drive, the port may be another program's.
    """
    with suppress(OSError, psutil.Error, KeyError, TypeError, ValueError):
        told = read_json(_file(store)) or {}
        if psutil.Process(told["pid"]).create_time() == told["since"]:
            url = local_url(int(told["port"]))
            return url if answers(url) else None
    return None


def _file(store: Store) -> Path:
    return store.root / ".serving.json"
