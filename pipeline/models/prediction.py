"""What a model is given besides the section, and what it gives back."""

from dataclasses import dataclass

from pipeline.config.design import DesignTables


@dataclass(frozen=True)
class Conditions:
    """How the section is loaded, in N and mm. None is "not known"."""

    axial_load: float = 0.0
    """Compression is positive."""
    shear_span: float | None = None
    """M/V before the test: a'0 of a beam, or a column's height."""
    clear_span: float | None = None
    """The clear shear span a, between bearings."""
    length: float | None = None
    """The member's length: a beam's span, or a column's height."""
    length_factor: float = 1.0
    """K, for buckling: 2 for a cantilever."""
    tested_shear_span: float | None = None
    """M/V from the test's peaks, which takes the place of ``shear_span`` once known."""
    design: DesignTables | None = None
    tail_length: float | None = None
    """How far a beam runs on past its support."""
    member: str | None = None
    """How it is held: a rig's ``member``, such as "cantilever", or "beam" under two equal loads."""
    eccentricity: float | None = None
    """Of the load on a column that is tested in compression; the larger end's, 0 if concentric."""
    friction: float = 0.0
    """The coefficient of a slider under the axial load."""
    end_ratio: float = 1.0
    """The smaller end eccentricity over the larger; negative in double curvature."""
    carried: bool = False
    """Whether a test carried the axial load, which may then be beyond the squash load."""


@dataclass(frozen=True)
class Prediction:
    name: str
    value: float
    """In the base unit of ``kind``."""
    kind: str
    """A key of ``pipeline.units.KINDS``."""
    source: str
    equation: str
    validity: str
    """The range in which the source stands by it, in words."""
    in_range: bool = True
    note: str = ""
    """Which limit it is outside of, or what had to be assumed."""
