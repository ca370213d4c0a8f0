"""MATLAB files: a table, or the arrays that are as long as the record, loose or in structs."""

import os.path
import re
import warnings
from collections import Counter
from typing import Any

import numpy as np

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError, did_you_mean
from pipeline.ingest.formats.mat_arrays import Leaf, Version, load_arrays, version_4_array
from pipeline.ingest.formats.mat_tables import complex_flag, load_objects, table_record
from pipeline.ingest.libraries import (
    input_output_fault,
    library_errors,
    library_flags,
    library_warnings,
)
from pipeline.ingest.limits import check_columns
from pipeline.ingest.messages import listed, option_remedy
from pipeline.ingest.names import bare_unit, clean_text, name_key, split_name_and_unit
from pipeline.ingest.record import Column, Record, blank_sentinels
from pipeline.ingest.text.layout import SMALL_TABLE
from pipeline.ingest.text.source import Source
from pipeline.ingest.time_columns import is_time_name
from pipeline.results import Array, Flag

_HDF5 = b"\x89HDF\r\n\x1a\n"
_RATE = re.compile(r"fs|(?:sample|sampling|frame|scan)?rate|(?:sample|sampling)freq(?:uency)?")
_NAMES = re.compile(r"(?:channel|column|col|ch|marker|led)?(?:names?|labels?|headers?)|channels")
_UNITS = re.compile(r"(?:channel|column|col|ch)?units?")
_VALUES = re.compile(r"data|values?|signal")
_HARMLESS = re.compile(
    r"'fmt'|Unknown format|timezone|to nanoseconds|Duplicate variable name \"None"
)
"""Warnings to ignore: on how MATLAB displays a time, and on objects that SciPy leaves to mat-io."""


def recognises(source: Source) -> bool:
    return _version(source) is not None


