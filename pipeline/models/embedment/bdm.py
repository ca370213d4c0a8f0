"""Tube-to-cap connections of the WSDOT Bridge Design Manual, 7.10.3.

Arguments and results are in N, mm and MPa; the equations are evaluated in kips, inches and ksi.
D and t are the tube's outside diameter and wall, D_o the outside diameter of the ring, f_cf the
cap's strength. Compression is positive.
"""

import math

from pipeline.units.kinds import INCH, KIP, KSI


def ring_diameter(diameter: float, thickness: float) -> float:
    """Return the outside diameter of a ring that projects 8 t outside the tube.

    Parameters
    ----------
    diameter : float
        The tube's outside diameter D in mm.
    thickness : float
        The tube's wall thickness t in mm.

    Returns
    -------
    float
        D_o in mm.

    References
    ----------
    WSDOT Bridge Design Manual, 7.10.3 A.
    """
    return diameter + 2 * 8 * thickness


def ring_width(thickness: float) -> float:
    """Return the radial width of the ring: 8 t outside, the wall, and 8 t inside.

    Parameters
    ----------
    thickness : float
        The tube's wall thickness t in mm.

    Returns
    -------
    float
        The width in mm.

    References
    ----------
    WSDOT Bridge Design Manual, 7.10.3 A.
    """
    return 17 * thickness


def weld_size(thickness: float, fu: float, f_exx: float) -> float:
    """Return the leg of each of the two fillet welds between the tube and its ring.

    Parameters
    ----------
    thickness : float
        The tube's wall thickness t in mm.
    fu : float
        The tube's tensile strength in MPa.
    f_exx : float
        The classification strength F_EXX of the weld metal, in MPa.

    Returns
    -------
    float
        w in mm.

    References
    ----------
    WSDOT Bridge Design Manual, Eq. 7.10.3-1.
    """
    return 1.33 * fu * thickness / f_exx


def embedment_length(
    diameter: float, thickness: float, ring_diameter: float, fy: float, f_cf: float
) -> float:
    """Return the embedded length that develops the tube's yield strength.

    Parameters
    ----------
    diameter : float
        The tube's outside diameter D in mm.
    thickness : float
        The tube's wall thickness t in mm.
    ring_diameter : float
        The ring's outside diameter D_o in mm.
    fy : float
        The tube's yield stress in MPa.
    f_cf : float
        The cylinder strength of the cap or footing, in MPa.

    Returns
    -------
    float
        l_e in mm.

    References
    ----------
    WSDOT Bridge Design Manual, Eq. 7.10.3-2.
    """
    return _cone_depth(ring_diameter, 3.95 * diameter * thickness * fy, f_cf)


def protected_embedment_length(
    diameter: float, thickness: float, ring_diameter: float, fu: float, f_cf: float
) -> float:
    """Return the embedded length of a capacity-protected connection.

    Parameters
    ----------
    diameter : float
        The tube's outside diameter D in mm.
    thickness : float
        The tube's wall thickness t in mm.
    ring_diameter : float
        The ring's outside diameter D_o in mm.
    fu : float
        The tube's tensile strength in MPa.
    f_cf : float
        The cylinder strength of the cap or footing, in MPa.

    Returns
    -------
    float
        l_e in mm.

    References
    ----------
    WSDOT Bridge Design Manual, Eq. 7.10.3-3.
    """
    return _cone_depth(ring_diameter, 5.27 * diameter * thickness * fu, f_cf)


def punching_cover(
    diameter: float, thickness: float, compression: float, embedment: float, f_cf: float
) -> float:
    """Return the depth of concrete beyond the tube's end that prevents punching.

    D stands under the root as well as after it, as in Roeder Eq. 15b.

    Parameters
    ----------
    diameter : float
        The tube's outside diameter D in mm.
    thickness : float
        The tube's wall thickness t in mm.
    compression : float
        The largest compression C_max in the section, in N, as a positive number.
    embedment : float
        The embedded length l_e in mm.
    f_cf : float
        The cylinder strength of the cap or footing, in MPa.

    Returns
    -------
    float
        h in mm, and at least 32 t.

    References
    ----------
    WSDOT Bridge Design Manual, Eq. 7.10.3-4, corrected.
    """
    return max(_cone_depth(diameter, 5.27 * compression, f_cf) - embedment, 32 * thickness)


