"""A record that is already shear against displacement. With a height, it is a cantilever's."""

import math
from collections.abc import Set
from dataclasses import replace
from typing import Literal, Self

from pipeline.config.base import Force, Length
from pipeline.config.rig.beam import MIDSPAN_DISPLACEMENT
from pipeline.config.rig.cantilever import Cantilever
from pipeline.config.rig.column import TIP_DISPLACEMENT
from pipeline.config.rig.definition import AXIAL_LOAD, Dimension, Rig, Statics
from pipeline.config.rig.role import AXIAL_FORCE, ELSEWHERE, Role, Roles, actuator, force

_DISPLACEMENTS = (
    Role(
        "displacement",
        "length",
        "positive toward the force",
        "tip",
        words=r"tip|top|lateral|mid",
        other_words=ELSEWHERE,
    ),
    TIP_DISPLACEMENT,
    replace(MIDSPAN_DISPLACEMENT, measures="tip"),
    actuator("tip"),
)


class Curve(Rig):
    kind: Literal["curve"]
    height: Length | None = None
    """The height of the force. With it, the response has a drift and a moment."""
    axial_load: Force = 0.0
    """A constant axial load, positive in compression. Only the predictions use it."""

    purpose = "Any force and displacement, with no corrections"
    test = Cantilever.test
    member = Cantilever.member
    length_factor = Cantilever.length_factor
    orientation = "unknown"
    supports = None
    as_logged = True
    roles = Roles(
        every=(force("the shear"), AXIAL_FORCE, *_DISPLACEMENTS),
        displacements=tuple(role.name for role in _DISPLACEMENTS),
        along="along positive force",
        apart=(),
        settling=(),
        clues=(),
        one_way=False,
    )
    dimensions = (Dimension("height", "length", False, "gives drift and moment"), AXIAL_LOAD)

    @classmethod
    def with_lengths(cls, length: float, shear_span: float | None) -> Self:
        return cls.model_construct(kind="curve", height=length)

    def statics(self) -> Statics:
        height = self.height
        return Statics(self.axial_load, height, height, height, None, height, None, 0.0)

    def critical_position(self) -> float:
        return 0.0

    def moment_share(self, position: float) -> float:
        if self.height is None:
            return math.nan
        return Cantilever.with_lengths(self.height, None).moment_share(position)

    def flexural_stiffness(self, secant: float, axial_load: float) -> float | None:
        """The curve is taken as it is, with no P-delta in it."""
        if self.height is None:
            return None
        return Cantilever.with_lengths(self.height, None).flexural_stiffness(secant, 0.0)

    def settings_that_matter(self, filled: Set[str]) -> dict[str, bool]:
        return {}
