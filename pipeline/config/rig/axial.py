"""A stub or a pinned column in compression, with or without an eccentricity."""

import math
from collections.abc import Set
from typing import Literal, Self

from pipeline.config.base import Length, LengthOrZero
from pipeline.config.rig.definition import Dimension, Rig, Statics
from pipeline.config.rig.role import Role, Roles

_SIDEWAYS = r"lateral|horiz|mid|defl|sway"


class Axial(Rig):
    kind: Literal["axial"]
    length: Length
    """The length between the platens or the pins."""
    eccentricity: LengthOrZero = 0.0
    """The eccentricity of the force, which is the same at both ends."""

    purpose = "A stub or a column in compression, concentric or not"
    test = "axial compression"
    member = "pinned column"
    length_factor = 1.0
    orientation = "vertical"
    supports = "pinned"
    as_logged = False
    roles = Roles(
        every=(
            Role(
                "force",
                "force",
                "compression positive",
                words=r"axial|vert|total|baldwin",
                other_words=r"lateral|horiz",
            ),
            Role(
                "shortening",
                "length",
                "over the whole length, along the line of the force",
                "shortening",
                words=r"short|axial|vert|platen",
                other_words=_SIDEWAYS,
            ),
            Role(
                "lateral_displacement",
                "length",
                "at mid-height, positive where it adds to the eccentricity",
                "bow",
                words=_SIDEWAYS,
                other_words=r"short|axial|vert",
            ),
        ),
        displacements=("shortening", "lateral_displacement"),
        along="in the plane of bending, away from the line of the force",
        apart=(),
        settling=(),
        clues=(),
        one_way=True,
    )
    dimensions = (
        Dimension("length", "length", True, "between the platens or the pins"),
        Dimension("eccentricity", "length", False, "of the force, the same at both ends"),
    )

    @classmethod
    def with_lengths(cls, length: float, shear_span: float | None) -> Self:
        return cls.model_construct(kind="axial", length=length)

    def statics(self) -> Statics:
        return Statics(0.0, None, None, self.length, None, self.length / 2, self.eccentricity, 0.0)

    def critical_position(self) -> float:
        return self.length / 2

    def moment_share(self, position: float) -> float:
        """Away from mid-height the moment depends on a deflection that is not measured."""
        return 1.0 if math.isclose(position, self.length / 2, rel_tol=0.1) else math.nan

    def flexural_stiffness(self, secant: float, axial_load: float) -> None:
        """This rig applies no shear, so it gives no flexural stiffness."""

    def settings_that_matter(self, filled: Set[str]) -> dict[str, bool]:
        bows = "lateral_displacement" in filled
        return {"p_delta": bows and self.eccentricity > 0, "least_coverage": bows}
