"""Files that appear whole or not at all."""

import json
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

TEMPORARY = ".*.partial"
_RENAME_WAITS = (0.05, 0.2, 0.5, 1.0, 2.0)


def temporary_path(target: Path) -> Path:
    """Return a fresh name in the target's folder, since a rename is atomic only within a disk."""
    return target.with_name(f".{secrets.token_hex(6)}.partial")


@contextmanager
def replacing(target: Path, *, flushed: bool = True) -> Iterator[Path]:
    """Yield a path to write, which becomes ``target`` only if the block ends well.

    Unless it is ``flushed``, a power cut may leave it damaged until ``flush`` has been called.
    """
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = temporary_path(target)
    try:
        # Not every writer fails cleanly in a folder that cannot be written.
        temporary.touch()
        temporary.unlink()
        yield temporary
        (publish if flushed else _rename)(temporary, target)
    except OSError as error:
        if error.filename is None or Path(error.filename) == temporary:
            error.filename = str(target)
        raise
    finally:
        temporary.unlink(missing_ok=True)


def publish(finished: Path, target: Path) -> None:
    # Without the flush, a power cut can leave the new name on an empty file.
    flush(finished)
    _rename(finished, target)


def flush(path: Path) -> None:
    """Wait until all of a file is on the disk."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _rename(finished: Path, target: Path) -> None:
    for wait in _RENAME_WAITS:
        try:
            finished.replace(target)
            return
        except PermissionError:  # Windows, while a reader or a virus scanner has either open
            time.sleep(wait)
    finished.replace(target)


def write_text(target: Path, text: str) -> None:
    with replacing(target) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="backslashreplace")


def write_json(target: Path, data: Any) -> None:
    write_text(target, json.dumps(data, indent=1, ensure_ascii=False))


def read_json(path: Path) -> dict[str, Any] | None:
    """Return the object in a small bookkeeping file, or None if it is absent or unreadable."""
    try:
        data = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError, ValueError):
        return None
    return data if isinstance(data, dict) else None
