"""The slips that people make, each with the way to undo it in a record."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from pipeline.config.section import Section
from pipeline.config.shapes import SHAPES
from pipeline.published.record import SpecimenRecord

_Scale = Callable[[SpecimenRecord, float], SpecimenRecord]
_Units = tuple[tuple[str, str, float], ...]
"""Pairs of units that are mistaken for each other: the smaller, the larger, and their ratio."""

_FORCES: _Units = (("kN", "kip", 4.448), ("N or lbf", "kN or kip", 1000))
_LENGTHS: _Units = (("mm", "inches", 25.4), ("mm", "m", 1000))
_SPANS: _Units = (*_LENGTHS, ("inches", "ft", 12))
_STRESSES: _Units = (("MPa", "ksi", 6.895), ("psi", "ksi", 1000), ("psi", "MPa", 145))
_MOMENTS: _Units = (("kip*in", "kip*ft", 12), ("kip*in", "kN*m", 8.851))


class Slip(NamedTuple):
    words: str
    undo: Callable[[SpecimenRecord], SpecimenRecord]


def _times(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor


def _section(paths: tuple[str, ...], record: SpecimenRecord, factor: float) -> SpecimenRecord:
    if record.section is None:
        return record
    values = record.section.model_dump()
    for path in paths:
        part, _, key = path.rpartition(".")
        if (table := values[part] if part else values) and key in table:
            table[key] = _times(table[key], factor)
    return replace(record, section=Section.from_base_units(**values))


def _moment(record: SpecimenRecord, first_order: float, p_delta: float) -> float | None:
    """Return the peak moment, with its two parts multiplied by these factors."""
    moment, shear, span = (
        record.measured.moment,
        record.measured.shear,
        record.conditions.shear_span,
    )
    if not (moment and shear and span and record.conditions.axial_load):
        return _times(moment, first_order)
    return abs(first_order * shear * span + p_delta * (moment - shear * span))


def _force(record: SpecimenRecord, factor: float) -> SpecimenRecord:
    measured = record.measured
    names = ("shear", "flexural_stiffness", "axial_force", "bond_stress")
    scaled = {name: _times(getattr(measured, name), factor) for name in names}
    return replace(record, measured=replace(measured, moment=_moment(record, factor, 1), **scaled))


def _peak_moment(record: SpecimenRecord, factor: float) -> SpecimenRecord:
    if record.origin == "processed":  # Its moment was worked out, and not typed.
        return record
    moment = _times(record.measured.moment, factor)
    return replace(record, measured=replace(record.measured, moment=moment))


def _movements(record: SpecimenRecord, factor: float) -> dict[str, dict[str, float]]:
    peak = record.points.get("ultimate", {})
    moved = {name: factor * peak[name] for name in ("drift", "axial_strain") if name in peak}
    return {"ultimate": moved}


def _displacement(record: SpecimenRecord, factor: float) -> SpecimenRecord:
    stiffness = _times(record.measured.flexural_stiffness, 1 / factor)
    moment = _moment(record, 1, factor)
    measured = replace(record.measured, moment=moment, flexural_stiffness=stiffness)
    return replace(record, measured=measured, points=_movements(record, factor))


def _span(record: SpecimenRecord, factor: float) -> SpecimenRecord:
    given, measured = record.conditions, record.measured
    if not (given.shear_span or given.length):
        return record
    if record.origin == "processed" and given.shear_span:  # These were worked out from the span.
        stiffness = _times(measured.flexural_stiffness, factor**3)
        moment = _moment(record, factor, 1)
        measured = replace(measured, moment=moment, flexural_stiffness=stiffness)
    span, length = _times(given.shear_span, factor), _times(given.length, factor)
    given = replace(given, shear_span=span, length=length)
    points = _movements(record, 1 / factor)
    return replace(record, conditions=given, measured=measured, points=points)


def _axial_load(record: SpecimenRecord, factor: float) -> SpecimenRecord:
    given = replace(record.conditions, axial_load=factor * record.conditions.axial_load)
    measured = replace(record.measured, moment=_moment(record, 1, factor))
    return replace(record, conditions=given, measured=measured)


def _slip(words: str, scale: _Scale, factor: float) -> Slip:
    size = "" if factor < 0 else f" (a factor of {max(factor, 1 / factor):.4g})"
    return Slip(words + size, lambda record: scale(record, factor))


def _wrong_units(what: str, scale: _Scale, units: _Units) -> Iterator[Slip]:
    for smaller, larger, ratio in units:
        yield _slip(f"{what} in {smaller} taken as {larger}", scale, 1 / ratio)
        yield _slip(f"{what} in {larger} taken as {smaller}", scale, ratio)


_STEELS = ("fy", "fu", "inner_tube.fy", "rebar.fy")
_OUTSIDE = tuple(key for shape in SHAPES.values() for key in shape.keys)
_INNER = (*(f"inner_tube.{key}" for key in (*_OUTSIDE, "thickness")), "rebar.radius")
_SIZES = (*_OUTSIDE, "corner_radius", "thickness", *_INNER)
SLIPS = (
    *_wrong_units("a force", _force, _FORCES),
    _slip("one of two jacks, or the shear, taken as the whole force", _force, 2),
    _slip("a force counted twice, or a beam's whole force taken as its shear", _force, 0.5),
    *_wrong_units("a moment", _peak_moment, _MOMENTS),
    *_wrong_units("a displacement", _displacement, _LENGTHS),
    *_wrong_units("a height or span", _span, _SPANS),
    _slip("a whole span, or a height in double curvature, taken as the shear span", _span, 0.5),
    _slip("half of the span or height taken as the whole", _span, 2),
    *_wrong_units("an axial load", _axial_load, _FORCES),
    _slip("compression given as a negative axial load", _axial_load, -1),
    _slip("the radius taken as the diameter", partial(_section, ("diameter",)), 2),
    *(
        slip
        for key in _OUTSIDE
        for slip in _wrong_units(f"the {key}", partial(_section, (key,)), _SPANS)
    ),
    *_wrong_units("the depth and width", partial(_section, ("depth", "width")), _SPANS),
    *_wrong_units("the wall", partial(_section, ("thickness",)), _LENGTHS),
    *_wrong_units("the inner wall", partial(_section, ("inner_tube.thickness",)), _LENGTHS),
    *_wrong_units("every size of the section", partial(_section, _SIZES), _LENGTHS),
    *(
        slip
        for path in (*_STEELS, "fc", "es", "ec")
        for slip in _wrong_units(path, partial(_section, (path,)), _STRESSES)
    ),
)
