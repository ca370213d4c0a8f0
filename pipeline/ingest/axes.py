"""Makes one record of markers from a camera's three files, one for each axis."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pipeline.errors import InputError, counted
from pipeline.ingest.file_sets import DataFile
from pipeline.ingest.names import name_key
from pipeline.ingest.record import Column, Marker, Record
from pipeline.ingest.time_columns import is_time_name
from pipeline.results import Array, Flag
from pipeline.units import fits

_AXIS = re.compile(r"(?i)^[xyz](?![a-z])[ _.-]*|[ _.-]*(?<![a-z])[xyz]$")
_COUNTER = re.compile(r"(?i)step|frame|sample|scan|index|cycle")
_REMEDY = "Give the x, y and z files of one recording, with the same markers in the same order"


def join_axes(files: Sequence[DataFile], records: Sequence[Record]) -> Record:
    """Return one record that holds the three axes of every marker.

    The first file's columns keep their places, and the others' coordinates follow them.
    """
    first = records[0]
    flags = list(first.flags)
    for file, record in zip(files[1:], records[1:], strict=True):
        if _stems(record) != _stems(first):
            problem = f"its columns are not those of {files[0].path.name}"
            raise InputError(problem, file=file.path, remedy=_REMEDY)
        own = [flag for flag in record.flags if flag.severity != "info"]
        flags += [replace(flag, message=f"In {file.path.name}: {flag.message}") for flag in own]
    tables = [first.readings]
    tables += [
        _at_times_of(first, r, f, flags) for f, r in zip(files[1:], records[1:], strict=True)
    ]
    rows = _coordinates(first.channels, tables)
    stems = _stems(first)
    names = [stems[row] or f"Marker {number}" for number, row in enumerate(rows, 1)]
    channels, places = list(first.channels), {files[0].axis: rows}
    for row, name in zip(rows, names, strict=True):
        channels[row] = channels[row]._replace(name=f"{name} {files[0].axis}")
    position = max(column.position for column in [*channels, *first.text_columns, *first.stamps])
    for file, record in zip(files[1:], records[1:], strict=True):
        places[file.axis] = list(range(len(channels), len(channels) + len(rows)))
        for row, name in zip(rows, names, strict=True):
            label, position = f"{name} {file.axis}", position + 1
            channels.append(Column(position, label, record.channels[row].unit, label))
    markers = [
        Marker(name, (x, y, z))
        for name, x, y, z in zip(names, *(places[axis] for axis in "xyz"), strict=True)
    ]
    message = f"The other axes are from {files[1].path.name} and {files[2].path.name}."
    flags.append(Flag("info", "axis_files", message))
    readings = np.concatenate([tables[0], tables[1][rows], tables[2][rows]])
    return replace(first, channels=channels, readings=readings, markers=markers, flags=flags)


def _stems(record: Record) -> list[str]:
    """Return the columns' names without their axis, which a header may or may not give."""
    return [_AXIS.sub("", column.name) for column in record.channels]


def _at_times_of(first: Record, other: Record, file: DataFile, flags: list[Flag]) -> Array:
    """Return the readings of ``other`` at the samples of ``first``, with NaN where it has none."""
    wanted: Array = np.arange(first.samples, dtype=np.float64)
    own: Array = np.arange(other.samples, dtype=np.float64)
    if first.time is not None and other.time is not None:
        wanted, own = first.time, other.time + (other.origin or 0.0) - (first.origin or 0.0)
    if np.array_equal(wanted, own, equal_nan=True):
        return other.readings
    rows = {time: row for row, time in enumerate(np.round(own, 5).tolist())}
    found = np.array([rows.get(time, -1) for time in np.round(wanted, 5).tolist()], dtype=int)
    shared = int((found >= 0).sum())
    if 2 * shared <= min(first.samples, other.samples):
        problem = "its times are not those of the other axes' files"
        raise InputError(problem, file=file.path, remedy=_REMEDY)
    message = (
        f"It has {counted(first.samples, 'row')} and {file.path.name} has {other.samples:,}; "
        f"the markers are known only in the {shared:,} that they share."
    )
    flags.append(Flag("warning", "axis_files", message, "Check that the whole files were copied."))
    return np.where(found >= 0, other.readings[:, found], np.nan)


def _coordinates(channels: list[Column], tables: list[Array]) -> list[int]:
    """Return the rows that hold markers, and not the time or counters that every file repeats."""
    if lengths := [row for row, column in enumerate(channels) if fits(column.unit, "length")]:
        return lengths

    def is_repeated(row: int) -> bool:
        name, values = channels[row].name, tables[0][row]
        same = all(((table[row] == values) | np.isnan(table[row])).all() for table in tables[1:])
        # A marker that was never seen is zeros in all three files.
        seen = np.nan_to_num(values).any()
        return is_time_name(name) or bool(same and (seen or _COUNTER.search(name_key(name))))

    leading = max(filter(is_repeated, range(len(channels))), default=-1) + 1
    if leading == len(channels):
        raise InputError("its x, y and z files end in the same readings", remedy=_REMEDY)
    return list(range(leading, len(channels)))
