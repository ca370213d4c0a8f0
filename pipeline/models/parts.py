"""A section of any shape as its steel parts and its fill. N, mm and MPa.

Levels run from the centre toward the compressed face. Bars are a thin ring, since their places
round it are not known.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from pipeline.config.section import Rebar, Section, Tube
from pipeline.config.shapes import Shape
from pipeline.models._numerics import Array, angle_at

Above = Callable[[float], tuple[float, float]]
"""For a level, the area above it and that area's first moment about the centre."""


class Steel(NamedTuple):
    above: Above
    area: float
    reach: float
    """The level of its top."""
    fy: float
    es: float


class Strips(NamedTuple):
    areas: Array
    levels: Array
    """The levels of the strips' centroids."""


def steel_parts(section: Section) -> list[Steel]:
    """Return the outer tube, then any inner tube and bars."""
    parts = [_tube(tube) for tube in (section, section.inner_tube) if tube]
    if bars := section.rebar:
        parts.append(Steel(partial(_ring, bars), bars.area, bars.radius, bars.fy, bars.es))
    return parts


def fill(section: Section) -> Above:
    """Return the concrete, net of the bars and of all that lies inside the inner tube's
    outer face.
    """
    above = section.core.above
    if section.inner_tube:
        above = partial(_less, above, section.inner_tube.outline.above)
    return partial(_less, above, partial(_ring, section.rebar)) if section.rebar else above


def strips(above: Above, reach: float, count: int, breaks: tuple[float, ...] = ()) -> Strips:
    """Return ``count`` strips (an even number) within ±``reach``, with exact areas and centroids.

    They are cut again at ± each of ``breaks``, where the width may jump.
    """
    edges = np.union1d(np.linspace(0.0, reach, count // 2 + 1), [b for b in breaks if b < reach])
    areas, moments = -np.diff([above(edge) for edge in edges.tolist()], axis=0).T
    solid = np.abs(areas) > 1e-12 * areas.sum()
    areas, levels = areas[solid], moments[solid] / areas[solid]
    return Strips(np.concatenate([areas, areas]), np.concatenate([levels, -levels]))


def _tube(tube: Tube) -> Steel:
    outline: Shape = tube.outline
    wall = partial(_less, outline.above, tube.core.above)
    return Steel(wall, tube.steel_area, outline.depth / 2, tube.fy, tube.es)


def _ring(bars: Rebar, level: float) -> tuple[float, float]:
    angle = angle_at(level, bars.radius)
    share = bars.area / math.pi
    return share * (math.pi / 2 - angle), share * bars.radius * math.cos(angle)


def _less(whole: Above, hole: Above, level: float) -> tuple[float, float]:
    (area, moment), (hole_area, hole_moment) = whole(level), hole(level)
    return area - hole_area, moment - hole_moment
