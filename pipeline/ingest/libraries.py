"""Turns what other people's parsers raise, and warn of, into our errors and flags."""

import errno
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Literal

from pipeline.errors import CftlabError, InputError
from pipeline.ingest.messages import listed
from pipeline.results import Flag

# A damaged file sends a parser to a place that no file has, which the system reports so.
_BAD_OFFSETS = (None, errno.EINVAL, errno.EOVERFLOW)
CATCHING_WARNINGS = threading.RLock()
"""Python catches the warnings of all threads together, so one that may warn holds this lock."""


@contextmanager
def library_errors(what: str) -> Iterator[None]:
    """Turn any error of a parser into an ``InputError``.

    For a damaged file, parsers raise anything at all, even Rust panics.

    A fault of the disk or the network stays an ``OSError``, so that the file is tried again.
    """
    try:
        yield
    except (CftlabError, KeyboardInterrupt, SystemExit, MemoryError, ImportError):
        raise
    except BaseException as error:
        if fault := input_output_fault(error):
            raise fault from None
        raise InputError(
            f"it cannot be read as {what} ({str(error)[:120] or type(error).__name__})",
            remedy="The file may be damaged or cut short: copy or export it again",
        ) from error


def input_output_fault(error: BaseException | None) -> OSError | None:
    """Return the system's own error, which a parser may have wrapped in one of its own."""
    while error is not None:
        if isinstance(error, OSError) and error.errno not in _BAD_OFFSETS:
            return error
        error = error.__cause__ or error.__context__
    return None


@contextmanager
def library_warnings() -> Iterator[list[str]]:
    """Collect the warnings about the file when the block ends. Those about code pass on."""
    messages: list[str] = []
    with CATCHING_WARNINGS, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield messages
    for each in caught:
        if issubclass(each.category, DeprecationWarning | FutureWarning | ResourceWarning):
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
        else:
            messages.append(str(each.message))


def library_flags(
    library: str, messages: Iterable[str], severity: Literal["info", "warning"] = "warning"
) -> list[Flag]:
    """Return one flag for all that a library had to say."""
    said = [repr(" ".join(text.split())[:160]) for text in dict.fromkeys(messages) if text.strip()]
    if not said:
        return []
    message = f"The library that read it ({library}) reports {listed(said, 3)}."
    remedy = "Compare the readings with those that the logger's program shows."
    return [Flag(severity, "library_warning", message, remedy)]
