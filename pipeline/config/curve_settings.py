"""How a procedure reads points and cycles off a curve. docs/curves.md explains each rule."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pipeline.config.base import Settings
from pipeline.config.explain import SettingError

_Fraction = Annotated[float, Field(gt=0, lt=1)]
_FractionOrZero = Annotated[float, Field(ge=0, lt=1)]


class PointSettings(Settings):
    """How key points are read off a curve: the table [points] of a procedure.

    A level is a fraction of the peak in the same direction.

    Parameters
    ----------
    tested_level : _Fraction, default 0.2
        A direction counts as tested if its peak shear is at least this fraction of the other
        direction's, and the specimen also moves that way.
    elastic_from : _FractionOrZero, default 0.2
        The level from which the elastic line is fitted. It lies above seating and first cracking.
    elastic_to : _Fraction, default 0.35
        The fit of the elastic line reaches at least this level.
    elastic_reach : _FractionOrZero, default 0.7
        The fit goes on to this fraction of the proportional limit, if that is higher.
    proportional_offset : _Fraction, default 0.015
        The curve has left the elastic line when its drift exceeds the line's by this fraction.
    secant_level : _Fraction, default 0.4
        The level at which the secant stiffness is taken.
    failure_level : _Fraction, default 0.8
        The specimen has failed when its resistance falls to this level and does not recover.
    sudden_loss : _Fraction, default 0.1
        The least loss of resistance within one push that counts as tearing or collapse, as a
        fraction.
    idealise_on : {"envelope", "first_cycle"}, default "envelope"
        The backbone to which the idealised curves are fitted.
    ductility_level : _Fraction, default 0.8
        The ultimate displacement of all three idealisations is where the shear falls to this level.
    eeep_secant_level : _Fraction, default 0.4
        The level of the secant that gives the stiffness of the EEEP curve (ASTM E2126).
    eeep_fallback_level : _Fraction, default 0.85
        The level of the EEEP curve's yield shear, where equal areas give no solution.
    asce41_secant_level : _Fraction, default 0.6
        The secant of the ASCE 41 curve passes through this fraction of the idealised yield shear,
        and not of the peak.
    park_secant_level : _Fraction, default 0.75
        The level of the secant that gives Park's yield displacement.
    """

    tested_level: _Fraction = 0.2
    elastic_from: _FractionOrZero = 0.2
    elastic_to: _Fraction = 0.35
    elastic_reach: _FractionOrZero = 0.7
    proportional_offset: _Fraction = 0.015
    secant_level: _Fraction = 0.4
    failure_level: _Fraction = 0.8
    sudden_loss: _Fraction = 0.1
    idealise_on: Literal["envelope", "first_cycle"] = "envelope"
    ductility_level: _Fraction = 0.8
    eeep_secant_level: _Fraction = 0.4
    eeep_fallback_level: _Fraction = 0.85
    asce41_secant_level: _Fraction = 0.6
    park_secant_level: _Fraction = 0.75

    @model_validator(mode="after")
    def _elastic_range_has_width(self) -> Self:
        if self.elastic_to < self.elastic_from + 0.0499:
            raise SettingError(
                f"the elastic range from {self.elastic_from} to {self.elastic_to} is too short",
                "Put elastic_to at least 0.05 above elastic_from",
                "elastic_to",
            )
        return self


class CycleSettings(Settings):
    """How a record is split into cycles: the table [cycles] of a procedure.

    Parameters
    ----------
    dead_band : _FractionOrZero, default 0.005
        A reversal must come back by at least this fraction of the displacement's range.
    noise_band : float, default 12.0
        A reversal must also come back by this many standard deviations of the displacement's noise.
    pause : _FractionOrZero, default 0.1
        Easing back by less than this fraction of the displacement, while still loaded, does not
        start a cycle.
    same_amplitude : _Fraction, default 0.05
        Amplitudes that differ by less than this fraction count as the same.
    """

    dead_band: _FractionOrZero = 0.005
    noise_band: Annotated[float, Field(ge=0)] = 12.0
    pause: _FractionOrZero = 0.1
    same_amplitude: _Fraction = 0.05
