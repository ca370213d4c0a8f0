"""Reads a log's files into one dataset."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from io import IOBase
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError, check_type, did_you_mean
from pipeline.ingest.axes import join_axes
from pipeline.ingest.clock import set_clock
from pipeline.ingest.file_sets import DataFile, file_sets
from pipeline.ingest.formats import choose_format
from pipeline.ingest.from_frame import frame_record
from pipeline.ingest.header_file import apply_header_file
from pipeline.ingest.limits import MOST_LOG_BYTES, check_columns
from pipeline.ingest.markers import find_markers
from pipeline.ingest.messages import NoReadingsError, listed, no_readings_error
from pipeline.ingest.parts import join_parts
from pipeline.ingest.record import Record
from pipeline.ingest.repeats import without_repeats
from pipeline.ingest.text.source import Source
from pipeline.results import Flag, described

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


class _ParsedFile(NamedTuple):
    path: Path
    format: str
    record: Record


def read_log(
    paths: Path | str | Sequence[Path | str],
    options: LogFormat | None = None,
    *,
    allow_empty: bool = False,
) -> "xr.Dataset":
    """Read a logger's file, in any known format, as a dataset of named channels.

    The format is found from the content. Nothing is converted or cleaned: the readings keep the
    file's units and signs. A header file beside the log, and a camera's files for its other axes,
    are read with it.

    Parameters
    ----------
    paths : str or pathlib.Path, or a sequence of them
        The file. Several files are the parts of one log, in order, and are joined on one clock.
    options : LogFormat, optional
        What the file does not say itself, such as its sampling rate, its time column or the sheet
        to read. An option is needed only where an error asks for it.
    allow_empty : bool, optional
        Whether to accept a log that has only its header. It then has channels but no samples.

    Returns
    -------
    xarray.Dataset
        The variable ``reading`` has the dimensions ``channel`` and ``sample``, with NaN where there
        is no reading. Each channel has the coordinates ``name``, ``unit``, ``header`` and
        ``column``, which is its position in the file, counted from 1. The coordinate ``time`` is in
        s on the log's own clock, and is absent if the log has neither a time nor a rate. The
        variable ``part`` counts the files and the restarts of the clock, from 0.

    Raises
    ------
    InputError
        If the file cannot be read, or could be read in two ways. The error says what to set.

    See Also
    --------
    pipeline.ingest.find_channel : Find a channel by its name.
    pipeline.ingest.log_flags : List the rows that were left out, and the guesses that were made.

    Examples
    --------
    >>> from pipeline import read_log
    >>> from pipeline.ingest import find_channel
    >>> log = read_log("raw/example-column/daq.txt")
    >>> load = log["reading"][find_channel(log, "Load")]
    >>> load.dims, load["unit"].item()
    (('sample',), 'kip')
    """
    check_type("options", options, LogFormat | None, 'options such as LogFormat(rate="10 Hz")')
    files = _as_paths(paths)
    if not files:
        raise InputError("this log has no files", remedy="Name at least one")
    sets = file_sets(files)
    parts = _read_parts(sets, options or LogFormat())
    filled = [part for part in parts if part.record.samples]
    names = [file.name for file in files]
    with errors_naming(files[0]):
        if not filled:
            if not allow_empty:
                raise _only_a_header(parts[0].record)
            return _dataset(parts[0].record, np.empty(0, np.int32), parts[0].format, names)
        record, numbers = join_parts([p.path.name for p in filled], [p.record for p in filled])
        read = {part.path for part in filled}
        record.flags += [_empty_part(each[0].path) for each in sets if each[0].path not in read]
        return _dataset(record, numbers, filled[0].format, names)


def read_frame(frame: "pd.DataFrame", options: LogFormat) -> "xr.Dataset":
    """Return a DataFrame as ``read_log`` would return a file with the same columns."""
    name = "DataFrame"
    record, numbers = join_parts([name], [_completed(frame_record(frame), options)])
    return _dataset(record, numbers, name, [name])


def _as_paths(paths: Any) -> list[Path]:
    # An open file and a DataFrame can be iterated too, but they do not yield paths.
    several = isinstance(paths, Iterable) and not isinstance(paths, str | bytes | IOBase)
    given = list(paths) if several and not hasattr(paths, "columns") else [paths]
    for path in given:
        check_type("paths", path, str | PathLike, "the path of a log, or a list of paths")
    return [Path(path) for path in given]


def open_source(path: Path, encoding: str | None, most_bytes: int = MOST_LOG_BYTES) -> Source:
    if path.is_dir():
        files = listed(sorted(each.name for each in path.iterdir() if each.is_file()), 12)
        remedy = f"Name a file in it: {files}" if files else "Name a log; there is none in it"
        raise InputError("this is a folder", remedy=remedy)
    if not path.is_file():
        others = sorted(other.name for other in path.parent.glob("*") if other.is_file())
        remedy = did_you_mean(path.name, others) if others else "Check the path"
        raise InputError("there is no such file", remedy=remedy)
    source = Source(path, encoding)
    if not source.size:
        raise NoReadingsError("the file is empty", remedy="Copy or export it again")
    if source.size > most_bytes:
        limit = f"{most_bytes / 1e9:g} GB" if most_bytes >= 1e9 else f"{most_bytes / 1e6:g} MB"
        raise InputError(
            f"it is {source.size / 1e9:.3g} GB, over the limit of {limit}",
            remedy="Check that it is the right file, and export fewer channels or samples",
        )
    return source


@contextmanager
def errors_naming(path: Path) -> Iterator[None]:
    """Name the file in any error that is raised while it is read."""
    try:
        yield
    except InputError as error:
        raise error.at(path) from None
    except PermissionError:
        remedy = "Close it in any program that has it open, and check who may read it"
        raise InputError("it cannot be opened", file=path, remedy=remedy) from None
    except MemoryError:
        remedy = "If it is large, export fewer channels or samples; if not, it may be damaged"
        raise InputError(
            "there is not enough memory to read it", file=path, remedy=remedy
        ) from None


def _read_parts(sets: Sequence[list[DataFile]], options: LogFormat) -> list[_ParsedFile]:
    """Read each part, but skip the empty files that a logger leaves if it is stopped at once."""
    written = [s for s in sets if not s[0].path.is_file() or s[0].path.stat().st_size] or sets
    first = _read_part(written[0], options, None)
    return [first, *(_read_part(each, options, first.record) for each in written[1:])]


def _read_part(files: list[DataFile], options: LogFormat, first: Record | None) -> _ParsedFile:
    if len(files) == 1:
        return _read_file(files[0], options, first)
    records = [_read_file(file, options, None).record for file in files]
    with errors_naming(files[0].path):
        record = join_axes(files, records)
        check_columns(len(record.channels))
    return _ParsedFile(files[0].path, "krypton", record)


def _only_a_header(record: Record) -> NoReadingsError:
    names = listed([column.name for column in record.channels], 12)
    return NoReadingsError(
        f"it holds no rows of numbers, only the header of {names}",
        remedy="If the test has been run, copy or export the log again",
    )


def _empty_part(file: Path) -> Flag:
    message = f"{file.name}: This part holds no readings, and was passed over."
    return Flag("warning", "empty_part", message, "Check that the whole file was copied.")


def _read_file(file: DataFile, options: LogFormat, first: Record | None) -> _ParsedFile:
    with errors_naming(file.path):
        source = open_source(file.path, options.encoding)
        # Krypton's reader looks for x, y and z in one file.
        one_axis = file.axis and (options.format or "").lower() == "krypton"
        chosen = choose_format(source, None if one_axis else options.format)
        record = chosen.read(source, options)
        if not record.channels:
            raise no_readings_error()
        check_columns(len(record.channels))
        if file.header:
            apply_header_file(record, Source(file.header, options.encoding))
        positions = [column.position for column in record.channels if not column.name]
        if first and positions == [column.position for column in first.channels]:
            # Some loggers write the header to the first part alone.
            record.channels, record.rate = first.channels, record.rate or first.rate
        return _ParsedFile(
            file.path, chosen.name, _completed(record, options, one_axis=bool(file.axis))
        )


def _completed(record: Record, options: LogFormat, *, one_axis: bool = False) -> Record:
    """Give freshly read columns their gaps, their markers and their clock."""
    for row in record.readings if options.missing else ():
        row[np.isin(row, options.missing)] = np.nan
    if not one_axis:
        record.markers = record.markers or find_markers(record, options)
    set_clock(record, options)
    record.stamps = {}
    return without_repeats(record)


def _dataset(
    record: Record, part: NDArray[np.int32], format_name: str, files: list[str]
) -> "xr.Dataset":
    import xarray as xr

    def labels(texts: Sequence[str], long_name: str) -> tuple[str, NDArray[np.object_], object]:
        return "channel", np.array(texts, dtype=object), described("text", long_name)

    channels = record.channels
    positions = np.array([column.position for column in channels], dtype=np.int32)
    coords = {
        "name": labels(_unique_names(record), "name of the channel"),
        "unit": labels([column.unit for column in channels], "unit that the file gives"),
        "header": labels([column.header for column in channels], "heading as the file has it"),
        "column": ("channel", positions, described("text", "position in the file, from 1")),
    }
    if record.time is not None:
        coords["time"] = ("sample", record.time, described("time", "time on the log's own clock"))
    # What a wall clock read when the log's own clock read zero.
    zeros = {"origin": record.origin, "time_of_day": record.time_of_day}
    readings = np.ascontiguousarray(record.readings)
    return xr.Dataset(
        {
            "reading": (
                ("channel", "sample"),
                readings,
                described("text", "reading, in the unit of its channel"),
            ),
            "part": ("sample", part, described("text", "file or restart, from 0")),
        },
        coords,
        {
            "format": format_name,
            "files": files,
            "time_from": "" if record.time is None else record.time_from,
            "flags": json.dumps([asdict(flag) for flag in record.flags]),
            "markers": json.dumps(record.markers),
            "text_columns": json.dumps(record.text_columns),
            **{name: zero for name, zero in zeros.items() if zero is not None},
        },
    )


def _unique_names(record: Record) -> list[str]:
    """Return the channels' names. Unnamed ones take their position, and repeats are numbered."""
    names = [column.name or f"column {column.position}" for column in record.channels]
    repeated = {name for name, count in Counter(names).items() if count > 1}
    taken, numbers = set(names), Counter[str]()
    for index, name in enumerate(list(names)):
        while name in repeated and names[index] in taken:
            numbers[name] += 1
            names[index] = f"{name} #{numbers[name]}"
        taken.add(names[index])
    return names
