"""The table of shapes. Each owns its geometry; other code asks it, and never tests which it has."""

from pipeline.config.shapes.circle import Circle as Circle
from pipeline.config.shapes.rectangle import Rectangle as Rectangle
from pipeline.config.shapes.shape import Shape as Shape

SHAPES: dict[str, type[Shape]] = {shape.name: shape for shape in (Circle, Rectangle)}
"""By the ``shape`` that a specimen file gives."""
SIZE_KEYS = tuple(key for shape in SHAPES.values() for key in (*shape.keys, *shape.optional_keys))
"""The keys of [section] that belong to one shape or another."""
