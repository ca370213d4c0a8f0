"""One column of a log, and how its readings become a quantity."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import field_validator, model_validator

from pipeline.config.base import NameOrNumber, SettingError, Settings, quantity
from pipeline.config.calibration import Factor, WireCalibration, sensitivity
from pipeline.errors import InputError
from pipeline.units import parse_quantity


class Channel(Settings):
    kind: ClassVar[str]
    """The kind of quantity that it must measure, a key of ``pipeline.units.KINDS``."""
    timed: ClassVar[bool] = True
    """Whether it belongs to the main test, and so is cleaned and put on the master clock."""

    log: str
    column: NameOrNumber
    unit: str | None = None
    """Of the column, where the file gives none."""
    scale: float = 1.0
    calibration: str | None = None
    """Engineering units for each unit of the reading, such as ``"20 kip/V"``."""
    zero: bool | str | None = None
    """Whether to zero it, or the calibrated reading at no load, such as ``"1.2 kip"``."""
    rezeroed: bool | None = None
    """Whether it was zeroed again for each part of its log. By default, as the log says."""

    @field_validator("scale")
    @classmethod
    def _keeps_the_signal(cls, scale: float) -> float:
        if scale == 0:
            raise SettingError("a scale of 0 leaves nothing", "To drop a channel, use [[exclude]]")
        return scale

    @field_validator("calibration")
    @classmethod
    def _gives_this_kind(cls, text: str | None) -> str | None:
        if text is not None and not sensitivity(text, cls.kind).slope:
            raise SettingError("a calibration of 0 leaves nothing", "Check the sensor's sheet")
        return text

    @field_validator("zero", mode="before")
    @classmethod
    def _is_a_reading(cls, zero: Any) -> Any:
        if zero is not None and not isinstance(zero, bool):
            try:
                parse_quantity(zero, cls.kind)
            except InputError as error:
                raise SettingError(error.problem, f"{error.remedy}, or true or false") from None
        return zero


class ForceChannel(Channel):
    kind = "force"


class LengthChannel(Channel):
    kind = "length"


class AngleChannel(Channel):
    kind = "angle"


class StrainChannel(Channel):
    kind = "strain"

    gauge_factor: Factor | None = None
    """Of a foil gauge whose bridge is logged in mV/V, or in volts with ``excitation``."""
    bridge: Literal["quarter", "half", "full"] = "quarter"
    excitation: Annotated[float, quantity("voltage")] | None = None
    logged_gauge_factor: Factor | None = None
    """The factor that the logger used, for a column that is strain already."""
    vibrating_wire: WireCalibration | None = None

    @model_validator(mode="after")
    def _has_one_calibration(self) -> Self:
        given = [k for k in ("calibration", "gauge_factor", "vibrating_wire") if getattr(self, k)]
        if len(given) > 1:
            problem = f"{given[0]} and {given[1]} both calibrate this channel"
            raise SettingError(problem, "Keep one of them", given[1])
        needs_factor = self.excitation or self.logged_gauge_factor or self.bridge != "quarter"
        if needs_factor and self.gauge_factor is None:
            raise SettingError("this key is missing", "Add the gauge's own factor", "gauge_factor")
        return self
