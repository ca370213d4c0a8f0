"""Calibrations as they stand on a sensor's sheet."""

import re
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, Field

from pipeline.config.base import NameOrNumber, Settings
from pipeline.config.explain import SettingError
from pipeline.errors import InputError
from pipeline.units import factor, fits
from pipeline.units.convert import split_quantity

Factor = Annotated[float, Field(gt=0)]
_AMOUNT = re.compile(r"(?P<number>[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)?\s*(?P<unit>.*)", re.S)


class Sensitivity(NamedTuple):
    slope: float
    """In base units, for one ``per``."""
    per: str
    """The unit of the reading."""


def sensitivity(text: str, kind: str) -> Sensitivity:
    """Read a calibration such as ``"20 kip/V"`` or ``"500 kN / 2 mV/V"``, for a ``kind``."""
    try:
        number, unit = split_quantity(text, "kip/V")
    except InputError as error:
        raise SettingError(error.problem, error.remedy) from None
    for slash in re.finditer(r"/|\bper\b", unit):
        output = unit[: slash.start()].strip()
        reading = _AMOUNT.fullmatch(unit[slash.end() :].strip(" ()"))
        if reading and reading["unit"] and fits(output, kind):
            amount = float(reading["number"] or 1)
            if not amount:
                raise SettingError(f"{text!r} divides by zero", "Check the calibration sheet")
            return Sensitivity(number * factor(output, kind) / amount, reading["unit"].strip("()"))
    raise SettingError(
        f"{text!r} is not a {kind} for each unit of the reading",
        'Write it like "20 kip/V", "10 in / 5 V" or "1000 ue/V"',
    )


def expansion(text: str) -> float:
    """Read a text such as ``"12.2 ue/degC"`` as the strain for one degree Celsius."""
    slope, per = sensitivity(text, "strain")
    if not fits(per, "temperature"):
        raise SettingError(f"{per!r} is not a unit of temperature", 'Write it like "12.2 ue/degC"')
    return slope / factor(per, "temperature")


def _is_expansion(text: str) -> str:
    expansion(text)
    return text


class WireCalibration(Settings):
    """Turns a vibrating wire's digits (Hz²/1000), or its frequency, into strain."""

    gauge_factor: Factor
    """The microstrain for one digit."""
    batch_factor: Factor = 1.0
    """The batch factor from the gauge's data sheet."""
    temperature: NameOrNumber | None = None
    """The column of the gauge's thermistor, in the same log."""
    temperature_unit: str | None = None
    """The unit of the temperature, if the log gives none."""
    wire_expansion: Annotated[str, AfterValidator(_is_expansion)] = "12.2 ue/degC"
    """The thermal expansion of the wire."""
    host_expansion: Annotated[str, AfterValidator(_is_expansion)] = "10 ue/degC"
    """The thermal expansion of the concrete or steel that holds the gauge."""
