"""A column pushed sideways at its tip (Fouché, section 6.9; Roeder, chapter 2)."""

import math
from collections.abc import Set
from typing import Literal, Self

from pipeline.config.base import Force, Length, LengthOrZero
from pipeline.config.rig import column
from pipeline.config.rig.definition import Dimension, Rig, Statics


class Cantilever(Rig):
    kind: Literal["cantilever"]
    height: Length
    """The height from the top of the base to the line of the force."""
    base_length: Length | None = None
    """The distance between the two uplift pots, or else between the two base markers."""
    axial_load: Force = 0.0
    """A constant axial load, positive in compression."""
    axial_anchor: LengthOrZero | None = None
    """The depth of the rods' anchor below the top of the base. Without it, the load is vertical."""
    friction: column.Friction = 0.0
    """The coefficient of friction of the slider under the axial load."""

    purpose = "A column pushed sideways at its top"
    test = "cantilever"
    member = "cantilever"
    length_factor = 2.0
    orientation = "vertical"
    supports = "cantilever"
    as_logged = False
    roles = column.ROLES
    dimensions = (
        Dimension("height", "length", True, "from the base to the line of the force"),
        *column.DIMENSIONS,
    )

    @classmethod
    def with_lengths(cls, length: float, shear_span: float | None) -> Self:
        return cls.model_construct(kind="cantilever", height=length)

    def statics(self) -> Statics:
        height = self.height
        return Statics(self.axial_load, height, height, height, None, height, None, self.friction)

    def critical_position(self) -> float:
        return 0.0

    def moment_share(self, position: float) -> float:
        return 1 - position / self.height if 0 <= position < self.height else math.nan

    def flexural_stiffness(self, secant: float, axial_load: float) -> float:
        return column.sway_stiffness(secant, axial_load, self.height) * self.height**3 / 3

    def settings_that_matter(self, filled: Set[str]) -> dict[str, bool]:
        return column.settings_that_matter(filled, self.statics(), self.axial_anchor)
