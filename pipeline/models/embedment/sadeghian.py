"""A filled FRP tube cast into a footing: the closed forms of Sadeghian and Fam 2010.

Arguments and results are in N, mm and MPa. D is the tube's outside diameter, X its embedment,
M the moment at the footing's face, fc the footing's strength and tau the bond strength. x3 is
the depth of the part of the tube's end that bears on the footing. Forces are magnitudes.
"""

import math


def moment_capacity(embedment: float, diameter: float, fc: float, tau: float) -> float:
    """Return the moment at which the bond fails, without axial load.

    Parameters
    ----------
    embedment : float
        The embedded length X in mm.
    diameter : float
        The tube's outside diameter D in mm.
    fc : float
        The cylinder strength of the footing in MPa.
    tau : float
        The bond strength in MPa.

    Returns
    -------
    float
        M in N*mm.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 42.
    """
    ratio = embedment / diameter
    return diameter**3 * (fc / (3 * math.pi) * ratio**2 + 0.375 * math.pi * tau * ratio)


def embedment_length(moment: float, diameter: float, fc: float, tau: float) -> float:
    """Return the embedded length that carries a moment, without axial load.

    The printed constants are rounded (0.31 for 0.306), so the result is up to 1.4% longer than the
    inverse of Eq. 42.

    Parameters
    ----------
    moment : float
        The moment M at the footing's face, in N*mm.
    diameter : float
        The tube's outside diameter D in mm.
    fc : float
        The cylinder strength of the footing in MPa.
    tau : float
        The bond strength in MPa.

    Returns
    -------
    float
        X in mm.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 43.
    """
    term = 0.31 * fc * moment / diameter**3
    return diameter * 5.55 / fc * (math.sqrt(tau**2 + term) - tau)


def unbonded_embedment_length(moment: float, diameter: float, fc: float) -> float:
    """Return the embedded length that carries a moment by side bearing alone.

    Parameters
    ----------
    moment : float
        The moment M at the footing's face, in N*mm.
    diameter : float
        The tube's outside diameter D in mm.
    fc : float
        The cylinder strength of the footing in MPa.

    Returns
    -------
    float
        X in mm.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 44.
    """
    return math.sqrt(3 * math.pi * moment / (diameter * fc))


def unbonded_moment_capacity(embedment: float, diameter: float, fc: float) -> float:
    """Return the moment that side bearing alone carries.

    Parameters
    ----------
    embedment : float
        The embedded length X in mm.
    diameter : float
        The tube's outside diameter D in mm.
    fc : float
        The cylinder strength of the footing in MPa.

    Returns
    -------
    float
        M in N*mm.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 44, solved for the moment.
    """
    return diameter * fc * embedment**2 / (3 * math.pi)


def simple_bearing_force(embedment: float, diameter: float, fc: float) -> float:
    """Return the force of a triangular side bearing that peaks at fc.

    Parameters
    ----------
    embedment : float
        The embedded length X in mm.
    diameter : float
        The tube's outside diameter D in mm.
    fc : float
        The cylinder strength of the footing in MPa.

    Returns
    -------
    float
        F1 = F2, in N.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 38.
    """
    return diameter * embedment * fc / (2 * math.pi)


def simple_bond_force(embedment: float, diameter: float, tau: float) -> float:
    """Return the bond force, with the neutral axis at the tube's edge.

    Parameters
    ----------
    embedment : float
        The embedded length X in mm.
    diameter : float
        The tube's outside diameter D in mm.
    tau : float
        The bond strength in MPa.

    Returns
    -------
    float
        F4 in N.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 39.
    """
    return math.pi * diameter * embedment * tau / 2


def simple_bond_moment(embedment: float, diameter: float, tau: float) -> float:
    """Return the bond's moment about the tube's axis, with the neutral axis at its edge.

    Parameters
    ----------
    embedment : float
        The embedded length X in mm.
    diameter : float
        The tube's outside diameter D in mm.
    tau : float
        The bond strength in MPa.

    Returns
    -------
    float
        M4 in N*mm.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 40.
    """
    return math.pi * diameter**2 * embedment * tau / 8


def side_bearing_force(length: float, strain_ratio: float, diameter: float, fc: float) -> float:
    """Return the bearing force on one side of the tube.

    Parameters
    ----------
    length : float
        The length x of the side that bears, in mm.
    strain_ratio : float
        αx/ε'co, the largest bearing strain over the strain at the concrete's peak.
    diameter : float
        The tube's outside diameter D in mm.
    fc : float
        The cylinder strength of the footing in MPa.

    Returns
    -------
    float
        F1 or F2, in N.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 14 and 16.
    """
    return 2 * diameter / math.pi * fc * length * (strain_ratio - strain_ratio**2 / 3)


