"""The columns that describe a specimen, whatever its origin."""

import math

from pipeline.comparison.specimen import tested_conditions
from pipeline.config.rig import rig_for_member
from pipeline.config.section import Section
from pipeline.models import squash_load
from pipeline.published.record import Record

SPECIMEN_COLUMNS: dict[str, str] = {
    "specimen": "text",
    "origin": "text",
    "programme": "text",
    "section_type": "text",
    "test": "text",
    "loading": "text",
    "diameter": "length",
    "thickness": "length",
    "fy": "stress",
    "fu": "stress",
    "fc": "stress",
    "d_over_t": "ratio",
    "inner_diameter": "length",
    "inner_thickness": "length",
    "inner_fy": "stress",
    "void_ratio": "ratio",
    "rebar_area": "area",
    "rebar_radius": "length",
    "rebar_fy": "stress",
    "reinforcement_ratio": "ratio",
    "clear_span": "length",
    "shear_span": "length",
    "tail_length": "length",
    "a_over_d": "ratio",
    "m_over_vd": "ratio",
    "axial_load": "force",
    "axial_load_ratio": "ratio",
    "yield_moment": "moment",
    "peak_moment": "moment",
    "peak_shear": "force",
    "peak_axial_force": "force",
    "eccentricity": "length",
    "flexural_stiffness": "flexural_stiffness",
    "failure_mode": "text",
    "simulated": "ratio",
    "excluded": "text",
    "tags": "text",
    "source": "text",
    "source_table": "text",
    "notes": "text",
}
"""Each column's kind of quantity, or ``"text"``. ``simulated`` is 1 or 0."""

_Cells = dict[str, float | str | int | None]


def specimen_row(record: Record) -> _Cells:
    """The record as ``SPECIMEN_COLUMNS``, in base units. None is "not known"."""
    conditions, measured = record.conditions, record.measured
    rig = rig_for_member(conditions.member)
    row: _Cells = {
        "specimen": record.id,
        "origin": record.origin,
        "programme": record.programme,
        "test": record.test or (rig.test if rig else None),
        "loading": record.loading or None,
        "clear_span": conditions.clear_span,
        "shear_span": conditions.shear_span,
        "tail_length": conditions.tail_length,
        "axial_load": conditions.axial_load,
        "yield_moment": measured.yield_moment,
        "peak_moment": measured.moment,
        "peak_shear": measured.shear,
        "peak_axial_force": measured.axial_force,
        "eccentricity": conditions.eccentricity,
        "flexural_stiffness": measured.flexural_stiffness,
        "failure_mode": record.failure_mode or None,
        "simulated": int(record.simulated),
        "excluded": record.excluded or None,
        "tags": record.tags,
        "source": record.source,
        "source_table": record.table,
        "notes": record.notes,
    }
    if record.section:
        row |= _section_cells(record.section) | _loading_ratios(record, record.section)
    return {name: row.get(name) for name in SPECIMEN_COLUMNS}


def _section_cells(section: Section) -> _Cells:
    inner, bars = section.inner_tube, section.rebar
    filled = "CFDST" if inner else "RCFT" if bars else "CFT"
    cells: _Cells = {
        "section_type": filled if section.fc else "hollow",
        **{name: getattr(section, name) for name in ("diameter", "thickness", "fy", "fu", "fc")},
        "d_over_t": _ratio(section.diameter, section.thickness),
        "void_ratio": _ratio(inner.diameter if inner else 0.0, section.diameter),
        "reinforcement_ratio": _ratio(bars.area if bars else 0.0, math.pi / 4 * section.bore**2),
    }
    if inner:
        cells |= {f"inner_{name}": getattr(inner, name) for name in ("diameter", "thickness", "fy")}
    if bars:
        cells |= {f"rebar_{name}": getattr(bars, name) for name in ("area", "radius", "fy")}
    return cells


def _loading_ratios(record: Record, section: Section) -> _Cells:
    given = tested_conditions(record)
    return {
        "a_over_d": _ratio(given.clear_span or given.shear_span, section.diameter),
        "m_over_vd": _ratio(given.tested_shear_span or given.shear_span, section.diameter),
        "axial_load_ratio": _ratio(given.axial_load, squash_load(section)),
    }


def _ratio(top: float | None, bottom: float) -> float | None:
    """Rounded, so that a query for ``a_over_d = 0.375`` is not lost to a unit's last bit."""
    return None if top is None else round(top / bottom, 10)
