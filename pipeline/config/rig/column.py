"""What the rigs share that push a column sideways on a base which slips and rocks."""

from collections.abc import Set
from typing import Annotated

from pydantic import Field

from pipeline.config.rig.definition import AXIAL_LOAD, Dimension, Statics
from pipeline.config.rig.role import (
    AXIAL_FORCE,
    MARKER,
    NOT_THE_SPECIMEN,
    Clue,
    Role,
    Roles,
    actuator,
    force,
)

Friction = Annotated[float, Field(ge=0, lt=1)]
BASE_MARKERS = ("base_front", "base_back")

UPLIFTS = ("base_front_uplift", "base_back_uplift")

TIP_DISPLACEMENT = Role(
    "tip_displacement",
    "length",
    "at the line of the force, from a fixed reference",
    "tip",
    words=r"tip|top|lateral",
    other_words=NOT_THE_SPECIMEN,
)
ROLES = Roles(
    every=(
        force("sideways at the tip"),
        AXIAL_FORCE,
        TIP_DISPLACEMENT,
        Role("tip", MARKER, "on the column, at the line of the force", "tip", "+u"),
        actuator("tip"),
        Role("base_front", MARKER, "at the +along edge of the base's top"),
        Role("base_back", MARKER, "on its other side; the two correct for slip and rotation"),
        Role(
            "base_slip",
            "length",
            "of the base from a fixed reference, positive toward the force",
            words="slip",
            other_words=r"north|south|\bend\b",
            corrects="base_slip",
        ),
        *(
            Role(
                f"{marker}_uplift",
                "length",
                f"of the base, on the side {side} a positive force pushes, positive upward",
                words=r"uplift|rocking|(?:base|foot\w*)\b.*\bvert|\bvert.*\b(?:base|foot)",
                other_words=other,
                needs="base_length",
                corrects="base_rotation",
            )
            for marker, side, other in (
                ("base_front", "toward which", "back|rear"),
                ("base_back", "from which", "front"),
            )
        ),
        Role(
            "base_tilt",
            "angle",
            "an inclinometer on the base, positive toward the force",
            words=r"(?:base|foot).*(?:tilt|incl|rot)|(?:tilt|incl|rot).*(?:base|foot)",
            corrects="base_rotation",
        ),
        Role("strong_beam", MARKER, "on what the base is fixed to", direction="+u"),
        Role("strong_beam_displacement", "length", "of what the base is fixed to"),
    ),
    displacements=("tip_displacement", "tip", "actuator_displacement"),
    along="along positive force",
    apart=(BASE_MARKERS,),
    settling=(),
    clues=(
        Clue("+u", "tip", "", (0.3, 0.5), by_movement=True, follows_force=True),
        Clue("+u", "base_front", "base_back", (10, 30)),
        # The tip's marker may be on the tube's face, and those of the base on the base's.
        *(Clue("+w", "tip", base, (1000, 300)) for base in BASE_MARKERS),
        Clue("+w", "base_back", "base_front", (10, 2), by_movement=True, follows_force=True),
    ),
    one_way=False,
)
DIMENSIONS = (
    Dimension("base_length", "length", False, "between the base's two markers or uplift pots"),
    AXIAL_LOAD,
    Dimension(
        "axial_anchor",
        "length",
        False,
        "for a load from rods, the depth of their anchors under the top of the base",
        words=r"\b(?:rods?|tendons?|strands?)\b",
    ),
    Dimension("friction", "ratio", False, "of a slider under the axial load, such as 0.016"),
)


def sway_stiffness(secant: float, axial_load: float, height: float) -> float:
    """Return shear over displacement with no axial load, which takes 6P/5H off it."""
    return secant + 1.2 * axial_load / height


def settings_that_matter(
    filled: Set[str], statics: Statics, anchor: float | None
) -> dict[str, bool]:
    base = not filled.isdisjoint(BASE_MARKERS)
    slip = base or "base_slip" in filled
    rotation = base or not filled.isdisjoint((*UPLIFTS, "base_tilt"))
    axial = statics.axial_load != 0 or "axial_force" in filled
    return {
        "base_slip": slip,
        "slip_reference": slip,
        "base_rotation": rotation,
        "one_marker_rotation": base,
        "smoothing": base or (slip and "strong_beam" in filled),
        "friction": axial and statics.friction > 0,
        "inclined_load": axial and anchor is not None,
        "p_delta": axial,
        "least_coverage": slip or rotation or "axial_force" in filled,
    }
