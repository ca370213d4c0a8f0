"""How to read a log, where its content does not say."""

import codecs
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from pipeline.config.base import NameOrNumber, Rate, SettingError, Settings, as_list
from pipeline.units import fits

_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "pipe": "|"}
_DECIMAL_MARKS = {"point": ".", "dot": ".", "comma": ","}


class LogFormat(Settings):
    """Every key is optional: one is needed only where a message asks for it."""

    time: NameOrNumber | None = None
    time_unit: str | None = None
    """Of a time column that states none."""
    rate: Rate | None = None
    date_order: Literal["day-first", "month-first", "year-first"] | None = None

    format: str | None = None
    encoding: str | None = None
    delimiter: Literal[",", ";", "\t", " ", "|"] | None = None
    decimal: Literal[".", ","] | None = None
    header_row: Annotated[int, Field(ge=0)] | None = None
    """The line that holds the columns' names; 0 if none does."""
    missing: Annotated[tuple[float, ...], BeforeValidator(as_list)] = ()
    """Numbers that the logger writes for no reading, such as -9999."""

    sheet: NameOrNumber | None = None
    group: NameOrNumber | None = None
    """One of a file's groups, tables, rates or kinds of block."""
    variable: str | None = None
    """An array, struct or table of a MATLAB file."""

    first_marker_column: Annotated[int, Field(ge=1)] | None = None
    columns_per_marker: Annotated[int, Field(ge=3)] = 3
    """x, y and z, then any others, such as a visibility."""
    marker_order: Literal["by-marker", "by-axis"] = "by-marker"
    """``by-axis`` is every marker's x, then every y, then every z."""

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
