"""Weighs how much a row above a table looks like its names, or like its units."""

import re
from collections.abc import Sequence

from pipeline.ingest.names import bare_unit, split_name_and_unit
from pipeline.ingest.text.cells import CellType, cell_type
from pipeline.ingest.text.words import QUANTITY
from pipeline.ingest.time_columns import has_time_word, is_time_name
from pipeline.units import is_unit

_LONE_LETTER_UNITS = set("sNVmg")
_CELLS_JUDGED = 100
# A setting such as "dt = 5 ms" or "Sensor: none", "0 Tare", or a remark wholly in brackets.
# catman ends its names with the number of their channel.
_DETAIL = re.compile(r".*(?<!\bCH)=.*|[^:]*:(?:\s.*)?|[-+]?\d[\d.,]*\s.*|\([^()]*\)")


def names_evidence(cells: Sequence[str], filled: Sequence[int]) -> float:
    """Score a row as names from its cells alone. Plain, distinct words score 0."""
    columns = filled[:_CELLS_JUDGED]
    given = [cell for i in columns if i < len(cells) and (cell := cells[i].strip()[:300])]
    plain = [
        cell for cell in given if not _DETAIL.fullmatch(cell) and cell_type(cell) is CellType.WORD
    ]
    pairs = [split_name_and_unit(cell) for cell in plain]
    timed = any(is_time_name(name) or has_time_word(name) for name, _ in pairs)
    measured = sum(any(map(QUANTITY.fullmatch, re.split(r"[\W_]+", name))) for name, _ in pairs)
    with_units = sum(is_unit(unit) for _, unit in pairs)
    details = len(given) - len(plain)
    # "CH1, CH2, CH3" may be names, but is as often the row of sockets beside them.
    numbered = len({re.sub(r"\d+", "", cell) for cell in given}) == 1 < len(given)
    alike = len(set(given)) == 1 < len(given)
    return (
        1.5 * (timed and not alike)
        + (measured + 2 * with_units - 4 * details) / len(given)
        - 2 * (1 - len(given) / len(columns))
        - 1.0 * numbered
        - 2.0 * alike
    )


def known_units(cells: Sequence[str]) -> int:
    """Return how many cells hold a unit that cftlab knows."""
    return sum(is_unit(bare_unit(cell)) for cell in cells[:_CELLS_JUDGED] if not cell.isdigit())


def is_units_row(cells: Sequence[str]) -> bool:
    given = [cell.strip() for cell in cells[:_CELLS_JUDGED] if bare_unit(cell)]
    if "TS" in given and "RN" in given:  # These are Campbell's time stamp and record number.
        return True
    if all(len(cell) == 1 and cell.isalpha() for cell in given):
        # Letters such as "d, F" are names.
        return bool(given) and set(given) <= _LONE_LETTER_UNITS
    known = sum(
        (is_unit(bare_unit(cell)) or cell[0] + cell[-1] in ("()", "[]")) and not cell.isdigit()
        for cell in given
    )
    numbers = sum(cell_type(cell) is CellType.NUMBER and cell != "1" for cell in given)
    return known > 0 and 2 * known >= len(given) and not numbers


def are_units_of(cells: Sequence[str], names: Sequence[str]) -> bool:
    """Return whether ``cells`` are the units of ``names``.

    A logger's own units, such as "s, digits, digits", are recognised by the unit under the time.
    """
    pairs = zip(names, cells, strict=False)
    return is_units_row(cells) or any(
        (is_time_name(name) or has_time_word(name)) and known_units([cell]) for name, cell in pairs
    )
