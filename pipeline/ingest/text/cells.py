"""What one cell holds: a number in some spelling, a date or time, no reading, or words."""

import math
import re
import unicodedata
from collections.abc import Iterable
from enum import Enum

from pipeline.errors import InputError
from pipeline.ingest.messages import option_remedy
from pipeline.ingest.stamps import is_stamp
from pipeline.units import is_unit

_BLANK = re.compile(
    r"[-–—?*#_.]*|[-+]?(?:[qs]?nan(?:\(\w*\)|[qs])?|inf(?:inity)?|∞|1[.,]#[a-z]+\d*)"
    r"|n[./]?a\.?|<na>|n\.?d\.?|nat|null|none|nil|missing|no ?data|invalid|err(?:or)?|#[\w/]+[!?]?"
    r"|[-+]?(?:over|under)(?: ?(?:load|flow|range))?|[-+]?(?:ovl|ovf|ovr|ol)|off ?scale|burnout",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<group>[,. '])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))[.,]\d*)?",
    re.ASCII,
)
_WITH_UNIT = re.compile(r"([-+]?[\d.,]*\d(?:[eE][-+]?\d+)?) ?([^\d\s.,+-].*)")
_SIGNS = str.maketrans("−–‐’", "---'")
_LONGEST_NUMBER = 80


class CellType(Enum):
    BLANK = "blank"
    NUMBER = "number"
    STAMP = "stamp"
    WORD = "word"


def cell_type(cell: str) -> CellType:
    if _PLAIN.fullmatch(cell[: _LONGEST_NUMBER + 1]) and len(cell) <= _LONGEST_NUMBER:
        return CellType.NUMBER
    if is_blank(cell):
        return CellType.BLANK
    if split_number(cell):
        return CellType.NUMBER
    return CellType.STAMP if is_stamp(cell) else CellType.WORD


def is_blank(cell: str) -> bool:
    """Return whether it is empty, or one of the ways to write that there is no reading."""
    return _BLANK.fullmatch(cell.strip()) is not None


def split_number(cell: str) -> tuple[str, str] | None:
    """Return the signed digits of a number with their marks, and any unit typed after them."""
    if len(cell) > _LONGEST_NUMBER:
        return None
    text, unit = unicodedata.normalize("NFKC", cell).translate(_SIGNS).strip(), ""
    if text[:1] + text[-1:] == "()":
        text = f"-{text[1:-1]}"
    elif text.endswith("-"):
        text = f"-{text[:-1]}"
    if not _PLAIN.fullmatch(text) and (match := _WITH_UNIT.fullmatch(text)) and is_unit(match[2]):
        text, unit = match[1], match[2]
    return (text, unit) if _PLAIN.fullmatch(text) or _GROUPED.fullmatch(text) else None


def parse_number(digits: str, decimal: str) -> float:
    """Return the value of the digits, or NaN if they need the other decimal mark."""
    if (match := _GROUPED.fullmatch(digits)) and match["group"] != decimal:
        digits = digits.replace(match["group"], "")
    if other_mark(decimal) in digits or digits.count(decimal) > 1:
        return math.nan
    return float(digits.replace(",", ".").lower().replace("d", "e"))


def other_mark(decimal: str) -> str:
    return "," if decimal == "." else "."


def has_ambiguous_mark(digits: str) -> bool:
    """Return whether the only mark could as well be for thousands as for decimals, as in 1,234."""
    return bool(_PLAIN.fullmatch(digits) and _GROUPED.fullmatch(digits))


def proven_decimal_mark(digits: str) -> str | None:
    """Return the decimal mark that these digits prove, if any."""
    if digits.isdigit() or has_ambiguous_mark(digits):
        return None
    grouped = _GROUPED.fullmatch(digits)
    if grouped and grouped["group"] in ".,":
        return other_mark(grouped["group"])
    return next((mark for mark in ".," if mark in digits), None)


def find_decimal(
    rows: Iterable[tuple[int, list[str]]], delimiter: str, declared: str | None = None
) -> str:
    """Return the decimal mark that the rows prove, or else the declared one."""
    votes = {".": 0, ",": 0}
    doubt: tuple[int, str] | None = None
    whole: set[int] = set()
    padded: dict[int, tuple[int, str]] = {}
    for line, cells in rows:
        for index, cell in enumerate(cells):
            if not (found := split_number(cell)):
                continue
            digits = found[0]
            if mark := proven_decimal_mark(digits):
                votes[mark] += 1
            elif not has_ambiguous_mark(digits):
                whole.update([index] if digits.strip("-+0") else [])
            elif "," in digits:
                doubt = doubt or (line, cell)
            elif digits.endswith("0"):
                padded.setdefault(index, (line, cell))
        if max(votes.values()) >= 20:
            break
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    if declared:
        return declared
    # A writer that pads 1.250 would have padded 998 too, unless its point marks thousands.
    if delimiter != "," and not doubt:
        doubt = next((padded[index] for index in sorted(whole & padded.keys())), None)
    if doubt:
        raise ambiguous_mark_error(*doubt)
    return "."


def ambiguous_mark_error(line: int, cell: str) -> InputError:
    mark = "comma" if "," in cell else "point"
    return InputError(
        f"the {mark} in {cell.strip()!r} is ambiguous: it could mark decimals or thousands",
        place=f"line {line}",
        remedy=option_remedy("decimal", '","', '"."'),
    )
