"""The table of models: which apply to which section, with their sources and ranges."""

import math
from dataclasses import replace

from pipeline.config.section import Section
from pipeline.errors import InputError, did_you_mean
from pipeline.models import embedment
from pipeline.models.beam_column import ratio_along_ray
from pipeline.models.prediction import Conditions, Prediction, checked_conditions
from pipeline.models.properties import check_axial_load, check_section, within_capacity
from pipeline.models.table import (
    aisc,
    corrosion,
    eccentric,
    fibre,
    member,
    moment,
    shear,
    slenderness,
)
from pipeline.models.table.model import Model, evaluate
from pipeline.units import as_base

_SINGLE_TUBE = {
    "circular": (
        *moment.FILLED,
        aisc.MOMENT,
        *fibre.EVERY,
        *shear.FILLED,
        *member.FILLED,
        eccentric.from_moment_model(moment.FILLED[0]),
        aisc.ECCENTRIC,
        *slenderness.EITHER,
        *slenderness.FILLED,
    ),
    "rectangular": (
        moment.RECTANGULAR,
        aisc.MOMENT,
        *fibre.EVERY,
        aisc.SHEAR,
        *member.RECTANGULAR,
        eccentric.from_moment_model(moment.RECTANGULAR),
        aisc.ECCENTRIC,
        *slenderness.RECTANGULAR,
    ),
}
_DOUBLE_SKIN = (
    *moment.DOUBLE_SKIN,
    *fibre.EVERY,
    *shear.DOUBLE_SKIN,
    *member.DOUBLE_SKIN,
    *map(eccentric.from_moment_model, moment.DOUBLE_SKIN[:2]),
    *slenderness.EITHER,
)


def predict(section: Section, conditions: Conditions | None = None) -> dict[str, Prediction]:
    """Return every prediction that applies to a section.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    conditions : Conditions, optional
        How the section is loaded. By default it has no axial load and no lengths.

    Returns
    -------
    dict of str to Prediction
        The predictions by name, in N, mm and MPa. One that is outside the range of its model has
        ``in_range`` false, and a note.

    Raises
    ------
    InputError
        If the axial load is beyond the squash load or the tensile capacity. With
        ``conditions.carried`` such a load is allowed, and the plastic moments are zero.

    Examples
    --------
    >>> from pipeline import Conditions, Section, predict
    >>> section = Section(diameter="20 in", thickness="0.25 in", fy="50 ksi", fc="6 ksi")
    >>> moment = predict(section, Conditions(axial_load="200 kip"))["moment.psdm"]
    >>> f"{moment.value / 1e6:.0f} kN*m", moment.in_range
    ('798 kN*m', True)
    """
    given = checked_conditions(conditions)
    if not given.carried:
        check_axial_load(section, given.axial_load)
    held = replace(given, axial_load=within_capacity(section, given.axial_load))
    every: list[Prediction] = []
    for model in _models(section):
        if model.along_ray or held.axial_load == given.axial_load:
            every += evaluate([model], section, given)
        else:
            every += (_overloaded(found, given) for found in evaluate([model], section, held))
    every += corrosion.predictions(section, held)
    every += [] if section.inner_tube or not section.fc else [aisc.bond_prediction(section)]
    every += embedment.predictions(section, held)
    return {found.name: _not_negative(found) for found in every}


def ray_ratio(
    name: str, section: Section, conditions: Conditions, moment: float | str
) -> float | None:
    """Return test over predicted, measured along the ray from the origin of the P-M diagram.

    Parameters
    ----------
    name : str
        The name of one of the section's ``moment.*`` predictions.
    section : Section
        The cross-section and its strengths.
    conditions : Conditions
        How the section is loaded, with the test's axial load.
    moment : float or str
        The test's moment in N*mm, or with its unit.

    Returns
    -------
    float or None
        The ratio, or None if the model has no strength anywhere on the ray.
    """
    conditions, moment = checked_conditions(conditions), as_base(moment, "moment", "moment")
    known = {model.name: model for model in _models(section) if model.name.startswith("moment.")}
    if name not in known:
        raise InputError(f"this section has no moment {name!r}", remedy=did_you_mean(name, known))
    model = known[name]
    if model.along_ray:
        return model.along_ray(section, conditions.axial_load, moment)

    def strength(load: float) -> float:
        return model.value(section, replace(conditions, axial_load=load)) or 0.0

    ratio = ratio_along_ray(section, conditions.axial_load, moment, strength)
    return ratio if ratio < 1e6 else None


def _models(section: Section) -> tuple[Model, ...]:
    check_section(section)
    return _DOUBLE_SKIN if section.inner_tube else _SINGLE_TUBE[section.shape]


def _overloaded(found: Prediction, conditions: Conditions) -> Prediction:
    if found.kind != "moment":
        return found
    capacity = "squash load" if conditions.axial_load > 0 else "tensile capacity"
    note = f"The axial load is beyond the {capacity}, so no moment is left."
    return replace(found, value=0.0, note=note if found.in_range else f"{note} {found.note}")


def _not_negative(found: Prediction) -> Prediction:
    """Far outside the sections that it was made for, an equation can change its sign."""
    if found.value >= 0 or math.isnan(found.value):
        return found
    note = f"The equation gives less than zero here. {found.note}".strip()
    return replace(found, value=0.0, in_range=False, note=note)
