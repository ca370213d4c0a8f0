"""The dent that a local impulse leaves in a double-skin section (Fouché 9.4.3 and 9.5).

N, mm, MPa, s and tonne. A dent is positive inward; ``mass`` is per unit length; an impulse is
per unit area, in MPa·s. Strengths are taken as given: see ``response.at_strain_rate``.
"""

import math

from pipeline.config.section import Section, Tube
from pipeline.errors import InputError

_STEEL_POISSON, _CONCRETE_POISSON = 0.3, 0.2


def dented_moment(section: Section, dent: float) -> float:
    """Return the plastic moment of a dented section, taken as a square of the same perimeter.

    The dent counts up to the substitute inner tube's side, at which that tube is flat.

    Parameters
    ----------
    section : Section
        The double-skin section.
    dent : float
        The depth of the dent in mm, positive inward.

    Returns
    -------
    float
        M_R in N*mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-39 to 9-44, as printed.
    """
    inner, fc = _inner(section), section.fc
    a_o, a_i = math.pi / 4 * section.diameter, math.pi / 4 * inner.diameter
    n_o, n_i = section.fy * section.thickness, inner.fy * inner.thickness
    dent = min(dent, a_i)

    def tube(side: float) -> float:
        return (side - dent) * (3 * side + dent) / 2

    y_p = (a_o**2 - a_i**2) * fc / (8 * (n_o + n_i) + 2 * (a_o - a_i) * fc)
    if y_p <= (a_i - dent) / 2:
        concrete = (a_o - a_i) * ((a_o - dent) ** 2 / 4 - y_p**2) * fc
        return (tube(a_o) - 2 * y_p**2) * n_o + (tube(a_i) - 2 * y_p**2) * n_i + concrete
    y_p = (a_o**2 - dent**2) * fc / (8 * n_o + 2 * (a_o + dent) * fc)
    concrete = (a_o + dent) / 8 * ((a_o - dent) ** 2 - 4 * y_p**2) * fc
    return tube(a_o) * n_o + tube(a_i) * n_i + concrete


def dented_moment_bound(
    plastic_moment: float, dent: float, diameter: float, inner_diameter: float
) -> float:
    """Return a lower bound on the plastic moment of a dented section.

    Parameters
    ----------
    plastic_moment : float
        The plastic moment of the undented section, in N*mm.
    dent : float
        The depth of the dent in mm, positive inward.
    diameter : float
        The outside diameter of the outer tube, in mm.
    inner_diameter : float
        The outside diameter of the inner tube, in mm.

    Returns
    -------
    float
        M_R in N*mm. The dent counts up to the inner diameter.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-45.
    """
    return plastic_moment * max(1 - min(dent, inner_diameter) / (diameter / 2), 0.0)


def loaded_angle(diameter: float, standoff: float) -> float:
    """Return half the arc of a column that can be seen from a point.

    Parameters
    ----------
    diameter : float
        The outside diameter of the outer tube, in mm.
    standoff : float
        The distance of the point from the column's face, in mm.

    Returns
    -------
    float
        α_o in radians.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-51.
    """
    return math.acos(diameter / (diameter + 2 * standoff))


def wall_moment(section: Section) -> float:
    """Return the plastic moment of the sandwich wall, per unit length of column.

    Parameters
    ----------
    section : Section
        The double-skin section.

    Returns
    -------
    float
        M_pw in N*mm/mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-62 to 9-65, as printed.
    """
    inner, t_c = _inner(section), _core(section)
    t_o, t_i = section.thickness, inner.thickness
    n_o, n_i = section.fy * t_o, inner.fy * t_i
    if n_o >= n_i:
        y_p = ((2 * t_c + t_o) * section.fy - n_i) / (2 * section.fy)
        return (2 * y_p + t_i) * n_i / 2 + (2 * y_p + 2 * t_c + t_o) * n_o / 2
    y_p = t_c + (n_o - n_i) / section.fc
    return (t_c + (t_o + t_i) / 2) * n_i + (t_c - y_p + t_o) * (t_c - y_p) * section.fc / 2


def wall_moment_rederived(section: Section) -> float:
    """Return the plastic moment of the sandwich wall by statics.

    The outer face is in compression, and the concrete carries no tension. The printed Eq. 9-63 puts
    the whole outer tube at about twice the wall's depth from the neutral axis.

    Parameters
    ----------
    section : Section
        The double-skin section.

    Returns
    -------
    float
        M_pw per unit length of column, in N*mm/mm.
    """
    inner = _inner(section)
    layers = (  # from the outer face: depth, and strength in compression and in tension
        (section.thickness, section.fy, section.fy),
        (_core(section), section.fc, 0.0),
        (inner.thickness, inner.fy, inner.fy),
    )
    # Start with all in tension, and turn layers to compression until no net force is left.
    tension = sum(depth * pull for depth, _, pull in layers)
    moment = top = 0.0
    for depth, push, pull in layers:
        turned = min(depth, tension / (push + pull))
        tension -= turned * (push + pull)
        moment += pull * depth * (top + depth / 2) - (push + pull) * turned * (top + turned / 2)
        top += depth
    return moment


