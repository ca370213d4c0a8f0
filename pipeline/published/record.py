"""A specimen as the comparison sees it, whether processed here, published or imported."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from pipeline.config.base import Stress, StressOrZero
from pipeline.config.section import Section, TubeSize
from pipeline.models.prediction import Conditions

Origin = Literal["processed", "published", "imported"]


@dataclass(frozen=True)
class Measured:
    """What a test reached, as magnitudes in N and mm. None is "not measured"."""

    moment: float | None = None
    shear: float | None = None
    yield_moment: float | None = None
    flexural_stiffness: float | None = None
    """EI from the secant stiffness of the whole member."""
    axial_force: float | None = None
    """The peak load of a column that is tested in compression."""
    bond_stress: float | None = None
    """The peak of a push-out test, over the tube's inner face."""


class PushOutTube(TubeSize):
    """The tube of a push-out test, whose strengths are often not reported."""

    fy: Stress | None = None
    fc: StressOrZero | None = None


@dataclass(frozen=True)
class Record:
    id: str
    origin: Origin
    programme: str
    section: Section | None
    conditions: Conditions
    measured: Measured
    source: str = ""
    table: str = ""
    notes: str = ""
    failure_mode: str | None = None
    simulated: bool = False
    excluded: str | None = None
    """Why it is left out of statistics."""
    points: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """Published key points: ``{"yield": {"moment": ..., "shear": ..., "drift": ...}}``."""
    results: Mapping[str, tuple[float | str, str]] = field(default_factory=dict)
    """Anything else reported, by name: its value in base units and its kind (or ``"text"``)."""
    test: str = ""
    """The kind of test, such as ``three-point bending``."""
    loading: str = ""
    """``monotonic``, ``cyclic`` or ``blast``, where known."""
    tags: str = ""
    """Words to select by, such as ``end caps; expansive concrete``."""
    push_out: PushOutTube | None = None
    """It takes the place of ``section`` in a push-out test."""

    @property
    def tube(self) -> Section | PushOutTube | None:
        return self.section or self.push_out
