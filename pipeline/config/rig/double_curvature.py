"""A column whose top sways but does not turn, so that it bends alike at both ends."""

import math
from collections.abc import Set
from typing import Literal, Self

from pipeline.config.base import Force, Length, LengthOrZero
from pipeline.config.rig import column
from pipeline.config.rig.definition import Dimension, Rig, Statics


class DoubleCurvature(Rig):
    kind: Literal["double-curvature"]
    height: Length
    """The clear height between the base and the cap."""
    base_length: Length | None = None
    """The distance between the two uplift pots, or else between the two base markers."""
    axial_load: Force = 0.0
    """A constant axial load, positive in compression."""
    axial_anchor: LengthOrZero | None = None
    """The depth of the rods' anchor below the top of the base. Without it, the load is vertical."""
    friction: column.Friction = 0.0
    """The coefficient of friction of the slider under the axial load."""

    purpose = "A column pushed sideways, with its top held against turning"
    test = "double curvature"
    member = "double-curvature column"
    length_factor = 1.0
    orientation = "vertical"
    supports = "fixed"
    as_logged = False
    roles = column.ROLES
    dimensions = (
        Dimension("height", "length", True, "clear, from the base to the underside of the cap"),
        *column.DIMENSIONS,
    )

    @classmethod
    def with_lengths(cls, length: float, shear_span: float | None) -> Self:
        return cls.model_construct(kind="double-curvature", height=length)

    def statics(self) -> Statics:
        height, half = self.height, self.height / 2
        return Statics(self.axial_load, half, half, height, None, height, None, self.friction)

    def critical_position(self) -> float:
        return 0.0

    def moment_share(self, position: float) -> float:
        """The moment changes sign at mid-height, where there is none to fit a stiffness to."""
        share = 1 - 2 * position / self.height
        return share if 0 < abs(share) <= 1 else math.nan

    def flexural_stiffness(self, secant: float, axial_load: float) -> float:
        return column.sway_stiffness(secant, axial_load, self.height) * self.height**3 / 12

    def settings_that_matter(self, filled: Set[str]) -> dict[str, bool]:
        return column.settings_that_matter(filled, self.statics(), self.axial_anchor)
