"""One column of a log, and how its readings become a quantity."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import field_validator, model_validator

from pipeline.config.base import NameOrNumber, Reason, Settings, quantity
from pipeline.config.calibration import Factor, WireCalibration, sensitivity
from pipeline.config.explain import SettingError
from pipeline.errors import InputError
from pipeline.units import parse_quantity

OPERATIONS = ("sum", "mean", "difference")
_OF_THE_WHOLE = (*OPERATIONS, "column", "scale", "zero", "zero_reason")
"""Any other key beside a list of parts is a default for each of them."""


class Channel(Settings):
    """A column of a log, or the sum, mean or difference of other channels.

    A specimen file makes these; ``Specimen.all_channels`` lists them.

    Parameters
    ----------
    log : str
        The name of the log, as in [logs].
    column : str or int
        The column, by name or by number from 1. For a sum, mean or difference, cftlab fills this in
        with the names of the parts.
    sum : list of Channel, optional
        Two or more channels to add.
    mean : list of Channel, optional
        Two or more channels to average.
    difference : list of Channel, optional
        Two channels. The second is taken from the first.
    unit : str, optional
        The unit of the column, where the log gives none.
    scale : float, default 1.0
        A factor on the readings, such as -1 for a sensor that reads the other way.
    calibration : str, optional
        The engineering units for each unit of the reading, such as ``"20 kip/V"``.
    zero : bool or str, optional
        Whether to zero the channel, or its calibrated reading at no load, such as ``"1.2 kip"``.
    zero_reason : str, optional
        Why ``zero`` was set.
    rezeroed : bool, optional
        Whether the channel was zeroed again for each part of its log. By default it follows its
        log.
    """

    kind: ClassVar[str]
    """The kind of quantity that it must measure, a key of ``pipeline.units.KINDS``."""
    timed: ClassVar[bool] = True
    """Whether it belongs to the main test, and so is cleaned and put on the master clock."""

    log: str
    column: NameOrNumber
    sum: tuple[Self, ...] = ()
    mean: tuple[Self, ...] = ()
    difference: tuple[Self, ...] = ()
    unit: str | None = None
    scale: float = 1.0
    calibration: str | None = None
    zero: bool | str | None = None
    zero_reason: Reason | None = None
    rezeroed: bool | None = None

    @property
    def operation(self) -> str | None:
        """``"sum"``, ``"mean"`` or ``"difference"``, or None for a plain column."""
        return next((name for name in OPERATIONS if getattr(self, name)), None)

    @property
    def parts(self) -> tuple[Self, ...]:
        """The channels that this one is made from. A plain column has none."""
        return self.sum or self.mean or self.difference

    @property
    def weights(self) -> list[float]:
        """The factor on each part, before the parts are added."""
        count = len(self.parts)
        weights = [1.0, -1.0] if self.difference else [1 / count if self.mean else 1.0] * count
        return [self.scale * weight for weight in weights]

    @model_validator(mode="before")
    @classmethod
    def _shares_its_keys_with_its_parts(cls, data: Any) -> Any:
        given = [key for key in OPERATIONS if isinstance(data, dict) and data.get(key) is not None]
        given = [key for key in given if data[key] or "column" not in data]
        if not given:
            return data
        name, listed = given[0], data[given[0]]
        if given[1:]:
            problem = f"this channel is a {name} already"
            raise SettingError(problem, "Keep one, or put one inside the other", given[1])
        many = "two" if name == "difference" else "two or more"
        if (
            not isinstance(listed, list | tuple)
            or len(listed) < 2
            or (many == "two" and listed[2:])
        ):
            example = f'{name} = [{{ log = "daq", column = 2 }}, {{ log = "daq", column = 3 }}]'
            raise SettingError(f"a {name} needs {many} channels", f"Write it like {example}", name)
        shared = {key: value for key, value in data.items() if key not in _OF_THE_WHOLE}
        parts = [shared | (part if isinstance(part, dict) else {"column": part}) for part in listed]
        label = _label(name, parts)
        if data.get("column", label) != label:
            raise SettingError(f"a {name} has no column of its own", "Remove this key", "column")
        return data | {"log": _first_log(parts[0]), "column": label, name: parts}

    @model_validator(mode="after")
    def _has_distinct_parts(self) -> Self:
        places = [(part.log, str(part.column).casefold()) for part in self.parts]
        for index, part in enumerate(self.parts):
            key = (str(self.operation), index)
            if places[index] in places[:index]:
                problem = f"column {part.column!r} is listed twice"
                raise SettingError(
                    problem, "List each once, with a scale if it counts double", *key
                )
            if part.zero is not None:
                remedy = f"Give zero beside the {self.operation}, for the whole"
                raise SettingError("a part has no zero of its own", remedy, *key, "zero")
            if part.log != self.log and not self.timed:
                raise SettingError("these parts must be in one log", "Name the same log", *key)
        return self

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


def _label(operation: str, parts: list[Any]) -> str:
    def name(part: Any) -> str:
        part = part if isinstance(part, dict) else {"column": part}
        inner = next(
            (key for key in OPERATIONS if isinstance(part.get(key), list | tuple) and part[key]),
            None,
        )
        return f"({_label(inner, part[inner])})" if inner else str(part.get("column")).strip()

    joined = {"sum": " + ", "mean": ", ", "difference": " - "}[operation].join(map(name, parts))
    return f"mean of {joined}" if operation == "mean" else joined


def _first_log(part: Any) -> Any:
    """A whole is on the clock of its first part. A part with no log reports that itself."""
    if not isinstance(part, dict):
        return ""
    inner = next(
        (part[key] for key in OPERATIONS if isinstance(part.get(key), list) and part[key]), None
    )
    return part.get("log") or (_first_log(inner[0]) if inner else "")


class ForceChannel(Channel):
    kind = "force"


class LengthChannel(Channel):
    kind = "length"


class AngleChannel(Channel):
    kind = "angle"


class StrainChannel(Channel):
    kind = "strain"

    gauge_factor: Factor | None = None
    """The factor of a foil gauge that is logged in mV/V, or in volts with ``excitation``."""
    bridge: Literal["quarter", "half", "full"] = "quarter"
    """The kind of bridge. The half and full bridges are bending bridges."""
    excitation: Annotated[float, quantity("voltage")] | None = None
    """The bridge's supply voltage, for a column in volts."""
    logged_gauge_factor: Factor | None = None
    """The factor that the logger used, for a column that is strain already."""
    vibrating_wire: WireCalibration | None = None
    """The calibration of a vibrating wire that is logged in digits or hertz."""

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
