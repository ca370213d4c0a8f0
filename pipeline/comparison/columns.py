"""The columns that describe a specimen, whatever its origin."""

from pipeline.comparison.specimen import tested_conditions
from pipeline.config.rig import rig_for_member
from pipeline.config.section import Section
from pipeline.models import squash_load
from pipeline.models.conditions import effective_length
from pipeline.published.record import PushOutTube, SpecimenRecord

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
    "shape": "text",
    "depth": "length",
    "width": "length",
    "corner_radius": "length",
    "length": "length",
    "buckling_length": "length",
    "l_over_d": "ratio",
    "other_eccentricity": "length",
    "e_over_d": "ratio",
    "bond_stress": "stress",
}
"""Each column's kind of quantity, or ``"text"``. ``simulated`` is 1 or 0."""

_Cells = dict[str, float | str | int | None]


def specimen_row(record: SpecimenRecord) -> _Cells:
    """Return a specimen as one row of a table.

    Parameters
    ----------
    record : SpecimenRecord
        The specimen, whether processed, published or imported.

    Returns
    -------
    dict
        A value for each of ``SPECIMEN_COLUMNS``, in N, mm and MPa. It is None where not known.
    """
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
        "length": conditions.length,
        "buckling_length": None if record.push_out else effective_length(conditions),
        "axial_load": _axial_load(record),
        "bond_stress": measured.bond_stress,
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
    if conditions.eccentricity is not None:
        row["other_eccentricity"] = conditions.eccentricity * conditions.end_ratio
    if record.tube:
        row |= _tube_cells(record, record.tube)
    if record.section:
        row |= _section_cells(record.section) | _loading_ratios(record, record.section)
    return {name: row.get(name) for name in SPECIMEN_COLUMNS}


def _axial_load(record: SpecimenRecord) -> float:
    """A column that was only crushed carried its peak load."""
    return record.conditions.axial_load or record.measured.axial_force or 0.0


def _tube_cells(record: SpecimenRecord, tube: Section | PushOutTube) -> _Cells:
    given, depth = record.conditions, tube.outline.depth
    keys = ("shape", *tube.outline.keys, "corner_radius", "thickness", "fy", "fc")
    return {
        **{name: getattr(tube, name) for name in keys},
        "section_type": "CFT",
        "depth": depth,
        "width": tube.outline.width,
        "d_over_t": _ratio(depth, tube.thickness),
        "l_over_d": _ratio(given.length or effective_length(given), depth),
        "e_over_d": _ratio(given.eccentricity, depth),
    }


def _section_cells(section: Section) -> _Cells:
    inner, bars = section.inner_tube, section.rebar
    filled = "CFDST" if inner else "RCFT" if bars else "CFT"
    cells: _Cells = {
        "section_type": filled if section.fc else "hollow",
        "fu": section.fu,
        "void_ratio": _ratio(inner.outline.depth if inner else 0.0, section.outline.depth),
        "reinforcement_ratio": _ratio(bars.area if bars else 0.0, section.core.area),
    }
    if inner:
        cells |= {
            f"inner_{name}": getattr(inner, name)
            for name in (*inner.outline.keys, "thickness", "fy")
        }
    if bars:
        cells |= {f"rebar_{name}": getattr(bars, name) for name in ("area", "radius", "fy")}
    return cells


def _loading_ratios(record: SpecimenRecord, section: Section) -> _Cells:
    given = tested_conditions(record)
    return {
        "a_over_d": _ratio(given.clear_span or given.shear_span, section.outline.depth),
        "m_over_vd": _ratio(given.tested_shear_span or given.shear_span, section.outline.depth),
        "axial_load_ratio": _ratio(_axial_load(record), squash_load(section)),
    }


def _ratio(top: float | None, bottom: float) -> float | None:
    """Round a ratio, so that a query for ``a_over_d = 0.375`` is not lost to the last bit."""
    return None if top is None else round(top / bottom, 10)
