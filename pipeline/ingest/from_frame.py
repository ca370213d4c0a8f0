"""A pandas DataFrame as the columns of a log."""

from typing import TYPE_CHECKING, Any

import numpy as np

from pipeline.ingest.limits import check_columns
from pipeline.ingest.messages import no_readings_error
from pipeline.ingest.names import bare_unit, clean_text, split_name_and_unit
from pipeline.ingest.record import Column, Record, blank_sentinels
from pipeline.ingest.stamps import is_stamp
from pipeline.results import Array

if TYPE_CHECKING:
    import pandas as pd


def frame_record(frame: "pd.DataFrame") -> Record:
    """Take a frame's columns. An index with a name, or of times, counts as the first column."""
    check_columns(frame.shape[1])
    columns: list[tuple[Any, Any]] = list(frame.items())
    timed = frame.index.dtype.kind in "mM"
    if timed or (frame.index.name is not None and frame.index.name not in frame.columns):
        columns.insert(0, (frame.index.name or "Time", frame.index.to_series()))
    record, rows = Record([], np.empty(0), time_column=1 if timed else None), []
    for position, (label, values) in enumerate(columns, 1):
        column = _column(position, label)
        if values.dtype.kind == "m":
            column, values = column._replace(unit="s"), values / np.timedelta64(1, "s")
        if (numbers := _numbers(values)) is not None:
            record.channels.append(column)
            rows.append(numbers)
            continue
        record.text_columns.append(column)
        if stamps := _stamps(values):
            record.stamps[column] = stamps
    if not rows or not len(frame):
        raise no_readings_error()
    record.readings = blank_sentinels(np.array(rows))
    return record


def _column(position: int, label: Any) -> Column:
    """Split a label such as ``"Load (kN)"``, or ``("Load", "kN")`` from a header of two rows."""
    header, stated = label if isinstance(label, tuple) and len(label) == 2 else (label, "")
    name, unit = split_name_and_unit(str(header))
    # This is what pandas calls an empty cell of a header.
    stated = "" if str(stated).startswith("Unnamed:") else bare_unit(str(stated))
    return Column(position, name, stated or unit, clean_text(str(header)))


def _numbers(values: "pd.Series[Any]") -> Array | None:
    """Return a column as floats, or None if most of it is text. A stray word becomes a gap."""
    import pandas as pd

    if values.dtype.kind in "Mc":
        return None
    numbers = pd.to_numeric(values, errors="coerce").to_numpy(np.float64, na_value=np.nan)
    return numbers if 2 * np.count_nonzero(~np.isnan(numbers)) >= values.count() else None


def _stamps(values: "pd.Series[Any]") -> list[str]:
    """Return a column of dates or clock times as text, and nothing for any other column."""
    if values.dtype.kind == "M":
        return list(np.datetime_as_string(values.dt.tz_localize(None).to_numpy(), "us").tolist())
    texts = [str(value).strip() for value in values]
    return texts if any(map(is_stamp, texts[:50])) else []