def side_bearing_moment(length: float, strain_ratio: float, diameter: float, fc: float) -> float:
    """Return the moment of one side's bearing about the pivot.

    Parameters
    ----------
    length : float
        The length x of the side that bears, in mm.
    strain_ratio : float
        αx/ε'co, the largest bearing strain over the strain at the concrete's peak.
    diameter : float
        The tube's outside diameter D in mm.
    fc : float
        The cylinder strength of the footing in MPa.

    Returns
    -------
    float
        M1 or M2, in N*mm.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 15 and 17.
    """
    return 2 * diameter / math.pi * fc * length**2 * (2 * strain_ratio / 3 - strain_ratio**2 / 4)


def compression_angle(x3: float, diameter: float) -> float:
    """Return half the angle of the perimeter that is in compression.

    Parameters
    ----------
    x3 : float
        The depth of the part of the tube's end that bears on the footing, in mm.
    diameter : float
        The tube's outside diameter D in mm.

    Returns
    -------
    float
        φ in radians.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 22.
    """
    return math.acos(1 - 2 * x3 / diameter)


def bond_force(embedment: float, x3: float, diameter: float, tau: float) -> float:
    """Return the force of a bond stress that grows from zero at the neutral axis to tau.

    Parameters
    ----------
    embedment : float
        The embedded length X in mm.
    x3 : float
        The depth of the part of the tube's end that bears on the footing, in mm.
    diameter : float
        The tube's outside diameter D in mm.
    tau : float
        The bond strength in MPa.

    Returns
    -------
    float
        F4 in N.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 25.
    """
    r, phi = diameter / 2, compression_angle(x3, diameter)
    arc = r * math.sin(phi) + (r - x3) * (math.pi - phi)
    return diameter * embedment * tau / (diameter - x3) * arc


def bond_moment(embedment: float, x3: float, diameter: float, tau: float) -> float:
    """Return the moment of that bond stress about the tube's axis.

    Parameters
    ----------
    embedment : float
        The embedded length X in mm.
    x3 : float
        The depth of the part of the tube's end that bears on the footing, in mm.
    diameter : float
        The tube's outside diameter D in mm.
    tau : float
        The bond strength in MPa.

    Returns
    -------
    float
        M4 in N*mm.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 26.
    """
    r, phi = diameter / 2, compression_angle(x3, diameter)
    arc = (r - x3) * math.sin(phi) + r / 2 * (math.pi - phi - math.sin(2 * phi) / 2)
    return diameter * r * embedment * tau / (diameter - x3) * arc


def slip_at_failure(push_through_slip: float, x3: float, diameter: float) -> float:
    """Return the slip at which the bond fails.

    Parameters
    ----------
    push_through_slip : float
        The slip S_u(conc.) at the peak of a push-through test, in mm.
    x3 : float
        The depth of the part of the tube's end that bears on the footing, in mm.
    diameter : float
        The tube's outside diameter D in mm.

    Returns
    -------
    float
        S_u = 0.5 K S_u(conc.) in mm, where K is the share of the perimeter in tension.

    References
    ----------
    Sadeghian and Fam (2010), Fig. 6.
    """
    return 0.5 * (1 - compression_angle(x3, diameter) / math.pi) * push_through_slip


def disk_radius(x3: float, diameter: float) -> float:
    """Return the radius of a disk with the same area as the end bearing.

    Parameters
    ----------
    x3 : float
        The depth of the part of the tube's end that bears on the footing, in mm.
    diameter : float
        The tube's outside diameter D in mm.

    Returns
    -------
    float
        c in mm.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 32.
    """
    phi = compression_angle(x3, diameter)
    return diameter / 2 * math.sqrt((phi - math.sin(2 * phi) / 2) / math.pi)


def end_settlement(force: float, c: float, ec: float, poisson: float) -> float:
    """Return the settlement of an elastic half-space under a loaded disk.

    Parameters
    ----------
    force : float
        The end bearing force F3 in N.
    c : float
        The radius of the loaded disk in mm.
    ec : float
        The modulus of the footing in MPa.
    poisson : float
        Poisson's ratio of the footing.

    Returns
    -------
    float
        w_m in mm.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 33.
    """
    return 2 * (1 - poisson**2) * force / (math.pi * ec * c)


def end_strain(force: float, c: float, ec: float, poisson: float) -> float:
    """Return the strain at the surface of an elastic half-space under a loaded disk.

    Parameters
    ----------
    force : float
        The end bearing force F3 in N.
    c : float
        The radius of the loaded disk in mm.
    ec : float
        The modulus of the footing in MPa.
    poisson : float
        Poisson's ratio of the footing.

    Returns
    -------
    float
        ε_m. Compression is positive.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 36.
    """
    return (1 - 2 * poisson) * (1 + poisson) * force / (math.pi * c**2 * ec)
