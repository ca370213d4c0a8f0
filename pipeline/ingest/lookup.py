"""Finds channels and markers in a log by the names and numbers that people give them."""

import json
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from pipeline.errors import InputError, did_you_mean
from pipeline.ingest.messages import listed
from pipeline.ingest.names import clean_text, name_key, same_unit, split_name_and_unit
from pipeline.ingest.record import Column
from pipeline.results import Flag

if TYPE_CHECKING:
    import xarray as xr

_key = lru_cache(maxsize=2**15)(name_key)


def find_channel(log: "xr.Dataset", column: int | str) -> int:
    """Return the index along ``channel`` of a column, given by name or by its position from 1."""
    fields = (log[name].values.tolist() for name in ("column", "name", "unit", "header"))
    channels = [Column(*each) for each in zip(*fields, strict=True)]
    try:
        index = find_column(channels + text_columns(log), column)
    except InputError as error:
        raise error.at(_files(log)) from None
    if index >= len(channels):
        raise InputError(
            f"column {column!r} holds text or dates, not readings",
            file=_files(log),
            remedy=did_you_mean("", [channel.name for channel in channels]),
        )
    return index


def find_column(columns: Sequence[Column], wanted: int | str) -> int:
    """Return the index of the one column that ``wanted`` means."""
    found = _matches(columns, wanted) if isinstance(wanted, str) else []
    if not found and str(wanted).strip().isdecimal():
        found = [i for i, column in enumerate(columns) if column.position == int(wanted)]
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(
            f"{wanted!r} is ambiguous: {len(found)} columns have that name",
            remedy=f"Give the column's number: {listed([columns[i].position for i in found])}",
        )
    names = [column.name for column in columns if column.name]
    remedy = did_you_mean(wanted, names)
    if isinstance(wanted, int):
        remedy = f"Its last column is {max(column.position for column in columns)}. {remedy}"
    raise InputError(f"there is no column {wanted!r}", remedy=remedy)


def marker_names(log: "xr.Dataset") -> list[str]:
    """In the order of the file; empty if it is not a camera's log."""
    return [name for name, _ in _markers(log)]


def find_marker(log: "xr.Dataset", marker: int | str) -> tuple[int, int, int]:
    """Return the indices along ``channel`` of a marker's x, y and z, given its name or number from
    1.
    """
    markers = _markers(log)
    names = [name for name, _ in markers]
    if not markers:
        raise InputError(
            "it has no markers: no columns named like 'LED1 x', 'LED1 y', 'LED1 z', "
            "and no bare x, y, z triples",
            file=_files(log),
            remedy="Check that this is the camera's log, or set first_marker_column for it",
        )
    found = []
    if isinstance(marker, str):
        found = [i for i, name in enumerate(names) if name == marker]
        found = found or [i for i, name in enumerate(names) if _key(name) == _key(marker)]
    if not found and str(marker).strip().isdecimal():
        found = _numbered(names, int(marker))
    if len(found) == 1:
        x, y, z = markers[found[0]][1]
        return x, y, z
    if found:
        which = " or ".join(f"{names[i]!r} (number {i + 1} in the file)" for i in found[:3])
        problem = f"marker {marker!r} is ambiguous: it could be {which}"
        remedy = "Give its number" if isinstance(marker, str) else "Give its name, in quotes"
    else:
        problem = f"there is no marker {marker!r} among its {len(names)}"
        remedy = did_you_mean(marker, names)
    raise InputError(problem, file=_files(log), remedy=remedy)


def text_columns(log: "xr.Dataset") -> list[Column]:
    return [Column(*each) for each in json.loads(log.attrs["text_columns"])]


def log_flags(log: "xr.Dataset") -> list[Flag]:
    """Return what the reader had to say about the files."""
    return [Flag(**fields) for fields in json.loads(log.attrs["flags"])]


def _matches(columns: Sequence[Column], wanted: str) -> list[int]:
    """Return the indices of the columns that pass the strictest test that any column passes."""
    typed, key = clean_text(wanted), _key(wanted)
    name, unit = split_name_and_unit(wanted)

    def own(column: Column) -> str:
        # This drops the number that made a repeated name unique.
        return re.sub(r" #\d+$", "", column.name)

    tests: list[Callable[[Column], bool]] = [
        lambda c: typed in (c.name, own(c), c.header),
        lambda c: key in (_key(c.name), _key(own(c)), _key(c.header), _key(own(c) + c.unit)),
        lambda c: _key(own(c)) == _key(name) and bool(unit) and same_unit(unit, c.unit),
        # This ignores a remark in brackets, and the channel's number that catman adds.
        lambda c: _key(re.sub(r"\s*\([^()\d]*\)$|\s+CH=\d+$", "", own(c))) == key,
    ]
    passed = ([i for i, column in enumerate(columns) if test(column)] for test in tests)
    return next((found for found in passed if found), []) if key else []


def _numbered(names: list[str], number: int) -> list[int]:
    """Return the indices of the markers that a number could mean.

    An export of some markers only keeps their names: there, Marker_73 is not the 73rd.
    """
    found = [number - 1] if 1 <= number <= len(names) else []
    parts = [re.fullmatch(r"(\D*)(\d+)", name) for name in names]
    own = [int(part[2]) for part in parts if part]
    if len(own) == len(names) and len({part[1] for part in parts if part}) == 1 and 0 not in own:
        found += [i for i, value in enumerate(own) if value == number and i not in found]
    return found


def _markers(log: "xr.Dataset") -> list[tuple[str, list[int]]]:
    return _parsed_markers(log.attrs["markers"])


@lru_cache(maxsize=8)
def _parsed_markers(text: str) -> list[tuple[str, list[int]]]:
    return [(name, channels) for name, channels in json.loads(text)]


def _files(log: "xr.Dataset") -> str:
    files = log.attrs["files"]  # NetCDF gives a list of one back as a plain string.
    return files if isinstance(files, str) else listed(list(files), 3)
