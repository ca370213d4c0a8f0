"""A channel or a marker while it is being cleaned, with what has been done to each sample."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntFlag
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pipeline.config.channel import Channel
from pipeline.config.explain import Key
from pipeline.quality.signals.measures import estimate_noise, runs
from pipeline.quality.signals.overflow import LIMITS
from pipeline.quality.traces.timeline import Timeline
from pipeline.results import Array, Flag, Mask, Severity, in_words
from pipeline.units import factor, fits

NOT_ZEROED = "not zeroed"
_MOST_TIMES_LISTED = 3


class Mark(IntFlag):
    """The bits of a CF flag variable. They are stored, so their values never change."""

    MISSING = 1
    HIDDEN = 2
    FROZEN = 4
    SPIKE = 8
    INTERPOLATED = 16
    SATURATED = 32
    DEAD = 64
    DEBONDED = 128
    SUDDEN_OFFSET = 256
    BAD_TIME = 512
    EXCLUDED = 1024
    TRIMMED = 2048
    STAND_IN = 4096
    REZEROED = 8192
    SUSPECT = 16384
    OUT_OF_RANGE = 32768


Change = Callable[["Trace", Array], Array]
"""A function from a trace and its final values to those that another choice gives."""


@dataclass(frozen=True, eq=False)
class Doubt:
    """A choice about some readings that could have been made the other way."""

    flag: Flag
    """What was found and done. The audit settles whether it is a warning or a note."""
    trace: "Trace"
    other_way: str
    """The start of a sentence on the other choice, such as "With those readings left in"."""
    way: Change

    def change(self, values: Array) -> Array:
        """Return the values that the other choice gives, from the trace's final ``values``."""
        return self.way(self.trace, values)


@dataclass(eq=False)
class Trace:
    """The readings of one channel or marker, with a mark for what was done to each sample."""

    key: Key
    """The key under which the specimen file names it."""
    label: str
    """The column or marker, as the log names it."""
    number: int
    """The position of the column or marker in its log, counted from 1."""
    rows: tuple[int, ...]
    """The rows of the log's ``reading`` that it comes from."""
    timeline: Timeline
    raw: Array
    """The calibrated readings: (1, samples) for a channel, and (3, samples) for a marker."""
    channel: Channel | None = None
    unusable: str | None = None
    """Why it cannot be used at all, or None if it can."""
    notes: list[Flag] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    unit: str | None = None
    """The unit of a bare curve's column, which is not converted. None means base units."""
    direction: str = "-w"
    """The axis and sign along which a positive force moves a marker."""
    parts: "list[Trace]" = field(default_factory=list)
    """The traces of which it is the sum, the mean or the difference."""
    whole: "Trace | None" = None
    """The sum, mean or difference that it is a part of."""
    values: Array = field(init=False)
    marks: NDArray[np.uint16] = field(init=False)
    zero: Array = field(init=False)
    zeroed_by: str = NOT_ZEROED

    def __post_init__(self) -> None:
        self.values = self.raw.copy()
        self.marks = np.zeros(self.raw.shape[1], dtype=np.uint16)
        self.zero = np.zeros(len(self.raw))

    @property
    def time(self) -> Array:
        return self.timeline.time

    @property
    def seen(self) -> Mask:
        seen: Mask = ~np.isnan(self.values[0])
        return seen

    @property
    def is_marker(self) -> bool:
        return len(self.raw) == 3

    @property
    def kind(self) -> str | None:
        """Return the kind of quantity; None for a bare column whose unit does not say."""
        if self.unit is not None:
            return next((kind for kind in LIMITS if fits(self.unit, kind)), None)
        return self.channel.kind if self.channel else "length" if self.is_marker else None

    @property
    def size(self) -> float:
        """Return the size of its unit, in base units."""
        return factor(self.unit, self.kind) if self.unit and self.kind else 1.0

    @property
    def role(self) -> str:
        """Return its role, such as ``force``, or for other instruments the name of their table."""
        return str(self.key[1] if self.key[0] in ("channels", "markers") else self.key[0])

    @property
    def title(self) -> str:
        """Return the name by which messages call it."""
        return f"{'Marker' if self.is_marker else 'Channel'} {self.label!r} ({self.role})"

    @cached_property
    def noise(self) -> Array:
        """Return the standard deviation of the noise on each axis."""
        return np.array([estimate_noise(axis) for axis in self.values])

    def sensors(self) -> "list[Trace]":
        """Return the logged columns that it is made of; for most traces, itself."""
        return [sensor for part in self.parts for sensor in part.sensors()] or [self]

    def moving_sensors(self) -> "list[Trace]":
        """Return the sensors that move as it does. The second part of a difference need not."""
        parts = self.parts[:1] if self.channel and self.channel.difference else self.parts
        return [sensor for part in parts for sensor in part.moving_sensors()] or [self]

    def mark(self, where: Mask | slice, mark: Mark) -> None:
        self.marks[where] |= np.uint16(mark)

    def marked(self, mark: Mark) -> Mask:
        found: Mask = (self.marks & np.uint16(mark)) != 0
        return found

    def drop(self, where: Mask | slice, mark: Mark) -> None:
        if isinstance(where, slice) or where.any():
            self.values[:, where] = np.nan
            self.mark(where, mark)

    def drop_non_readings(self, codes: Mask) -> None:
        """Drop empty cells, the logger's ``codes``, and what the sensor cannot mean."""
        where = codes | (np.abs(self.raw[0]) > LIMITS.get(self.kind or "", np.inf) / self.size)
        numbers = np.isfinite(self.raw[0])
        self.drop(where | ~numbers, Mark.MISSING)
        self.mark(where & numbers, Mark.OUT_OF_RANGE)

    def mark_unusable(self, mark: Mark, why: str) -> None:
        """Drop every reading. ``why`` completes a sentence that begins with the label."""
        self.drop(slice(None), mark)
        self.unusable = f"{self.label!r} {why}"

    def note(self, severity: Severity, code: str, message: str, remedy: str = "") -> None:
        self.notes.append(Flag(severity, code, f"{self.title} {message}.", remedy, self.label))

    def doubt(self, code: str, message: str, remedy: str, other_way: str, change: Change) -> None:
        """Raise a warning that the audit may turn into a note."""
        self.note("warning", code, message, remedy)
        self.doubts.append(Doubt(self.notes[-1], self, other_way, change))

    def format_value(self, value: float) -> str:
        """Return a reading with its unit, for a message."""
        return in_words(value, self.kind, self.unit)

    def format_times(self, mask: Mask) -> str:
        """Return the runs of ``mask`` in words. Of many, the most extreme are named."""
        starts, stops = runs(mask)
        readings = np.nan_to_num(self.raw[0] - np.median(np.nan_to_num(self.raw[0, ::7])))
        wildest = np.maximum.reduceat(np.abs(readings) * mask, starts) if len(starts) else starts
        chosen = np.sort(np.argsort(-wildest, kind="stable")[:_MOST_TIMES_LISTED])
        shown = [self.timeline.span(starts[index], stops[index] - 1) for index in chosen]
        more = len(starts) - len(shown)
        return ", ".join(shown) + (f" and {more} more" if more else "")
