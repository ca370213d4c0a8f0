"""What commands print: text, tables, JSON and CSV."""

import csv
import json
import math
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console


_GAP = 2


def console(*, stderr: bool = False) -> "Console":
    """Markup is off, so that users' text stays text; a pipe or a log file gets whole lines."""
    return _console(stderr, (sys.stderr if stderr else sys.stdout).isatty())


@cache
def _console(stderr: bool, on_screen: bool) -> "Console":
    from rich.console import Console

    width = None if on_screen else 250
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=width)


def say(text: str = "", *, stderr: bool = False, style: str | None = None) -> None:
    console(stderr=stderr).print(printable(text), style=style, soft_wrap=True)


def say_progress(text: str) -> None:
    """Print a line of progress, which never goes to stdout."""
    say(text, stderr=True)


def printable(text: str) -> str:
    """Remove the control characters by which a file's text could drive the terminal."""
    return "".join(c if c.isprintable() or c in "\n\t" else "?" for c in text)


def print_json(data: Any) -> None:
    """Print strict JSON, in which a missing number is null."""
    sys.stdout.write(json.dumps(_strict(data), indent=2, allow_nan=False) + "\n")


def print_csv(headers: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    """Text that a spreadsheet would run as a formula is given a leading apostrophe."""

    def inert(value: Any) -> Any:
        if not isinstance(value, str):
            return _strict(value)
        # The writer would leave a lone carriage return unquoted, to start a row of its own.
        text = value.replace("\r\n", "\n").replace("\r", "\n")
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerows(map(inert, row) for row in (headers, *rows))


def print_table(
    headers: Sequence[str], rows: Iterable[Iterable[Any]], title: str | None = None
) -> None:
    from rich import box
    from rich.segment import SegmentLines
    from rich.table import Table
    from rich.text import Text

    body = [list(row) for row in rows]
    texts = [[cell(value) for value in row] for row in (headers, *body)]
    widths = _column_widths(list(zip(*texts, strict=True)), console().width)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for index, (header, width) in enumerate(zip(texts[0], widths, strict=True)):
        numeric = any(isinstance(row[index], int | float) for row in body)
        table.add_column(Text(header), justify="right" if numeric else "left", width=width)
    for row in texts[1:]:
        table.add_row(*map(Text, row))
    table.width = sum(widths) + _GAP * (len(widths) - 1)
    if title:
        say(f"\n{title}", style="bold")
    lines = console().render_lines(table, console().options.update_width(table.width), pad=False)
    console().print(SegmentLines(lines, new_lines=True), crop=False, end="")


def _column_widths(columns: Sequence[Sequence[str]], room: int) -> list[int]:
    """Text wraps to fit the screen, headings first, but a name or a number is never broken."""
    from rich.cells import cell_len

    def longest(texts: Iterable[str], separator: str | None) -> int:
        return max((cell_len(part) for text in texts for part in text.split(separator)), default=1)

    widths = [longest(column, None) for column in columns]
    room -= sum(widths) + _GAP * (len(widths) - 1)
    for first_row in (1, 0):
        wanted = [longest(column[first_row:], "\n") for column in columns]
        for index in sorted(range(len(widths)), key=lambda i: wanted[i] - widths[i]):
            more = max(0, min(room, wanted[index] - widths[index]))
            widths[index] += more
            room -= more
    return widths


def cell(value: Any) -> str:
    """Write a value for people to read: four figures, or the whole number; a dash if missing."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, float):
        from pipeline.units import rounded

        return rounded(value)
    return printable(str(value))


def _strict(data: Any) -> Any:
    if isinstance(data, dict):
        return {str(key): _strict(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_strict(value) for value in data]
    if isinstance(data, bytes):
        return data.hex()
    if hasattr(data, "tolist"):  # numpy's arrays and scalars
        return _strict(data.tolist())
    return None if isinstance(data, float) and not math.isfinite(data) else data
