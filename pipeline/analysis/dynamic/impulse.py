"""Dent, resistance and deflection of a column under a given impulse (Fouché 9.4.3 to 9.6)."""

import numpy as np
import xarray as xr

from pipeline.analysis.dynamic.datasets import variable
from pipeline.analysis.dynamic.member import Member, check_height, required
from pipeline.config.dynamic import Impulse
from pipeline.config.section import Section
from pipeline.errors import InputError
from pipeline.models import plastic_moment
from pipeline.models.blast import dent, response
from pipeline.models.properties import concrete_modulus, steel_stiffness
from pipeline.results import Flag, Results, dataset_of

_Variables = dict[str, xr.Variable]


def analyse_impulse(impulse: Impulse, member: Member) -> Results:
    static = required(member.section, "section", "impulse").circular("[impulse]")
    mass = required(member.mass, "column.mass", "impulse")
    section = response.at_strain_rate(static, impulse.steel_increase, impulse.concrete_increase)
    m_p = impulse.plastic_moment or plastic_moment(section)
    flags: list[Flag] = []
    found = {
        "steel_increase": variable(impulse.steel_increase, "ratio", "Dynamic increase of fy"),
        "concrete_increase": variable(impulse.concrete_increase, "ratio", "Dynamic increase of fc"),
        "mass": variable(mass, "line_mass", "Mass per unit length"),
        "plastic_moment": variable(m_p, "moment", "Dynamic plastic moment"),
    }
    depth = impulse.dent
    if section.inner_tube and section.fc > 0:
        if impulse.peak is not None:
            found |= _predicted_dent(impulse, impulse.peak, section, mass, concrete_modulus(static))
            depth = float(found["predicted_dent"]) if depth is None else depth
        if depth is None:
            message = "The column is taken not to dent, as neither a peak nor a dent is given."
            flags.append(Flag("info", "impulse-no-dent", message, "Add impulse.peak."))
        else:
            found |= _dented_capacity(section, section.inner_tube.diameter, m_p, depth, flags)
    elif impulse.peak is not None or depth:
        raise InputError(
            "the dent model is for a filled double-skin section",
            place="impulse.dent" if depth else "impulse.peak",
            remedy="Give section.inner_tube, or keep impulse.equivalent alone",
        )
    if impulse.equivalent is not None:
        load = response.effective_impulse(
            impulse.equivalent, section.diameter, impulse.shape_factor
        )
        energy = response.kinetic_energy(load, mass, impulse.load_mass_factor)
        found["effective_impulse"] = variable(load, "line_impulse", "Effective impulse (Eq. 4-22)")
        found |= _deflection(impulse, section, _span(member), m_p, energy, depth or 0.0)
    return Results({"impulse": dataset_of(found)}, flags)


def _predicted_dent(
    impulse: Impulse, peak: float, section: Section, mass: float, ec: float
) -> _Variables:
    d = section.diameter
    diameters = d, required(section.inner_tube, "section.inner_tube", "impulse").diameter
    angle = impulse.loaded_angle or dent.loaded_angle(d, impulse.standoff or 0.0)
    wall = dent.wall_moment(section)
    p_eq = dent.crushing_force(wall, *diameters)
    elastic = dent.elastic_dent(p_eq, *diameters, dent.wall_stiffness(section, ec))
    threshold = dent.threshold_impulse(elastic, angle, d, mass, p_eq)
    depth = dent.dent_depth(peak, angle, d, mass, p_eq) if peak > threshold else 0.0
    p_statics = dent.crushing_force(dent.wall_moment_rederived(section), *diameters)
    rederived = dent.dent_depth_rederived(peak, angle, d, mass, p_statics) if depth else 0.0
    length = dent.dent_length(depth, dent.membrane_force(section), p_eq)
    return {
        "wall_moment": variable(wall, "line_moment", "Wall's moment capacity (Eq. 9-63, 9-65)"),
        "crushing_force": variable(p_eq, "line_force", "Crushing resistance (Eq. 9-61)"),
        "threshold_impulse": variable(threshold, "specific_impulse", "Least impulse that dents"),
        "predicted_dent": variable(depth, "length", "Dent depth (Eq. 9-86, as printed)"),
        "predicted_dent_rederived": variable(
            rederived, "length", "Dent depth with Eq. 9-53, 9-63 and 9-65 rederived"
        ),
        "dent_length": variable(length, "length", "Length that absorbs the dent (Eq. 9-83)"),
    }


