"""Areas, second moments and axial capacities of a section, in N, mm and MPa."""

import math

from pipeline.config.section import Section, Tube
from pipeline.errors import InputError, check_type
from pipeline.models._numerics import root_psi
from pipeline.units.kinds import KIP

CONFINED_SHARE = 0.95
"""The share of f'c that the fill of a circular tube carries in the plastic stress distribution."""
_FILL_SHARES = {"circular": CONFINED_SHARE, "rectangular": 0.85}
_ROUNDING = 1 + 1e-9
_MOST_CARRIED = 2.5
"""A multiple of the capacity. A greater load is a slip, since no real test has carried one."""


def check_section(section: object) -> None:
    """Refuse anything that a user passed in place of a section."""
    wanted = "a Section, such as the attribute section of a specimen"
    check_type("section", section, Section, wanted)


def slenderness(tube: Tube) -> float:
    """Return D/t, with D the depth in the plane of bending."""
    return tube.outline.depth / tube.thickness


def fill_share(section: Section) -> float:
    """Return C2, the share of f'c in the plastic stresses: AISC 360-22 I1.2a, or 1 in a double
    skin.
    """
    return 1.0 if section.inner_tube else _FILL_SHARES[section.shape]


def bar_area(section: Section) -> float:
    """Return Asr, the area of all the longitudinal bars."""
    return section.rebar.area if section.rebar else 0.0


def core_area(section: Section) -> float:
    """Return the area of the fill with its bars."""
    return section.concrete_area + bar_area(section)


def steel_share(section: Section) -> float:
    """Return As/(As + Ac) of a filled tube, with the bars counted in As (BDM 7.10.2 D)."""
    steel = section.steel_area + bar_area(section)
    return steel / (steel + section.concrete_area)


def bar_inertia(section: Section) -> float:
    """Return the second moment of the bars as a thin ring, which is exact for three or more."""
    return section.rebar.area * section.rebar.radius**2 / 2 if section.rebar else 0.0


def concrete_inertia(section: Section) -> float:
    """Return Ic of the uncracked fill, net of the bars and of the inner tube's void."""
    hole = section.inner_tube.outline.inertia if section.inner_tube else 0.0
    return section.core.inertia - hole - bar_inertia(section)


def steel_stiffness(section: Section) -> float:
    """Return Es Is of the tubes and bars, each with its own modulus."""
    inner, bars = section.inner_tube, section.rebar
    return (
        section.es * section.steel_inertia
        + (inner.es * inner.steel_inertia if inner else 0.0)
        + (bars.es * bar_inertia(section) if bars else 0.0)
    )


def concrete_modulus(section: Section) -> float:
    """Return the measured Ec, else 57,000 √f'c in psi (ACI 318, as in Roeder and Lehman's
    example).
    """
    return section.ec if section.ec and section.fc else 57_000 * root_psi(section.fc)


def tensile_capacity(section: Section) -> float:
    """Return the force at which the tubes and bars all yield in tension.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.

    Returns
    -------
    float
        The force in N, as a positive number.
    """
    check_section(section)
    inner, bars = section.inner_tube, section.rebar
    return (
        section.fy * section.steel_area
        + (inner.fy * inner.steel_area if inner else 0.0)
        + (bars.fy * bars.area if bars else 0.0)
    )


def squash_load(section: Section) -> float:
    """Return the strength of the section in pure compression.

    A double skin takes both tubes and the full f'c. A rectangle takes 0.85 f'c.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.

    Returns
    -------
    float
        P0 = As Fy + Asr Fyr + 0.95 f'c Ac, in N.

    References
    ----------
    Maki (2015), Eq. 2.7; Roeder and Lehman (2012), Eq. 2c; Fouché and Bruneau (2015), Eq. 3-20.
    """
    return tensile_capacity(section) + fill_share(section) * section.fc * section.concrete_area


def within_capacity(section: Section, axial_load: float) -> float:
    """Return a load in N that a test carried, cut back to the squash load or the tensile
    capacity.
    """
    held = min(max(axial_load, -tensile_capacity(section)), squash_load(section))
    if not abs(axial_load) <= _MOST_CARRIED * abs(held):
        check_axial_load(section, axial_load)
    return held


def check_axial_load(section: Section, axial_load: float) -> None:
    """Refuse a load (compression positive) that the section cannot carry even with no moment."""
    squash, tensile = squash_load(section), tensile_capacity(section)
    if -tensile * _ROUNDING <= axial_load <= squash * _ROUNDING:
        return
    if math.isnan(axial_load):
        problem = "the axial load is not a number"
    elif axial_load > 0:
        problem = (
            f"the axial load of {both_units(axial_load)} is beyond the section's "
            f"squash load of {both_units(squash)}"
        )
    else:
        problem = (
            f"the axial tension of {both_units(-axial_load)} is beyond the section's "
            f"tensile capacity of {both_units(tensile)}"
        )
    raise InputError(
        problem,
        place="rig.axial_load",
        remedy="Check its unit and sign (compression is positive), and the values in [section]",
    )


def both_units(force: float) -> str:
    """Write a force in N for a message, in kips and in kN."""
    return f"{force / KIP:.1f} kip ({force / 1e3:.1f} kN)"
