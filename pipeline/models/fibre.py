"""Moment against curvature by fibres, after Roeder and Lehman (2012), chapter 2.

Sections stay plane, nothing slips or buckles, and no fibre unloads. N, mm and MPa; compressive
loads and strains are positive.

- Steel is bilinear, and hardens at 1% of Es.
- Concrete rises as fcc (1 - (1 - ε/εcc)^n) with n = Ec εcc/fcc, then stays at fcc, and carries
  no tension. fcc and εcc are those of Sakino et al. (2004), without their size factor.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pipeline.config.section import Section
from pipeline.models._numerics import Array, solve_decreasing
from pipeline.models.parts import fill, steel_parts, strips
from pipeline.models.properties import concrete_modulus

LimitState = Literal["curvature", "concrete", "compression", "tension"]
HARDENING = 0.01
_STRIPS = 120
_HOOP_STRESS = 0.19
"""The hoop stress in the tube, as a fraction of fy."""
_CONFINES = {"circular": True, "rectangular": False}
_LARGEST_STRAIN = 1.0
_LOG_REACH = 8.0
"""Curvature times depth is sought from e^-16 to 1."""


class Plane(NamedTuple):
    """A plane of strain."""

    centre: float
    curvature: float
    """The curvature in 1/mm."""


def concrete_peak(section: Section) -> tuple[float, float]:
    """Return fcc in MPa and εcc. Only a single circular tube is taken to confine its fill."""
    confined = _CONFINES[section.shape] and not section.inner_tube
    pressure = 2 * _HOOP_STRESS * section.fy * section.thickness / section.bore * confined
    gain = 4.1 * pressure / section.fc
    stretch = 1 + 4.7 * gain if gain <= 0.5 else 3.35 + 20 * (gain - 0.5)
    peak = section.fc * (1 + gain)
    return peak, max(0.94e-3 * section.fc**0.25 * stretch, peak / concrete_modulus(section))


@lru_cache(maxsize=8)
def resultants(section: Section) -> Callable[[Plane], tuple[float, float]]:
    """Return P in N and M in N*mm, as a function of the plane of strain."""
    parts, bore = steel_parts(section), section.bore / 2
    each = [strips(part.above, part.reach, _STRIPS, (bore,)) for part in parts]
    areas, levels = (np.concatenate(columns) for columns in zip(*each, strict=True))
    counts = [len(found.areas) for found in each]
    stiffness = areas * np.repeat([part.es for part in parts], counts)
    yields = np.repeat([part.fy / part.es for part in parts], counts)
    concrete = strips(fill(section), bore, _STRIPS)
    peak, peak_strain = concrete_peak(section) if section.fc else (0.0, 1.0)
    power = concrete_modulus(section) * peak_strain / peak if peak else 1.0

    def at(plane: Plane) -> tuple[float, float]:
        strain = plane.centre + plane.curvature * levels
        elastic = np.minimum(np.maximum(strain, -yields), yields)
        steel = stiffness * (elastic + HARDENING * (strain - elastic))
        short = 1 - (plane.centre + plane.curvature * concrete.levels) / peak_strain
        core = peak * concrete.areas * (1 - np.minimum(np.maximum(short, 0.0), 1.0) ** power)
        return float(steel.sum() + core.sum()), float(steel @ levels + core @ concrete.levels)

    return at


def moment_curvature(section: Section, curvature: ArrayLike, axial_load: float = 0.0) -> Array:
    """The moment at each curvature, under a constant axial load.

    Parameters
    ----------
    section : Section
        Of any shape, with or without bars or an inner tube.
    curvature : array_like
        In 1/mm. A negative one gives a negative moment.
    axial_load : float
        In N, compression positive.

    Returns
    -------
    numpy.ndarray
        In N*mm. It never falls, since the model has no local buckling or tearing.
    """
    at = resultants(section)

    def moment(bend: float) -> float:
        plane = _solve(_at_curvature(bend), lambda plane: at(plane)[0] - axial_load)
        return at(plane)[1]

    return np.asarray(np.vectorize(moment, otypes=[float])(curvature), dtype=float)


@lru_cache(maxsize=8)
def limit_plane(section: Section, state: LimitState, axial_load: float = 0.0) -> Plane:
    """Return the strains at a limit state of Table 2.3; no curvature if the load alone
    passes it.
    """
    at = resultants(section)
    plane = _solve(_planes(section, state), lambda plane: at(plane)[0] - axial_load)
    least = 1.001 * math.exp(-2 * _LOG_REACH) / section.outline.depth
    return plane if plane.curvature > least else Plane(plane.centre, 0.0)


def limit_moment(section: Section, state: LimitState, axial_load: float = 0.0) -> float:
    """The moment at one of the four limit states of Roeder and Lehman's Table 2.3.

    Parameters
    ----------
    section : Section
    state : {"curvature", "concrete", "compression", "tension"}
        Curvature times depth of 0.03; a strain of 0.003 at the top of the fill; 5 times the
        yield strain at the tube's compressed face; 10 times at its tensile face.
    axial_load : float
        In N, compression positive.

    Returns
    -------
    float
        In N*mm; zero if the axial load alone passes the limit.
    """
    plane = limit_plane(section, state, axial_load)
    return resultants(section)(plane)[1] if plane.curvature else 0.0


def ratio_along_ray(section: Section, state: LimitState, axial_load: float, moment: float) -> float:
    """Return how far (``moment``, ``axial_load``) lies along its ray, with 1 at the limit state."""
    at, depth = resultants(section), section.outline.depth
    angle = math.atan2(axial_load * depth, moment)

    def steeper(plane: Plane) -> float:
        force, bending = at(plane)
        return math.atan2(force * depth, bending) - angle

    force, bending = at(_solve(_planes(section, state), steeper))
    return math.hypot(axial_load * depth, moment) / math.hypot(force * depth, bending)


_Planes = Callable[[float], Plane]
"""The planes that meet one condition, in order of falling axial load as -1 runs to 1."""


def _planes(section: Section, state: LimitState) -> _Planes:
    depth, yield_strain = section.outline.depth, section.fy / section.es
    if state == "curvature":
        return _at_curvature(0.03 / depth)
    level, strain = {
        "concrete": (section.bore / 2, 0.003),
        "compression": (depth / 2, 5 * yield_strain),
        "tension": (-depth / 2, -10 * yield_strain),
    }[state]

    def plane(x: float) -> Plane:
        curvature = math.exp(_LOG_REACH * (math.copysign(1, level) * x - 1)) / depth
        return Plane(strain - curvature * level, curvature)

    return plane


def _at_curvature(curvature: float) -> _Planes:
    # The sinh keeps ordinary strains in the middle of the range, where the search is quick.
    scale = _LARGEST_STRAIN / math.sinh(_LOG_REACH)
    return lambda x: Plane(-scale * math.sinh(_LOG_REACH * x), curvature)


def _solve(planes: _Planes, excess: Callable[[Plane], float]) -> Plane:
    return planes(solve_decreasing(0.0, lambda x: excess(planes(x)), 1.0))
