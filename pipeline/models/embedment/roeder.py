"""The embedded-ring connection of Roeder and Lehman 2012, chapter 5.

Arguments and results are in N, mm and MPa. D and t are the tube's outside diameter and wall,
D_o the outside diameter of the ring (of the recess, if grouted), f_cf the footing's strength.
"""

import math

from pipeline.config.section import Section
from pipeline.models.roeder import psdm
from pipeline.units.kinds import INCH, KIP, KSI

_PSI = KSI / 1000


def ring_diameter(diameter: float, thickness: float) -> float:
    """Return the outside diameter of a ring that projects 16 t outside the tube.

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
    Roeder and Lehman (2012), chapter 5.
    """
    return diameter + 2 * 16 * thickness


def ring_width(thickness: float) -> float:
    """Return the radial width of the ring: 16 t outside, the wall, and 8 t inside.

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
    Roeder and Lehman (2012), chapter 5.
    """
    return 25 * thickness


def weld_size(thickness: float, fu: float, f_exx: float) -> float:
    """Return the leg of each of the two fillet welds between the tube and its ring.

    The printed equation is upside down. It would give a smaller weld for a thicker wall.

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
        w = F_u t / (0.764 F_EXX), in mm.

    References
    ----------
    Roeder and Lehman (2012), Eq. 13, inverted.
    """
    return fu * thickness / (0.764 * f_exx)


def cone_stress(f_cf: float) -> float:
    """Return the mean stress that the pull-out cone carries.

    Parameters
    ----------
    f_cf : float
        The cylinder strength of the cap or footing, in MPa.

    Returns
    -------
    float
        6 √f_cf in MPa, with the root taken in psi.

    References
    ----------
    Roeder and Lehman (2012), Eq. 14.
    """
    return 6 * math.sqrt(f_cf / _PSI) * _PSI


def embedment_length(
    diameter: float, thickness: float, ring_diameter: float, fu: float, f_cf: float
) -> float:
    """Return the embedded length that develops the tube's tensile strength.

    Parameters
    ----------
    diameter : float
        The tube's outside diameter D in mm.
    thickness : float
        The tube's wall thickness t in mm.
    ring_diameter : float
        The outside diameter D_o of the ring, or of the recess if it is grouted, in mm.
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
    Roeder and Lehman (2012), Eq. 14.
    """
    cone = diameter * thickness * fu / cone_stress(f_cf)
    return math.sqrt(ring_diameter**2 / 4 + cone) - ring_diameter / 2


def pullout_force(embedment: float, ring_diameter: float, f_cf: float) -> float:
    """Return the tension that the pull-out cone carries.

    Parameters
    ----------
    embedment : float
        The embedded length l_e in mm.
    ring_diameter : float
        The outside diameter D_o of the ring, or of the recess if it is grouted, in mm.
    f_cf : float
        The cylinder strength of the cap or footing, in MPa.

    Returns
    -------
    float
        The force in N.

    References
    ----------
    Roeder and Lehman (2012), Eq. 14, solved for π D t F_u.
    """
    return math.pi * embedment * (ring_diameter + embedment) * cone_stress(f_cf)


def compression_force(section: Section, axial_load: float = 0.0) -> float:
    """Return the compression in the steel and the concrete at the plastic moment.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.

    Returns
    -------
    float
        C_max = C_s + C_c in N, as a positive number. Bars in compression count in C_s.

    References
    ----------
    Roeder and Lehman (2012), Eq. 15a.
    """
    theta = psdm.neutral_angle(section, axial_load)
    wall_tension = section.fy * section.steel_area * (0.5 + theta / math.pi)
    ring, theta_b, _ = psdm.bar_ring(section, theta)
    bars = section.rebar.fy * ring * (math.pi - 2 * theta_b) if section.rebar else 0.0
    return psdm.tube_axial_force(section, theta) + wall_tension + bars


def punching_depth(diameter: float, compression: float, f_cf: float) -> float:
    """Return the total depth of footing that prevents punching.

    The equation is evaluated in inches, kips and psi. Its 250 is 1000 lb/kip over the 4 of 4 √f_cf.

    Parameters
    ----------
    diameter : float
        The tube's outside diameter D in mm.
    compression : float
        The largest compression C_max in the section, in N, as a positive number.
    f_cf : float
        The cylinder strength of the cap or footing, in MPa.

    Returns
    -------
    float
        d_f in mm.

    References
    ----------
    Roeder and Lehman (2012), Eq. 15b.
    """
    d = diameter / INCH
    return (math.sqrt(d**2 / 4 + 250 * (compression / KIP) / math.sqrt(f_cf / _PSI)) - d / 2) * INCH


def cap_width(ring_diameter: float, embedment: float) -> float:
    """Return the least width and length of the cap.

    Parameters
    ----------
    ring_diameter : float
        The outside diameter D_o of the ring, or of the recess if it is grouted, in mm.
    embedment : float
        The embedded length l_e in mm.

    Returns
    -------
    float
        b_f in mm.

    References
    ----------
    Roeder and Lehman (2012), Eq. 16b.
    """
    return ring_diameter + 3.5 * embedment
