"""Digests of what a result depends on: raw content, resolved settings and code."""

import hashlib
import json
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from pipeline.atomic import read_json, write_json

_PACKAGE = Path(__file__).parent.parent
READING_CODE = (
    "units",
    "ingest",
    "config/log_format.py",
    *(f"quality/{name}.py" for name in ("survey", "signals", "overflow")),
)
PROCESSING_CODE = (
    *(
        "units",
        "results.py",
        "reversals.py",
        "config",
        "models",
        "ingest",
        "quality",
        "rigs",
        "analysis",
    ),
    *("comparison", "store/summary.py"),
    *(f"published/{name}.py" for name in ("record", "plausibility", "ratios", "slips")),
    *(f"run/{name}.py" for name in ("stages", "main_curve", "materials", "same_logs")),
)
REFERENCE_CODE = ("units", "config", "models", "published", "comparison", "store")

# A file system's clock may tick only every two seconds, so a file this fresh could change
# again and keep its time.
_TOO_FRESH_NS = 2_000_000_000


def digest(data: Any) -> str:
    """Of JSON-like data, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def code_digest(parts: tuple[str, ...]) -> str:
    """Of the source and tables of some parts of this package, whatever their line ends."""
    found = hashlib.sha256()
    for part in parts:
        path = _PACKAGE / part
        files = [path] if path.is_file() else path.rglob("*")
        for file in sorted(files, key=Path.as_posix):
            if file.suffix in (".py", ".txt", ".csv", ".html", ".css", ".js"):
                found.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return found.hexdigest()


def signature(path: Path) -> list[int]:
    """Changes whenever the content may have. The change time sees through a restored mtime."""
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def is_settled(file_signature: list[int], at_ns: int) -> bool:
    """Whether any change after ``at_ns`` is sure to alter the signature."""
    return at_ns - max(file_signature[1:]) > _TOO_FRESH_NS


class RawHashes:
    """Content hashes of raw files, remembered so that an untouched file is not read again."""

    def __init__(self, memory: Path, root: Path) -> None:
        self._memory, self._root = memory, root
        self._known: dict[str, Any] = read_json(memory) or {}
        self._fresh: dict[str, Any] = {}
        self._changed = False

    def of(self, path: Path) -> tuple[str, list[int]]:
        """The file's hash, and the signature that it had when hashed."""
        name, now = self._name(path), signature(path)
        for entry in (self._known.get(name), self._fresh.get(name)):
            if isinstance(entry, list) and entry[1:] == now:
                return entry[0], now
        settled = is_settled(now, time.time_ns())
        found = file_digest(path)
        (self._known if settled else self._fresh)[name] = [found, *now]
        self._changed |= settled
        return found, now

    def prefetch(self, paths: Iterable[Path], threads: int) -> None:
        """Hash the unknown files side by side. Their faults come up again, in turn, from ``of``."""

        def attempt(path: Path) -> None:
            with suppress(OSError):
                self.of(path)

        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(attempt, (p for p in paths if self._name(p) not in self._known)))

    def save(self) -> None:
        if self._changed:
            with suppress(OSError):  # only a saving of time is lost
                write_json(self._memory, self._known)

    def _name(self, path: Path) -> str:
        return path.as_posix().removeprefix(self._root.as_posix() + "/")
