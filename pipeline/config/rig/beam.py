"""What the rigs share that bend a beam on two supports, each a bearing under a pad."""

import math
from collections.abc import Set
from itertools import combinations

from pipeline.config.rig.definition import AXIAL_LOAD, Dimension
from pipeline.config.rig.role import MARKER, NOT_THE_SPECIMEN, Clue, Role

SIDES = ("north", "south")
BEARINGS = ("north_bearing", "south_bearing")
SUPPORT_MARKERS = {"bearing": ("base", "bearing"), "pad": ("cradle", "tube")}
"""The markers under and over each part of a support."""
_PLACES = {
    "base": "on the steel under the bearing",
    "bearing": "on top of the bearing",
    "cradle": "on the cradle, under the pad",
    "tube": "on the tube, over the pad",
}

MIDSPAN = Role("midspan", MARKER, "on the tube, midway between the supports", "midspan")
MIDSPAN_DISPLACEMENT = Role(
    "midspan_displacement",
    "length",
    "from a fixed reference, positive downward",
    "midspan",
    words=r"mid|cent(?:er|re)",
    other_words=NOT_THE_SPECIMEN,
)
SUPPORT_ROLES = (
    *(Role(f"{side}_{at}", MARKER, place) for side in SIDES for at, place in _PLACES.items()),
    *(
        Role(f"{side}_{part}_compression", "length", f"across the {part}, compression positive")
        for part in SUPPORT_MARKERS
        for side in SIDES
    ),
)
SUPPORTS_APART = (
    BEARINGS,
    *((f"{side}_{a}", f"{side}_{b}") for side in SIDES for a, b in SUPPORT_MARKERS.values()),
)
SETTLING = tuple(tuple(f"{side}_{at}" for at in ("tube", "cradle", "bearing")) for side in SIDES)
CLUES = (
    *(Clue("+u", f"south_{at}", f"north_{at}", (5, 30)) for at in _PLACES),
    # Midspan drifts along the beam when its supports roll unequally.
    Clue("-w", "midspan", "", (3, 0.5), by_movement=True),
    *(
        Clue("+w", f"{side}_{over}", f"{side}_{under}", (15, 100))
        for side in SIDES
        for under, over in combinations(_PLACES, 2)
    ),
    *(
        Clue("+u", *pair, (1000, 300))
        for pair in (("midspan", BEARINGS[0]), (BEARINGS[1], "midspan"))
    ),
)
DIMENSIONS = (
    Dimension("tail_length", "length", False, "of the tube beyond each support"),
    Dimension("pad_thickness", "length", False, "caps the compression of the pads"),
    AXIAL_LOAD,
)


def moment_share(position: float, span: float, shear_span: float) -> float:
    share = min(position, span - position) / shear_span
    return min(share, 1.0) if share > 0 else math.nan


def flexural_stiffness(secant: float, span: float, shear_span: float) -> float:
    """Return EI from the midspan deflection under two equal loads, V a (3L² - 4a²)/24 EI."""
    return secant * shear_span * (3 * span**2 - 4 * shear_span**2) / 24


def support_settings(filled: Set[str]) -> dict[str, bool]:
    """Tell whether the sensors on the supports let each of their settings matter."""
    bearings = any({f"{side}_bearing", f"{side}_bearing_compression"} & filled for side in SIDES)
    pads = any(
        {f"{side}_cradle", f"{side}_tube"} <= filled or f"{side}_pad_compression" in filled
        for side in SIDES
    )
    seen = any(f"{side}_{part}" in filled for side in SIDES for part in ("bearing", "tube"))
    return {"bearings": bearings, "pads": pads, "smoothing": seen}
