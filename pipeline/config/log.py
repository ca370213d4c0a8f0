"""A log of a test: its files, and where it stands on the master clock."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, field_validator, model_validator

from pipeline.config.base import NameOrNumber, Reason, Settings, Time, as_list, quantity
from pipeline.config.explain import SettingError
from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError
from pipeline.units import parse_quantity

MOST_DRIFT = 0.02
"""Beyond this a clock does not drift: its rate is stated wrongly."""


class Match(Settings):
    """Two readings of the same thing, one in each log, to set a clock by."""

    column: NameOrNumber | None = None
    """A column of this log."""
    marker: NameOrNumber | None = None
    """A marker of this log, in place of a column."""
    to: NameOrNumber | None = None
    """The column of the force's log that measures the same thing. By default, the force."""

    @model_validator(mode="after")
    def _names_one_reading(self) -> Self:
        if (self.column is None) == (self.marker is None):
            raise SettingError(
                "this needs either a column or a marker",
                'Write it like { column = "Load", to = "Force" } or { marker = 73, to = "SP1" }',
            )
        return self


class Log(LogFormat):
    file: Annotated[tuple[str, ...], BeforeValidator(as_list)]
    """Names or patterns under ``raw/<id>/``. Several files are the parts of one log."""
    start: Time | Literal["auto"] | None = None
    """The master time of its first sample. By default it follows the stamps, or the force's log."""
    drift: Annotated[float, quantity("ratio", "any")] | None = None
    """How much the master clock gains on this log's clock, such as ``"50 ppm"``."""
    match: Match | None = None
    """Two readings of the same thing, from which to find the start."""
    zero: bool | tuple[Time, Time] | None = None
    """Whether to zero its channels, or the master times between which to read their zeros."""
    zero_reason: Reason | None = None
    """Why that zero was chosen."""
    rezeroed: bool | None = None
    """Whether its channels were zeroed again for each part. By default, as the data show."""

    @field_validator("zero", mode="before")
    @classmethod
    def _is_a_switch_or_range(cls, zero: Any) -> Any:
        if zero is None or isinstance(zero, bool):
            return zero
        remedy = 'Give true, false, or two times in order like ["0 s", "10 s"]'
        if not isinstance(zero, list | tuple) or len(zero) != 2:
            raise SettingError(f"{zero!r} does not fit here", remedy)
        try:
            first, last = (parse_quantity(time, "time") for time in zero)
        except InputError as error:
            raise SettingError(error.problem, error.remedy) from None
        if first >= last:
            raise SettingError("the range ends before it starts", remedy)
        return zero

    @field_validator("drift")
    @classmethod
    def _is_small(cls, drift: float | None) -> float | None:
        if drift is not None and abs(drift) > MOST_DRIFT:
            raise SettingError("no clock drifts by over 2%", "Give the log's true rate instead")
        return drift
