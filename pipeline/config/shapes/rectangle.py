"""The outline of a rectangular tube, with square or rounded corners."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from pipeline.config.shapes.circle import segment
from pipeline.config.shapes.shape import Shape


@dataclass(frozen=True)
class Rectangle(Shape):
    depth: float
    width: float
    corner_radius: float = 0.0
    cold_formed: bool = False
    """It sets the flat width of a wall whose corner radius is not known."""

    name = "rectangular"
    keys: ClassVar = {"depth": "H", "width": "B"}
    optional_keys = ("corner_radius", "cold_formed")

    @property
    def area(self) -> float:
        return self.depth * self.width - (4 - math.pi) * self.corner_radius**2

    @property
    def inertia(self) -> float:
        r = self.corner_radius
        c = self.depth / 2 - r  # the level of the corners' centres
        corners = math.pi * r**4 / 4 + 8 / 3 * c * r**3 + math.pi * r**2 * c**2
        return (self.width - 2 * r) * self.depth**3 / 12 + 4 / 3 * r * c**3 + corners

    @property
    def perimeter(self) -> float:
        return 2 * (self.depth + self.width) - (8 - 2 * math.pi) * self.corner_radius

    def above(self, level: float) -> tuple[float, float]:
        """Add up a band between the corners, the two sides, and the two upper corners."""
        r, top = self.corner_radius, self.depth / 2
        y, c = min(abs(level), top), top - r
        band, side = self.width - 2 * r, min(y, c)
        corners, own_moment = segment(r, max(y - c, 0.0))
        area = band * (top - y) + 2 * r * (c - side) + corners
        moment = band * (top**2 - y**2) / 2 + r * (c**2 - side**2) + own_moment + corners * c
        return (area if level >= 0 else self.area - area), moment

    def inset(self, wall: float) -> Self:
        radius = max(self.corner_radius - wall, 0.0)
        return type(self)(self.depth - 2 * wall, self.width - 2 * wall, radius)

    def turned(self) -> Self:
        return replace(self, depth=self.width, width=self.depth)

    def wall_widths(self, wall: float) -> tuple[float, float]:
        """Return the flats between the corners; 3t comes off a cold-formed wall of
        unknown radius.
        """
        unknown = self.cold_formed and not self.corner_radius
        corners = 3 * wall if unknown else 2 * max(self.corner_radius, wall)
        return max(self.width - corners, 0.0), max(self.depth - corners, 0.0)

    def shear_area(self, wall: float) -> float:
        """Return the flats of the two webs."""
        return 2 * wall * self.wall_widths(wall)[1]

    def svg(self, scale: float) -> tuple[str, dict[str, float]]:
        width, height, radius = (scale * x for x in (self.width, self.depth, self.corner_radius))
        return "rect", dict(x=-width / 2, y=-height / 2, width=width, height=height, rx=radius)  # noqa: C408
