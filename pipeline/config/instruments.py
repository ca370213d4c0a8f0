"""Strain gauges, slip potentiometers and marker grids."""

import math
from collections import Counter
from itertools import combinations
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from pipeline.config.base import Settings, as_list, quantity
from pipeline.config.channel import LengthChannel, StrainChannel
from pipeline.config.explain import SettingError
from pipeline.config.section import TubeSize

NO_MARKER = 0
"""Stands in a grid where no marker was fixed."""
_CLOSEST_ANGLES = math.radians(10)

Angle = Annotated[float, quantity("angle", "any")]
Coordinate = Annotated[float, quantity("length", "any")]


def _marker_or_gap(value: Any) -> int | str:
    if isinstance(value, str) and value.strip():
        return value.strip()
    if type(value) is int and value >= NO_MARKER:
        return value
    raise SettingError(
        f"{value!r} is not a marker", f"Give its name or number, or {NO_MARKER} for none"
    )


class Rosette(Settings):
    """Three or more gauges at one place on the outer tube."""

    gauges: tuple[StrainChannel, ...]
    """Three gauges or more."""
    angles: tuple[Angle, ...] = (0.0, math.pi / 4, math.pi / 2)
    """The angle of each gauge from the member's axis, all in the same sense."""
    poisson: Annotated[float, Field(ge=0, lt=0.5)] = 0.3
    """Poisson's ratio of the steel."""

    @model_validator(mode="after")
    def _fixes_the_strain(self) -> Self:
        if len(self.gauges) < 3:
            raise SettingError("a rosette needs three gauges", "List all three", "gauges")
        if len(self.angles) != len(self.gauges):
            raise SettingError(
                f"there are {len(self.gauges)} gauges and {len(self.angles)} angles",
                'Give an angle for each gauge, like ["0 deg", "45 deg", "90 deg"]',
                "angles",
            )
        for first, second in combinations(self.angles, 2):
            if abs(math.sin(first - second)) < math.sin(_CLOSEST_ANGLES):
                raise SettingError(
                    "two gauges lie in nearly the same direction",
                    "Check the angles and their unit",
                    "angles",
                )
        _refuse_repeats(self.gauges)
        return self


class ProfileGauge(StrainChannel):
    """A gauge along the member's axis."""

    level: Coordinate
    """The distance from the section's centre: upward in a beam, toward +along in a column."""


class Profile(Settings):
    """The gauges round one cross-section of the outer tube."""

    gauges: Annotated[tuple[ProfileGauge, ...], BeforeValidator(as_list), Field(min_length=1)]
    """The longitudinal gauges around the section."""
    position: Coordinate | None = None
    """The distance from a column's base or a beam's north support. By default, base or midspan."""

    @model_validator(mode="after")
    def _gauges_differ(self) -> Self:
        _refuse_repeats(self.gauges)
        return self


class VibratingWire(StrainChannel):
    """A gauge cast into the fill. Tension is positive."""

    location: str | None = None
    """Gauges of one location share a row of the cracking table. By default, the gauge's name."""
    jump: Annotated[float, quantity("strain")] = 100e-6
    """The smallest sudden rise in strain that counts as a crack."""


class Grid(Settings):
    """Markers on the tube. Each row runs along the member; each column is a cross-section."""

    markers: tuple[tuple[Annotated[int | str, PlainValidator(_marker_or_gap)], ...], ...]
    """Rows of markers along the member, with 0 where none was fixed."""

    @property
    def named(self) -> list[int | str]:
        """The grid's markers row by row, without the gaps."""
        return [marker for row in self.markers for marker in row if marker != NO_MARKER]

    @model_validator(mode="after")
    def _is_a_grid(self) -> Self:
        lengths = {len(row) for row in self.markers}
        if len(lengths) > 1:
            remedy = f"Write {NO_MARKER} where a row has no marker"
            raise SettingError("the rows differ in length", remedy, "markers")
        if len(self.markers) < 2 or min(lengths) < 2 or len(self.named) < 3:
            remedy = "List the rows, like [[1, 2, 3], [4, 5, 6]]"
            raise SettingError("a grid needs two rows of two markers or more", remedy, "markers")
        marker, count = Counter(self.named).most_common(1)[0]
        if count > 1:
            raise SettingError(f"marker {marker!r} is listed twice", "List it once", "markers")
        return self


class InstrumentTables(Settings):
    """The tables of a specimen file that describe instruments, each under its own name."""

    rosettes: dict[str, Rosette] = Field(default_factory=dict)
    """Strain rosettes on the tube."""
    profiles: dict[str, Profile] = Field(default_factory=dict)
    """Strain gauges around one section, for its curvature."""
    vibrating_wires: dict[str, VibratingWire] = Field(default_factory=dict)
    """Strain gauges in the fill, for its cracking."""
    end_slip: dict[str, LengthChannel] = Field(default_factory=dict)
    """Sensors of the fill's slip at the ends of the tube."""
    grids: dict[str, Grid] = Field(default_factory=dict)
    """Grids of markers on the tube."""

    @model_validator(mode="after")
    def _instruments_fit_the_specimen(self) -> Self:
        # These tables are only ever validated as part of a specimen, which has the others.
        others, depth = dict(self), math.inf
        if others.get("section"):
            depth = others["section"].outline.depth
        elif self.profiles and others.get("pending_section"):
            sizes = {
                k: v for k, v in others["pending_section"].items() if k in TubeSize.model_fields
            }
            depth = TubeSize.model_validate(sizes).outline.depth
        if self.grids and others.get("markers") is None:
            remedy = "Add [markers] with the camera's log, along and up"
            raise SettingError("a marker grid needs this table", remedy, "markers")
        for name, profile in self.profiles.items():
            for index, gauge in enumerate(profile.gauges):
                if abs(gauge.level) > 0.51 * depth:
                    raise SettingError(
                        "this level lies outside the tube",
                        "Measure it from the centre of the section, not from a face",
                        *("profiles", name, "gauges", index, "level"),
                    )
        return self


def _refuse_repeats(gauges: tuple[StrainChannel, ...]) -> None:
    (_, column), count = Counter((gauge.log, gauge.column) for gauge in gauges).most_common(1)[0]
    if count > 1:
        raise SettingError(f"column {column!r} is listed twice", "List each gauge once", "gauges")
