"""A double skin at first yield, Fouché and Bruneau (2015) section 7.2.1.

The stresses of Eq. 7-1 to 7-3 are integrated afresh (Eq. 7-5, 7-6, 7-25 and 7-26), since the
printed results 7-7, 7-8, 7-27 and 7-28 do not follow from them. Stress is linear: the outer tube
reaches Fyo at its tension face, and the concrete 0.7 f'c at the other. Forces are in N,
compression positive; ``h`` is the neutral axis in mm from the centre, toward the compressed face.

The source covers 0 ≤ h < Ro. For h < 0 the compressed face yields first and takes Fyo instead.
``compatible`` drops the factor (Ri + h)/(Ro + h) of Eq. 7-2, which plane sections do not give.
"""

import math

from pipeline.config.section import Section
from pipeline.models._numerics import angle_at, solve_decreasing
from pipeline.models.fouche._tubes import thin_tubes
from pipeline.models.properties import check_axial_load

_CONCRETE_LIMIT = 0.7
_NEARLY_UNIFORM = math.pi / 2 - 1e-9


def resultants(section: Section, h: float, *, compatible: bool = False) -> tuple[float, float]:
    """Return the axial force and the moment at first yield, for a given neutral axis.

    Parameters
    ----------
    section : Section
        The double-skin section.
    h : float
        The distance of the neutral axis from the centre in mm, positive toward the compressed face.
    compatible : bool, default False
        Whether to drop the factor (Ri + h)/(Ro + h) of Eq. 7-2, which plane sections do not give.

    Returns
    -------
    tuple of float
        Py in N, compression positive, and My in N*mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 7-5, 7-6, 7-25 and 7-26.
    """
    outer, inner = thin_tubes(section)
    gradient = outer.fy / (outer.radius + abs(h))
    inner_gradient = gradient * inner.es / outer.es
    if not compatible:
        inner_gradient *= (inner.radius + abs(h)) / (outer.radius + abs(h))
    force = moment = 0.0
    for tube, slope in ((outer, gradient), (inner, inner_gradient)):
        area = 2 * math.pi * tube.radius * tube.thickness
        force -= slope * h * area
        moment += slope * area * tube.radius**2 / 2
    if h < outer.radius:
        slope = _CONCRETE_LIMIT * section.fc / (outer.radius - h)
        whole, void = _wedge(outer.radius, h), _wedge(inner.radius, h)
        force += slope * (whole[0] - void[0])
        moment += slope * (whole[1] - void[1])
    return force, moment


def neutral_axis(section: Section, axial_load: float = 0.0, *, compatible: bool = False) -> float:
    """Return the neutral axis that balances an axial load at first yield.

    Parameters
    ----------
    section : Section
        The double-skin section.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.
    compatible : bool, default False
        Whether to drop the factor (Ri + h)/(Ro + h) of Eq. 7-2, which plane sections do not give.

    Returns
    -------
    float
        h in mm from the centre, positive toward the compressed face.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 7-5.
    """
    check_axial_load(section, axial_load)
    radius = section.diameter / 2

    # h runs to infinity as the stress becomes uniform, so it is sought by its slope angle.
    def force(angle: float) -> float:
        return resultants(section, radius * math.tan(angle), compatible=compatible)[0]

    return radius * math.tan(solve_decreasing(axial_load, force, _NEARLY_UNIFORM))


def yield_moment(section: Section, axial_load: float = 0.0, *, compatible: bool = False) -> float:
    """Return the moment at first yield under an axial load.

    Parameters
    ----------
    section : Section
        The double-skin section.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.
    compatible : bool, default False
        Whether to drop the factor (Ri + h)/(Ro + h) of Eq. 7-2, which plane sections do not give.

    Returns
    -------
    float
        My in N*mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 7-6, at the h that satisfies Eq. 7-5.
    """
    h = neutral_axis(section, axial_load, compatible=compatible)
    return resultants(section, h, compatible=compatible)[1]


def inner_tube_stress(section: Section, h: float) -> float:
    """Return the largest stress in the inner tube when the outer tube first yields.

    Parameters
    ----------
    section : Section
        The double-skin section.
    h : float
        The distance of the neutral axis from the centre in mm, positive toward the compressed face.

    Returns
    -------
    float
        The magnitude in MPa, by plane sections. Compare it with the inner tube's yield stress.

    References
    ----------
    Fouché and Bruneau (2015), section 7.2.1.
    """
    outer, inner = thin_tubes(section)
    return outer.fy * inner.es / outer.es * (inner.radius + abs(h)) / (outer.radius + abs(h))


def _wedge(radius: float, h: float) -> tuple[float, float]:
    """Return ∫(y - h) dA and ∫(y - h) y dA over the part of a disc above ``h``."""
    beta = angle_at(h, radius)
    area = radius**2 * (math.pi / 2 - beta - math.sin(2 * beta) / 2)
    first = 2 / 3 * (radius * math.cos(beta)) ** 3
    second = radius**4 / 4 * (math.pi / 2 - beta + math.sin(4 * beta) / 4)
    return first - h * area, second - h * first
