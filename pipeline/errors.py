"""The errors that users see: each names the file, the place and the remedy."""

import difflib
from collections.abc import Iterable
from pathlib import PurePath
from types import UnionType
from typing import SupportsInt

_MOST_NAMES_LISTED = 12
_NETWORK_PATH_NOT_FOUND, _NETWORK_NAME_NOT_FOUND = 53, 67


class CftlabError(Exception):
    """A fault that the user can mend. Commands print it without a traceback.

    Parameters
    ----------
    problem : str
        What is wrong.
    file : str or pathlib.Path, optional
        The file in which it is wrong.
    place : str, optional
        The key, line or argument.
    remedy : str, optional
        What to do about it.
    """

    def __init__(
        self,
        problem: str,
        *,
        file: PurePath | str | None = None,
        place: str | None = None,
        remedy: str | None = None,
    ) -> None:
        super().__init__(problem)
        self.problem = problem
        self.file = None if file is None else str(file)
        self.place = place
        self.remedy = remedy

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        text = f"{where}: {self.problem}" if where else self.problem
        return " ".join(_sentence(part) for part in (text, self.remedy) if part)

    def at(self, file: PurePath | str | None = None, place: str | None = None) -> "CftlabError":
        """Fill in the file and the place, where the code that raised did not know them.

        Parameters
        ----------
        file : str or pathlib.Path, optional
            The file. It is ignored if the error names one already.
        place : str, optional
            The key, line or argument. It is ignored if the error names one already.

        Returns
        -------
        CftlabError
            The same error.
        """
        self.file = self.file or (None if file is None else str(file))
        self.place = self.place or place
        return self


class InputError(CftlabError):
    """A config, log, table or argument is wrong. Trying again will not help."""


class StoreError(CftlabError):
    """Something under ``processed/`` cannot be read or written."""


class CftlabWarning(UserWarning):
    """An answer is given, but it is stale or incomplete. Commands print it as one line."""


def is_share_gone(error: BaseException) -> bool:
    """Tell whether Windows has lost a network share, which Python reports as a missing file."""
    return getattr(error, "winerror", None) in (_NETWORK_PATH_NOT_FOUND, _NETWORK_NAME_NOT_FOUND)


def did_you_mean(name: object, valid: Iterable[object]) -> str:
    """Return a remedy that offers the valid names most like ``name``."""
    names = list(dict.fromkeys(str(item) for item in valid))
    if not names:
        return "There are none to choose from."
    folded = {item.casefold(): item for item in reversed(names)}
    close = difflib.get_close_matches(str(name).casefold(), folded, n=3, cutoff=0.55)
    if close:
        return f"Did you mean {' or '.join(repr(folded[item]) for item in close)}?"
    listed = ", ".join(repr(item) for item in names[:_MOST_NAMES_LISTED])
    more = len(names) - _MOST_NAMES_LISTED
    return f"Choose from {listed}" + (f" and {more} more." if more > 0 else ".")


def check_type(name: str, value: object, expected: type | UnionType, wanted: str) -> None:
    """Refuse an argument of the wrong type. ``wanted`` says in words what to give."""
    if not isinstance(value, expected):
        problem = f"a value of type {type(value).__name__} does not fit here"
        raise InputError(problem, place=name, remedy=f"Give {wanted}")


def counted(number: SupportsInt, noun: str) -> str:
    """Return a number with its noun, such as ``"1 sample"`` or ``"1,200 samples"``."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else f"{text}."
