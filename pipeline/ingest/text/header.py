"""Finds the columns' names and units among the rows above the readings."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from pipeline.ingest.names import bare_unit, clean_text, same_unit, split_name_and_unit
from pipeline.ingest.record import Column
from pipeline.ingest.text.cells import CellType, cell_type
from pipeline.ingest.text.evidence import are_units_of, is_units_row, known_units, names_evidence
from pipeline.ingest.text.rows import Row, trimmed
from pipeline.ingest.time_columns import is_time_name

_DETAIL_ROWS = 4
_CLOSE = 1.0
"""Two rows whose evidence differs by no more than this could each be the names."""


class ColumnHeader(NamedTuple):
    """The names and units of a table's columns, as cells."""

    names: list[str]
    units: list[str]
    line: int = 0
    """The line of the names."""
    doubt: str = ""
    """A sentence about another row that could equally be the names or the units."""

    def columns(self, width: int) -> list[Column]:
        names, units = (
            [*cells, *[""] * (width - len(cells))][:width] for cells in (self.names, self.units)
        )
        return [_column(index + 1, names[index], units[index]) for index in range(width)]


def find_header(above: Sequence[Row], filled: Sequence[int]) -> ColumnHeader:
    """Find the header in the rows ``above`` the readings, whose ``filled`` columns hold values."""
    rows = [row for row in above if re.search(r"[^-=_\s]", "".join(row.cells))]
    labels = [row for row in rows if is_row_of_labels(row.cells, filled)]
    if not labels:
        if rows and _numbers_as_names(rows[-1].cells, filled):
            return ColumnHeader(_names(rows[-1]), [], rows[-1].line)
        return ColumnHeader([], [])
    units_rows = {row.line for row in rows if is_units_row(row.cells)}
    units_rows |= {b.line for a, b in pairwise(labels) if are_units_of(b.cells, a.cells)}
    candidates = [row for row in labels if row.line not in units_rows] or labels[-1:]
    scores = {
        row.line: names_evidence(row.cells, filled)
        + _evidence_of_place(row, rows, candidates, units_rows)
        for row in candidates
    }
    names, *others = sorted(candidates, key=lambda row: (scores[row.line], row.line), reverse=True)
    units, doubt = _units_for(names, rows, units_rows)
    groups = next((row for row in rows if row.line == names.line - 1), None)
    cells = _with_groups(_names(names), groups)
    used = groups if cells != _names(names) else None
    rival = next((row for row in others if row is not used and _names(row) != _names(names)), None)
    if rival and scores[names.line] - scores[rival.line] <= _CLOSE:
        doubt = f"The names were taken from line {names.line}, but could be line {rival.line}."
    return ColumnHeader(cells, units, names.line, doubt)


def _evidence_of_place(
    row: Row, rows: Sequence[Row], candidates: Sequence[Row], units_rows: set[int]
) -> float:
    """Score a row as names from where it stands.

    Names stand over their units, and right over the readings or at the head of many details.
    """
    below = [other for other in rows if other.line > row.line]
    later = [other for other in candidates if other.line > row.line]
    over_units = bool(below) and below[0].line in units_rows and known_units(below[0].cells) > 0
    if not later:
        return 1.0 + 1.5 * over_units
    # Numbers and then an empty line end a table of results, which has names of its own.
    gaps = [one for one, other in pairwise([row, *below]) if other.line > one.line + 1]
    gaps = [one for one in gaps if one.line < later[-1].line]
    if gaps and 2 * [cell_type(cell.strip()) for cell in gaps[0].cells].count(
        CellType.NUMBER
    ) >= len(trimmed(gaps[0].cells)):
        return -4.0
    first = not any(other.line == row.line - 1 for other in candidates)
    heads_details = first and (len(later) >= _DETAIL_ROWS or over_units)
    return 1.5 * over_units + (1.0 if heads_details and not gaps else -1.0 if gaps else 0.0)


def _units_for(names: Row, rows: Sequence[Row], units_rows: set[int]) -> tuple[list[str], str]:
    """Return the units that go with a row of names, and any doubt of them."""
    below = [row for row in rows if row.line > names.line]
    # Words in brackets are units only right under the names: catman has "(Engin.)" further down.
    found = [r for r in below if r.line in units_rows and (r is below[0] or known_units(r.cells))]
    found = found or [row for row in rows if row.line == names.line - 1 and row.line in units_rows]
    if not found:
        return [], ""
    best = next((row for row in found if known_units(row.cells)), found[0])
    for other in found:
        pairs = zip(map(bare_unit, best.cells), map(bare_unit, other.cells), strict=False)
        if any(known_units([a, b]) == 2 and not same_unit(a, b) for a, b in pairs):
            doubt = f"The units were taken from line {best.line}, but could be line {other.line}."
            return trimmed(best.cells), doubt
    return trimmed(best.cells), ""


def stated_header(names: Row, below: Sequence[Row]) -> ColumnHeader:
    """Return the header for a row of names that the user has pointed out."""
    rows = [row for row in below if trimmed(row.cells)]
    units_rows = {row.line for row in rows if are_units_of(row.cells, names.cells)}
    return ColumnHeader(_names(names), _units_for(names, rows, units_rows)[0], names.line)


def is_row_of_labels(cells: Sequence[str], filled: Sequence[int]) -> bool:
    """Return whether a row has a label over most of the columns, and words in most of those."""
    kinds = [cell_type(cells[i].strip()) for i in filled if i < len(cells) and cells[i].strip()]
    words = kinds.count(CellType.WORD)
    return 2 * len(kinds) > len(filled) and (
        2 * words > len(kinds) or (words > 1 and kinds[0] is CellType.WORD)
    )


def _numbers_as_names(cells: Sequence[str], filled: Sequence[int]) -> bool:
    """Return whether numbers serve as names, as in "Time, 101, 102"."""
    return len(trimmed(cells)) > filled[-1] and is_time_name(split_name_and_unit(cells[0])[0])


def surely_names(cells: Sequence[str]) -> bool:
    """Return whether a row names the time, or gives a unit in every cell."""
    pairs = [split_name_and_unit(cell) for cell in trimmed(cells)]
    distinct = len(set(pairs)) == len(pairs) and not all(":" in name for name, _ in pairs)
    return distinct and (any(is_time_name(name) for name, _ in pairs) or all(u for _, u in pairs))


def _names(row: Row) -> list[str]:
    return [clean_text(cell) for cell in trimmed(row.cells)]


def _with_groups(names: list[str], groups: Row | None) -> list[str]:
    """Prefix repeated names with the label above them, such as "LED 1" above "x, y, z"."""
    repeated = {name for name, count in Counter(names).items() if name and count > 1}
    if not repeated or groups is None or len(trimmed(groups.cells)) < 2:
        return names
    joined, label = [], ""
    for index, name in enumerate(names):
        label = (clean_text(groups.cells[index]) if index < len(groups.cells) else "") or label
        joined.append(f"{label} {name}".strip() if name in repeated else name)
    return joined if len(set(joined)) > len(set(names)) else names


def _column(position: int, header: str, unit_cell: str) -> Column:
    header, unit = clean_text(header), bare_unit(unit_cell)
    name, own_unit = split_name_and_unit(header)
    if unit and unit != "-" and unit.casefold() != own_unit.casefold():
        return Column(position, header, unit, header)  # So "Pot (N)" above "mm" is the north pot.
    return Column(position, name, own_unit or unit, header)