def crushing_force(wall_moment: float, diameter: float, inner_diameter: float) -> float:
    """Return the force that crushes the ring, per unit length of column.

    Parameters
    ----------
    wall_moment : float
        The wall's plastic moment M_pw, in N*mm/mm.
    diameter : float
        The outside diameter of the outer tube, in mm.
    inner_diameter : float
        The outside diameter of the inner tube, in mm.

    Returns
    -------
    float
        P_eq in N/mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-61, with the mean radius of Eq. 9-90.
    """
    return 8 * wall_moment / ((diameter + inner_diameter) / 4)


def membrane_force(section: Section) -> float:
    """Return the tension along the tubes in the dent.

    Parameters
    ----------
    section : Section
        The double-skin section.

    Returns
    -------
    float
        N_eq in N.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-77.
    """
    tubes = (section, _inner(section))
    return math.pi / 2 * sum(tube.fy * tube.thickness * tube.diameter for tube in tubes)


def dent_depth(impulse: float, angle: float, diameter: float, mass: float, p_eq: float) -> float:
    """Return the depth of the dent that an impulse leaves.

    Parameters
    ----------
    impulse : float
        The peak impulse i_o per unit area, in MPa*s.
    angle : float
        The half-angle α_o of the loaded arc, in radians.
    diameter : float
        The outside diameter of the outer tube, in mm.
    mass : float
        The mass per unit length, in tonne/mm.
    p_eq : float
        The crushing force P_eq per unit length, in N/mm.

    Returns
    -------
    float
        δ_0 in mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-86, as printed.
    """
    return 3 * math.pi * angle * diameter**2 * impulse**2 / (16 * mass * p_eq)


def dent_depth_rederived(
    impulse: float, angle: float, diameter: float, mass: float, p_eq: float
) -> float:
    """Return the depth of the dent, with the load's distribution integrated in full.

    Parameters
    ----------
    impulse : float
        The peak impulse i_o per unit area, in MPa*s.
    angle : float
        The half-angle α_o of the loaded arc, in radians.
    diameter : float
        The outside diameter of the outer tube, in mm.
    mass : float
        The mass per unit length, in tonne/mm.
    p_eq : float
        The crushing force P_eq per unit length, in N/mm.

    Returns
    -------
    float
        δ_0 in mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-52. The printed Eq. 9-53 leaves out the mean of f², which is
    3/8.
    """
    return 3 / 8 * dent_depth(impulse, angle, diameter, mass, p_eq)


def dent_length(dent: float, n_eq: float, p_eq: float) -> float:
    """Return the length of column that absorbs the dent's energy.

    Parameters
    ----------
    dent : float
        The depth of the dent in mm, positive inward.
    n_eq : float
        The membrane force N_eq in N.
    p_eq : float
        The crushing force P_eq per unit length, in N/mm.

    Returns
    -------
    float
        l_min in mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-83.
    """
    return math.pi * math.sqrt(n_eq * dent / (2 * p_eq))


def wall_stiffness(section: Section, ec: float) -> float:
    """Return the flexural stiffness of the sandwich wall, per unit length of column.

    Parameters
    ----------
    section : Section
        The double-skin section.
    ec : float
        The modulus of the concrete in MPa.

    Returns
    -------
    float
        E_w I_w in N*mm²/mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-91 to 9-93, with E_s on both terms of Eq. 9-92.
    """
    inner = _inner(section)
    depth = (section.diameter - inner.diameter) / 2
    skins = sum(
        tube.es * (depth**2 * tube.thickness + 2 * depth * tube.thickness**2)
        for tube in (section, inner)
    )
    return skins / (4 * (1 - _STEEL_POISSON**2)) + ec * depth**3 / (12 * (1 - _CONCRETE_POISSON**2))


def elastic_dent(p_eq: float, diameter: float, inner_diameter: float, ei_wall: float) -> float:
    """Return the elastic deflection of a ring between two opposite loads.

    Parameters
    ----------
    p_eq : float
        The crushing force P_eq per unit length, in N/mm.
    diameter : float
        The outside diameter of the outer tube, in mm.
    inner_diameter : float
        The outside diameter of the inner tube, in mm.
    ei_wall : float
        The wall's stiffness E_w I_w, in N*mm²/mm.

    Returns
    -------
    float
        δ_e in mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-89.
    """
    radius = (diameter + inner_diameter) / 4
    return p_eq * radius**3 / (4 * ei_wall) * (math.pi**2 - 8) / math.pi


def threshold_impulse(
    elastic_dent: float, angle: float, diameter: float, mass: float, p_eq: float
) -> float:
    """Return the impulse below which no dent forms.

    Parameters
    ----------
    elastic_dent : float
        The elastic deflection δ_e in mm.
    angle : float
        The half-angle α_o of the loaded arc, in radians.
    diameter : float
        The outside diameter of the outer tube, in mm.
    mass : float
        The mass per unit length, in tonne/mm.
    p_eq : float
        The crushing force P_eq per unit length, in N/mm.

    Returns
    -------
    float
        i_e in MPa*s. The dent extends as far as the impulse exceeds it.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 9-94.
    """
    return math.sqrt(2 * mass * p_eq * elastic_dent / (math.pi * angle * diameter**2))


def _inner(section: Section) -> Tube:
    if section.inner_tube is None or section.fc <= 0:
        raise InputError(
            "the dent model is for a filled double-skin section",
            place="section",
            remedy="Give inner_tube and fc",
        )
    return section.inner_tube


def _core(section: Section) -> float:
    return (section.bore - _inner(section).diameter) / 2
