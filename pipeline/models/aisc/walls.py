"""The walls of a filled tube by AISC 360-22 Tables I1.1a and I1.1b. MPa."""

import math
from typing import Literal, NamedTuple

from pipeline.config.section import Tube

Loading = Literal["compression", "flexure"]
_ROUNDING = 1 + 1e-9


class Wall(NamedTuple):
    slenderness: float
    """λ: D/t, or a wall's flat width over t."""
    compact: float
    """λp."""
    noncompact: float
    """λr."""
    most: float
    rule: str
    """The formula of ``most``."""
    buckling_stress: float
    """Fn of Eq. I2-10 or I2-11, at most Fy."""

    @property
    def share(self) -> float:
        """(λ - λp)/(λr - λp): 0 if compact, and over 1 if slender."""
        over = self.slenderness > self.compact * _ROUNDING
        return (
            over * (self.slenderness / _ROUNDING - self.compact) / (self.noncompact - self.compact)
        )

    @property
    def is_permitted(self) -> bool:
        return self.slenderness <= self.most * _ROUNDING

    @property
    def compactness(self) -> Literal["compact", "noncompact", "slender"]:
        return "slender" if self.share > 1 else "noncompact" if self.share else "compact"


def walls(tube: Tube, loading: Loading) -> list[Wall]:
    """The walls that can buckle, the compressed flange first."""
    flange, web = (width / tube.thickness for width in tube.outline.wall_widths(tube.thickness))
    return _BY_SHAPE[tube.shape](tube, loading, flange, web)


def governing_wall(tube: Tube, loading: Loading) -> Wall:
    """The one that is furthest from compact."""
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
