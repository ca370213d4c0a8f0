"""How to read a log, where its content does not say."""

import codecs
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from pipeline.config.base import NameOrNumber, Rate, Settings, as_list
from pipeline.config.explain import SettingError
from pipeline.units import fits

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "pipe": "|"}
_DECIMAL_MARKS = {"point": ".", "dot": ".", "comma": ","}


class LogFormat(Settings):
    """How to read a log, where its content does not say.

    Every key is optional. One is needed only where a message asks for it. Columns, lines and sheets
    are numbered from 1.

    Parameters
    ----------
    time : str or int, optional
        The time column, by name or by number.
    time_unit : str, optional
        The unit of a time column that states none, such as ``"ms"``.
    rate : frequency, optional
        The sampling rate, such as ``"10 Hz"``. It takes the place of a time column.
    date_order : {"day-first", "month-first", "year-first"}, optional
        The order of the day, month and year in dates.
    format : str, optional
        The name of the file's format, such as ``"delimited"``. By default the content decides.
    encoding : str, optional
        The encoding of a text file, such as ``"cp1250"``.
    delimiter : str, optional
        ``"comma"``, ``"semicolon"``, ``"tab"``, ``"space"`` or ``"pipe"``, or the character itself.
    decimal : {".", ","}, optional
        The decimal mark.
    header_row : int, optional
        The line that holds the names of the columns, or 0 if none does.
    missing : float or list of float, optional
        The numbers that the logger writes for no reading, such as -9999.
    sheet : str or int, optional
        The sheet of a workbook, by name or by number.
    group : str or int, optional
        One of a file's groups, tables, rates or kinds of block, by name or by number.
    variable : str, optional
        The array, struct or table to read from a MATLAB file.
    first_marker_column : int, optional
        The column that holds the x of the first marker.
    columns_per_marker : int, default 3
        The number of columns for each marker: x, y and z, and then any others, such as a
        visibility.
    marker_order : {"by-marker", "by-axis"}, default "by-marker"
        With ``"by-axis"``, the columns hold every marker's x, then every y, then every z.
    """

    time: NameOrNumber | None = None
    time_unit: str | None = None
    rate: Rate | None = None
    date_order: Literal["day-first", "month-first", "year-first"] | None = None

    format: str | None = None
    encoding: str | None = None
    delimiter: Literal[",", ";", "\t", " ", "|"] | None = None
    decimal: Literal[".", ","] | None = None
    header_row: Annotated[int, Field(ge=0)] | None = None
    missing: Annotated[tuple[float, ...], BeforeValidator(as_list)] = ()

    sheet: NameOrNumber | None = None
    group: NameOrNumber | None = None
    variable: str | None = None

    first_marker_column: Annotated[int, Field(ge=1)] | None = None
    columns_per_marker: Annotated[int, Field(ge=3)] = 3
    marker_order: Literal["by-marker", "by-axis"] = "by-marker"

    @field_validator("delimiter", mode="before")
    @classmethod
    def _delimiter_by_name(cls, typed: Any) -> Any:
        return _DELIMITERS.get(typed.lower(), typed) if isinstance(typed, str) else typed

    @field_validator("decimal", mode="before")
    @classmethod
    def _mark_by_name(cls, typed: Any) -> Any:
        return _DECIMAL_MARKS.get(typed.lower(), typed) if isinstance(typed, str) else typed

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is None:
            return None
        try:
            b"    ".decode(name, "replace")  # unlike a look-up, this refuses codecs such as "zip"
        except (LookupError, ValueError):
            raise SettingError(
                f"{name!r} is not an encoding", "Use a name such as 'utf-8', 'cp1252' or 'gbk'"
            ) from None
        return codecs.lookup(name).name

    @field_validator("time_unit")
    @classmethod
    def _unit_of_time(cls, unit: str | None) -> str | None:
        if unit is not None and not fits(unit, "time"):
            raise SettingError(
                f"{unit!r} is not a unit of time", "Use 's', 'ms', 'min', 'h' or 'd'"
            )
        return unit
