"""MATLAB's tables and timetables, which are objects that only mat-io can open."""

import re
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeline.ingest.limits import MOST_MATLAB_BYTES, check_columns, check_stated_size
from pipeline.ingest.messages import listed, no_readings_error
from pipeline.ingest.names import bare_unit, clean_text, split_name_and_unit
from pipeline.ingest.record import Column, Record, blank_sentinels
from pipeline.results import Array, Flag

if TYPE_CHECKING:
    import pandas as pd

_DEEPEST = 8


def load_objects(path: Path) -> tuple[dict[str, "pd.DataFrame"], dict[str, Array]]:
    """Return the tables, and the arrays of durations or dates, by their dotted names.

    Durations are in s, and dates in s from 1970.
    """
    import pandas as pd

    # On import, mat-io makes pandas 2 hold texts as pandas 3 does, for the whole program.
    option, is_old = "future.infer_string", pd.__version__.startswith("2.")
    with pd.option_context(option, pd.get_option(option)) if is_old else nullcontext():
        from matio import load_from_mat

    # A timetable with a rate gets a time for every row that it claims, so that is checked first.
    for name, value in _contents("", load_from_mat(path, raw_data=True), 0):
        if name.endswith(".numRows"):
            check_stated_size(8 * float(np.max(value, initial=0)), MOST_MATLAB_BYTES)
    tables, times = {}, {}
    for name, value in _contents("", load_from_mat(path, add_table_attrs=True), 0):
        if isinstance(value, pd.DataFrame):
            tables[name[1:]] = value
        elif isinstance(value, np.ndarray) and value.dtype.kind in "mM":
            span = value - np.datetime64("1970") if value.dtype.kind == "M" else value
            times[name[1:]] = np.squeeze(span.astype("m8[ns]") / np.timedelta64(1, "s"))
    return tables, times


def _contents(name: str, value: Any, depth: int) -> Iterator[tuple[str, Any]]:
    if depth > _DEEPEST:  # Objects may refer to each other.
        return
    if isinstance(properties := getattr(value, "properties", value), dict):
        for key, item in properties.items():
            yield from _contents(f"{name}.{key}", item, depth + 1)
    elif isinstance(value, np.ndarray) and value.dtype.hasobject:
        for number, item in enumerate(np.ravel(value), 1):
            own = name if value.size == 1 and value.dtype.names else f"{name}({number})"
            fields = {key: item[key] for key in value.dtype.names or ()}
            yield from _contents(own, fields or item, depth + 1)
    else:
        yield name, value


def table_record(table: "pd.DataFrame") -> Record:
    """Return a table as a record. A timetable's times become its first column."""
    check_columns(table.shape[1])
    units, flags = _units(table)
    named = [(str(name), np.asarray(values)) for name, values in table.items()]
    if timed := table.index.dtype.kind in "mM":
        named, units = (
            [(str(table.index.name or "Time"), np.asarray(table.index)), *named],
            ["", *units],
        )
    record, rows = Record([], np.empty(0), flags=flags), []
    for position, ((header, values), stated) in enumerate(zip(named, units, strict=True), 1):
        name, unit = split_name_and_unit(header)
        column = Column(position, name, bare_unit(stated) or unit, clean_text(header))
        if values.dtype.kind == "m":
            column, values = column._replace(unit="s"), values / np.timedelta64(1, "s")
        if values.dtype.kind in "fiub":
            record.channels.append(column)
            rows.append(values.astype(np.float64))
            continue
        record.text_columns.append(column)
        if values.dtype.kind == "M":
            record.stamps[column] = np.datetime_as_string(values, "us").tolist()
        elif values.dtype.kind == "c":
            record.flags.append(complex_flag([name]))
    if not rows:
        raise no_readings_error()
    record.readings, record.time_column = blank_sentinels(np.array(rows)), 1 if timed else None
    return record


def complex_flag(names: list[str]) -> Flag:
    message = f"Did not read {listed(names)}: the numbers are complex."
    remedy = "Save real(x) or abs(x) in place of each, whichever is meant."
    return Flag("warning", "channels_not_read", message, remedy)


def _units(table: "pd.DataFrame") -> tuple[list[str], list[Flag]]:
    """Return the unit of each column, and a flag if the units cannot be matched.

    A variable of several columns has one unit, and comes as x_1, x_2 and so on.
    """
    stated = list(table.attrs.get("VariableUnits") or table.attrs.get("varUnits") or [])
    names = [str(name) for name in table.columns]
    if len(stated) == len(names) or not any(stated):
        return (stated + [""] * len(names))[: len(names)], []
    stems = [re.sub(r"_\d+$", "", name) for name in names]
    if len(variables := list(dict.fromkeys(stems))) == len(stated):
        return [stated[variables.index(stem)] for stem in stems], []
    message = "The table's units could not be matched to its columns, and were not used."
    remedy = "Give each channel its unit in the specimen file."
    return [""] * len(names), [Flag("warning", "header_unsure", message, remedy)]
