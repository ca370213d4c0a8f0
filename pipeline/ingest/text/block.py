"""Parses rows one by one, noting everything that is not a plain number in its place."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pipeline.errors import InputError
from pipeline.ingest.messages import option_remedy
from pipeline.ingest.record import blank_sentinels
from pipeline.ingest.text.cells import (
    CellType,
    ambiguous_mark_error,
    cell_type,
    has_ambiguous_mark,
    is_blank,
    other_mark,
    parse_number,
    split_number,
)
from pipeline.ingest.text.header import is_row_of_labels
from pipeline.ingest.text.layout import Layout
from pipeline.ingest.text.rows import Row, trimmed
from pipeline.results import Array

_SUMMARY = re.compile(
    r"(?i)\W*(?:(?:max|min)(?:imum)?|mean|median|average|avg|(?:sub|grand )?total|sum(?:me)?|peak"
    r"|count|range|std?\.? ?(?:dev\w*)?|standard deviation|mittelwert)\b"
)
_RULE = re.compile(r"[-=_]{4,}")
_SHORTEST_RUN = 3


class Occurrence(NamedTuple):
    """Where something was found that needs a flag."""

    sample: int
    line: int
    text: str = ""


@dataclass
class Block:
    """Some rows of a table. Samples count from its first."""

    values: Array
    """The readings, of shape (numeric column, sample)."""
    stamps: list[list[str]]
    lines: Sequence[int] = ()
    """The line of each sample."""
    notes: list[tuple[int, Row]] = field(default_factory=list)
    """The rows that are not readings, each with the sample that follows it."""
    empty: list[int] = field(default_factory=list)
    ragged: list[Occurrence] = field(default_factory=list)
    padded: list[Occurrence] = field(default_factory=list)
    unreadable: dict[int, list[Occurrence]] = field(default_factory=dict)
    thousands: dict[int, list[Occurrence]] = field(default_factory=dict)
    units: dict[int, dict[str, int]] = field(default_factory=dict)
    """The units typed beside the numbers of each column, each with its first line."""


def parse_rows(rows: Iterable[Row], layout: Layout) -> Block:
    parser = _Parser(layout)
    for row in rows:
        parser.add(row)
    return parser.finish()


class _Parser:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.block = Block(np.empty(0), [[] for _ in layout.stamped])
        self.rows: list[list[float]] = []
        self.lines: list[int] = []
        self.short: dict[int, tuple[int, int]] = {}
        """The line and the cell count of each sample that lacks its last cells."""
        self.present = [i for i in layout.numeric if i < layout.fields]
        self.absent = [math.nan] * (len(layout.numeric) - len(self.present))
        self.labels = {tuple(trimmed(row.cells)) for row in layout.preamble}
        self.groups_thousands = False
        self.leading = layout.valued[0]

    def add(self, row: Row) -> None:
        values = self._parse_plain(row.cells) or self._parse_irregular(row)
        if values is not None:
            self.rows.append(values)
            self.lines.append(row.line)
            for texts, index in zip(self.block.stamps, self.layout.stamped, strict=True):
                texts.append(row.cells[index] if index < len(row.cells) else "")

    def finish(self) -> Block:
        block, shape = self.block, (len(self.rows), len(self.layout.numeric))
        block.values = blank_sentinels(np.array(self.rows, dtype=float).reshape(shape).T)
        block.lines = self.lines
        self._resolve_short_rows()
        self._check_thousands()
        return block

    def _parse_plain(self, cells: list[str]) -> list[float] | None:
        layout = self.layout
        if len(cells) != layout.fields:
            return None
        if layout.stamped and not cells[layout.stamped[0]].strip()[:1].isdigit():
            return None
        texts = [cells[i] for i in self.present]
        joined = "\0".join(texts)
        if other_mark(layout.decimal) in joined or "_" in joined or not joined.strip("\0"):
            return None
        if layout.decimal == ",":
            texts = joined.replace(",", ".").split("\0")
        try:
            return [float(text or "nan") for text in texts] + self.absent
        except ValueError:
            return None

    def _parse_irregular(self, row: Row) -> list[float] | None:
        layout, sample, cells = self.layout, len(self.rows), trimmed(row.cells)
        if not cells:
            self.block.empty += [sample] if len(row.cells) >= max(layout.needed, 2) else []
            return None
        if self._is_note(cells):
            self.block.notes.append((sample, row))
            return None
        if len(row.cells) != layout.fields and not self._lines_up(row, cells):
            self.block.ragged.append(Occurrence(sample, row.line, str(len(row.cells))))
            return [math.nan] * len(layout.numeric)
        return [
            self._value(cells[i], i, row.line) if i < len(cells) else math.nan
            for i in layout.numeric
        ]

    def _is_note(self, cells: list[str]) -> bool:
        layout = self.layout
        if tuple(cells) in self.labels or cells[0].startswith(("# ", "//", "% ")):
            return True
        kinds = [cell_type(cell) for cell in cells]
        numbers = sum(kinds[i] is CellType.NUMBER for i in layout.numeric if i < len(cells))
        if self.leading >= len(cells):
            return not numbers and CellType.WORD in kinds
        if kinds[self.leading] is CellType.WORD:
            label = cells[self.leading]
            named = is_row_of_labels(cells, layout.valued)
            return not numbers or named or len(cells) < layout.needed or bool(_SUMMARY.match(label))
        if kinds[self.leading] is CellType.BLANK:
            words = sum(kinds[i] is CellType.WORD for i in layout.numeric if i < len(cells))
            return words > numbers or all(_RULE.fullmatch(cell) for cell in cells)
        return kinds[self.leading] is not layout.kinds[self.leading] and not numbers

    def _lines_up(self, row: Row, cells: list[str]) -> bool:
        """Return whether a row of unusual length still has each reading under its own name."""
        layout = self.layout
        reach = min(layout.needed, len(cells))
        if any(cell_type(cells[i]) is CellType.WORD for i in layout.numeric if i < reach):
            return False
        if len(row.cells) > layout.fields:
            known = max(layout.filled[-1] + 1, len(layout.header.names))
            in_comment = layout.kinds[known - 1] is CellType.WORD and known > layout.needed
            shifted = (
                in_comment and cell_type((cells[layout.needed :] or [""])[0]) is CellType.NUMBER
            )
            extra = [] if in_comment else cells[known:]
            return not shifted and not any(cell_type(cell) is CellType.NUMBER for cell in extra)
        if len(cells) < layout.needed:
            self.short[len(self.rows)] = (row.line, len(row.cells))
        return True

    def _value(self, cell: str, column: int, line: int) -> float:
        layout, spot = self.layout, Occurrence(len(self.rows), line, cell[:40])
        if found := split_number(cell):
            digits, unit = found
            if unit:
                self.block.units.setdefault(column, {}).setdefault(unit, line)
            value = parse_number(digits, layout.decimal)
            if not layout.decimal_stated and other_mark(layout.decimal) in digits:
                if math.isnan(value):
                    raise InputError(
                        f"{cell!r} does not have the decimal mark {layout.decimal!r} that other "
                        "numbers in the file have",
                        place=f"line {line}",
                        remedy=option_remedy("decimal", '"."', '","')
                        + "; the others are then missing",
                    )
                if has_ambiguous_mark(digits):
                    self.block.thousands.setdefault(column, []).append(spot)
                else:
                    self.groups_thousands = True
            if not math.isnan(value):
                return value
        if not is_blank(cell):
            self.block.unreadable.setdefault(column, []).append(spot)
        return math.nan

    def _resolve_short_rows(self) -> None:
        """Keep a run of equally short rows, and blank a lone one.

        A run has lost its last channels. A lone row may have lost any of its cells.
        """
        run: list[int] = []
        for sample in [*self.short, -1]:
            if run and (sample != run[-1] + 1 or self.short[sample][1] != self.short[run[0]][1]):
                spots = [Occurrence(i, self.short[i][0], str(self.short[i][1])) for i in run]
                if len(run) >= _SHORTEST_RUN and self.layout.delimiter != " ":
                    self.block.padded += spots
                else:
                    self.block.ragged += spots
                    self.block.values[:, run] = np.nan
                run = []
            run.append(sample)
        self.block.ragged.sort()

    def _check_thousands(self) -> None:
        """Refuse a number whose mark could be for thousands or for decimals.

        Among 998.5 and 999.5, the cell 1,234 is over a thousand. Among 1.232 and 1.233 it is
        ambiguous.
        """
        for column, spots in self.block.thousands.items():
            values = self.block.values[self.layout.numeric.index(column)]
            others = np.abs(np.delete(values, [spot.sample for spot in spots]))
            others = others[np.isfinite(others)]
            if (others % 1).any() and others.max() < 100 and not self.groups_thousands:
                raise ambiguous_mark_error(spots[0].line, spots[0].text)
