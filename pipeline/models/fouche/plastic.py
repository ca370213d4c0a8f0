"""Plastic strength of a double skin, Fouché and Bruneau (2015) sections 7.2.2 and 7.2.3.

Both tubes stand at their outside radii Ro and Ri, and the concrete between those radii carries
the full f'c. Forces are in N, compression positive; moments in N*mm. The neutral axis is at
h = Ro sin βo = Ri sin βi from the centre, toward the compressed face. With βi = ±π/2 where it
misses the inner tube, Eq. 7-101 and 7-102 hold all four cases of Eq. 7-99 to 7-106.
"""

import math

from pipeline.config.section import Section
from pipeline.models._numerics import angle_at, solve_decreasing
from pipeline.models.fouche._tubes import ThinTube, thin_tubes
from pipeline.models.properties import check_axial_load


def angles(section: Section, h: float) -> tuple[float, float]:
    """Return the angles at which a neutral axis cuts the two tubes.

    Parameters
    ----------
    section : Section
        The double-skin section.
    h : float
        The distance of the neutral axis from the centre in mm, positive toward the compressed face.

    Returns
    -------
    tuple of float
        βo and βi in radians. An angle is ±π/2 where the axis misses the tube.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 7-79.
    """
    outer, inner = thin_tubes(section)
    return angle_at(h, outer.radius), angle_at(h, inner.radius)


def axial_force(section: Section, beta_o: float, beta_i: float) -> float:
    """Return the axial force of the plastic stresses, for a given neutral axis.

    Parameters
    ----------
    section : Section
        The double-skin section.
    beta_o, beta_i : float
        The angles βo and βi of the neutral axis at the outer and the inner tube, in radians.

    Returns
    -------
    float
        P in N. Compression is positive.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 7-101. Its sin 2β is misprinted as sin β in Eq. 7-76, 7-85 and
    7-103.
    """
    return _axial_force(*thin_tubes(section), section.fc, beta_o, beta_i)


def moment(section: Section, beta_o: float, beta_i: float) -> float:
    """Return the moment of the plastic stresses, for a given neutral axis.

    Parameters
    ----------
    section : Section
        The double-skin section.
    beta_o, beta_i : float
        The angles βo and βi of the neutral axis at the outer and the inner tube, in radians.

    Returns
    -------
    float
        Mp in N*mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 7-102.
    """
    outer, inner = thin_tubes(section)
    half_chord_o, half_chord_i = outer.radius * math.cos(beta_o), inner.radius * math.cos(beta_i)
    return 2 / 3 * (half_chord_o**3 - half_chord_i**3) * section.fc + 4 * (
        outer.radius * half_chord_o * outer.thickness * outer.fy
        + inner.radius * half_chord_i * inner.thickness * inner.fy
    )


def neutral_axis(section: Section, axial_load: float = 0.0) -> float:
    """Return the plastic neutral axis that balances an axial load.

    Parameters
    ----------
    section : Section
        The double-skin section.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.

    Returns
    -------
    float
        h in mm from the centre, positive toward the compressed face.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 7-101; with no load, Eq. 7-58 or 7-78.
    """
    check_axial_load(section, axial_load)
    outer, inner = thin_tubes(section)

    def force(h: float) -> float:
        beta_o, beta_i = angle_at(h, outer.radius), angle_at(h, inner.radius)
        return _axial_force(outer, inner, section.fc, beta_o, beta_i)

    return solve_decreasing(axial_load, force, outer.radius)


def plastic_moment(section: Section, axial_load: float = 0.0) -> float:
    """Return the plastic moment under an axial load, on the exact P-M curve.

    Parameters
    ----------
    section : Section
        The double-skin section.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.

    Returns
    -------
    float
        Mp in N*mm.

    References
    ----------
    Fouché and Bruneau (2015), section 7.2.3.
    """
    return moment(section, *angles(section, neutral_axis(section, axial_load)))


def _axial_force(
    outer: ThinTube, inner: ThinTube, fc: float, beta_o: float, beta_i: float
) -> float:
    concrete = _segment(outer.radius, beta_o) - _segment(inner.radius, beta_i)
    return concrete * fc - 4 * (
        beta_o * outer.radius * outer.thickness * outer.fy
        + beta_i * inner.radius * inner.thickness * inner.fy
    )


def _segment(radius: float, beta: float) -> float:
    return (math.pi / 2 - beta - math.sin(2 * beta) / 2) * radius**2
