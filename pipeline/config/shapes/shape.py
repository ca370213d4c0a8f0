"""All that a shape must say of itself."""

from abc import ABC, abstractmethod
from typing import ClassVar, Self


class Shape(ABC):
    """A solid outline in mm, symmetric about its centre. Levels run up the plane of bending."""

    name: ClassVar[str]
    keys: ClassVar[dict[str, str]]
    """The keys of [section] that it needs, each with its symbol in a drawing."""
    optional_keys: ClassVar[tuple[str, ...]]

    depth: float
    """In the plane of bending."""
    width: float

    @property
    @abstractmethod
    def area(self) -> float:
        """The area in mm²."""

    @property
    @abstractmethod
    def inertia(self) -> float:
        """The second moment about the axis of bending, in mm⁴."""

    @property
    @abstractmethod
    def perimeter(self) -> float:
        """The perimeter in mm."""

    @abstractmethod
    def above(self, level: float) -> tuple[float, float]:
        """Return the area above ``level`` in mm², and its first moment about the centre in mm³."""

    @abstractmethod
    def inset(self, wall: float) -> Self:
        """Return the outline inside a wall that is this thick, in mm."""

    @abstractmethod
    def turned(self) -> Self:
        """Return the outline for bending about its other axis."""

    @abstractmethod
    def wall_widths(self, wall: float) -> tuple[float, float]:
        """Return the widths in mm over which the flange and the web of a tube can buckle."""

    @abstractmethod
    def shear_area(self, wall: float) -> float:
        """Return the area of a tube that carries shear in the plane of bending, in mm²."""

    @abstractmethod
    def svg(self, scale: float) -> tuple[str, dict[str, float]]:
        """Return the tag and attributes that draw it about the origin, at ``scale`` units
        to a mm.
        """
