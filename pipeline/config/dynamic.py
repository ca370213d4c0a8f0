"""Dynamic records and impulsive loading."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pipeline.config.base import (
    Length,
    LengthOrZero,
    Rate,
    Settings,
    Stress,
    Time,
    as_list,
    quantity,
)
from pipeline.config.channel import Channel
from pipeline.config.explain import SettingError
from pipeline.exports import renamed
from pipeline.units.kinds import INCH

_Moment = Annotated[float, quantity("moment")]
_Impulse = Annotated[float, quantity("specific_impulse")]
_Angle = Annotated[float, quantity("angle")]
_Share = Annotated[float, Field(gt=0, le=1)]
_Increase = Annotated[float, Field(ge=1, le=3)]


def _none_if_open(value: Any) -> Any:
    return None if isinstance(value, str) and value.strip().lower() == "open" else value


class Accelerometer(Channel):
    kind = "acceleration"
    timed = False


class PinVoltage(Channel):
    kind = "voltage"
    timed = False


class DynamicColumn(Settings):
    """The table [column]: the member as the dynamic tables see it."""

    length: Length | None = None
    """Clear, between its ends. A column rig's own, if not given."""
    supports: Literal["fixed", "pinned", "cantilever"] | None = None
    """Both ends fixed, unless the length is the rig's: then as the rig holds it."""
    mass: Annotated[float, quantity("line_mass")] | None = None
    """Per unit length. From the section, if not given."""
    concrete_density: Annotated[float, quantity("density")] | None = None
    diameter: Length | None = None
    """For a column that has no [section], such as a jacketed one."""


class Hammer(Settings):
    """The table [hammer]: free vibration after a blow."""

    acceleration: Annotated[
        tuple[Accelerometer, ...], BeforeValidator(as_list), Field(min_length=1)
    ]
    band: tuple[Rate, Rate] | None = None
    """Where to look for the mode, and what the filter passes."""
    window: tuple[Time, Time] | None = None
    """The part of the record to use, on the log's own clock."""

    @model_validator(mode="after")
    def _ranges_rise(self) -> Self:
        for key, limits in (("band", self.band), ("window", self.window)):
            if limits and limits[0] >= limits[1]:
                raise SettingError("the first is not below the second", "Swap them", key)
        return self


class Pins(Settings):
    """The table [pins]: shorting pins that the column's back face closes one after another."""

    gaps: Annotated[tuple[LengthOrZero, ...], Field(min_length=2, max_length=200)]
    """From the face at rest to each pin's tip, in any order."""
    times: tuple[Annotated[Time | None, BeforeValidator(_none_if_open)], ...] | None = None
    """When each closed; "open" for one that did not."""
    voltages: tuple[PinVoltage, ...] | None = None
    start: Time | None = None
    """When the face began to move. With it, the first pin has a velocity too."""
    least_step: Annotated[float, quantity("voltage")] = 0.5
    """A smaller change of voltage is not a closing."""

    @model_validator(mode="after")
    def _one_reading_a_pin(self) -> Self:
        if (self.times is None) == (self.voltages is None):
            raise SettingError("the pins need one kind of reading", "Give times or voltages")
        key, readings = (
            ("times", self.times) if self.voltages is None else ("voltages", self.voltages)
        )
        if len(readings or ()) != len(self.gaps):
            raise SettingError(
                f"there are {len(readings or ())} of these for {len(self.gaps)} gaps",
                'Give one for each gap, in the same order; the time of an unclosed pin is "open"',
                key,
            )
        if len(set(self.gaps)) < len(self.gaps):
            raise SettingError("two pins have the same gap", "Keep one of the two", "gaps")
        return self


class Impulse(Settings):
    """The table [impulse]: a load, given by the user, on a column fixed at both ends."""

    equivalent: _Impulse | None = None
    """i_eq, uniform over the length. Gives the deflection."""
    peak: _Impulse | None = None
    """i_o, at the centre of the dent. Gives the dent, with ``loaded_angle`` or ``standoff``."""
    loaded_angle: _Angle | None = None
    standoff: Length | None = None
    dent: LengthOrZero | None = None
    """A measured depth, which takes the place of the predicted one."""
    measured_deflection: Length | None = None
    hinge_height: Length | None = None
    """Of the load's centre above the base; a sixth of the length, if not given."""
    plastic_moment: _Moment | None = None
    """Used as it is, in place of the section's."""
    shape_factor: _Share = 0.45
    load_mass_factor: _Share = 0.66
    transition_rotation: _Angle = 0.05
    steel_increase: _Increase = 1.2
    concrete_increase: _Increase = 1.19

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.equivalent is None and self.peak is None and self.dent is None:
            raise SettingError("there is no impulse", "Give equivalent, peak, or both")
        if (self.loaded_angle is not None) + (self.standoff is not None) != (self.peak is not None):
            raise SettingError(
                "peak goes with one of loaded_angle and standoff",
                "Give peak and one of the two, or none of the three",
                "peak",
            )
        if (self.loaded_angle or 0) > math.pi / 2 + 1e-3:
            raise SettingError("this is over 90 deg", "Give half the loaded arc", "loaded_angle")
        return self


class BasePlate(Settings):
    """The round plate that ties a collar to the footing."""

    diameter: Length
    bolt_circle: Length
    """Its diameter."""
    bolt_tension: Annotated[float, quantity("force")]
    """The pretension of one bolt."""
    fy: Stress

    @model_validator(mode="after")
    def _bolts_fit(self) -> Self:
        if self.bolt_circle >= self.diameter:
            raise SettingError("it does not fit on the plate", "Check both sizes", "bolt_circle")
        return self


class Collar(Settings):
    """The table [collar]: the shear collar of a modified steel jacket."""

    composite_moment: _Moment
    """M_pc, of column and jacket together."""
    gap_moment: _Moment
    """M_pnc, of the reinforced concrete alone, at the gap in the jacket."""
    load_height: Length
    fy: Stress
    gap: LengthOrZero = INCH / 8
    """Between jacket and collar."""
    thickness: Length | None = None
    """As chosen. The required one, if not given."""
    plate: BasePlate | None = None


class DynamicTables(Settings):
    """The tables of a specimen file that describe dynamic records and loads."""

    column: DynamicColumn | None = None
    hammer: Hammer | None = None
    pins: Pins | None = None
    impulse: Impulse | None = None
    collar: Collar | None = None


__getattr__ = renamed(__name__, Column="DynamicColumn")
