"""Digests of what a result depends on: raw content, resolved settings and code."""

import hashlib
import json
import re
import sys
import threading
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from itertools import filterfalse
from pathlib import Path
from typing import Any, ClassVar

from pipeline.atomic import read_json, write_json

_PACKAGE = Path(__file__).parent.parent
# tests/store/test_fingerprint.py holds these two against what the code imports.
READING_CODE = (
    *("units", "ingest", "results.py", "config/log_format.py", "config/base.py"),
    *(f"quality/signals/{name}.py" for name in ("survey", "measures", "overflow")),
)
PROCESSING_CODE = (
    *("units", "results.py", "reversals.py", "config", "models", "ingest", "quality", "rigs"),
    *("analysis", "published", "comparison", "store/summary.py", "store/names.py"),
    "store/cleaning.py",
    *(f"run/{name}.py" for name in ("stages", "chain", "main_curve", "materials")),
    *(f"run/{name}.py" for name in ("parsing", "ahead", "logs", "same_logs", "archive")),
)
REFERENCE_CODE = (*PROCESSING_CODE, "store")

_NUMERICAL_LIBRARIES = ("numpy", "scipy", "pandas", "xarray", "pint", "netCDF4")

# Parsing all the source would cost every command a second, and differ between Pythons. Strings
# are matched whole, so that nothing in one is taken for a comment.
_LONG_STRING = rb'"""(?:[^"\\]++|\\.|"(?!""))*+"""'
_CODE_OR_PROSE = re.compile(
    rb"""((?:[^"'\#\n]++|%b|"(?:[^"\\]++|\\.)*+"|'(?:[^'\\]++|\\.)*+')++)|\#[^\n]*+"""
    % _LONG_STRING,
    re.DOTALL,
)
_DOCSTRING = re.compile(rb" *+r?%b" % _LONG_STRING, re.DOTALL)

# A file system's clock may tick only every two seconds, so a file this fresh could change
# again and keep its time.
_TOO_FRESH_NS = 2_000_000_000
# After each block a thread must wait its turn for the interpreter, so blocks are large.
_BLOCK = 2**22


def digest(data: Any) -> str:
    """Return the digest of JSON-like data, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def file_digest(path: Path) -> str:
    found = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            found.update(block)
    return found.hexdigest()


@cache
def code_digest(parts: tuple[str, ...]) -> str:
    """Return the digest of the code and tables of parts of this package, whatever their
    line ends.
    """
    return hashlib.sha256(b"".join(map(_part_digest, parts))).hexdigest()


@cache
def _part_digest(part: str) -> bytes:
    found, path = hashlib.sha256(), _PACKAGE / part
    for file in sorted([path] if path.is_file() else path.rglob("*"), key=Path.as_posix):
        if file.suffix in (".py", ".txt", ".csv", ".html", ".css", ".js"):
            content = file.read_bytes().replace(b"\r\n", b"\n")
            found.update(without_prose(content) if file.suffix == ".py" else content)
    return found.digest()


def without_prose(source: bytes) -> bytes:
    """Return python source without its comments, docstrings and blank lines."""
    lines = filter(None, map(bytes.rstrip, _CODE_OR_PROSE.findall(source)))
    return b"\n".join(filterfalse(_DOCSTRING.fullmatch, lines))


def library_versions() -> dict[str, str]:
    """Return the versions of Python and the numerical libraries.

    They are recorded but make nothing stale, or two computers would undo each other's runs.
    """
    import platform

    return {"python": platform.python_version(), **{n: _version(n) for n in _NUMERICAL_LIBRARIES}}


@cache
def _version(library: str) -> str:
    from importlib.metadata import version

    # To ask a module is quicker than to read its metadata, but to import it is slower. One that
    # another thread is still importing may have no version yet.
    return str(getattr(sys.modules.get(library), "__version__", None) or version(library))


def signature(path: Path) -> list[int]:
    """Return values that change whenever a file's content may have changed.

    The change time sees through a restored mtime.
    """
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def is_settled(file_signature: list[int], at_ns: int) -> bool:
    """Tell whether any change after ``at_ns`` is sure to alter the signature."""
    return at_ns - max(file_signature[1:]) > _TOO_FRESH_NS


class RawHashes:
    """Content hashes of raw files, remembered so that an untouched file is not read again."""

    _of_this_process: ClassVar[dict[Path, list[Any]]] = {}
    """The hashes that readers have taken. They save nothing, and may ask many times."""
    _turns: ClassVar[dict[Path, threading.Lock]] = {}
    """A thread that wants a file's hash waits for one that is taking it."""

    def __init__(self, memory: Path, root: Path) -> None:
        self._memory, self._root = memory, root
        self._known: dict[str, Any] = read_json(memory) or {}
        self._fresh: dict[str, Any] = {}
        self._changed = False

    def of(self, path: Path) -> tuple[str, list[int]]:
        """Return the file's hash, and the signature that it had when hashed."""
        name, now = self._name(path), signature(path)
        for entry in (self._known.get(name), self._fresh.get(name)):
            if isinstance(entry, list) and entry[1:] == now:
                return entry[0], now
        settled = is_settled(now, time.time_ns())
        with self._turns.setdefault(path, threading.Lock()):
            before = self._of_this_process.get(path, [])
            found = before[0] if before[1:] == now else file_digest(path)
            if settled:
                self._of_this_process[path] = [found, *now]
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
