"""The text of a drafted specimen file, and the question marks that are left in it."""

import re
import textwrap
from dataclasses import dataclass, field

from pipeline.errors import CftlabError


@dataclass
class Draft:
    """The lines of a specimen file as it is drafted. A line that is not ``active`` is a comment."""

    lines: list[str] = field(default_factory=list)
    to_fill: list[str] = field(default_factory=list)
    """The dotted keys that still have a question mark."""
    unread: list[CftlabError] = field(default_factory=list)
    """Why each file that might be a log could not be read."""
    _table: str = ""

    @property
    def text(self) -> str:
        return "\n".join([*self.lines, ""])

    def table(self, name: str, note: str = "", active: bool = True) -> None:
        self._table = name
        self.lines += ["", _line(f"[{name}]", note, active)]

    def key(self, name: str, value: str, note: str = "", active: bool = True) -> None:
        self.lines.append(_line(f"{name} = {value}", note, active))
        if active and re.search(r'"\?(?: \S+)?"', value):
            self.to_fill.append(f"{self._table}.{name}")

    def comment(self, text: str) -> None:
        self.lines += [f"# {line}" for line in textwrap.wrap(_printable(text), 96)]


def is_unknown(value: str) -> bool:
    """Return whether a value is still the question mark that a draft left."""
    return re.fullmatch(r"\?(?: \S+)?", value) is not None


def _line(text: str, note: str, active: bool) -> str:
    text = text if active else f"# {text}"
    return f"{text:<32} # {_printable(note)}" if note else text


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
