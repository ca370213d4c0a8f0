"""Which faults are worth another try, and how each is put to the user."""

import errno
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pipeline.errors import CftlabError, is_share_gone

RETRY_WAITS = (2.0, 10.0)
_LASTING = {
    *(errno.ENOENT, errno.ENOSPC, errno.EFBIG, errno.EROFS, errno.EDQUOT),
    *(errno.EISDIR, errno.ENOTDIR, errno.ENAMETOOLONG),
}
_Result = TypeVar("_Result")


class WorkerDiedError(CftlabError):
    def __init__(self, problem: str = "the process working on it died") -> None:
        super().__init__(problem, remedy="Run it again; if memory ran out, use fewer --workers")


def is_transient(error: BaseException) -> bool:
    """Tell whether a fault may go away, as a dropped share or a file in use may.

    Bad input and a full disk never do.
    """
    return isinstance(error, OSError) and (error.errno not in _LASTING or is_share_gone(error))


def retrying(step: Callable[..., _Result], *arguments: Any) -> _Result:
    for wait in RETRY_WAITS:
        try:
            return step(*arguments)
        except OSError as error:
            if not is_transient(error):
                raise
            time.sleep(wait)
    return step(*arguments)


def describe(error: BaseException, specimen_file: Path | None = None) -> str:
    """Return one message for an error. An error that names no file is about the specimen file."""
    if isinstance(error, WorkerDiedError):
        return str(error)
    if isinstance(error, CftlabError):
        return str(error.at(specimen_file))
    if isinstance(error, OSError):
        where = f"{error.filename}: " if error.filename else ""
        full = error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
        remedy = "Free some disk space" if full else "Check the disk and the file's permissions"
        remedy = "Connect the network share" if is_share_gone(error) else remedy
        return f"{where}{error.strerror or error}. {remedy}, then run it again."
    if isinstance(error, MemoryError):
        return "Memory ran out. Run it again with fewer --workers."
    return (
        f"cftlab itself failed ({type(error).__name__}: {error}). Please report this, with the "
        "specimen's failure.json from processed/specimens."
    )
