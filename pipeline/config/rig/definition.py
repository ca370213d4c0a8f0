"""All that a rig must say of itself. Other code asks for these, and never for a rig's kind."""

from abc import abstractmethod
from collections.abc import Set
from typing import Any, ClassVar, Literal, NamedTuple, Self

from pipeline.config.base import Settings
from pipeline.config.rig.role import Roles


class Statics(NamedTuple):
    """How a rig loads its specimen before the test, in N and mm. None is "it has none"."""

    axial_load: float
    """A constant load; compression is positive."""
    shear_span: float | None
    """M/V."""
    clear_span: float | None
    """The shear span between the faces of the bearings."""
    length: float | None
    """The length that ``length_factor`` multiplies, for buckling."""
    tail_length: float | None
    drift_length: float | None
    """The length that turns the displacement into a drift."""
    eccentricity: float | None
    """Of the force, if it compresses the specimen along its length."""
    friction: float
    """The coefficient of a slider under the axial load."""


class Dimension(NamedTuple):
    """A key that a draft asks for."""

    key: str
    kind: str
    """A key of ``pipeline.units.KINDS``."""
    needed: bool
    meaning: str
    words: str = ""
    """A pattern for the names of load cells which show that the test needs this key."""


AXIAL_LOAD = Dimension("axial_load", "force", False, "if there was one; compression positive")


class Rig(Settings):
    """The table [rig]. A rig inherits nothing: it must define every name here itself."""

    kind: str
    """The kind of rig."""

    purpose: ClassVar[str]
    """What it is for, in a line under its sketch."""
    test: ClassVar[str]
    """Its name in tables of specimens."""
    member: ClassVar[str]
    """Its name as ``Conditions.member``."""
    length_factor: ClassVar[float]
    """K, for buckling."""
    orientation: ClassVar[Literal["horizontal", "vertical", "unknown"]]
    """Of the specimen's axis. A horizontal one is a beam, loaded downward between supports."""
    supports: ClassVar[Literal["fixed", "pinned", "cantilever"] | None]
    """How it holds a column that is struck in it; None if [column] must say."""
    as_logged: ClassVar[bool]
    """Whether the record is a finished curve, which is neither zeroed nor corrected."""
    roles: ClassVar[Roles]
    dimensions: ClassVar[tuple[Dimension, ...]]
    """The keys of its draft."""

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        methods = Rig.__abstractmethods__
        if missing := sorted((Rig.__class_vars__ | methods) - vars(cls).keys()):
            raise TypeError(f"the rig {cls.__name__} does not define {', '.join(missing)}")

    @classmethod
    @abstractmethod
    def with_lengths(cls, length: float, shear_span: float | None) -> Self | None:
        """Return the rig that has these lengths in mm, or None if they do not settle its shape."""

    @abstractmethod
    def statics(self) -> Statics:
        """Return the rig's lengths and its constant load."""

    @abstractmethod
    def critical_position(self) -> float:
        """Return where the moment is largest, in mm from the base or from the north support."""

    @abstractmethod
    def moment_share(self, position: float) -> float:
        """Return the moment at ``position`` in mm over the largest, or NaN if not known."""

    @abstractmethod
    def flexural_stiffness(self, secant: float, axial_load: float) -> float | None:
        """EI of the uniform member that bends as far; shear deformation is thus part of it.

        Parameters
        ----------
        secant : float
            The response's shear over its displacement, in N/mm.
        axial_load : float
            In N, compression positive.

        Returns
        -------
        float or None
            In N*mm². None if this rig's stiffness does not give EI.
        """

    @abstractmethod
    def settings_that_matter(self, filled: Set[str]) -> dict[str, bool]:
        """Tell for each key of [corrections] whether it matters with the roles ``filled``."""
