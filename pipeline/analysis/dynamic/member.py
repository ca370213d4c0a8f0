"""The column that the dynamic tables speak of, from [column], [section] and [rig]."""

from dataclasses import dataclass
from typing import TypeVar

from pipeline.config.dynamic import DynamicColumn
from pipeline.config.section import Section
from pipeline.config.specimen import Specimen
from pipeline.errors import InputError
from pipeline.models.blast import vibration

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Member:
    """The column's properties, in mm and tonne. None means that one is not known."""

    section: Section | None
    diameter: float | None
    length: float | None
    supports: vibration.Supports
    mass: float | None
    """The mass for each unit of length, in tonne/mm."""


def member_of(specimen: Specimen) -> Member:
    column, section = specimen.column or DynamicColumn.model_construct(), specimen.section
    rig = specimen.rig if specimen.rig and specimen.rig.supports and not column.length else None
    density = column.concrete_density or vibration.CONCRETE_DENSITY
    return Member(
        section=section,
        diameter=column.diameter or (section.diameter if section else None),
        length=rig.statics().length if rig else column.length,
        supports=column.supports or (rig.supports if rig else None) or "fixed",
        mass=column.mass or (vibration.mass_per_length(section, density) if section else None),
    )


def required(value: _Value | None, key: str, by: str) -> _Value:
    """Return ``value``, or raise ``InputError`` saying that the table ``by`` needs it."""
    if value is None:
        raise InputError(f"this is missing, and [{by}] needs it", place=key, remedy="Add it")
    return value


def check_height(height: float, length: float, key: str) -> None:
    if height >= length:
        raise InputError("this is not below the column's top", place=key, remedy="Check its unit")
