"""Splits lines into cells, and finds what separates them."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pipeline.ingest.limits import MOST_COLUMNS, check_columns
from pipeline.ingest.text.cells import CellType, cell_type

_SEPARATORS = "\t;|,"
_RUN_OF_NUMBERS = re.compile(r"(?=.*\d)(?=.*[\s,;|])[-+\d\s.,;|eE]+")
_MOST_LINES_IN_A_CELL = 20


class Row(NamedTuple):
    line: int
    cells: list[str]
    text: str = ""


def split(line: str, delimiter: str) -> list[str]:
    """Split a line. A space stands for any run of blanks, and an unclosed quote is plain text."""
    if '"' in line:
        try:
            return _quoted(line, delimiter)
        except csv.Error:
            return [cell.strip().strip('"') for cell in _plain(line, delimiter)]
    return _plain(line, delimiter)


def rows_of(lines: Sequence[str], delimiter: str, first_line: int = 1) -> Iterator[Row]:
    """Yield a row for each line, or for several lines if a quoted cell runs over them."""
    index = 0
    while index < len(lines):
        text, used = lines[index], 1
        if text.count('"') % 2:
            text, used = _with_continuation(lines[index : index + _MOST_LINES_IN_A_CELL], delimiter)
        cells = split(text, delimiter)
        if len(cells) > MOST_COLUMNS:
            check_columns(len(cells) - (not cells[-1].strip()), f"line {first_line + index}")
        yield Row(first_line + index, cells, text)
        index += used


def trimmed(cells: Sequence[str]) -> list[str]:
    """Return the cells without spaces around them, and without empty cells at the end."""
    kept = [cell.strip() for cell in cells]
    while kept and not kept[-1]:
        kept.pop()
    return kept


def declared_delimiter(lines: Sequence[str]) -> str | None:
    """Return the delimiter that a first line such as ``sep=;`` declares to Excel."""
    match = re.fullmatch(r'"?sep=([,;|\t])"?\s*', lines[0], re.IGNORECASE) if lines else None
    return match[1] if match else None


def find_delimiter(lines: Sequence[str]) -> str:
    """Return the separator that cuts the last lines, which are past any preamble, into clean
    numbers.
    """
    with_digits = [line[:2000] for line in lines[-200:] if re.search(r"\d", line)]
    opening_with_one = [line for line in with_digits if re.match(r'[\s",;|]*[-+.]?\d', line)]
    sample = (opening_with_one if len(opening_with_one) > 1 else with_digits)[-30:]
    scores = {each: sum(_cuts_well(line, each) for line in sample) for each in _SEPARATORS + " "}
    best = max(scores.values())
    if not best:
        return "\t"  # The file has a single column.
    return next(each for each, score in scores.items() if score >= 0.6 * best)


def _cuts_well(line: str, delimiter: str) -> bool:
    cells = [cell.strip() for cell in split(line, delimiter)]
    if len(cells) < 2:
        return False
    cells = cells[:-1][:12] if len(cells) > 12 else cells  # The last may have been cut.
    kinds = [cell_type(cell) for cell in cells]
    leftovers = any(
        _RUN_OF_NUMBERS.fullmatch(cell)
        for cell, kind in zip(cells, kinds, strict=True)
        if kind is CellType.WORD or (delimiter == "," and kind is CellType.NUMBER and " " in cell)
    )
    return CellType.NUMBER in kinds and not leftovers


def _plain(line: str, delimiter: str) -> list[str]:
    return line.split(None if delimiter == " " else delimiter)


def _quoted(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        text = text.replace("\t", " ").strip()
    return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=True), [])


def _with_continuation(lines: Sequence[str], delimiter: str) -> tuple[str, int]:
    """Return the lines of one row. Two stray quotes must not swallow the readings between them."""
    if any(cell.lstrip().startswith('"') for cell in _plain(lines[0], delimiter)):
        for count, line in enumerate(lines[1:], 2):
            inside = _plain(line.split('"')[0], delimiter)
            if len(inside) > 1 and 2 * sum(cell_type(c) is CellType.NUMBER for c in inside) >= len(
                inside
            ):
                break
            text = "\n".join(lines[:count])
            try:
                _quoted(text, delimiter)
            except csv.Error:
                continue
            return text, count
    return lines[0], 1
