"""What a format's reader hands back: one file's columns, before its clock is settled."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.results import Array, Flag

# Optotrak writes -3.7e28 for a hidden marker, and meters write 9.9e37 for an overload.
_LARGEST_READING = 3e28


class Column(NamedTuple):
    position: int
    """From 1, as in the file."""
    name: str
    """Empty if the file gives none."""
    unit: str = ""
    header: str = ""
    """As the file has it, unit and all."""


class Marker(NamedTuple):
    name: str
    channels: tuple[int, int, int]


@dataclass
class Record:
    channels: list[Column]
    readings: Array
    """By channel, then sample; passed through ``blank_sentinels``."""
    text_columns: list[Column] = field(default_factory=list)
    stamps: dict[Column, list[str]] = field(default_factory=dict)
    """The text columns that hold dates or clock times."""
    flags: list[Flag] = field(default_factory=list)
    time: Array | None = None
    """In seconds, where the format itself keeps the time."""
    time_column: int | None = field(default=None, kw_only=True)
    """The position of the column that the format says is the time."""
    time_from: str = "the file's own timing"
    rate: float | None = None
    """In Hz, where the file states it."""
    origin: float | None = None
    """The date and time at which ``time`` is zero, in seconds from 1970, where known."""
    time_of_day: float | None = None
    """The same in seconds from midnight, for a clock with no sure date."""
    breaks: list[int] = field(default_factory=list)
    """The samples before which the header comes again."""
    empty_rows: list[int] = field(default_factory=list)
    """The samples before which a row of bare separators stood."""
    markers: list[Marker] = field(default_factory=list)
    lines: NDArray[np.uint32] | None = None
    """The line of each sample, in a text file or a sheet."""

    @property
    def samples(self) -> int:
        return int(self.readings.shape[1])

    def place(self, sample: int) -> str:
        """Return where a user finds a sample in the file."""
        return f"sample {sample + 1}" if self.lines is None else f"line {self.lines[sample]}"


def blank_sentinels(values: Array) -> Array:
    """Turn infinities and loggers' stand-ins for no reading into NaN, in place."""
    for row in np.atleast_2d(values) if values.size > 10**7 else [values]:
        np.copyto(row, np.nan, where=(row < -_LARGEST_READING) | (row > _LARGEST_READING))
    return values


def marker_columns(names: Sequence[str], unit: str) -> list[Column]:
    headers = [f"{name} {axis}" for name in names for axis in "xyz"]
    return [Column(position, name, unit, name) for position, name in enumerate(headers, 1)]
