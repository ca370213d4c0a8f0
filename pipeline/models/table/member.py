"""The rows ``stiffness.*`` and ``axial.*``."""

from pipeline.config.section import Section
from pipeline.models.aisc import stiffness as aisc
from pipeline.models.beam_column import column_strength, reference_euler_load
from pipeline.models.conditions import effective_length
from pipeline.models.fouche.approximate import point_a
from pipeline.models.fouche.stiffness import flexural_stiffness
from pipeline.models.prediction import Conditions
from pipeline.models.properties import squash_load, tensile_capacity
from pipeline.models.roeder import stability, stiffness
from pipeline.models.table.aisc import AXIAL, STIFFNESS
from pipeline.models.table.model import (
    AISC,
    FOUCHE,
    ROEDER,
    Model,
    bars_ignored,
    buckling_length,
    estimated_modulus,
    in_tension,
    not_compact,
    too_thin_in_compression,
    unfilled,
    untested_double_skin,
)

_SHORT = 0.05
"""The largest share of its squash load that a short column loses by buckling."""
_STUB = "A short column with D/t ≤ 0.15 E/Fy"
_DOUBLE_STUB = "A short column; tested to D/t of 150 (outer) and 166 (inner)"


def _euler(section: Section, conditions: Conditions) -> float | None:
    length, weaker = effective_length(conditions), section.about_weaker_axis()
    return reference_euler_load(weaker, length, conditions.axial_load) if length else None


def _buckling(section: Section, conditions: Conditions) -> float | None:
    if (length := effective_length(conditions)) is None:
        return None
    if conditions.eccentricity is not None:  # In a column test, the applied load is Pcr itself.
        return column_strength(section, length)
    return stability.buckling_load(section, length, conditions.axial_load)


def _not_short(section: Section, conditions: Conditions) -> str:
    if conditions.eccentricity is None:
        return ""
    loss = 1 - column_strength(section, effective_length(conditions)) / squash_load(section)
    return f"The column is not short: buckling takes off {loss:.0%}." if loss > _SHORT else ""


_TENSION = Model(
    "axial.tension",
    "force",
    ROEDER,
    "Eq. 2c, the steel alone",
    "Yield of all the steel, given as a positive force",
    lambda s, _: tensile_capacity(s),
)

FILLED = (
    Model(
        "stiffness.roeder",
        "flexural_stiffness",
        ROEDER,
        "Eq. 5 (BDM 7.10.2-3 and -4)",
        "The secant at 90% of the peak moment; no tension",
        lambda s, c: stiffness.effective_stiffness(s, c.axial_load),
        (unfilled, in_tension),
        (estimated_modulus,),
    ),
    Model(
        "stiffness.aisc",
        "flexural_stiffness",
        ROEDER,
        "Eq. 3a and 3b (AISC 360-05, as printed there)",
        "For the buckling of a filled column",
        lambda s, _: stiffness.aisc_stiffness(s),
        (unfilled, in_tension),
        (estimated_modulus,),
    ),
    Model(
        "stiffness.aisc-2010",
        "flexural_stiffness",
        "AISC 360-10",
        "I2.2b, with C3 = 0.6 + 2 As/(Ac + As) ≤ 0.9",
        "For the buckling of a filled column",
        lambda s, _: aisc.effective_stiffness(s),
        (unfilled, in_tension),
        (estimated_modulus,),
    ),
    STIFFNESS,
    Model(
        "stiffness.aci",
        "flexural_stiffness",
        ROEDER,
        "Eq. 3c (ACI 318-08), with βd = 1",
        "For the buckling of a filled column under sustained load",
        lambda s, _: stiffness.aci_stiffness(s),
        (unfilled, in_tension),
        (estimated_modulus,),
    ),
    Model(
        "stiffness.aashto",
        "flexural_stiffness",
        ROEDER,
        "Eq. 3d (AASHTO LRFD)",
        "For the buckling of a filled column",
        lambda s, _: stiffness.aashto_stiffness(s),
        (unfilled, in_tension),
        (estimated_modulus,),
    ),
    Model(
        "axial.squash",
        "force",
        ROEDER,
        "Eq. 2c; with bars, Maki 2015 Eq. 2.7",
        _STUB,
        lambda s, _: squash_load(s),
        (unfilled, too_thin_in_compression, _not_short),
    ),
    _TENSION,
    Model(
        "axial.euler",
        "force",
        ROEDER,
        "π² EI/(KL)², with the EI of Eq. 5",
        "Elastic buckling, with the stiffness at the applied load",
        _euler,
        (unfilled, in_tension),
        (buckling_length,),
    ),
    Model(
        "axial.buckling",
        "force",
        ROEDER,
        "Eq. 2a and 2b",
        "D/t ≤ 0.15 E/Fy, with the stiffness at the applied load",
        _buckling,
        (unfilled, in_tension, too_thin_in_compression),
        (buckling_length,),
    ),
    AXIAL,
)

RECTANGULAR = (
    STIFFNESS,
    Model(
        "axial.squash",
        "force",
        AISC,
        "I1.2a, with 0.85 f'c",
        "A short column with b/t ≤ 2.26 √(E/Fy)",
        lambda s, _: squash_load(s),
        (unfilled, not_compact("compression"), _not_short),
    ),
    _TENSION,
    Model(
        "axial.euler",
        "force",
        AISC,
        "π² EIeff/Lc²",
        "Elastic buckling",
        _euler,
        (unfilled, in_tension),
        (buckling_length,),
    ),
    AXIAL,
)

DOUBLE_SKIN = (
    Model(
        "stiffness.cfdst",
        "flexural_stiffness",
        FOUCHE,
        "Eq. 9-1, with k = 0.85",
        "The initial stiffness; 5% to 27% above the source's Table 9-1, which departs from Eq. 9-1",
        lambda s, _: flexural_stiffness(s),
        (unfilled, in_tension),
        (estimated_modulus,),
    ),
    Model(
        "axial.squash",
        "force",
        FOUCHE,
        "Eq. 3-20",
        _DOUBLE_STUB,
        lambda s, _: squash_load(s),
        (unfilled, untested_double_skin, _not_short),
    ),
    Model(
        "axial.cfdst",
        "force",
        FOUCHE,
        "Eq. 7-107",
        "Point A of the interaction curve; its outside radii put it above the squash load",
        lambda s, _: point_a(s)[0],
        (unfilled, bars_ignored, untested_double_skin, _not_short),
    ),
    _TENSION,
)
