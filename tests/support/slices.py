"""Random sections of every kind, cut into thin slices without the product's geometry."""

import numpy as np
from scipy.optimize import brentq

from pipeline import Section

KINDS = ("circular", "square corners", "round corners", "bars", "double skin")
_SLICES = 5000


def random_section(kind, seed, slenderness=(15, 140)):
    random = np.random.default_rng([KINDS.index(kind), seed]).uniform
    depth, width = random(100, 600) * np.array([1, random(0.5, 1.6)])
    wall = depth / random(*slenderness)
    values = {"thickness": wall, "fy": random(250, 600), "fc": random(20, 100), "es": 2e5}
    if kind in ("circular", "double skin"):
        values["diameter"] = depth
    else:
        values |= {"shape": "rectangular", "depth": depth, "width": width}
    if kind == "round corners":
        values["corner_radius"] = min(wall * random(0.5, 4), 0.4 * min(depth, width))
    if kind == "bars":
        bars = {"count": 12, "bar_area": depth * width / 900, "fy": random(400, 550), "es": 2e5}
        values["rebar"] = bars | {"radius": 0.3 * min(depth, width)}
    if kind == "double skin":
        inner = depth * random(0.3, 0.8)
        values["inner_tube"] = {"diameter": inner, "thickness": inner / 40, "fy": 320, "es": 2e5}
    return Section.from_base_units(**values)


def sides(tube):
    """Depth, width and corner radius: a circle is all corner."""
    if tube.shape == "circular":
        return tube.diameter, tube.diameter, tube.diameter / 2
    return tube.depth, tube.width, tube.corner_radius or 0.0


def _widths(y, tube, inset):
    depth, width, radius = sides(tube)
    top, half, radius = depth / 2 - inset, width / 2 - inset, max(radius - inset, 0.0)
    into_corner = np.clip(np.abs(y) - (top - radius), 0, radius)
    return 2 * (half - radius + np.sqrt(radius**2 - into_corner**2)) * (np.abs(y) < top)


class Slices:
    """Levels ``y``, with the areas of ``steel`` (each with its ``fy``) and ``concrete`` there."""

    def __init__(self, section):
        self.top = sides(section)[0] / 2
        self.bore = self.top - section.thickness
        edges = np.union1d(np.linspace(-self.top, self.top, _SLICES), [-self.bore, self.bore])
        y, step = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
        core = _widths(y, section, section.thickness) * step
        parts = [(y, _widths(y, section, 0) * step - core, section.fy, core)]
        if inner := section.inner_tube:
            hole = _widths(y, inner, 0) * step
            parts.append((y, hole - _widths(y, inner, inner.thickness) * step, inner.fy, -hole))
        if bars := section.rebar:
            ring = bars.radius * np.sin(np.linspace(0.1, 0.1 + 2 * np.pi, 2000, endpoint=False))
            each = np.full(2000, bars.count * bars.bar_area / 2000)
            parts.append((ring, each, bars.fy, -each))
        columns = zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
        self.y, self.steel, self.fy, self.concrete = map(np.concatenate, columns)

    def forces(self, steel_stress, concrete_stress):
        force = self.steel * steel_stress + self.concrete * concrete_stress
        return force.sum(), force @ self.y

    def moment_at(self, load, stresses, low, high):
        """``stresses`` gives the steel's and the concrete's, for a number that sets the load."""
        found = brentq(lambda x: self.forces(*stresses(x))[0] - load, low, high, xtol=1e-14)
        return self.forces(*stresses(found))[1]

    def plastic_moment(self, concrete_stress, load=0.0):
        def stresses(axis):
            side = np.clip((self.y - axis) * _SLICES / self.top, -1, 1)
            return self.fy * side, concrete_stress * (side + 1) / 2

        return self.moment_at(load, stresses, -self.top, self.top)