def read(source: Source, options: LogFormat) -> Record:
    with library_errors("a MATLAB file"), library_warnings() as warned:
        leaves = load_arrays(source.path, _version(source) or "5")
        kinds = {name: leaf for name, leaf in leaves.items() if isinstance(leaf, str)}
        tables, times = _objects(source) if "object" in kinds.values() else ({}, {})
    arrays = {name: v for name, v in leaves.items() if isinstance(v, np.ndarray) and v.size > 1}
    sizes = {size for array in arrays.values() for size in array.shape}
    arrays |= {name: v for name, v in times.items() if v.ndim == 1 and v.size in sizes}
    wanted = {name: table for name, table in tables.items() if _is_within(name, options.variable)}
    lengths = [
        max(array.shape) for name, array in arrays.items() if _is_within(name, options.variable)
    ]
    lost = [name for name, kind in kinds.items() if kind == "complex"]
    lost = [name for name in lost if _is_within(name, options.variable)]
    if wanted and max(lengths, default=0) <= min(SMALL_TABLE, max(map(len, wanted.values())) // 2):
        record = table_record(wanted[_only_table({name: len(t) for name, t in wanted.items()})])
    elif not lengths:
        raise _nothing_to_read([*tables, *arrays], lost, options.variable)
    else:
        record = _from_arrays(arrays, leaves, options)
        if wanted:
            message = f"Read its arrays, but not the table {listed(list(wanted))}."
            remedy = "To read that: " + option_remedy("variable", f'"{next(iter(wanted))}"') + "."
            record.flags.append(Flag("warning", "channels_not_read", message, remedy))
    said = [text for text in warned if not _HARMLESS.search(text)]
    record.flags += ([complex_flag(lost)] if lost else []) + library_flags("SciPy or mat-io", said)
    return record


def _version(source: Source) -> Version | None:
    opening = source.opening
    if not opening.startswith(b"MATLAB"):
        return "4" if version_4_array(opening) else None
    return (
        "7.3" if opening[512:520] == _HDF5 else "5" if opening[126:128] in (b"IM", b"MI") else None
    )


def _objects(source: Source) -> tuple[dict[str, Any], dict[str, Array]]:
    """Call ``load_objects``.

    If an object cannot be opened, warn, so that plain arrays are still read.
    """
    try:
        return load_objects(source.path)
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:
        if input_output_fault(error):
            raise
        warnings.warn(f"its tables and other objects cannot be opened: {error}", stacklevel=1)
        return {}, {}


def _only_table(rows: dict[str, int]) -> str:
    """Return the name of the one table that is more than a summary."""
    longest = max(rows, key=rows.__getitem__)
    large = [name for name in rows if rows[name] > min(SMALL_TABLE, rows[longest] // 2)]
    if len(large) > 1:
        raise InputError(
            f"it holds more than one table: {listed(large)}",
            remedy=option_remedy("variable", *(f'"{name}"' for name in large[:4])),
        )
    return longest


def _nothing_to_read(
    known: list[str], complex_arrays: list[str], variable: str | None
) -> InputError:
    if complex_arrays:
        flag = complex_flag(complex_arrays)
        return InputError(f"it holds no arrays of real numbers. {flag.message}", remedy=flag.remedy)
    if known:
        return InputError(
            f"there is no variable {variable!r}", remedy=did_you_mean(variable, known)
        )
    return InputError(
        "it holds no arrays of numbers, and no table that can be opened",
        remedy="Save arrays, structs, a table or a timetable: a timeseries cannot be read",
    )


def _from_arrays(arrays: dict[str, Array], leaves: dict[str, Leaf], options: LogFormat) -> Record:
    within = {name: array for name, array in arrays.items() if _is_within(name, options.variable)}
    samples, flags = _record_length(within, options)
    chosen = {
        name: array
        for name, array in arrays.items()
        if samples in array.shape
        and array.ndim <= 3
        and (_is_within(name, options.variable) or _is_clock_of(name, array, options))
    }
    check_columns(sum(array.size // samples for array in chosen.values()))
    labels = _short_labels(list(chosen), leaves)
    tables = [name for name, array in chosen.items() if array.ndim > 1]
    columns: list[Column] = []
    blocks = []
    for name, array in chosen.items():
        blocks.append(_by_channel(array, samples))
        alone = tables == [name] and all(
            _is_clock_of(n, a, options) for n, a in chosen.items() if n != name
        )
        for header, unit in _headers(name, labels[name], array, len(blocks[-1]), leaves, alone):
            own_name, own_unit = split_name_and_unit(header)
            columns.append(Column(len(columns) + 1, own_name, own_unit or unit, header))
    readings = blank_sentinels(np.concatenate(blocks))
    return Record(columns, readings, flags=flags, rate=_rate(leaves, next(iter(chosen))))


def _is_within(name: str, variable: str | None) -> bool:
    return not variable or bool(re.match(rf"(?i){re.escape(variable.strip())}(?:$|[.(])", name))


def _is_clock_of(name: str, array: Array, options: LogFormat) -> bool:
    """Return whether an array is a time vector beside or above the chosen variable."""
    owner, _, last = name.rpartition(".")
    named = is_time_name(split_name_and_unit(last)[0]) or last in ("t", options.time)
    return array.ndim == 1 and named and (not owner or _is_within(options.variable or name, owner))


def _record_length(arrays: dict[str, Array], options: LogFormat) -> tuple[int, list[Flag]]:
    clocks = {a.size for name, a in arrays.items() if _is_clock_of(name, a, options)}
    lengths = {
        name: next((n for n in array.shape if n in clocks), max(array.shape))
        for name, array in arrays.items()
    }
    samples = max(lengths.values())
    others = [name for name, length in lengths.items() if length != samples]
    if not others:
        return samples, []
    longest = next(name for name, length in lengths.items() if length == samples)
    rivals = [name for name in others if lengths[name] > max(SMALL_TABLE, samples // 1000)]
    if rivals:
        shown = [f"{name} ({lengths[name]:,})" for name in (longest, *rivals)]
        owners = dict.fromkeys(f'"{re.split(r"[.(]", name)[0]}"' for name in (longest, *rivals))
        choices = list(owners) if len(owners) > 1 else [f'"{longest}"', f'"{rivals[0]}"']
        raise InputError(
            f"its arrays have different lengths: {listed(shown)}",
            remedy=option_remedy("variable", *choices[:4]),
        )
    message = f"Did not read the short arrays {listed(others)}."
    return samples, [Flag("info", "channels_not_read", message)]


def _by_channel(array: Array, samples: int) -> Array:
    array = np.moveaxis(array, array.shape.index(samples), -1)
    if array.ndim == 3 and array.shape[1] != 3 == array.shape[0]:
        array = array.swapaxes(0, 1)  # Order them by marker, and then by axis.
    return array.reshape(-1, samples)


def _siblings(name: str, pattern: re.Pattern[str], leaves: dict[str, Leaf]) -> list[Leaf]:
    """Return what the same struct holds under a name that fits ``pattern``."""
    owner = name.rpartition(".")[0]
    pairs = ((other.rpartition("."), leaf) for other, leaf in leaves.items())
    return [v for (o, _, last), v in pairs if o == owner and pattern.fullmatch(name_key(last))]


def _short_labels(names: list[str], leaves: dict[str, Leaf]) -> dict[str, str]:
    """Drop the struct that all names share. ``channel(2).data`` takes ``channel(2).name``."""
    shared = os.path.commonprefix([name.split(".")[:-1] for name in names])  # noqa: RUF071
    owners = Counter(name.rpartition(".")[0] for name in names)
    labels = {}
    for name in names:
        parts = name.split(".")[len(shared) :]
        own = [v[0] for v in _siblings(name, _NAMES, leaves) if isinstance(v, list) and len(v) == 1]
        only = owners[name.rpartition(".")[0]] == 1
        if only and len(parts) > 1 and _VALUES.fullmatch(parts[-1].lower()):
            parts = own[:1] or parts[:-1]
        elif own and len(parts) > 1 and parts[-2].endswith(")"):
            parts = [own[0], parts[-1]]
        labels[name] = clean_text(".".join(parts))
    return labels


def _headers(
    name: str, label: str, array: Array, count: int, leaves: dict[str, Leaf], alone: bool
) -> list[tuple[str, str]]:
    """Return a name and a unit for each channel of an array."""
    names, units = (
        [leaf for leaf in _siblings(name, pattern, leaves) if isinstance(leaf, list)]
        for pattern in (_NAMES, _UNITS)
    )
    listed_names = next((each for each in names if len(each) == count > 1), None)
    markers = next((each for each in names if 3 * len(each) == count > 3), None)
    if array.ndim == 1:
        headers = [label]
    elif listed_names:
        headers = [clean_text(each) for each in listed_names]
    elif markers or (array.ndim == 3 and array.shape.count(3)):
        markers = markers or [f"Marker {number + 1}" for number in range(count // 3)]
        headers = [f"{clean_text(marker)} {axis}" for marker in markers for axis in "xyz"]
    elif alone:
        headers = [""] * count
    elif count == 3 and re.search(r"(?i)led|marker|target|pos|xyz|coord|^[mp]_?\d+$", label):
        headers = [f"{label} {axis}" for axis in "xyz"]
    else:
        headers = [f"{label} {number + 1}" for number in range(count)]
    given = next((each for each in units if len(each) == count), None)
    # One unit beside several arrays cannot be known to be that of them all.
    shared = next((each for each in units if len(each) == 1), [""]) * count
    if count == 1 and not _VALUES.fullmatch(name.rpartition(".")[2].lower()):
        given, shared = None, [""]
    return list(zip(headers, map(bare_unit, given or shared), strict=True))


def _rate(leaves: dict[str, Leaf], name: str) -> float | None:
    while True:
        for leaf in _siblings(name, _RATE, leaves):
            if isinstance(leaf, np.ndarray) and leaf.size == 1 and 0 < leaf.item() < np.inf:
                return float(leaf.item())
        if "." not in name:
            return None
        name = name.rpartition(".")[0]
