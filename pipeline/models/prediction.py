"""What a model is given besides the section, and what it gives back."""

from dataclasses import dataclass
from numbers import Real

from pipeline.config.design import DesignTables
from pipeline.config.rig import RIGS
from pipeline.errors import InputError, check_type, did_you_mean
from pipeline.units import as_base

_LENGTHS = (
    "shear_span",
    "clear_span",
    "length",
    "tested_shear_span",
    "tail_length",
    "eccentricity",
)
_MEMBERS = tuple(rig.member for rig in RIGS.values())


@dataclass(frozen=True)
class Conditions:
    """How a section is loaded.

    Give a quantity with its unit, such as ``"200 kip"``, or as a number in N or mm. The attributes
    are floats in N and mm. None means that a value is not known, and the predictions that need it
    are left out.

    Parameters
    ----------
    axial_load : float or str, default 0
        The axial load in N. Compression is positive.
    shear_span : float or str, optional
        M/V before the test, in mm. It is a'0 of a beam, or the height of a column.
    clear_span : float or str, optional
        The clear shear span a between the bearings, in mm.
    length : float or str, optional
        The span of a beam or the height of a column, in mm.
    length_factor : float, default 1.0
        The factor K for buckling, such as 2 for a cantilever.
    tested_shear_span : float or str, optional
        M/V from the test's peaks, in mm. It overrides ``shear_span``.
    design : DesignTables, optional
        The tables of a specimen file that describe buckling, corrosion and the connection.
    tail_length : float or str, optional
        How far a beam runs on past its support, in mm.
    member : str, optional
        How the member is held: ``"cantilever"``, ``"double-curvature column"``,
        ``"pinned column"``, ``"three-point beam"``, or ``"beam"`` under two equal loads.
    eccentricity : float or str, optional
        The larger end eccentricity of a column that is tested in compression, in mm. It is 0 for a
        concentric load.
    friction : float, default 0.0
        The friction coefficient of a slider under the axial load.
    end_ratio : float, default 1.0
        The smaller end eccentricity over the larger. It is negative in double curvature.
    carried : bool, default False
        Whether a test carried the axial load, which may then be beyond the squash load.

    Examples
    --------
    >>> from pipeline import Conditions
    >>> Conditions(axial_load="200 kN", shear_span=1500).axial_load
    200000.0
    """

    axial_load: float = 0.0
    shear_span: float | None = None
    clear_span: float | None = None
    length: float | None = None
    length_factor: float = 1.0
    tested_shear_span: float | None = None
    design: DesignTables | None = None
    tail_length: float | None = None
    member: str | None = None
    eccentricity: float | None = None
    friction: float = 0.0
    end_ratio: float = 1.0
    carried: bool = False

    def __post_init__(self) -> None:
        read = {"axial_load": as_base(self.axial_load, "force", "axial_load")}
        for name in _LENGTHS:
            if (given := getattr(self, name)) is not None:
                read[name] = as_base(given, "length", name)
                if read[name] < 0:
                    remedy = "Give zero or a positive length"
                    raise InputError(f"{given!r} is negative", place=name, remedy=remedy)
        for name in ("length_factor", "friction", "end_ratio"):
            check_type(name, getattr(self, name), float | Real, "a number without a unit")
        check_type("design", self.design, DesignTables | None, "a DesignTables or a Specimen")
        if self.member is not None and self.member not in _MEMBERS:
            remedy = did_you_mean(self.member, _MEMBERS)
            raise InputError(f"{self.member!r} is not known", place="member", remedy=remedy)
        vars(self).update(read)  # The class is frozen.


def checked_conditions(conditions: Conditions | None) -> Conditions:
    """Return the conditions that a user passed, or the default ones for None."""
    check_type("conditions", conditions, Conditions | None, 'Conditions(axial_load="200 kip")')
    return conditions or Conditions()


@dataclass(frozen=True)
class Prediction:
    """What one model predicts for one section.

    Attributes
    ----------
    name : str
        The family and the model, such as ``"moment.psdm"``.
    value : float
        The predicted value in the base unit of ``kind``, such as N or N*mm.
    kind : str
        The kind of quantity, which is a key of ``pipeline.units.KINDS``.
    source, equation : str
        The publication, and the equation in it.
    validity : str
        The range that the source gives for the model, in words.
    in_range : bool
        Whether this section and loading are within that range.
    note : str
        The limit that was exceeded, or what had to be assumed.
    """

    name: str
    value: float
    kind: str
    source: str
    equation: str
    validity: str
    in_range: bool = True
    note: str = ""
