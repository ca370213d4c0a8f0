"""A simply supported beam under two equal loads (Maki, chapters 3 and 4)."""

from collections.abc import Set
from typing import Literal, Self

from pipeline.config.base import Force, Length, LengthOrZero
from pipeline.config.rig import beam
from pipeline.config.rig.beam import SIDES
from pipeline.config.rig.definition import Dimension, Rig, Statics
from pipeline.config.rig.role import AXIAL_FORCE, MARKER, Clue, Role, Roles, actuator, force

SPAN_MARKERS = ("north_bearing", "north_load", "south_load", "south_bearing")


class FourPointBending(Rig):
    kind: Literal["four-point-bending"]
    shear_span: Length
    """The clear span a, between the cradles."""
    cradle_width: LengthOrZero = 0.0
    """The width of one cradle."""
    load_spacing: LengthOrZero
    """The distance between the centres of the two loads."""
    tail_length: LengthOrZero | None = None
    """The length of tube beyond a support."""
    pad_thickness: Length | None = None
    """The largest possible compression of a cotton-duck pad."""
    axial_load: Force = 0.0
    """A constant axial load, positive in compression."""

    purpose = "A beam under two loads"
    test = "four-point bending"
    member = "beam"
    length_factor = 1.0
    orientation = "horizontal"
    supports = None
    as_logged = False
    roles = Roles(
        every=(
            force("the total of both loads, positive downward"),
            AXIAL_FORCE,
            beam.MIDSPAN_DISPLACEMENT,
            beam.MIDSPAN,
            actuator("loads"),
            *(
                Role(f"{side}_load{end}", kind, meaning, f"{side}_load")
                for side in SIDES
                for end, kind, meaning in (
                    ("_displacement", "length", "under that load, positive downward"),
                    ("", MARKER, "on the tube, at that load"),
                )
            ),
            *beam.SUPPORT_ROLES,
        ),
        displacements=("midspan", "midspan_displacement"),
        along="from north to south",
        apart=(*beam.SUPPORTS_APART, *((f"{side}_bearing", f"{side}_load") for side in SIDES)),
        settling=beam.SETTLING,
        clues=(Clue("+u", "south_load", "north_load", (5, 30)), *beam.CLUES),
        one_way=True,
    )
    dimensions = (
        Dimension("shear_span", "length", True, "clear, from the support's cradle to the load's"),
        Dimension("cradle_width", "length", True, "0 if the shear span is between centres"),
        Dimension("load_spacing", "length", True, "between the centres of the two loads"),
        *beam.DIMENSIONS,
    )

    @property
    def initial_shear_span(self) -> float:
        """a'0, from the centre of a support to the centre of its load."""
        return self.shear_span + self.cradle_width

    @property
    def initial_span(self) -> float:
        return 2 * self.initial_shear_span + self.load_spacing

    @classmethod
    def with_lengths(cls, length: float, shear_span: float | None) -> Self | None:
        if not shear_span:
            return None
        return cls.model_construct(
            kind="four-point-bending", shear_span=shear_span, load_spacing=length - 2 * shear_span
        )

    def statics(self) -> Statics:
        reach, span = self.initial_shear_span, self.initial_span
        return Statics(
            self.axial_load, reach, self.shear_span, span, self.tail_length, span / 2, None, 0.0
        )

    def critical_position(self) -> float:
        return self.initial_span / 2

    def moment_share(self, position: float) -> float:
        return beam.moment_share(position, self.initial_span, self.initial_shear_span)

    def flexural_stiffness(self, secant: float, axial_load: float) -> float:
        return beam.flexural_stiffness(secant, self.initial_span, self.initial_shear_span)

    def settings_that_matter(self, filled: Set[str]) -> dict[str, bool]:
        matters = beam.support_settings(filled)
        settles = matters["bearings"] or matters["pads"]
        spans = filled >= set(SPAN_MARKERS)
        at_loads = [{f"{side}_load", f"{side}_load_displacement"} & filled for side in SIDES]
        return matters | {
            "live_spans": spans,
            "printed_north_moment": spans,
            "printed_south_position": settles and bool(at_loads[1]),
            "printed_midspan_position": settles and "midspan" in filled,
            "least_coverage": settles or spans or any(at_loads),
        }
