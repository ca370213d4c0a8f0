"""The rows ``slenderness.*``: D/t with its classes, and each source's limit on it."""

from collections.abc import Callable

from pipeline.config.section import Section, Tube
from pipeline.models.aisc import slenderness as aisc
from pipeline.models.aisc.walls import walls
from pipeline.models.prediction import Conditions
from pipeline.models.properties import slenderness
from pipeline.models.roeder import slenderness as roeder
from pipeline.models.table.model import AISC, BDM, FOUCHE, ROEDER, Model, unfilled

_CLASSES = "Tables 6-1 and 6-2 (AISC 341-10 and 360-10)"


def _classes(tube: Tube | None) -> str:
    return f"{aisc.compactness(tube).capitalize()}; {aisc.ductility(tube)}." if tube else ""


def _limit(name: str, source: str, equation: str, limit: Callable[[Tube], float]) -> Model:
    def verdict(section: Section, _: Conditions) -> str:
        return "Met." if aisc.meets(section, limit(section)) else "Not met."

    validity = "The largest D/t of a filled tube; of the outer one in a double skin"
    return Model(
        f"slenderness.{name}",
        "ratio",
        source,
        equation,
        validity,
        lambda s, _: limit(s),
        (unfilled,),
        (verdict,),
    )


EITHER = (
    Model(
        "slenderness.ratio",
        "ratio",
        FOUCHE,
        f"D/t, classed by {_CLASSES}",
        "The classes are those of a filled tube",
        lambda s, _: slenderness(s),
        (unfilled,),
        (lambda s, _: _classes(s),),
    ),
    Model(
        "slenderness.inner-ratio",
        "ratio",
        FOUCHE,
        f"D/t, classed by {_CLASSES}",
        "The classes are those of a filled tube",
        lambda s, _: slenderness(s.inner_tube) if s.inner_tube else None,
        (unfilled,),
        (lambda s, _: _classes(s.inner_tube),),
    ),
    _limit("compact", FOUCHE, "Table 6-2: 0.09 E/Fy", aisc.compact_limit),
    _limit("noncompact", FOUCHE, "Table 6-2: 0.31 E/Fy", aisc.noncompact_limit),
    _limit("highly-ductile", FOUCHE, "Table 6-1: 0.076 E/Fy", aisc.highly_ductile_limit),
    _limit("moderately-ductile", FOUCHE, "Table 6-1: 0.15 E/Fy", aisc.moderately_ductile_limit),
)

FILLED = (
    _limit("bdm-flexure", BDM, "Eq. 7.10.2-1: 0.22 E/Fy", roeder.flexural_limit),
    _limit("bdm-axial", BDM, "Eq. 7.10.2-2: 0.15 E/Fy", roeder.axial_limit),
    _limit("aisc", ROEDER, "Eq. 1a: 0.15 E/Fy", roeder.axial_limit),
    _limit("aci", ROEDER, "Eq. 1b: √(8 E/Fy)", roeder.aci_limit),
    _limit("aashto", ROEDER, "Eq. 1c: 2 √(E/Fy)", roeder.aashto_limit),
)


def _flat_wall(name: str, index: int) -> Model:
    def classes(section: Section, _: Conditions) -> str:
        bent, pressed = (walls(section, loading)[index] for loading in ("flexure", "compression"))
        return (
            f"{bent.compactness.capitalize()} in flexure (λp = {bent.compact:.1f}); "
            f"{pressed.compactness} in compression (λp = {pressed.compact:.1f})."
        )

    return Model(
        f"slenderness.{name}",
        "ratio",
        AISC,
        "The flat width over t, classed by Tables I1.1a and I1.1b",
        "The classes are those of a filled tube",
        lambda s, _: walls(s, "flexure")[index].slenderness,
        (unfilled,),
        (classes,),
    )


RECTANGULAR = (_flat_wall("flange", 0), _flat_wall("web", 1))
