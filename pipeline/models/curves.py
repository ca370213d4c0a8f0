"""Predictions that are curves, as arrays in N and mm. Compression is positive."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipeline.config.section import Section
from pipeline.config.shapes import Circle
from pipeline.errors import InputError
from pipeline.models import fibre
from pipeline.models._numerics import Array
from pipeline.models.conditions import effective_length, rig_of
from pipeline.models.fouche import approximate, plastic
from pipeline.models.plastic import resultants
from pipeline.models.prediction import Conditions, checked_conditions
from pipeline.models.properties import check_section, squash_load, tensile_capacity, within_capacity
from pipeline.models.reference import plastic_moment, reference_stiffness
from pipeline.models.roeder import psdm
from pipeline.models.roeder.backbone import smooth_backbone
from pipeline.models.roeder.stability import stability_points
from pipeline.units import as_base

_POINTS = 101
_FIBRE_POINTS = 41
_BACKBONE_REACH = 5.0
"""A multiple of the yield deformation Mu/K. The backbone is then within 0.04% of Mu."""
COLUMN_KINDS = {
    "axial": "force",
    "moment": "moment",
    "curvature": "curvature",
    "displacement": "length",
    "drift": "percent",
}
"""The kind of quantity in each column that a ``DesignCurve`` may have."""


class DesignCurve(NamedTuple):
    """A predicted curve, ready to draw.

    Attributes
    ----------
    title : str
        A short title for a legend.
    columns : dict of str to numpy.ndarray
        Arrays of one length: ``axial`` in N, ``moment`` in N*mm, ``curvature`` in 1/mm,
        ``displacement`` in mm or ``drift`` in percent.
    points : tuple of str
        The names of its corners, if it is a polygon.
    """

    title: str
    columns: dict[str, Array]
    points: tuple[str, ...] = ()


def interaction_curve(section: Section, points: int = _POINTS) -> tuple[Array, Array]:
    """Return the P-M curve of a section, from the tensile capacity to the squash load.

    Roeder and Lehman's Eq. 6g and Fouché's outside radii run a little past those capacities. There
    the curve is cut off, and closed by a last point at the same load with no moment.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    points : int, optional
        The number of positions of the neutral axis; 101 by default.

    Returns
    -------
    tuple of numpy.ndarray
        The rising axial loads in N, compression positive, and the plastic moment at each in N*mm.
    """
    if not isinstance(points, int | np.integer) or points < 2:
        raise InputError(f"{points!r} does not fit here", place="points", remedy="Give 2 or more")
    low, high = -tensile_capacity(section), squash_load(section)
    pairs = [_forces(section, angle) for angle in np.linspace(math.pi / 2, -math.pi / 2, points)]
    slack = 1e-9 * high
    inside = [(load, moment) for load, moment in pairs if low + slack < load < high - slack]
    noise = slack * section.outline.depth
    first, last = (
        [(load, moment)] if (moment := plastic_moment(section, load)) > noise else []
        for load in (low, high)
    )
    axial, moments = np.array([(low, 0.0), *first, *inside, *last, (high, 0.0)]).T
    return axial, np.where(moments > noise, moments, 0.0)


def backbone_curve(section: Section, conditions: Conditions | None = None) -> dict[str, Array]:
    """Return the smooth backbone curve, with the exponent R = 4.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    conditions : Conditions, optional
        How the section is loaded. By default it has no axial load and no lengths.

    Returns
    -------
    dict of str to numpy.ndarray
        ``moment`` in N*mm and ``curvature`` in 1/mm. If the conditions give a member and its
        lengths, also ``displacement`` in mm and ``drift`` in percent, from bending alone.

    References
    ----------
    Roeder and Lehman (2012), chapter 4, Eq. 7a to 7c.
    """
    given = checked_conditions(conditions)
    strength = plastic_moment(section, given.axial_load)
    stiffness = reference_stiffness(section, given.axial_load)
    curvature = np.linspace(0.0, _BACKBONE_REACH * strength / stiffness, _POINTS)
    columns = {"moment": smooth_backbone(curvature, strength, stiffness), "curvature": curvature}
    rig = rig_of(given)
    # This is also the deflection that a unit shear gives a member of unit stiffness.
    flexibility = rig.flexural_stiffness(1.0, 0.0) if rig else None
    if rig is None or flexibility is None:
        return columns
    statics = rig.statics()
    assert statics.shear_span and statics.drift_length
    displacement = curvature * flexibility / statics.shear_span
    return columns | {
        "displacement": displacement,
        "drift": 100 * displacement / statics.drift_length,
    }


def fibre_curve(
    section: Section, axial_load: float | str = 0.0, reach: float | str | None = None
) -> dict[str, Array]:
    """Return the moment-curvature curve of a section, by fibre analysis.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    axial_load : float or str, default 0
        The axial load in N, or with its unit, such as ``"200 kip"``. Compression is positive.
    reach : float or str, optional
        The last curvature in 1/mm, or with its unit. By default it is 0.03 over the depth.

    Returns
    -------
    dict of str to numpy.ndarray
        ``moment`` in N*mm and ``curvature`` in 1/mm.
    """
    check_section(section)
    load = as_base(axial_load, "force", "axial_load")
    last = as_base(reach or 0.03 / section.outline.depth, "curvature", "reach")
    # The points crowd toward zero, where the curve bends.
    curvature = last * np.linspace(0.0, 1.0, _FIBRE_POINTS) ** 2
    moment = np.where(curvature, fibre.moment_curvature(section, curvature, load), 0.0)
    return {"moment": moment, "curvature": curvature}


def design_curves(section: Section, conditions: Conditions | None = None) -> dict[str, DesignCurve]:
    """Return every predicted curve that applies to a section.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    conditions : Conditions, optional
        How the section is loaded. By default it has no axial load and no lengths.

    Returns
    -------
    dict of str to DesignCurve
        Some of ``interaction``, ``stability``, ``polygon``, ``parabola``, ``fibre`` and
        ``backbone``.
    """
    given = checked_conditions(conditions)
    load = given.axial_load
    if given.carried:
        given = replace(given, axial_load=within_capacity(section, load))
    axial, moment = interaction_curve(section)
    title = "Exact (CFDST)" if section.inner_tube else "Plastic stress distribution"
    curves = {"interaction": DesignCurve(title, {"axial": axial, "moment": moment})}
    if section.inner_tube:
        corners = approximate.polygon_points(section)
        curves["polygon"] = _polygon("Polygon", corners)
        if section.fc:
            curves["parabola"] = _parabola(corners, squash_load(section))
    elif isinstance(section.outline, Circle) and (length := effective_length(given)):
        corners = stability_points(section, length, given.axial_load)
        curves["stability"] = _polygon("With buckling", corners)
    curves["fibre"] = DesignCurve("Fibre analysis", fibre_curve(section, load))
    curves["backbone"] = DesignCurve("Smooth backbone", backbone_curve(section, given))
    return curves


def _forces(section: Section, angle: float) -> tuple[float, float]:
    if section.inner_tube:
        angles = plastic.angles(section, section.diameter / 2 * math.sin(angle))
        return plastic.axial_force(section, *angles), plastic.moment(section, *angles)
    if isinstance(section.outline, Circle):
        return psdm.axial_force(section, angle), psdm.moment(section, angle)
    return resultants(section)(section.outline.depth / 2 * math.sin(angle))


def _polygon(title: str, corners: dict[str, tuple[float, float]]) -> DesignCurve:
    axial, moment = np.array(list(corners.values())).T
    return DesignCurve(title, {"axial": axial, "moment": moment}, tuple(corners))


def _parabola(corners: dict[str, tuple[float, float]], squash: float) -> DesignCurve:
    (_, bending), (load_d, peak) = corners["B"], corners["D"]
    axial = np.linspace(0.0, squash, _POINTS)
    moment = np.array([approximate.parabola(load, load_d, bending, peak) for load in axial])
    return DesignCurve("Parabola", {"axial": axial, "moment": moment})
