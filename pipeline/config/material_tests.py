"""Tension coupons, concrete cylinders and push-through tests."""

import math
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pipeline.config.base import Area, Length, Settings, Stress, as_list, quantity
from pipeline.config.channel import Channel, ForceChannel, LengthChannel, StrainChannel
from pipeline.config.explain import SettingError

DAY = 86_400.0
Age = Annotated[float, quantity("time")]


class MachineForce(ForceChannel):
    """A channel of a material test, which has nothing to do with the main test's clock."""

    timed = False


class MachineStrain(StrainChannel):
    timed = False


class MachineLength(LengthChannel):
    timed = False


class Coupon(Settings):
    """A steel tension test."""

    force: MachineForce
    """The testing machine's force."""
    strain: MachineStrain | None = None
    """The strain."""
    extension: MachineLength | None = None
    """The extensometer's opening over ``gauge_length``, in place of ``strain``."""
    gauge_length: Length | None = None
    """The extensometer's gauge length."""
    area: Area
    """The coupon's original area."""
    part: Literal["tube", "inner_tube", "rebar"] = "tube"
    """What it was cut from. Only the tube's coupons give [section] its values."""

    @model_validator(mode="after")
    def _has_one_strain(self) -> Self:
        if (self.strain is None) == (self.extension is None):
            raise SettingError(
                "a coupon needs one measure of strain",
                "Give either strain, or extension with gauge_length",
                "strain",
            )
        if (self.extension is None) != (self.gauge_length is None):
            raise SettingError(
                "extension and gauge_length go together", "Give both or neither", "gauge_length"
            )
        _refuse_two_logs(self.force, self.strain or self.extension)
        return self


class Cylinders(Settings):
    """Compression tests of the fill, all at one age."""

    strengths: Annotated[tuple[Stress, ...], BeforeValidator(as_list), Field(min_length=1)]
    """The strength of each cylinder."""
    age: Age | None = None
    """The age of the cylinders when they were crushed."""
    test_age: Age | None = None
    """The age of the fill when the specimen was tested."""

    @model_validator(mode="after")
    def _has_both_ages(self) -> Self:
        if (self.age is None) != (self.test_age is None):
            raise SettingError(
                "this key is missing",
                "Give both age and test_age, or neither if the cylinders were crushed that day",
                "age" if self.age is None else "test_age",
            )
        for key, age in (("age", self.age), ("test_age", self.test_age)):
            if age is not None and age < DAY:
                raise SettingError("this is under a day", 'Write it like "28 days"', key)
        return self


class PushThrough(Settings):
    """A stub of tube pushed along its axis through the concrete round it."""

    force: MachineForce
    """The pushing force, with either sign."""
    slip: MachineLength
    """The slip, with either sign."""
    diameter: Length
    """The diameter of the bonded surface."""
    length: Length
    """The length of the bonded surface."""

    @property
    def bonded_area(self) -> float:
        return math.pi * self.diameter * self.length

    @model_validator(mode="after")
    def _has_one_log(self) -> Self:
        _refuse_two_logs(self.force, self.slip)
        return self


class MaterialTables(Settings):
    """The tables of a specimen file that describe material tests."""

    coupons: dict[str, Coupon] = Field(default_factory=dict)
    """Tension tests of the steel."""
    cylinders: Cylinders | None = None
    """Compression tests of the fill."""
    push_through: dict[str, PushThrough] = Field(default_factory=dict)
    """Tests of the bond between a tube and the concrete around it."""


def _refuse_two_logs(force: Channel, other: Channel | None) -> None:
    if other is not None and other.log != force.log:
        raise SettingError(
            "a material test's channels must be in one log", "Name the same log", "force", "log"
        )
