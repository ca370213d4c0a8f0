"""One row of a table of specimens, in base units, as a record."""

from collections.abc import Mapping
from typing import Any

from pipeline.config.connection import Connection
from pipeline.config.design import Buckling, DesignTables
from pipeline.config.rig import rig_for_test
from pipeline.config.section import Section
from pipeline.config.shapes import SIZE_KEYS
from pipeline.models.conditions import rig_of
from pipeline.models.prediction import Conditions
from pipeline.published.record import Measured, Origin, PushOutTube, SpecimenRecord

Row = Mapping[str, tuple[Any, str]]
"""The cells that are not empty, by column: each a value and its kind (or ``"text"``)."""

_WORDS = ("source", "table", "failure_mode", "excluded", "test", "loading", "tags")
_POINTS = {
    "yield": "yield",
    "proportional": "proportional",
    "peak": "ultimate",
    "failure": "failure",
}
_SIZES = ("shape", *SIZE_KEYS, "thickness")
_TUBE = (*_SIZES, "fy", "fu", "es")
COLUMN = "axial compression"
"""The ``test`` of a column that was loaded only at its ends."""
PUSH_OUT = "push-out"
"""The ``test`` of a specimen whose fill was pushed through its tube."""
_SPANS = ("axial_load", "shear_span", "clear_span", "length", "tail_length")
# The models smear the bars into a ring, so only their total area counts.
_BARS_IF_NOT_GIVEN = 10


def record_of(row: Row, origin: Origin) -> SpecimenRecord:
    """Turn a row into a record. Columns with no place of their own become its ``results``."""
    left = {name: value for name, (value, _) in row.items()}
    push_out = take_push_out(left) if left.get("test") == PUSH_OUT else None
    section = None if push_out else take_section(left)
    peak_load = left.pop("peak_axial_force", None)
    if peak_load is None and "eccentricity" in left:
        peak_load = left.get("axial_load")
    conditions = _conditions(left, section)
    stiffness = left.pop("flexural_stiffness", None)
    if "secant_stiffness" in left and (rig := rig_of(conditions)):
        stiffness = rig.flexural_stiffness(left["secant_stiffness"], conditions.axial_load)
    measured = Measured(
        left.get("peak_moment"),
        left.get("peak_shear"),
        left.get("yield_moment"),
        stiffness,
        peak_load,
        left.pop("bond_stress", None),
    )
    points = {
        point: _take(left, ("moment", "shear", "drift"), f"{column}_")
        for column, point in _POINTS.items()
    }
    notes = [left.pop("notes", ""), left.get("erratum", "")]
    return SpecimenRecord(
        id=left.pop("id"),
        origin=origin,
        programme=left.pop("programme"),
        section=section,
        push_out=push_out,
        conditions=conditions,
        measured=measured,
        notes=" ".join(filter(None, notes)),
        simulated=left.pop("simulated", "no") == "yes",
        **_take(left, _WORDS),
        points={name: values for name, values in points.items() if values},
        results={name: row[name] for name in left},
    )


def is_reserved(name: str) -> bool:
    """Tell whether ``record_of`` might give a column of this name a meaning."""
    prefixes = ("inner", "rebar", "embedment", "secant", *_POINTS)
    return name in ("id", "erratum", *_WORDS, *_SIZES) or name.partition("_")[0] in prefixes


def _take(left: dict[str, Any], names: tuple[str, ...], prefix: str = "") -> dict[str, Any]:
    return {name: left.pop(prefix + name) for name in names if prefix + name in left}


def take_push_out(left: dict[str, Any]) -> PushOutTube:
    """Remove a tube's columns from ``left``, and return the tube that they describe."""
    return PushOutTube.from_base_units(**_take(left, (*_SIZES, "fy", "fc")))


def take_section(left: dict[str, Any]) -> Section | None:
    """Remove a section's columns from ``left``, and return the section that they describe."""
    values = _take(left, (*_TUBE, "fc", "ec"))
    if not values:
        return None
    if inner := _take(left, _TUBE, "inner_"):
        values["inner_tube"] = inner
    if bars := _take(left, ("area", "count", "radius", "fy"), "rebar_"):
        count = bars.setdefault("count", _BARS_IF_NOT_GIVEN)
        if "area" in bars:
            bars["bar_area"] = bars.pop("area") / count
        values["rebar"] = bars
    return Section.from_base_units(**values)


def _conditions(left: dict[str, Any], section: Section | None) -> Conditions:
    rig = rig_for_test(left.get("test", ""))
    factor = left.pop("length_factor", rig.length_factor if rig else 1.0)
    tables: dict[str, Any] = {}
    if section and "embedment_over_diameter" in left:
        embedment = left["embedment_over_diameter"] * section.outline.depth
        tables["connection"] = Connection.from_base_units(fc=section.fc, embedment=embedment)
    if buckling_length := left.pop("buckling_length", None):
        tables["buckling"], factor = Buckling.from_base_units(length=buckling_length), 1.0
    return Conditions(
        **_take(left, _SPANS),
        **_end_eccentricities(left),
        member=rig.member if rig else None,
        length_factor=factor,
        design=DesignTables(**tables) if tables else None,
    )


def _end_eccentricities(left: dict[str, Any]) -> dict[str, Any]:
    """Eccentricities of one sign are on one side. The second is the first, unless it is given."""
    if (first := left.get("eccentricity")) is None:
        return {}
    smaller, larger = sorted((first, left.get("other_eccentricity", first)), key=abs)
    return {"eccentricity": abs(larger), "end_ratio": smaller / larger if larger else 1.0}