def punching_cover_as_printed(
    diameter: float,
    thickness: float,
    ring_diameter: float,
    compression: float,
    embedment: float,
    f_cf: float,
) -> float:
    """Return that depth as the equation is printed, with D_o under the root and D after it.

    Parameters
    ----------
    diameter : float
        The tube's outside diameter D in mm.
    thickness : float
        The tube's wall thickness t in mm.
    ring_diameter : float
        The ring's outside diameter D_o in mm.
    compression : float
        The largest compression C_max in the section, in N, as a positive number.
    embedment : float
        The embedded length l_e in mm.
    f_cf : float
        The cylinder strength of the cap or footing, in MPa.

    Returns
    -------
    float
        h in mm, and at least 32 t.

    References
    ----------
    WSDOT Bridge Design Manual, Eq. 7.10.3-4.
    """
    depth = _cone_depth(ring_diameter, 5.27 * compression, f_cf) + (ring_diameter - diameter) / 2
    return max(depth - embedment, 32 * thickness)


def cap_depth(cover: float, embedment: float) -> float:
    """Return the least depth of the cap.

    Parameters
    ----------
    cover : float
        The depth h beyond the tube's end, in mm.
    embedment : float
        The embedded length l_e in mm.

    Returns
    -------
    float
        d_f in mm.

    References
    ----------
    WSDOT Bridge Design Manual, Eq. 7.10.3-6; Roeder and Lehman (2012), Eq. 16a.
    """
    return cover + embedment


def edge_distance(diameter: float) -> float:
    """Return the least distance from the tube's centre to the edge of the cap.

    Parameters
    ----------
    diameter : float
        The tube's outside diameter D in mm.

    Returns
    -------
    float
        d_e in mm.

    References
    ----------
    WSDOT Bridge Design Manual, Eq. 7.10.3-7.
    """
    return diameter


def tie_spacing(embedment: float) -> float:
    """Return the greatest spacing of the vertical ties within 1.5 l_e of the tube.

    Parameters
    ----------
    embedment : float
        The embedded length l_e in mm.

    Returns
    -------
    float
        s in mm.

    References
    ----------
    WSDOT Bridge Design Manual, Eq. 7.10.3-8; Roeder and Lehman (2012), Eq. 17.
    """
    return embedment / 2.5


def cage_development_length(
    bar_diameter: float, f_yb: float, f_cf: float, epoxy_coated: bool = False
) -> float:
    """Return the embedded length that anchors one bar of a reinforcing cage.

    Parameters
    ----------
    bar_diameter : float
        The diameter of a bar in mm.
    f_yb : float
        The yield stress of the bars in MPa.
    f_cf : float
        The cylinder strength of the cap or footing, in MPa.
    epoxy_coated : bool, default False
        Whether the bars are coated with epoxy.

    Returns
    -------
    float
        l_e in mm.

    References
    ----------
    WSDOT Bridge Design Manual, Eq. 7.10.3-9.
    """
    psi_e = 1.2 if epoxy_coated else 1.0
    return psi_e * (f_yb / KSI) / (2 * math.sqrt(f_cf / KSI)) * bar_diameter


def cage_pullout_length(diameter: float, steel_area: float, f_yb: float, f_cf: float) -> float:
    """Return the embedded length that keeps a whole reinforcing cage from pulling out.

    Parameters
    ----------
    diameter : float
        The tube's outside diameter D in mm.
    steel_area : float
        The area A_st of all the bars, in mm².
    f_yb : float
        The yield stress of the bars in MPa.
    f_cf : float
        The cylinder strength of the cap or footing, in MPa.

    Returns
    -------
    float
        l_e in mm.

    References
    ----------
    WSDOT Bridge Design Manual, Eq. 7.10.3-10.
    """
    return _cone_depth(diameter, 2 * f_yb * steel_area, f_cf)


def _cone_depth(diameter: float, factored_force: float, f_cf: float) -> float:
    d = diameter / INCH
    return (math.sqrt(d**2 / 4 + factored_force / KIP / math.sqrt(f_cf / KSI)) - d / 2) * INCH