def _dented_capacity(
    section: Section, inner_diameter: float, m_p: float, depth: float, flags: list[Flag]
) -> _Variables:
    if depth > inner_diameter:
        message = (
            f"The dent is {depth / inner_diameter:.2f} times the inner tube's diameter, beyond "
            "the model's range. Some of Fouché's columns with such a prediction fractured."
        )
        remedy = "Do not rely on the deflection; give impulse.dent if it was measured."
        flags.append(Flag("warning", "impulse-dent-too-deep", message, remedy))

    def bound(at: float) -> float:
        return dent.dented_moment_bound(m_p, at, section.diameter, inner_diameter)

    trials, dims = np.linspace(0, inner_diameter, 41), ("trial_dent",)
    square = "by the substitute section (Eq. 9-42, 9-44)"
    return {
        "dent": variable(depth, "length", "Dent depth used"),
        "dented_moment": variable(
            dent.dented_moment(section, depth), "moment", f"Dented capacity {square}"
        ),
        "dented_moment_bound": variable(
            bound(depth), "moment", "Dented capacity, lower bound (Eq. 9-45)"
        ),
        "trial_dent": variable(trials, "length", "Dent depth", dims),
        "trial_moment": variable(
            [dent.dented_moment(section, at) for at in trials], "moment", f"Capacity {square}", dims
        ),
        "trial_moment_bound": variable(
            [bound(at) for at in trials], "moment", "Capacity, lower bound (Eq. 9-45)", dims
        ),
    }


def _span(member: Member) -> float:
    length = required(member.length, "column.length", "impulse")
    if member.supports != "fixed":
        raise InputError(
            f"the deflection under an impulse is for fixed ends, not {member.supports!r}",
            place="column.supports",
            remedy='Give column.length and supports = "fixed", or remove impulse.equivalent',
        )
    return length


def _deflection(
    impulse: Impulse, section: Section, length: float, m_p: float, energy: float, depth: float
) -> _Variables:
    hinge = impulse.hinge_height or length / 6
    check_height(hinge, length, "impulse.hinge_height")
    r_u = response.resistance(m_p, length, hinge)
    r_res = response.residual_resistance(r_u, depth, section.diameter, hinge / length)
    r_u1 = response.mean_resistance(r_u, r_res)
    x_e = response.elastic_limit(r_u, steel_stiffness(section), length)
    x_b = max(impulse.transition_rotation * min(hinge, length - hinge), x_e)
    x_m = response.peak_deflection(energy, r_u, r_u1, x_e, x_b)
    # A dented column is taken not to spring back (Fouché 9.6.2).
    left = response.total_deflection(x_m if depth else max(x_m - x_e, 0.0), depth)
    corners = [(0.0, 0.0), (x_e, r_u), (x_b, r_u), (x_b, r_u1)]
    reached = r_u1 if x_m > x_b else r_u * min(x_m / x_e, 1.0)
    path = np.array([*(corner for corner in corners if corner[0] < x_m), (x_m, reached)])
    found = {
        "resistance": variable(r_u, "line_force", "Ultimate resistance (Eq. 9-98)"),
        "residual_resistance": variable(r_res, "line_force", "Residual resistance (Eq. 9-100)"),
        "elastic_limit": variable(x_e, "length", "Deflection at the elastic limit (Eq. 9-104)"),
        "bending_deflection": variable(x_m, "length", "Peak deflection by bending"),
        "total_deflection": variable(
            response.total_deflection(x_m, depth), "length", "Peak deflection with dent (Eq. 9-95)"
        ),
        "residual_deflection": variable(left, "length", "Deflection left after rebound"),
        "path_deflection": variable(path[:, 0], "length", "Deflection by bending", ("corner",)),
        "path_resistance": variable(path[:, 1], "line_force", "Resistance", ("corner",)),
    }
    if measured := impulse.measured_deflection:
        found["measured_deflection"] = variable(measured, "length", "Deflection measured after")
        found["deflection_ratio"] = variable(
            measured / left if left else None,
            "ratio",
            "Measured over predicted residual deflection",
        )
    return found
