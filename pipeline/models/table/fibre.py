"""The rows ``moment.fibre-*``: the four limit states of Roeder and Lehman's Table 2.3."""

from pipeline.config.section import Section
from pipeline.models import fibre
from pipeline.models.prediction import Conditions
from pipeline.models.table.model import ROEDER, Model, unfilled

_RANGE = (
    "A check only: fibres cannot show local buckling, and the source advises against them for "
    "design. It tried single circular tubes"
)
_UNREAL_STRAIN = 0.1


def _model(state: fibre.LimitState, limit: str) -> Model:
    def moment(section: Section, conditions: Conditions) -> float | None:
        only_crushed = conditions.eccentricity is not None and not conditions.axial_load
        if only_crushed or (state == "concrete" and not section.fc):
            return None
        return fibre.limit_moment(section, state, conditions.axial_load)

    def unreal(section: Section, conditions: Conditions) -> str:
        centre, curvature = fibre.limit_plane(section, state, conditions.axial_load)
        strain = abs(centre) + curvature * section.outline.depth / 2
        if not curvature:
            return "The axial load alone passes this limit, so no moment is left."
        return f"It needs a strain of {strain:.0%} in the tube." if strain > _UNREAL_STRAIN else ""

    return Model(
        f"moment.fibre-{state}",
        "moment",
        ROEDER,
        f"Table 2.3, {limit}",
        _RANGE,
        moment,
        (unfilled, unreal),
        along_ray=lambda section, load, tested: fibre.ratio_along_ray(section, state, load, tested),
    )


EVERY = (
    _model("curvature", "φD = 0.03"),
    _model("concrete", "εcc = 0.003"),
    _model("compression", "εsc = 5 εy"),
    _model("tension", "εst = 10 εy"),
)
