"""A channel or a marker while it is being cleaned, with what has been done to each sample."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntFlag
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pipeline.config.channel import Channel
from pipeline.config.explain import Key
from pipeline.quality.signals.measures import Mask, noise, runs
from pipeline.quality.signals.overflow import LIMITS
from pipeline.quality.traces.timeline import Timeline
from pipeline.results import Array, Flag, Severity, in_words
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


_NOT_A_READING = Mark.INTERPOLATED | Mark.STAND_IN


@dataclass(frozen=True, eq=False)
class Doubt:
    """A choice about some readings that could have been made the other way."""

    flag: Flag
    """What was found and done. The audit settles whether it is a warning or a note."""
    trace: "Trace"
    other_way: str
    """The start of a sentence, such as "With those readings left in"."""
    change: Callable[[Array], Array]
    """From the trace's final values to those that the other choice gives."""


@dataclass(eq=False)
class Trace:
    key: Key
    """Where the specimen file names it."""
    label: str
    """The column or marker, as the log names it."""
    number: int
    """Of the column or marker in its log, from 1."""
    rows: tuple[int, ...]
    timeline: Timeline
    raw: Array
    """Calibrated and nothing more: (1, samples) for a channel, (3, samples) for a marker."""
    channel: Channel | None = None
    unusable: str | None = None
    notes: list[Flag] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    unit: str | None = None
    """Of a bare column, which is not converted. Any other trace is in base units."""
    direction: str = "-w"
    """The way in which a positive force moves a marker."""
    parts: "list[Trace]" = field(default_factory=list)
    """Of a sum, mean or difference."""
    whole: "Trace | None" = None
    """That it is a part of."""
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
        """The kind of quantity; None for a bare column whose unit does not say."""
        if self.unit is not None:
            return next((kind for kind in LIMITS if fits(self.unit, kind)), None)
        return self.channel.kind if self.channel else "length" if self.is_marker else None

    @property
    def size(self) -> float:
        """Of its unit, in base units."""
        return factor(self.unit, self.kind) if self.unit and self.kind else 1.0

    @property
    def role(self) -> str:
        """``force`` or ``midspan``; for other instruments, the name of their table."""
        return str(self.key[1] if self.key[0] in ("channels", "markers") else self.key[0])

    @property
    def title(self) -> str:
        """What messages call it."""
        return f"{'Marker' if self.is_marker else 'Channel'} {self.label!r} ({self.role})"

    @cached_property
    def noise(self) -> Array:
        """Of each axis."""
        return np.array([noise(axis) for axis in self.values])

    def sensors(self) -> "list[Trace]":
        """The logged columns that it is made of; for most traces, itself."""
        return [sensor for part in self.parts for sensor in part.sensors()] or [self]

    def movers(self) -> "list[Trace]":
        """Those of its sensors that move as it does. What a difference takes off need not."""
        parts = self.parts[:1] if self.channel and self.channel.difference else self.parts
        return [sensor for part in parts for sensor in part.movers()] or [self]

    def mark(self, where: Mask | slice, mark: Mark) -> None:
        self.marks[where] |= np.uint16(mark)

    def marked(self, mark: Mark) -> Mask:
        found: Mask = (self.marks & np.uint16(mark)) != 0
        return found

    def drop(self, where: Mask | slice, mark: Mark) -> None:
        self.values[:, where] = np.nan
        self.mark(where, mark)

    def drop_non_readings(self, codes: Mask) -> None:
        """Drop empty cells, the logger's ``codes``, and what the sensor cannot mean."""
        where = codes | (np.abs(self.raw[0]) > LIMITS.get(self.kind or "", np.inf) / self.size)
        numbers = np.isfinite(self.raw[0])
        self.drop(where | ~numbers, Mark.MISSING)
        self.mark(where & numbers, Mark.OUT_OF_RANGE)

    def give_up(self, mark: Mark, why: str) -> None:
        self.drop(slice(None), mark)
        self.unusable = f"{self.label!r} {why}"

    def note(self, severity: Severity, code: str, message: str, remedy: str = "") -> None:
        self.notes.append(Flag(severity, code, f"{self.title} {message}.", remedy, self.label))

    def doubt(
        self, code: str, message: str, remedy: str, other_way: str, change: Callable[[Array], Array]
    ) -> None:
        """Raise a warning that the audit may turn into a note."""
        self.note("warning", code, message, remedy)
        self.doubts.append(Doubt(self.notes[-1], self, other_way, change))

    def restoring(self, where: Mask) -> Callable[[Array], Array]:
        """The change that puts back some readings as they were logged."""

        def restore(values: Array) -> Array:
            # Zeros, and the shifts between parts of a log, apply to these readings too.
            plain = np.flatnonzero(~where & self.seen & ~self.marked(_NOT_A_READING))
            if not plain.size:
                return np.where(where, self.raw - self.zero[:, np.newaxis], values)
            near = plain[np.searchsorted(plain, np.flatnonzero(where)).clip(max=len(plain) - 1)]
            values = values.copy()
            values[:, where] = self.raw[:, where] + values[:, near] - self.raw[:, near]
            return values

        return restore

    def amount(self, value: float) -> str:
        """A reading with its unit, for a message."""
        return in_words(value, self.kind, self.unit)

    def when(self, mask: Mask) -> str:
        """The runs of ``mask`` in words: all of a few, or those with the wildest readings."""
        starts, stops = runs(mask)
        readings = np.nan_to_num(self.raw[0] - np.median(np.nan_to_num(self.raw[0, ::7])))
        wildest = np.maximum.reduceat(np.abs(readings) * mask, starts) if len(starts) else starts
        chosen = np.sort(np.argsort(-wildest, kind="stable")[:_MOST_TIMES_LISTED])
        shown = [self.timeline.span(starts[index], stops[index] - 1) for index in chosen]
        more = len(starts) - len(shown)
        return ", ".join(shown) + (f" and {more} more" if more else "")
