"""A processed test as the comparison sees it: its loading, and what it reached."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from pipeline import models
from pipeline.config.accept import after_acceptance
from pipeline.config.specimen import Specimen
from pipeline.models.properties import within_capacity
from pipeline.published.plausibility import plausibility_flags
from pipeline.published.record import Measured, SpecimenRecord
from pipeline.results import Array, Flag, described

if TYPE_CHECKING:
    import xarray as xr

    Groups = Mapping[str, xr.Dataset]


def record_of_test(specimen: Specimen, groups: "Groups") -> SpecimenRecord:
    """Return a test's record. With no ``groups``, it is the specimen before the test."""
    peak = {name: point_value(groups, "ultimate", name) for name in ("drift", "axial_strain")}
    return SpecimenRecord(
        id=specimen.id,
        origin="processed",
        programme=specimen.programme,
        section=specimen.section,
        conditions=_conditions(specimen, groups),
        measured=measured_of(specimen, groups),
        notes=specimen.notes,
        loading=_loading(groups),
        simulated=specimen.simulated,
        points={"ultimate": {name: value for name, value in peak.items() if value}},
    )


def input_flags(specimen: Specimen) -> list[Flag]:
    """Return what is implausible in a specimen file by itself."""
    return after_acceptance(plausibility_flags(record_of_test(specimen, {})), specimen.accept)


def measured_of(specimen: Specimen, groups: "Groups") -> Measured:
    """Return what a processed specimen reached.

    Parameters
    ----------
    specimen : Specimen
        The specimen, as ``load_specimen`` gives it.
    groups : mapping of str to xarray.Dataset
        The groups of its results, by name.

    Returns
    -------
    Measured
        Each value is taken in the direction in which it is larger.
    """
    shears = (point_value(groups, name, "shear") for name in ("peak_shear", "ultimate"))
    secant = _largest(groups["elastic"]["secant_stiffness"].values) if "elastic" in groups else None
    rig, load = specimen.rig, _conditions(specimen, groups).axial_load
    return Measured(
        moment=point_value(groups, "ultimate", "moment"),
        shear=max(filter(None, shears), default=None),
        yield_moment=point_value(groups, "yield", "moment"),
        flexural_stiffness=rig.flexural_stiffness(secant, load) if rig and secant else None,
        axial_force=point_value(groups, "peak_force", "force"),
    )


def point_value(groups: "Groups", point: str, variable: str) -> float | None:
    """Return the larger magnitude of the two directions, or None if neither reached the point."""
    points = groups.get("points")
    if points is None or variable not in points:
        return None
    column, is_it = points.variables[variable], points.variables["point"].values == point
    return _largest(column.values.compress(is_it, column.get_axis_num("point")))


def normalised_response(specimen: Specimen, groups: "Groups") -> "xr.Dataset":
    """Return the response with moment over the plastic moment, and shear over the shear
    strength.
    """
    response, section = groups["response"], specimen.section
    if section is None:
        return response
    conditions = _conditions(specimen, groups)
    load = within_capacity(section, conditions.axial_load)
    capacities = (
        models.plastic_moment(section, load) if load == conditions.axial_load else 0.0,
        models.reference_shear(section, conditions.axial_load, conditions.shear_span),
    )
    names, normalised = models.reference_names(section), {}
    for name, capacity, model in zip(("moment", "shear"), capacities, names, strict=True):
        if name in response and capacity > 0:
            attrs = described("ratio", f"{name} over {model}") | {"model": model}
            values = response.variables[name].values / capacity
            normalised[f"normalised_{name}"] = "time", values, attrs | {"normalised_by": capacity}
    return response.assign(normalised)


def _conditions(specimen: Specimen, groups: "Groups") -> models.Conditions:
    """Return the loading, with the axial load that the specimen really carried at its peak."""
    carried = groups["response"].attrs.get("axial_load") if "response" in groups else None
    return models.conditions_of(specimen, carried)


def _loading(groups: "Groups") -> str:
    if "points" not in groups:
        return "dynamic" if groups.keys() & {"hammer", "pins", "impulse", "collar"} else ""
    both_ways = bool(groups["points"]["tested"].all())
    return "cyclic" if both_ways or groups["cycles"]["complete"].sum() > 2 else "monotonic"


def _largest(values: Array) -> float | None:
    return max((abs(v) for v in values.ravel().tolist() if math.isfinite(v)), default=None)
