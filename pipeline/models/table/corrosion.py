"""The rows ``corrosion.*``: the design wall, and what the section is worth with it.

They stand beside the other predictions, which keep the wall as it was tested.
"""

from collections.abc import Iterator
from dataclasses import replace

from pipeline.config.design import DESIGN_LIFE, Corrosion
from pipeline.config.section import Section
from pipeline.errors import InputError
from pipeline.models.bdm.corrosion import LEAST_INSTALLED_WALL, YEARLY_LOSS, corroded, wall_loss
from pipeline.models.prediction import Conditions, Prediction
from pipeline.models.properties import check_axial_load
from pipeline.models.table import member, moment, shear
from pipeline.models.table.model import BDM, evaluate

_RANGE = "75 years or more, at the zone's rate or more, on a wall of 3/8 in or more"
_REPEATED = ("moment.psdm-bdm", "shear.wsdot-bdm", "stiffness.roeder", "axial.squash")
_FILLED = [row for row in (*moment.FILLED, *shear.FILLED, *member.FILLED) if row.name in _REPEATED]


def predictions(section: Section, conditions: Conditions) -> Iterator[Prediction]:
    exposure = conditions.design.corrosion if conditions.design else None
    if exposure is None:
        return
    loss = wall_loss(exposure.yearly_loss or _zone_rate(exposure), exposure.years)
    left = corroded(section.circular("[corrosion]"), loss)
    outside = " ".join(_outside(section, exposure))
    for name, value in (("corrosion.loss", loss), ("corrosion.thickness", left.thickness)):
        yield Prediction(
            name, value, "length", BDM, "7.10.2, Corrosion", _RANGE, not outside, outside
        )
    if section.inner_tube:
        return
    try:
        check_axial_load(left, conditions.axial_load)
    except InputError as error:
        raise InputError(
            f"once corroded, {error.problem}",
            place=error.place,
            remedy="Give a thicker wall, or check the load and [corrosion]",
        ) from None
    for found in evaluate(_FILLED, left, conditions):
        yield replace(
            found,
            name=f"corrosion.{found.name.partition('.')[0]}",
            in_range=found.in_range and not outside,
            note=" ".join(filter(None, (outside, found.note, f"As {found.name}, once corroded."))),
        )


def _zone_rate(exposure: Corrosion) -> float:
    return YEARLY_LOSS[exposure.zone] if exposure.zone else 0.0


def _outside(section: Section, exposure: Corrosion) -> Iterator[str]:
    rounding = 1 - 1e-9
    if exposure.years < DESIGN_LIFE:
        yield f"A life of {exposure.years:g} years is under {DESIGN_LIFE:g}."
    if exposure.yearly_loss and exposure.yearly_loss < _zone_rate(exposure) * rounding:
        yield "The yearly loss is under the zone's."
    if section.thickness < LEAST_INSTALLED_WALL * rounding:
        yield "The wall as installed is under 3/8 in."
