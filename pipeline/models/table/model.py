"""A row of the table of models, and the limits and remarks that several rows share."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from pipeline.config.section import Section
from pipeline.models.aisc.slenderness import meets, noncompact_limit
from pipeline.models.aisc.walls import Loading, governing_wall
from pipeline.models.conditions import effective_length
from pipeline.models.prediction import Conditions, Prediction
from pipeline.models.properties import slenderness
from pipeline.models.roeder.slenderness import axial_limit, flexural_limit

ROEDER = "Roeder and Lehman 2012"
MAKI = "Maki 2015"
FOUCHE = "Fouché and Bruneau 2015"
BDM = "WSDOT BDM"
AISC = "AISC 360-22"

Remark = Callable[[Section, Conditions], str]
"""A sentence about this case, or nothing."""


@dataclass(frozen=True)
class Model:
    name: str
    kind: str
    source: str
    equation: str
    validity: str
    value: Callable[[Section, Conditions], float | None]
    """It returns None where the model does not apply."""
    limits: tuple[Remark, ...] = ()
    """Each returns a sentence only if the case is outside the range."""
    notes: tuple[Remark, ...] = ()
    """Each returns a sentence on what was assumed."""
    along_ray: Callable[[Section, float, float], float] | None = None
    """It gives the ratio along the ray of a test's P and M, for a curve that runs past the squash
    load.
    """


def evaluate(
    models: Iterable[Model], section: Section, conditions: Conditions
) -> Iterator[Prediction]:
    for model in models:
        value = model.value(section, conditions)
        if value is None:
            continue
        outside = [text for limit in model.limits if (text := limit(section, conditions))]
        assumed = [text for note in model.notes if (text := note(section, conditions))]
        yield Prediction(
            model.name,
            value,
            model.kind,
            model.source,
            model.equation,
            model.validity,
            in_range=not outside,
            note=" ".join(outside + assumed),
        )


def unfilled(section: Section, _: Conditions) -> str:
    return "" if section.fc else "The tube has no concrete in it."


def in_tension(_: Section, conditions: Conditions) -> str:
    return "The axial load is tensile." if conditions.axial_load < 0 else ""


def estimated_modulus(section: Section, _: Conditions) -> str:
    return "Ec is taken as 57,000 √f'c (psi)." if section.fc and not section.ec else ""


def buckling_length(section: Section, conditions: Conditions) -> str:
    if effective_length(conditions) is None:
        return "No length is given, so it does not buckle."
    turned = section.about_weaker_axis() is not section
    return f"K = {conditions.length_factor:g}{', about the weaker axis' * turned}."


def second_order(_: Section, conditions: Conditions) -> str:
    arm = f"At e = {conditions.eccentricity:.4g} mm"
    if effective_length(conditions) is None:
        return f"{arm}, with no second-order moment, as no length is given."
    return f"{arm}, amplified with Cm = {0.6 + 0.4 * conditions.end_ratio:.2g}."


def too_thin_to_yield(section: Section, _: Conditions) -> str:
    return _too_thin(section, "0.22 E/Fy", flexural_limit(section))


def not_compact(loading: Loading) -> Remark:
    def remark(section: Section, _: Conditions) -> str:
        wall = governing_wall(section, loading)
        return f"b/t = {wall.slenderness:.1f} is over {wall.compact:.1f}." if wall.share else ""

    return remark


def too_thin_in_compression(section: Section, _: Conditions) -> str:
    return _too_thin(section, "0.15 E/Fy", axial_limit(section))


def too_thin_for_aisc(section: Section, _: Conditions) -> str:
    return _too_thin(section, "0.31 E/Fy", noncompact_limit(section))


def bars_ignored(section: Section, _: Conditions) -> str:
    return "The model has no bars; they are left out." if section.rebar else ""


def untested_double_skin(section: Section, _: Conditions) -> str:
    """Say if a section lies beyond the tests of Fouché's section 7.3, whose ratios are rounded."""
    inner = section.inner_tube
    if inner is None:
        return ""
    found = (
        ("The outer tube's D/t", round(slenderness(section)), 150),
        ("The inner tube's D/t", round(slenderness(inner)), 166),
        ("The void ratio", round(inner.diameter / section.diameter, 2), 0.93),
    )
    return " ".join(
        f"{name} = {value:g} is over {most:g}." for name, value, most in found if value > most
    )


def _too_thin(section: Section, rule: str, limit: float) -> str:
    if meets(section, limit):
        return ""
    return f"D/t = {slenderness(section):.1f} is over {rule} = {limit:.1f}."
