"""The pure numbers by which a specimen is held against real tests. None is "does not apply"."""

from pipeline import models
from pipeline.models.aisc.bond import bond_stress
from pipeline.models.beam_column import (
    ratio_along_ray,
    reference_eccentric_strength,
)
from pipeline.models.conditions import rig_of
from pipeline.models.properties import slenderness, within_capacity
from pipeline.published.record import SpecimenRecord

_SHEAR_FAILURE = 2.0
"""Short beams fail in shear from about this many times the reference shear strength."""
_E_OVER_G = 2.6


def size(record: SpecimenRecord) -> float | None:
    """Return the section's longer side, in mm."""
    return max(record.tube.outline.depth, record.tube.outline.width) if record.tube else None


def aspect(record: SpecimenRecord) -> float | None:
    outline = record.tube.outline if record.tube else None
    return max(outline.depth / outline.width, outline.width / outline.depth) if outline else None


def wall(record: SpecimenRecord) -> float | None:
    return (size(record) or 0.0) / record.tube.thickness if record.tube else None


def bond(record: SpecimenRecord) -> float | None:
    measured = record.measured.bond_stress
    return measured / bond_stress(record.tube) if measured and record.tube else None


def inner_wall(record: SpecimenRecord) -> float | None:
    inner = record.section.inner_tube if record.section else None
    return slenderness(inner) if inner else None


def shear_span(record: SpecimenRecord) -> float | None:
    span = record.conditions.shear_span
    return span / record.section.outline.depth if span and record.section else None


def column_length(record: SpecimenRecord) -> float | None:
    given = record.conditions
    if given.eccentricity is None or not given.length or record.section is None:
        return None
    return given.length / record.section.outline.depth


def friction(record: SpecimenRecord) -> float | None:
    given = record.conditions
    if not (record.section and given.friction and given.shear_span):
        return None
    load = within_capacity(record.section, given.axial_load)
    strength = models.plastic_moment(record.section, load) / given.shear_span
    return given.friction * abs(given.axial_load) / strength if strength else None


def shear(record: SpecimenRecord) -> float | None:
    measured = record.measured.shear
    return (
        measured / models.reference_shear(record.section) if measured and record.section else None
    )


def flexure(record: SpecimenRecord) -> float | None:
    """A specimen that carried enough shear to fail by it need not have reached its moment."""
    section, given, measured = record.section, record.conditions, record.measured
    moment = measured.moment or (measured.shear or 0.0) * (given.shear_span or 0.0)
    if section is None or not moment or given.eccentricity is not None:
        return None
    in_shear = min((shear(record) or 0.0) / _SHEAR_FAILURE, 1.0)
    return max(ratio_along_ray(section, given.axial_load, moment), in_shear)


def concentric(record: SpecimenRecord) -> float | None:
    return None if record.conditions.eccentricity else _column(record)


def eccentric(record: SpecimenRecord) -> float | None:
    return _column(record) if record.conditions.eccentricity else None


def _column(record: SpecimenRecord) -> float | None:
    """Return test over predicted for a column.

    It is held against buckling, or against the P-M curve with the eccentricity amplified by B1.
    """
    section, load = record.section, record.measured.axial_force
    if section is None or not load:
        return None
    # A processed column has its own largest moment too, at the load that it carried then.
    carried, bent = record.conditions.axial_load, record.measured.moment
    measured = ratio_along_ray(section, carried, bent) if carried and bent else 0.0
    return max(load / reference_eccentric_strength(section, record.conditions), measured)


def stiffness(record: SpecimenRecord) -> float | None:
    """The prediction includes the tube's shear deformation, which rules a short beam."""
    section, given, measured = record.section, record.conditions, record.measured.flexural_stiffness
    if section is None or not measured:
        return None
    flexibility = 1 / models.reference_stiffness(section, given.axial_load)
    rig = rig_of(given)
    if rig and given.shear_span and (bending := rig.flexural_stiffness(1.0, 0.0)):
        shear_stiffness = section.es / _E_OVER_G * section.steel_area / 2
        flexibility += given.shear_span / shear_stiffness / bending
    return measured * flexibility


def drift(record: SpecimenRecord) -> float | None:
    return abs(record.points.get("ultimate", {}).get("drift", 0.0))


def strain(record: SpecimenRecord) -> float | None:
    """Return a column's shortening over its length, in percent."""
    return 100 * abs(record.points.get("ultimate", {}).get("axial_strain", 0.0))
