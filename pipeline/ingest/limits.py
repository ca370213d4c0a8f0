"""The most that cftlab will read, so that a wrong or damaged file cannot exhaust the machine."""

from pipeline.errors import InputError

MOST_LOG_BYTES = 8 * 10**9
MOST_COLUMNS = 10_000
MOST_LINE_BYTES = 10**6
MOST_TABLE_BYTES = 50 * 10**6
"""The largest file for ``read_table``, which keeps every cell as text."""
MOST_INFLATED_BYTES = 500 * 10**6
"""The largest size that a spreadsheet may unpack to."""
MOST_SHEET_CELLS = 20 * 10**6
"""The most cells from A1 to a sheet's last row and column, filled or not."""
MOST_MATLAB_BYTES = 2 * 10**9
"""The largest size that the arrays of a MATLAB file may unpack to."""


def check_columns(count: int, place: str | None = None) -> None:
    if count > MOST_COLUMNS:
        raise InputError(
            f"it has {count:,} columns, and a log may have {MOST_COLUMNS:,} at most",
            place=place,
            remedy="Export fewer channels, with a row for each sample",
        )


def check_stated_size(size: float, most: int = MOST_LOG_BYTES) -> None:
    """Refuse a size in bytes that a header states, before anything is set aside for it."""
    if not 0 <= size <= most:
        raise InputError(
            f"its header claims {size / 1e9:,.1f} GB of readings, and the limit is "
            f"{most / 1e9:g} GB",
            remedy="The file may be damaged: copy or export it again, in parts if it is that large",
        )
