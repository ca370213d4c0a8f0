"""What a format's reader hands back: one file's columns, before its clock is settled."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.results import Array, Flag

__all__ = ["Column", "Marker", "Record"]

# Optotrak writes -3.7e28 for a hidden marker, and meters write 9.9e37 for an overload.
_LARGEST_READING = 3e28


class Column(NamedTuple):
    """One column of a log's file.

    Parameters
    ----------
    position : int
        Its position in the file, counted from 1.
    name : str
        Its name without the unit. It is empty if the file gives none.
    unit : str, optional
        Its unit, as the file writes it.
    header : str, optional
        Its whole heading, with any unit in it.
    """

    position: int
    name: str
    unit: str = ""
    header: str = ""


class Marker(NamedTuple):
    """One marker of a camera's log.

    Parameters
    ----------
    name : str
        The marker's name.
    channels : tuple of int
        The indices of its x, y and z among the record's channels.
    """

    name: str
    channels: tuple[int, int, int]


@dataclass
class Record:
    """The columns of one file, as a format's reader returns them.

    Parameters
    ----------
    channels : list of Column
        The columns of numbers.
    readings : numpy.ndarray
        Their values in the file's units, of shape (channel, sample), with NaN for no reading.
    text_columns : list of Column, optional
        The other columns.
    stamps : dict of Column to list of str, optional
        The cells of the text columns that hold dates or clock times.
    flags : list of Flag, optional
        The reader's notes and warnings.
    time : numpy.ndarray, optional
        The time of each sample in s, if the format itself keeps the time.
    time_column : int, optional
        The position of the column that the format says is the time.
    time_from : str, optional
        Where the time comes from, in words.
    rate : float, optional
        The sampling rate in Hz, if the file states it.
    origin : float, optional
        The date and time at which ``time`` is zero, in s from 1970.
    time_of_day : float, optional
        The same moment in s from midnight, for a clock with no sure date.
    breaks : list of int, optional
        The samples before which the header comes again.
    empty_rows : list of int, optional
        The samples before which a row of bare separators stood.
    markers : list of Marker, optional
        The markers, if the format itself says which channels they are.
    lines : numpy.ndarray, optional
        The line of each sample, in a text file or a sheet.
    """

    channels: list[Column]
    readings: Array
    text_columns: list[Column] = field(default_factory=list)
    stamps: dict[Column, list[str]] = field(default_factory=dict)
    flags: list[Flag] = field(default_factory=list)
    time: Array | None = None
    time_column: int | None = field(default=None, kw_only=True)
    time_from: str = "the file's own timing"
    rate: float | None = None
    origin: float | None = None
    time_of_day: float | None = None
    breaks: list[int] = field(default_factory=list)
    empty_rows: list[int] = field(default_factory=list)
    markers: list[Marker] = field(default_factory=list)
    lines: NDArray[np.uint32] | None = None

    @property
    def samples(self) -> int:
        """The number of samples."""
        return int(self.readings.shape[1])

    def place(self, sample: int) -> str:
        """Say where a user finds a sample in the file.

        Parameters
        ----------
        sample : int
            The sample's index, counted from 0.

        Returns
        -------
        str
            Its line, as in ``"line 12"``, or else its number, counted from 1.
        """
        return f"sample {sample + 1}" if self.lines is None else f"line {self.lines[sample]}"


def blank_sentinels(values: Array) -> Array:
    """Turn infinities and loggers' stand-ins for no reading into NaN, in place."""
    for row in np.atleast_2d(values) if values.size > 10**7 else [values]:
        # The extremes are NaN if there is a gap, and then they rule nothing out.
        if not -_LARGEST_READING <= row.min(initial=0) <= row.max(initial=0) <= _LARGEST_READING:
            np.copyto(row, np.nan, where=np.abs(row) > _LARGEST_READING)
    return values


def marker_columns(names: Sequence[str], unit: str) -> list[Column]:
    headers = [f"{name} {axis}" for name in names for axis in "xyz"]
    return [Column(position, name, unit, name) for position, name in enumerate(headers, 1)]
