"""The walls of a filled tube by AISC 360-22 Tables I1.1a and I1.1b. MPa."""

import math
from typing import Literal, NamedTuple

from pipeline.config.section import Tube

Loading = Literal["compression", "flexure"]
_ROUNDING = 1 + 1e-9


class Wall(NamedTuple):
    """One wall of a tube, with the limits on its slenderness.

    Attributes
    ----------
    slenderness : float
        λ, which is D/t, or the wall's flat width over t.
    compact : float
        λp, the largest λ of a compact wall.
    noncompact : float
        λr, the largest λ of a noncompact wall.
    most : float
        The largest λ that is permitted.
    rule : str
        The formula of ``most``, as text.
    buckling_stress : float
        Fn of Eq. I2-10 or I2-11 in MPa, and at most Fy.
    """

    slenderness: float
    compact: float
    noncompact: float
    most: float
    rule: str
    buckling_stress: float

    @property
    def share(self) -> float:
        """The ratio (λ - λp)/(λr - λp), which is 0 for a compact wall and over 1 if slender."""
        over = self.slenderness > self.compact * _ROUNDING
        return (
            over * (self.slenderness / _ROUNDING - self.compact) / (self.noncompact - self.compact)
        )

    @property
    def is_permitted(self) -> bool:
        """Whether the specification permits a wall this slender."""
        return self.slenderness <= self.most * _ROUNDING

    @property
    def compactness(self) -> Literal["compact", "noncompact", "slender"]:
        """The class of the wall."""
        return "slender" if self.share > 1 else "noncompact" if self.share else "compact"


def walls(tube: Tube, loading: Loading) -> list[Wall]:
    """Return the walls of a tube that can buckle.

    Parameters
    ----------
    tube : Tube
        The steel tube.
    loading : {"compression", "flexure"}
        How the member is loaded.

    Returns
    -------
    list of Wall
        The compressed flange comes first. A circle has one wall.

    References
    ----------
    AISC 360-22, Tables I1.1a and I1.1b.
    """
    flange, web = (width / tube.thickness for width in tube.outline.wall_widths(tube.thickness))
    return _BY_SHAPE[tube.shape](tube, loading, flange, web)


def governing_wall(tube: Tube, loading: Loading) -> Wall:
    """Return the wall that decides the class of a tube.

    Parameters
    ----------
    tube : Tube
        The steel tube.
    loading : {"compression", "flexure"}
        How the member is loaded.

    Returns
    -------
    Wall
        The wall that is furthest from compact.

    References
    ----------
    AISC 360-22, Tables I1.1a and I1.1b.
    """
    return max(walls(tube, loading), key=lambda wall: (wall.share, wall.slenderness / wall.compact))


def _round(tube: Tube, loading: Loading, ratio: float, _: float) -> list[Wall]:
    scale = tube.es / tube.fy
    compact, noncompact = (0.15, 0.19) if loading == "compression" else (0.09, 0.31)
    stress = min(0.72 / (ratio / scale) ** 0.2, 1.0) * tube.fy
    return [Wall(ratio, compact * scale, noncompact * scale, 0.31 * scale, "0.31 E/Fy", stress)]


def _flat(tube: Tube, loading: Loading, flange: float, web: float) -> list[Wall]:
    r = math.sqrt(tube.es / tube.fy)

    def wall(ratio: float, compact: float, noncompact: float, most: float) -> Wall:
        stress = 9 * tube.es / ratio**2 if ratio > 3 * r else tube.fy
        return Wall(ratio, compact * r, noncompact * r, most * r, f"{most:.2f} √(E/Fy)", stress)

    compressed = (2.26, 3.00, 5.00)
    web_limits = compressed if loading == "compression" else (3.00, 5.70, 5.70)
    return [wall(flange, *compressed), wall(web, *web_limits)]


_BY_SHAPE = {"circular": _round, "rectangular": _flat}
