"""The outline of a round tube."""

import math
from dataclasses import dataclass
from typing import ClassVar, Self

from pipeline.config.shapes.shape import Shape


def segment(radius: float, level: float) -> tuple[float, float]:
    """Return the area of a circle above ``level``, and its first moment about the
    circle's centre.
    """
    if abs(level) >= radius:
        return (0.0 if level > 0 else math.pi * radius**2), 0.0
    half_chord = math.sqrt(radius**2 - level**2)
    return radius**2 * math.acos(level / radius) - level * half_chord, 2 / 3 * half_chord**3


@dataclass(frozen=True)
class Circle(Shape):
    diameter: float

    name = "circular"
    keys: ClassVar = {"diameter": "D"}
    optional_keys = ()

    def __post_init__(self) -> None:
        vars(self).update(depth=self.diameter, width=self.diameter)

    @property
    def area(self) -> float:
        return math.pi / 4 * self.diameter**2

    @property
    def inertia(self) -> float:
        return math.pi / 64 * self.diameter**4

    @property
    def perimeter(self) -> float:
        return math.pi * self.diameter

    def above(self, level: float) -> tuple[float, float]:
        return segment(self.diameter / 2, level)

    def inset(self, wall: float) -> Self:
        return type(self)(self.diameter - 2 * wall)

    def turned(self) -> Self:
        return self

    def wall_widths(self, wall: float) -> tuple[float, float]:
        return self.diameter, self.diameter

    def shear_area(self, wall: float) -> float:
        """Return 2 As/π."""
        return 2 * wall * (self.diameter - wall)

    def svg(self, scale: float) -> tuple[str, dict[str, float]]:
        return "circle", {"r": scale * self.diameter / 2}
