"""A specimen as the comparison sees it, whether processed here, published or imported."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from pipeline.config.base import Stress, StressOrZero
from pipeline.config.section import Section, TubeSize
from pipeline.exports import renamed
from pipeline.models.prediction import Conditions

Origin = Literal["processed", "published", "imported"]


@dataclass(frozen=True)
class Measured:
    """What a test reached. Each value is a magnitude, or None if it was not measured.

    Parameters
    ----------
    moment : float, optional
        The peak moment in N*mm.
    shear : float, optional
        The peak shear in N.
    yield_moment : float, optional
        The moment at first yield, in N*mm.
    flexural_stiffness : float, optional
        EI in N*mm², from the secant stiffness of the whole member.
    axial_force : float, optional
        The peak load of a column that is tested in compression, in N.
    bond_stress : float, optional
        The peak load of a push-out test over the tube's inner face, in MPa.
    """

    moment: float | None = None
    shear: float | None = None
    yield_moment: float | None = None
    flexural_stiffness: float | None = None
    axial_force: float | None = None
    bond_stress: float | None = None


class PushOutTube(TubeSize):
    """The tube of a push-out test, whose strengths are often not reported."""

    fy: Stress | None = None
    fc: StressOrZero | None = None


@dataclass(frozen=True)
class SpecimenRecord:
    """A specimen as the comparison sees it, whether processed, published or imported.

    Parameters
    ----------
    id : str
        The specimen's id.
    origin : {"processed", "published", "imported"}
        Where it comes from.
    programme : str
        The series of tests that it belongs to.
    section : Section or None
        Its cross-section, if it has a steel tube.
    conditions : Conditions
        How it was loaded.
    measured : Measured
        What it reached.
    source, table : str, optional
        The publication, and the table in it.
    notes : str, optional
        Remarks on it, errata among them.
    failure_mode : str, optional
        How it failed, such as ``"flexure"`` or ``"shear"``.
    simulated : bool, default False
        Whether its data are simulated.
    excluded : str, optional
        Why it is left out of statistics, if it is.
    points : mapping, optional
        Its key points, as in ``{"yield": {"moment": ..., "shear": ..., "drift": ...}}``.
    results : mapping, optional
        Anything else that was reported. Each name has a value in base units and its kind, which may
        be ``"text"``.
    test : str, optional
        The kind of test, such as ``"three-point bending"``.
    loading : str, optional
        ``"monotonic"``, ``"cyclic"`` or ``"blast"``, where that is known.
    tags : str, optional
        Words to select by, such as ``"end caps; expansive concrete"``.
    push_out : PushOutTube, optional
        The tube of a push-out test. It takes the place of ``section``.
    """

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
    points: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    results: Mapping[str, tuple[float | str, str]] = field(default_factory=dict)
    test: str = ""
    loading: str = ""
    tags: str = ""
    push_out: PushOutTube | None = None

    @property
    def tube(self) -> Section | PushOutTube | None:
        """The section, or else the tube of a push-out test."""
        return self.section or self.push_out


__getattr__ = renamed(__name__, Record="SpecimenRecord")
