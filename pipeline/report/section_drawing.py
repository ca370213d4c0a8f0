"""The drawing of a section, as the parts that a page's SVG is made from."""

import math
from typing import Any, NamedTuple

from pipeline.config.section import Section, Tube
from pipeline.config.shapes import Circle, Shape
from pipeline.report.drawing import unit_text
from pipeline.report.markup import without_trailing_zeros
from pipeline.units import UnitSystem, to_display

_SIZE = 200
"""The section's longer side, in the drawing's units."""
_THINNEST = 2.5
"""The least wall, or radius of a bar, that can be seen."""


class Drawn(NamedTuple):
    tag: str
    attributes: dict[str, float]
    material: str


def section_drawing(section: Section, units: UnitSystem) -> dict[str, Any]:
    """Draw a section with its dimensions. It is to scale, except for walls too thin to see.

    It bends about the horizontal axis.
    """
    outline = section.outline
    scale = _SIZE / max(outline.depth, outline.width)
    parts = _tube(section, scale, "concrete" if section.fc else "void")
    if section.inner_tube:
        parts += _tube(section.inner_tube, scale, "void")
    if bars := section.rebar:
        bar = Circle(max(math.sqrt(4 * bars.bar_area / math.pi), 2 * _THINNEST / scale))
        ring = bars.radius * scale
        for angle in (2 * math.pi * index / bars.count for index in range(bars.count)):
            place = {"cx": ring * math.sin(angle), "cy": -ring * math.cos(angle)}
            parts.append(_drawn(bar, scale, "steel", **place))

    def sized(symbol: str, key: str) -> str:
        size = without_trailing_zeros(to_display(getattr(section, key), "length", units))
        return f"{symbol} = {size} {unit_text('length', units)}"

    *upright, across = (sized(symbol, key) for key, symbol in outline.keys.items())
    return {
        "parts": parts,
        "x": round(scale * outline.width / 2, 1),
        "y": round(scale * outline.depth / 2, 1),
        "across": across,
        "upright": "".join(upright),
        "wall": sized("t", "thickness"),
    }


def _tube(tube: Tube, scale: float, inside: str) -> list[Drawn]:
    outline = tube.outline
    wall = min(max(tube.thickness, _THINNEST / scale), min(outline.depth, outline.width) / 2)
    return [_drawn(outline, scale, "steel"), _drawn(outline.inset(wall), scale, inside)]


def _drawn(shape: Shape, scale: float, material: str, **place: float) -> Drawn:
    tag, sizes = shape.svg(scale)
    return Drawn(tag, {name: round(value, 2) for name, value in (sizes | place).items()}, material)
