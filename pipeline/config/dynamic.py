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
    """The clear length between the ends. By default, that of a column's rig."""
    supports: Literal["fixed", "pinned", "cantilever"] | None = None
    """The ends. They are as in the rig if the length is the rig's, and otherwise both fixed."""
    mass: Annotated[float, quantity("line_mass")] | None = None
    """The mass per unit length. By default, it is calculated from the section."""
    concrete_density: Annotated[float, quantity("density")] | None = None
    """The density of the fill, for that mass. The default is 150 lbm/ft³."""
    diameter: Length | None = None
    """The diameter for the pins and the collar, such as a jacket's. By default, the section's."""


class Hammer(Settings):
    """The table [hammer]: free vibration after a blow."""

    acceleration: Annotated[
        tuple[Accelerometer, ...], BeforeValidator(as_list), Field(min_length=1)
    ]
    """The accelerometers."""
    band: tuple[Rate, Rate] | None = None
    """The frequencies between which to look for the mode, and which the filter passes."""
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
    """The distances from the face at rest to each pin's tip, in any order."""
    times: tuple[Annotated[Time | None, BeforeValidator(_none_if_open)], ...] | None = None
    """The time at which each pin closed, or "open" for one that did not."""
    voltages: tuple[PinVoltage, ...] | None = None
    """A channel for each pin, in place of ``times``."""
    start: Time | None = None
    """The time at which the face began to move. With it, the first pin has a velocity too."""
    least_step: Annotated[float, quantity("voltage")] = 0.5
    """The smallest change of voltage that is a closing."""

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
    """The impulse i_eq, uniform over the length. It gives the deflection."""
    peak: _Impulse | None = None
    """The impulse i_o at the centre of the dent. It needs ``loaded_angle`` or ``standoff``."""
    loaded_angle: _Angle | None = None
    """Half of the loaded arc."""
    standoff: Length | None = None
    """The distance of the load's source from the face, in place of ``loaded_angle``."""
    dent: LengthOrZero | None = None
    """A measured depth of the dent, which overrides the predicted one."""
    measured_deflection: Length | None = None
    """The deflection that remained after the test, including the dent."""
    hinge_height: Length | None = None
    """The height of the load's centre above the base. By default, a sixth of the length."""
    plastic_moment: _Moment | None = None
    """The plastic moment, in place of the section's. No increase factor is applied to it."""
    shape_factor: _Share = 0.45
    """The factor β on the impulse, for the round section."""
    load_mass_factor: _Share = 0.66
    """The load-mass factor K_LM."""
    transition_rotation: _Angle = 0.05
    """The rotation at which a dent starts to lower the resistance."""
    steel_increase: _Increase = 1.2
    """The dynamic increase factor of the steel."""
    concrete_increase: _Increase = 1.19
    """The dynamic increase factor of the concrete."""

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
    """The diameter of the plate."""
    bolt_circle: Length
    """The diameter of the circle of bolts."""
    bolt_tension: Annotated[float, quantity("force")]
    """The pretension of one bolt."""
    fy: Stress
    """The yield stress of the plate."""

    @model_validator(mode="after")
    def _bolts_fit(self) -> Self:
        if self.bolt_circle >= self.diameter:
            raise SettingError("it does not fit on the plate", "Check both sizes", "bolt_circle")
        return self


class Collar(Settings):
    """The table [collar]: the shear collar of a modified steel jacket."""

    composite_moment: _Moment
    """The plastic moment M_pc of the column and its jacket together."""
    gap_moment: _Moment
    """The plastic moment M_pnc of the reinforced concrete alone, at the gap in the jacket."""
    load_height: Length
    """The height of the load above the base."""
    fy: Stress
    """The yield stress of the collar."""
    gap: LengthOrZero = INCH / 8
    """The gap between the jacket and the collar."""
    thickness: Length | None = None
    """The chosen wall thickness. By default, the required one."""
    plate: BasePlate | None = None
    """The plate that ties the collar to the footing."""


class DynamicTables(Settings):
    """The tables of a specimen file that describe dynamic records and loads."""

    column: DynamicColumn | None = None
    """The member, for the dynamic records."""
    hammer: Hammer | None = None
    """A record of free vibration after a blow."""
    pins: Pins | None = None
    """Shorting pins, which give the column's velocity."""
    impulse: Impulse | None = None
    """An impulse, for the predicted dent and deflection."""
    collar: Collar | None = None
    """The shear collar of a modified steel jacket."""


__getattr__ = renamed(__name__, Column="DynamicColumn")
