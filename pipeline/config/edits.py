"""What people decide about a record, each with its reason."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from pipeline.config.base import NameOrNumber, Reason, Settings, Time, as_list
from pipeline.config.explain import SettingError


class PointByEye(Settings):
    """A key point placed by a person, at a time on the master clock.

    Parameters
    ----------
    point : {"yield", "proportional", "ultimate", "failure"}
        The key point to set.
    direction : {"positive", "negative"}, optional
        The direction of loading that it belongs to.
    time : str or pint.Quantity
        Its time on the master clock, such as ``"412 s"``.
    reason : str
        Why it is set by eye.
    """

    point: Literal["yield", "proportional", "ultimate", "failure"]
    direction: Literal["positive", "negative"] = "positive"
    time: Time
    reason: Reason


class Span(Settings):
    """A range of the master clock. An end that is not given is the record's own."""

    start: Time | None = None
    """The start of the range, on the master clock. By default, the record's start."""
    end: Time | None = None
    """The end of the range. By default, the record's end."""
    reason: Reason
    """Why this edit is made."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.start is not None and self.end is not None and self.start > self.end:
            raise SettingError("the range ends before it starts", "Swap the two times", "end")
        return self

    @property
    def whole(self) -> bool:
        return self.start is None and self.end is None


class Trim(Span):
    """The part of the record to keep."""

    @model_validator(mode="after")
    def _cuts_something(self) -> Self:
        if self.whole:
            raise SettingError("this trims nothing", "Give start, end or both")
        return self


class Exclusion(Span):
    """Readings to leave out: of one channel or marker, or else of them all."""

    channel: NameOrNumber | None = None
    """The channel to leave out: a role such as ``tip_displacement``, or a column."""
    marker: NameOrNumber | None = None
    """The marker to leave out: a role such as ``tip``, or a name or number."""
    log: str | None = None
    """The log, if two logs have a column of that name. Alone, it leaves out the whole log."""

    @model_validator(mode="after")
    def _names_one_thing(self) -> Self:
        if self.channel is not None and self.marker is not None:
            raise SettingError("this names a channel too", "Give each its own table", "marker")
        if self.whole and self.channel is None and self.marker is None and self.log is None:
            raise SettingError("this excludes everything", "Give a channel, marker, start or end")
        return self


class EditTables(Settings):
    exclude: Annotated[tuple[Exclusion, ...], BeforeValidator(as_list)] = ()
    """Readings to leave out."""
    trim: Trim | None = None
    """The part of the record to keep."""
    set_point: tuple[PointByEye, ...] = ()
    """Key points that are set by eye."""
