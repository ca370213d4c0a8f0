"""A simply supported beam under one load at midspan."""

from collections.abc import Set
from typing import Literal, Self

from pipeline.config.base import Force, Length, LengthOrZero
from pipeline.config.rig import beam
from pipeline.config.rig.definition import Dimension, Rig, Statics
from pipeline.config.rig.role import AXIAL_FORCE, Roles, actuator, force

SPAN_MARKERS = ("north_bearing", "midspan", "midspan", "south_bearing")
"""At the ends of the two shear spans."""


class ThreePointBending(Rig):
    kind: Literal["three-point-bending"]
    span: Length
    """The distance between the centres of the supports."""
    tail_length: LengthOrZero | None = None
    """The length of tube beyond a support."""
    pad_thickness: Length | None = None
    """The largest possible compression of a cotton-duck pad."""
    axial_load: Force = 0.0
    """A constant axial load, positive in compression."""

    purpose = "A beam under one load at midspan"
    test = "three-point bending"
    member = "three-point beam"
    length_factor = 1.0
    orientation = "horizontal"
    supports = None
    as_logged = False
    roles = Roles(
        every=(
            force("the whole load, positive downward"),
            AXIAL_FORCE,
            beam.MIDSPAN_DISPLACEMENT,
            beam.MIDSPAN,
            actuator("midspan"),
            *beam.SUPPORT_ROLES,
        ),
        displacements=("midspan", "midspan_displacement", "actuator_displacement"),
        along="from north to south",
        apart=(*beam.SUPPORTS_APART, *((bearing, "midspan") for bearing in beam.BEARINGS)),
        settling=beam.SETTLING,
        clues=beam.CLUES,
        one_way=True,
    )
    dimensions = (
        Dimension("span", "length", True, "the whole of it, between the centres of the supports"),
        *beam.DIMENSIONS,
    )

    @classmethod
    def with_lengths(cls, length: float, shear_span: float | None) -> Self:
        return cls.model_construct(kind="three-point-bending", span=length)

    def statics(self) -> Statics:
        half = self.span / 2
        return Statics(self.axial_load, half, half, self.span, self.tail_length, half, None, 0.0)

    def critical_position(self) -> float:
        return self.span / 2

    def moment_share(self, position: float) -> float:
        return beam.moment_share(position, self.span, self.span / 2)

    def flexural_stiffness(self, secant: float, axial_load: float) -> float:
        return beam.flexural_stiffness(secant, self.span, self.span / 2)

    def settings_that_matter(self, filled: Set[str]) -> dict[str, bool]:
        matters, spans = beam.support_settings(filled), filled >= set(SPAN_MARKERS)
        settles = matters["bearings"] or matters["pads"]
        return matters | {"live_spans": spans, "least_coverage": settles or spans}
