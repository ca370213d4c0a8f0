"""The table of models: which apply to which section, with their sources and ranges."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from pipeline.config.section import Section
from pipeline.models import embedment
from pipeline.models.prediction import Conditions, Prediction
from pipeline.models.properties import check_axial_load
from pipeline.models.table import corrosion, member, moment, shear, slenderness
from pipeline.models.table.model import evaluate

_FILLED = (
    *moment.FILLED,
    *shear.FILLED,
    *member.FILLED,
    *slenderness.EITHER,
    *slenderness.FILLED,
)
_DOUBLE_SKIN = (
    *moment.DOUBLE_SKIN,
    *shear.DOUBLE_SKIN,
    *member.DOUBLE_SKIN,
    *slenderness.EITHER,
)


def _of_section(section: Section, conditions: Conditions) -> Iterable[Prediction]:
    return evaluate(_DOUBLE_SKIN if section.inner_tube else _FILLED, section, conditions)


_FAMILIES: tuple[Callable[[Section, Conditions], Iterable[Prediction]], ...] = (
    _of_section,
    corrosion.predictions,
    embedment.predictions,
)


def predict(section: Section, conditions: Conditions | None = None) -> dict[str, Prediction]:
    """Every prediction that applies, by name, in N, mm and MPa.

    One outside its range has ``in_range`` false and a note. An axial load beyond the squash
    load or the tensile capacity raises ``InputError``.
    """
    given = conditions or Conditions()
    check_axial_load(section, given.axial_load)
    every = (found for family in _FAMILIES for found in family(section, given))
    return {found.name: _not_negative(found) for found in every}


def _not_negative(found: Prediction) -> Prediction:
    """Far outside the sections that it was made for, an equation can change its sign."""
    if found.value >= 0 or math.isnan(found.value):
        return found
    note = f"The equation gives less than zero here. {found.note}".strip()
    return replace(found, value=0.0, in_range=False, note=note)
