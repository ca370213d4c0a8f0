"""Finds channels and markers in a log by the names and numbers that people give them."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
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


def check_log(log: object, name: str = "log") -> None:
    """Refuse an argument that is not a log as ``read_log`` returns it."""
    # A stored log may have been opened without its readings, to look up its names.
    if not {"reading", "name"} & set(getattr(log, "variables", ())):
        problem = f"a value of type {type(log).__name__} is not a log that has been read"
        raise InputError(problem, place=name, remedy="Give what read_log returns")


def named_log(logs: "Mapping[str, xr.Dataset]", name: str) -> "xr.Dataset":
    """Return the log that a specimen calls ``name``, or raise ``InputError``."""
    if name not in logs:
        remedy = f"Add {name!r} to the logs, as read_log returns it"
        raise InputError("the specimen needs this log", place=f"logs.{name}", remedy=remedy)
    check_log(logs[name], f"logs.{name}")
    return logs[name]


def find_channel(log: "xr.Dataset", column: int | str) -> int:
    """Find a channel of a log by its name or its position.

    Parameters
    ----------
    log : xarray.Dataset
        What ``read_log`` returned.
    column : str or int
        The column's name, with or without its unit, or its position in the file, counted from 1.
        Case, spaces and underscores matter only where two names differ in nothing else.

    Returns
    -------
    int
        The index along the dimension ``channel``, counted from 0.

    Raises
    ------
    InputError
        If no column of readings has that name, or several have.

    Examples
    --------
    >>> from pipeline.ingest import find_channel, read_log
    >>> log = read_log("raw/example-column/daq.txt")
    >>> log["name"][find_channel(log, "sp_tip")].item()
    'SP tip'
    """
    check_log(log)
    fields = (log.variables[name].values.tolist() for name in ("column", "name", "unit", "header"))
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
    """List the markers of a camera's log.

    Parameters
    ----------
    log : xarray.Dataset
        What ``read_log`` returned.

    Returns
    -------
    list of str
        The names, in the order of the file. The list is empty if the log has no markers.
    """
    return [name for name, _ in markers_of(log)]


def find_marker(log: "xr.Dataset", marker: int | str) -> tuple[int, int, int]:
    """Find the three channels of a marker in a camera's log.

    Parameters
    ----------
    log : xarray.Dataset
        What ``read_log`` returned.
    marker : str or int
        The marker's name, or its number, counted from 1.

    Returns
    -------
    tuple of int
        The indices of its x, y and z along the dimension ``channel``, counted from 0.

    Raises
    ------
    InputError
        If there is no such marker, or if the number could mean two.

    Examples
    --------
    >>> from pipeline.ingest import find_marker, read_log
    >>> log = read_log("raw/example-column/optotrak.csv")
    >>> xyz = log["reading"][list(find_marker(log, 1))]
    >>> xyz["unit"].values.tolist()
    ['mm', 'mm', 'mm']
    """
    markers = markers_of(log)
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
        found = _numbered(tuple(names), int(marker))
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
    """List the notes and warnings that were raised while a log was read.

    Parameters
    ----------
    log : xarray.Dataset
        What ``read_log`` returned.

    Returns
    -------
    list of Flag
        A flag for each finding, such as a row that was left out or a file that was cut short.
    """
    check_log(log)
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


def _numbered(names: tuple[str, ...], number: int) -> list[int]:
    """Return the indices of the markers that a number could mean.

    An export of some markers only keeps their names: there, Marker_73 is not the 73rd.
    """
    found = [number - 1] if 1 <= number <= len(names) else []
    return found + [i for i, own in enumerate(_own_numbers(names)) if own == number != i + 1]


@lru_cache(maxsize=8)
def _own_numbers(names: tuple[str, ...]) -> list[int]:
    """Return the number in each name, if all are one word and a number from 1."""
    parts = [re.fullmatch(r"(\D*)(\d+)", name) for name in names]
    own = [int(part[2]) for part in parts if part]
    alike = len(own) == len(names) and len({part[1] for part in parts if part}) == 1
    return own if alike and 0 not in own else []


def markers_of(log: "xr.Dataset") -> list[tuple[str, list[int]]]:
    """Return each marker's name, and the rows of its x, y and z."""
    check_log(log)
    return _parsed_markers(log.attrs["markers"])


@lru_cache(maxsize=8)
def _parsed_markers(text: str) -> list[tuple[str, list[int]]]:
    return [(name, channels) for name, channels in json.loads(text)]


def _files(log: "xr.Dataset") -> str:
    files = log.attrs["files"]  # NetCDF gives a list of one back as a plain string.
    return files if isinstance(files, str) else listed(list(files), 3)
