"""The rows ``eccentric.*``: a column's strength at its load's eccentricity."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from pipeline.config.section import Section
from pipeline.models.beam_column import (
    reference_eccentric_strength,
)
from pipeline.models.prediction import Conditions
from pipeline.models.table.model import Model, second_order


def from_moment_model(curve: Model) -> Model:
    """Make the model ``eccentric.NAME`` from the model ``moment.NAME``, with the same range."""
    return replace(
        curve,
        name=curve.name.replace("moment.", "eccentric."),
        kind="force",
        equation=f"{curve.name}, with B1 of AISC 360-22 Appendix 8",
        value=partial(_strength, curve.value),
        notes=(second_order,),
    )


def _strength(
    moment: Callable[[Section, Conditions], float | None], section: Section, conditions: Conditions
) -> float | None:
    if not conditions.eccentricity:
        return None
    return reference_eccentric_strength(
        section, conditions, lambda load: moment(section, Conditions(axial_load=load)) or 0.0
    )
