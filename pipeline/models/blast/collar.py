"""The steel collar of a modified steel-jacketed column (Fouché 8.3.2.1). N, mm and MPa.

The collar takes the direct shear at the gap in the jacket. d_c and t_c are its outside diameter
and wall. Forces and moments are magnitudes.
"""

import math


def probable_shear(composite_moment: float, gap_moment: float, arm: float) -> float:
    """Return the shear with one hinge at the gap in the jacket and one at the load.

    Parameters
    ----------
    composite_moment : float
        The strength M_pc of the column and its jacket together, in N*mm.
    gap_moment : float
        The strength M_pnc of the reinforced concrete alone, in N*mm.
    arm : float
        The distance from the gap to the load, in mm.

    Returns
    -------
    float
        V_pr in N.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 8-7 and 8-25.
    """
    return (composite_moment + gap_moment) / arm


def inner_diameter(column_diameter: float, gap: float) -> float:
    """Return the inside diameter of the collar.

    Parameters
    ----------
    column_diameter : float
        The outside diameter of the jacket in mm.
    gap : float
        The gap all round the jacket, in mm. The source uses 1/8 in.

    Returns
    -------
    float
        d_ci in mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 8-10.
    """
    return column_diameter + 2 * gap


def thickness(shear: float, diameter: float, fy: float) -> float:
    """Return the wall thickness that the collar needs.

    Parameters
    ----------
    shear : float
        The probable shear V_pr in N.
    diameter : float
        The collar's outside diameter d_c in mm.
    fy : float
        The collar's yield stress F_yc in MPa.

    Returns
    -------
    float
        t_c = V_pr / (0.6 F_yc d_c), in mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 8-6 and 8-8, and the middle form of Eq. 8-9.
    """
    return shear / (0.6 * fy * diameter)


def thickness_as_printed(shear: float, diameter: float, fy: float) -> float:
    """Return the wall thickness by a misprinted equation. Do not design with it.

    Parameters
    ----------
    shear : float
        The probable shear V_pr in N.
    diameter : float
        The collar's outside diameter d_c in mm.
    fy : float
        The collar's yield stress F_yc in MPa.

    Returns
    -------
    float
        t_c in mm.

    References
    ----------
    Fouché and Bruneau (2015), the last form of Eq. 8-9, whose 3/5 should be 5/3.
    """
    return 3 * shear / (5 * diameter * fy)


def hoop_stress(shear: float, thickness: float, height: float) -> float:
    """Return the stress across the collar's seam.

    Parameters
    ----------
    shear : float
        The probable shear V_pr in N.
    thickness : float
        The collar's wall thickness t_c in mm.
    height : float
        The collar's height h_c in mm.

    Returns
    -------
    float
        σ_θ in MPa. Tension is positive.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 8-11. The weld carries V_pr (Eq. 8-13).
    """
    return shear / (thickness * height)


def plastic_shear(diameter: float, thickness: float, fy: float) -> float:
    """Return the collar's shear strength, with its whole section at 0.6 F_yc.

    Parameters
    ----------
    diameter : float
        The collar's outside diameter d_c in mm.
    thickness : float
        The collar's wall thickness t_c in mm.
    fy : float
        The collar's yield stress F_yc in MPa.

    Returns
    -------
    float
        V_cp in N.

    References
    ----------
    Fouché and Bruneau (2015), the text under Eq. 8-16.
    """
    return 0.6 * fy * math.pi * thickness * (diameter - thickness)


def reduced_thickness_as_printed(thickness: float, shear: float, plastic_shear: float) -> float:
    """Return the wall that is left for bending, by the printed equation at any shear.

    Parameters
    ----------
    thickness : float
        The collar's wall thickness t_c in mm.
    shear : float
        The probable shear V_pr in N.
    plastic_shear : float
        The collar's plastic shear V_cp in N.

    Returns
    -------
    float
        t_rc in mm. It is zero when there is no shear, which cannot be meant.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 8-16.
    """
    return thickness * max(1 - (2 * shear / plastic_shear - 1) ** 2, 0.0)


def reduced_thickness(thickness: float, shear: float, plastic_shear: float) -> float:
    """Return the wall that is left for bending.

    Parameters
    ----------
    thickness : float
        The collar's wall thickness t_c in mm.
    shear : float
        The probable shear V_pr in N.
    plastic_shear : float
        The collar's plastic shear V_cp in N.

    Returns
    -------
    float
        t_rc in mm. Below a shear of V_cp/2 it is the whole wall.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 8-16.
    """
    return reduced_thickness_as_printed(thickness, max(shear, plastic_shear / 2), plastic_shear)


def reduced_moment(diameter: float, reduced_thickness: float, fy: float) -> float:
    """Return the collar's plastic moment, with the wall that is left for bending.

    Parameters
    ----------
    diameter : float
        The collar's outside diameter d_c in mm.
    reduced_thickness : float
        The wall t_rc that is left for bending, in mm.
    fy : float
        The collar's yield stress F_yc in MPa.

    Returns
    -------
    float
        M_cr in N*mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 8-15.
    """
    return (diameter**3 - (diameter - 2 * reduced_thickness) ** 3) / 6 * fy


def height(reduced_moment: float, shear: float) -> float:
    """Return the collar's height for contact at its rim, which the source recommends.

    Parameters
    ----------
    reduced_moment : float
        The collar's reduced moment M_cr in N*mm.
    shear : float
        The probable shear V_pr in N.

    Returns
    -------
    float
        h_c in mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 8-14.
    """
    return reduced_moment / shear


def full_contact_height(reduced_moment: float, shear: float) -> float:
    """Return the collar's height for contact all over, which the tests never reached.

    Parameters
    ----------
    reduced_moment : float
        The collar's reduced moment M_cr in N*mm.
    shear : float
        The probable shear V_pr in N.

    Returns
    -------
    float
        h_c in mm.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 8-17.
    """
    return 2 * reduced_moment / shear


def plate_thickness(bolt_tension: float, radius: float, bolt_radius: float, fy: float) -> float:
    """Return the thickness of a round base plate that yields on a tangent to the bolt circle.

    Parameters
    ----------
    bolt_tension : float
        The pretension of one bolt, in N.
    radius, bolt_radius : float
        The radii of the plate and of the bolt circle, in mm.
    fy : float
        The plate's yield stress in MPa.

    Returns
    -------
    float
        t_p in mm, with φ = 0.9.

    References
    ----------
    Fouché and Bruneau (2015), Eq. 8-21 to 8-24.
    """
    alpha = math.acos(bolt_radius / radius)
    centroid = 4 * radius * math.sin(alpha) ** 3 / (3 * (2 * alpha - math.sin(2 * alpha)))
    r_h, l_h = centroid - bolt_radius, 2 * radius * math.sin(alpha)
    return math.sqrt(4 * bolt_tension * r_h / (0.9 * fy * l_h))
