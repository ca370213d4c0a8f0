"""The pure numbers by which a specimen is held against real tests. None is "does not apply"."""

from pipeline import models
from pipeline.config.section import Section
from pipeline.models._numerics import where_falls_to
from pipeline.models.conditions import effective_length, rig_of
from pipeline.models.properties import slenderness
from pipeline.models.roeder.stability import critical_load, euler_load
from pipeline.published.record import Record

_SHEAR_FAILURE = 2.0
"""Short beams fail in shear from about this many times the reference shear strength."""
_MOST_AMPLIFIED = 10.0
_NO_LOAD = 1e-6
_E_OVER_G = 2.6


def wall(record: Record) -> float | None:
    return slenderness(record.section) if record.section else None


def inner_wall(record: Record) -> float | None:
    inner = record.section.inner_tube if record.section else None
    return slenderness(inner) if inner else None


def shear_span(record: Record) -> float | None:
    span = record.conditions.shear_span
    return span / record.section.diameter if span and record.section else None


def column_length(record: Record) -> float | None:
    given = record.conditions
    if given.eccentricity is None or not given.length or record.section is None:
        return None
    return given.length / record.section.diameter


def friction(record: Record) -> float | None:
    given = record.conditions
    if not (record.section and given.friction and given.shear_span):
        return None
    strength = models.plastic_moment(record.section, given.axial_load) / given.shear_span
    return given.friction * abs(given.axial_load) / strength if strength else None


def shear(record: Record) -> float | None:
    measured = record.measured.shear
    return (
        measured / models.reference_shear(record.section) if measured and record.section else None
    )


def flexure(record: Record) -> float | None:
    """A specimen that carried enough shear to fail by it need not have reached its moment."""
    section, given, measured = record.section, record.conditions, record.measured
    moment = measured.moment or (measured.shear or 0.0) * (given.shear_span or 0.0)
    if section is None or not moment or given.eccentricity is not None:
        return None
    in_shear = min((shear(record) or 0.0) / _SHEAR_FAILURE, 1.0)
    return max(_along_ray(section, given.axial_load, moment), in_shear)


def concentric(record: Record) -> float | None:
    return None if record.conditions.eccentricity else _column(record)


def eccentric(record: Record) -> float | None:
    return _column(record) if record.conditions.eccentricity else None


def _column(record: Record) -> float | None:
    """Against buckling, or the P-M curve with the eccentricity amplified by 1/(1 - P/Pe)."""
    section, load = record.section, record.measured.axial_force
    if section is None or not load:
        return None
    squash, moment = models.squash_load(section), load * (record.conditions.eccentricity or 0.0)
    if (length := effective_length(record.conditions)) is None:
        return _along_ray(section, load, moment)
    euler = euler_load(models.reference_stiffness(section, min(load, squash)), length)
    moment /= max(1 - load / euler, 1 / _MOST_AMPLIFIED)
    # A processed column has its own largest moment too, at the load that it carried then.
    carried, bent = record.conditions.axial_load, record.measured.moment
    measured = _along_ray(section, carried, bent) if carried and bent else 0.0
    return max(_along_ray(section, load, moment), load / critical_load(squash, euler), measured)


def stiffness(record: Record) -> float | None:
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


def drift(record: Record) -> float | None:
    return abs(record.points.get("ultimate", {}).get("drift", 0.0))


def strain(record: Record) -> float | None:
    """A column's shortening over its length, in percent."""
    return 100 * abs(record.points.get("ultimate", {}).get("axial_strain", 0.0))


def _along_ray(section: Section, load: float, moment: float) -> float:
    """How far (M, P) lies along its ray from the origin, with 1 on the P-M curve.

    The ratio at constant P grows without bound near the squash load, and this does not.
    """
    capacity = models.squash_load(section) if load > 0 else -models.tensile_capacity(section)
    if moment and load / capacity < _NO_LOAD:
        return moment / models.plastic_moment(section)

    def reserve(offset: float) -> float:
        on_ray = (0.5 + offset) * capacity
        return models.plastic_moment(section, on_ray) - moment * on_ray / load

    share = 0.5 + where_falls_to(0.0, reserve, 0.5) if moment else 1.0
    return load / (share * capacity) if share else float("inf")
