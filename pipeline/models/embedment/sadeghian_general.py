"""Sadeghian and Fam's general model of an embedded FRP tube, modified so that it has a root.

As printed it has none: Eq. 18 and Eq. 37 both tie the end bearing force to its strain, and
they disagree (``printed_strain_ratio``). The modified model keeps Eq. 27, 28, 29 and 35, and in
place of Eq. 37 lets the side bearing reach fc at the footing's face, as the paper's own closed
form does. Where the end bearing would crush before Eq. 35 holds, its strength sets x3.

N, mm and MPa; the symbols are those of the module ``sadeghian``.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pipeline.errors import InputError
from pipeline.models.embedment import sadeghian

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)
_EDGE = 1e-6
"""Brackets stop this share of a length short of its ends, where the equations are 0/0."""


class NoSolutionError(InputError):
    """The loads lie outside those for which the model's mechanism can be in equilibrium."""


@dataclass(frozen=True)
class Joint:
    """A tube in its footing, and how it is loaded.

    Parameters
    ----------
    diameter : float
        The tube's outside diameter D in mm.
    fc : float
        The cylinder strength of the footing in MPa.
    ec : float
        The modulus of the footing in MPa.
    bond_strength : float
        The bond strength in MPa.
    bond_slip : float
        The slip at the peak of a push-through test, in mm.
    height : float
        L = M/V in mm, measured from the footing's face.
    axial_load : float, default 0.0
        The axial load in N. Compression is positive.
    peak_strain : float, default 0.002
        The strain ε'co at the concrete's peak stress.
    poisson : float, default 0.2
        Poisson's ratio of the footing.
    """

    diameter: float
    fc: float
    ec: float
    bond_strength: float
    bond_slip: float
    height: float
    axial_load: float = 0.0
    peak_strain: float = 0.002
    poisson: float = 0.2


@dataclass(frozen=True)
class JointState:
    """The state of a joint when its bond fails.

    Attributes
    ----------
    embedment : float
        The embedded length X in mm.
    moment : float
        The moment M at the footing's face, in N*mm.
    x1 : float
        The distance from the footing's face to the pivot, in mm.
    x3 : float
        The depth of the part of the tube's end that bears on the footing, in mm.
    alpha : float
        α, the gradient of the bearing strain along the tube's side, in 1/mm.
    beta : float
        β, the gradient of the bearing strain across the tube's end, in 1/mm.
    forces : tuple of float
        F1 to F4 in N: the front bearing, the back bearing, the end bearing and the bond.
    moments : tuple of float
        M1 to M4 about the pivot, in N*mm.
    slip : float
        The slip at failure in mm.
    end_crushes : bool
        Whether the strength of the end bearing set x3, in place of Eq. 35.
    """

    embedment: float
    moment: float
    x1: float
    x3: float
    alpha: float
    beta: float
    forces: tuple[float, float, float, float]
    moments: tuple[float, float, float, float]
    slip: float
    end_crushes: bool


def end_bearing(
    x3: float, beta: float, diameter: float, fc: float, peak_strain: float = 0.002
) -> tuple[float, float]:
    """Return the force of the end bearing, and its moment about the tube's axis.

    The paper's closed forms (Eq. 20 and 21) have errors of sign, and lose digits when x3 is small.

    Parameters
    ----------
    x3 : float
        The depth of the part of the tube's end that bears on the footing, in mm.
    beta : float
        β, the gradient of the bearing strain across the tube's end, in 1/mm.
    diameter : float
        The tube's outside diameter D in mm.
    fc : float
        The cylinder strength of the footing in MPa.
    peak_strain : float, default 0.002
        The strain ε'co at the concrete's peak stress.

    Returns
    -------
    tuple of float
        F3 in N and M3 in N*mm.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 18 and 19, integrated.
    """
    first, second, third = _segment_moments(x3, diameter)
    k = beta / peak_strain
    force = fc * (2 * k * first - k**2 * second)
    return force, fc * (2 * k * second - k**2 * third) + force * (diameter / 2 - x3)


def printed_strain_ratio(x3: float, beta: float, joint: Joint) -> float:
    """Return the β that the printed model gives back, over the β that was put in.

    It never exceeds 0.8 (1 - 2ν)(1 + ν) (2 fc/ε'co) / Ec, which is 0.78 for the paper's inputs.

    Parameters
    ----------
    x3 : float
        The depth of the part of the tube's end that bears on the footing, in mm.
    beta : float
        β, the gradient of the bearing strain across the tube's end, in 1/mm.
    joint : Joint
        The tube, its footing and its loading.

    Returns
    -------
    float
        The ratio. The printed model has a solution only where it is 1.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 37.
    """
    force, arm = _force_and_arm(x3, beta, joint)
    c = sadeghian.disk_radius(x3, joint.diameter)
    return sadeghian.end_strain(force, c, joint.ec, joint.poisson) / (arm * beta)


