"""The published specimens, read from the CSV files beside this module.

A column is headed ``name [unit]``, or ``name`` if it holds text. ``printed_<name>`` keeps a
suspect value beside the one used, and ``erratum`` says why. ``as_published_<name>`` is the value
on which the source's own calculated tables rest, where that is not the one used.
"""

import csv
from functools import cache
from pathlib import Path

from pipeline.published.record import SpecimenRecord
from pipeline.published.rows import Row, record_of
from pipeline.units import KINDS

TABLES = Path(__file__).parent / "tables"
_FILES = ("maki-2015", "shear-tests", "roeder-2012", "double-skin", "blast-columns")
_AS_PUBLISHED = "as_published_"
_KINDS = ("force", "length", "stress", "moment", "area", "stiffness", "ratio", "percent")
# Only the units of output are used, so every new catalog is spared the unit registry.
_UNITS = {unit: (size, kind) for kind in _KINDS for unit, size in (KINDS[kind].us, KINDS[kind].si)}


def published_records(*, as_published: bool = False) -> list[SpecimenRecord]:
    """Return the published specimens that come with cftlab.

    Parameters
    ----------
    as_published : bool, default False
        Whether to take the inputs that each source calculated with, faults included, so that its
        tables can be matched.

    Returns
    -------
    list of SpecimenRecord
        The specimens, in N, mm and MPa.
    """
    return list(_records(as_published))


@cache
def _records(as_published: bool) -> tuple[SpecimenRecord, ...]:
    rows = (row for name in _FILES for row in _read(TABLES / f"{name}.csv"))
    return tuple(record_of(_chosen(row, as_published), "published") for row in rows)


def _read(path: Path) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        lines = list(csv.DictReader(file))
    return [dict(_cell(*item) for item in line.items() if item[1]) for line in lines]


def _cell(header: str, text: str) -> tuple[str, tuple[float | str, str]]:
    name, _, unit = header.removesuffix("]").partition(" [")
    if not unit:
        return name, (text, "text")
    size, kind = _UNITS[unit]
    return name, (float(text) * size, kind)


def _chosen(row: Row, as_published: bool) -> Row:
    own = {name: cell for name, cell in row.items() if not name.startswith(_AS_PUBLISHED)}
    theirs = {name.removeprefix(_AS_PUBLISHED): row[name] for name in row.keys() - own.keys()}
    return own | theirs if as_published else own