def modified_state_at_embedment(embedment: float, joint: Joint) -> JointState:
    """Return the state in which a given embedment fails in bond.

    Parameters
    ----------
    embedment : float
        The embedded length X in mm.
    joint : Joint
        The tube, its footing and its loading.

    Returns
    -------
    JointState
        The moment at failure, with the forces that carry it.

    Raises
    ------
    NoSolutionError
        If the mechanism cannot be in equilibrium under these loads.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 27, 28, 29 and 35.
    """
    x3, beta, end_crushes = _longitudinal_balance(embedment, joint)
    d, fc, tau = joint.diameter, joint.fc, joint.bond_strength
    f3, m3 = end_bearing(x3, beta, d, fc, joint.peak_strain)
    f4 = sadeghian.bond_force(embedment, x3, d, tau)
    m4 = sadeghian.bond_moment(embedment, x3, d, tau)

    def sides(x1: float) -> tuple[float, float, float, float]:
        x2 = embedment - x1
        return (
            sadeghian.side_bearing_force(x1, 1.0, d, fc),
            sadeghian.side_bearing_force(x2, x2 / x1, d, fc),
            sadeghian.side_bearing_moment(x1, 1.0, d, fc),
            sadeghian.side_bearing_moment(x2, x2 / x1, d, fc),
        )

    def unbalanced_moment(x1: float) -> float:  # Eq. 29, with V from Eq. 28
        f1, f2, m1, m2 = sides(x1)
        return (f1 - f2) * (joint.height + x1) - m1 - m2 - m3 - m4

    if unbalanced_moment(embedment) < 0:
        raise NoSolutionError("the end bearing alone holds the moment, so the tube does not turn")
    x1 = _root(unbalanced_moment, embedment / 2, embedment)
    f1, f2, m1, m2 = sides(x1)
    return JointState(
        embedment=embedment,
        moment=(f1 - f2) * joint.height,
        x1=x1,
        x3=x3,
        alpha=joint.peak_strain / x1,
        beta=beta,
        forces=(f1, f2, f3, f4),
        moments=(m1, m2, m3, m4),
        slip=sadeghian.slip_at_failure(joint.bond_slip, x3, d),
        end_crushes=end_crushes,
    )


def modified_state_at_moment(moment: float, joint: Joint) -> JointState:
    """Return the state in which the bond fails at a given moment.

    Parameters
    ----------
    moment : float
        The moment M at the footing's face, in N*mm.
    joint : Joint
        The tube, its footing and its loading.

    Returns
    -------
    JointState
        The embedment that is needed, with the forces on it.

    Raises
    ------
    NoSolutionError
        If the mechanism cannot be in equilibrium under these loads.

    References
    ----------
    Sadeghian and Fam (2010), Eq. 27, 28, 29 and 35.
    """
    _check_axial_load(joint)
    # The shortest socket with a pivot in it bears on its front alone.
    shortest = moment / joint.height / sadeghian.side_bearing_force(1, 1, joint.diameter, joint.fc)

    def surplus(embedment: float) -> float:
        try:
            return modified_state_at_embedment(embedment, joint).moment - moment
        except NoSolutionError:  # too short to turn: it slides, at the front's full bearing force
            return moment * (embedment / shortest - 1)

    longest = 2 * shortest
    while surplus(longest) < 0:
        longest *= 2
    return modified_state_at_embedment(_root(surplus, shortest / 2, longest), joint)


def _longitudinal_balance(embedment: float, joint: Joint) -> tuple[float, float, bool]:
    """Return x3 and β from Eq. 27 and 35, and whether the end's strength took the place
    of Eq. 35.
    """
    _check_axial_load(joint)
    d = joint.diameter

    def demand(x3: float) -> float:
        return joint.axial_load + sadeghian.bond_force(embedment, x3, d, joint.bond_strength)

    def beta(x3: float) -> float:  # F3 is a parabola in β; this is its rising branch
        first, second, _ = _segment_moments(x3, d)
        reserve = max(1 - demand(x3) / _end_strength(x3, joint), 0.0)
        return joint.peak_strain * first / second * (1 - math.sqrt(reserve))

    def misfit(x3: float) -> float:  # Eq. 33 less Eq. 34
        force, arm = _force_and_arm(x3, beta(x3), joint)
        c = sadeghian.disk_radius(x3, d)
        slip = sadeghian.slip_at_failure(joint.bond_slip, x3, d)
        return sadeghian.end_settlement(force, c, joint.ec, joint.poisson) - slip * arm / (d - x3)

    deepest = d * (1 - _EDGE)
    least = _root(lambda x3: _end_strength(x3, joint) - demand(x3), d * _EDGE, deepest)
    crushes = misfit(least) <= 0
    x3 = least if crushes else _root(misfit, least, deepest)
    return x3, beta(x3), crushes


def _check_axial_load(joint: Joint) -> None:
    if joint.axial_load < 0:
        raise NoSolutionError("the model does not cover axial tension")
    if joint.axial_load >= _end_strength(joint.diameter, joint):
        raise NoSolutionError("the axial load alone crushes the concrete under the tube's end")


def _end_strength(x3: float, joint: Joint) -> float:
    """Return the greatest F3 that Eq. 18 gives at any β."""
    first, second, _ = _segment_moments(x3, joint.diameter)
    return joint.fc * first**2 / second


def _force_and_arm(x3: float, beta: float, joint: Joint) -> tuple[float, float]:
    """Return F3 and its distance from the neutral axis (Eq. 30)."""
    force, moment = end_bearing(x3, beta, joint.diameter, joint.fc, joint.peak_strain)
    return force, moment / force - (joint.diameter / 2 - x3)


def _segment_moments(x3: float, diameter: float) -> tuple[float, float, float]:
    """Return the first three moments of the bearing area about the neutral axis."""
    # In the angle the integrand is smooth, so 20 Gauss points give it to rounding error.
    r, phi = diameter / 2, sadeghian.compression_angle(x3, diameter)
    angle = (_NODES + 1) * phi / 2
    area = _WEIGHTS * phi * (r * np.sin(angle)) ** 2
    height = r * np.cos(angle) - (r - x3)
    return float(area @ height), float(area @ height**2), float(area @ height**3)


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq

    if function(low) * function(high) > 0:
        raise NoSolutionError("its equations have no root for these inputs")
    return float(brentq(function, low, high, xtol=1e-12))
