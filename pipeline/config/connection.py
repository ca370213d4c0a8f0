"""A tube's connection to its footing or cap."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from pipeline.config.base import Area, Force, Length, Settings, Stress, quantity
from pipeline.config.explain import SettingError


def _none_if_left_to_tests(value: Any) -> Any:
    words = value.lower().replace("-", "_").replace(" ", "_") if isinstance(value, str) else ""
    return None if words == "push_through" else value


_OR_PUSH_THROUGH = BeforeValidator(_none_if_left_to_tests)


class Cage(Settings):
    """Bars that splice the tube to the cap, in place of an embedded ring (BDM 7.10.3 E)."""

    count: Annotated[int, Field(ge=1, le=1000)]
    """The number of bars."""
    bar_diameter: Length
    """The diameter of one bar."""
    bar_area: Area | None = None
    """The area of one bar. By default, that of a circle of ``bar_diameter``."""
    fy: Stress
    """The yield stress of the bars."""
    epoxy_coated: bool = False
    """Whether the bars are coated with epoxy."""


class Connection(Settings):
    """The table [connection]: a steel tube with an annular ring, embedded in concrete."""

    fc: Stress
    """The cylinder strength of the footing or cap."""
    embedment: Length | None = None
    """The embedded length as built. By default, the length that each source requires."""
    ring_diameter: Length | None = None
    """The outside diameter of the ring, or of the recess of a grouted connection."""
    weld_strength: Stress | None = None
    """The strength F_EXX of the weld metal. Without it, 70 ksi is assumed."""
    compression: Annotated[float, quantity("force")] | None = None
    """The force C_max for punching. By default, that of the plastic stress distribution."""
    cage: Cage | None = None
    """Bars that connect the tube to the cap, in place of a ring."""


class FrpEmbedment(Settings):
    """The table [frp_embedment]: a filled FRP tube cast straight into a footing."""

    diameter: Length
    """The outside diameter of the tube."""
    fc: Stress
    """The cylinder strength of the footing."""
    moment: Annotated[float, quantity("moment")] | None = None
    """The moment at the footing's face, to find the embedment that it needs."""
    embedment: Length | None = None
    """The embedded length, to find the moment at bond failure."""
    bond_strength: Annotated[Stress | None, _OR_PUSH_THROUGH] = None
    """The peak bond stress. By default, or with "push_through", that of the push-through tests."""
    bond_slip: Annotated[Length | None, _OR_PUSH_THROUGH] = None
    """The slip at that peak. By default, or with "push_through", that of the push-through tests."""
    height: Length | None = None
    """The distance from the footing's face to the lateral load. By default, the rig's."""
    axial_load: Force | None = None
    """The axial load, positive in compression. By default, the rig's."""
    ec: Stress | None = None
    """The modulus of the footing. By default, 4700 √fc in MPa."""
    peak_strain: Annotated[float, Field(gt=0, lt=0.01)] = 0.002
    """The strain of the footing's concrete at its peak stress."""
    poisson: Annotated[float, Field(ge=0, lt=0.5)] = 0.2
    """Poisson's ratio of the footing's concrete."""

    @model_validator(mode="after")
    def _asks_for_something(self) -> Self:
        if self.moment is None and self.embedment is None:
            raise SettingError(
                "there is neither a moment nor an embedment",
                "Give the moment to find the embedment, the embedment to find the moment, or both",
            )
        return self


class ConnectionTables(Settings):
    """The tables of a specimen file that describe its connection."""

    connection: Connection | None = None
    frp_embedment: FrpEmbedment | None = None

    def with_bond(self, strength: float, slip: float) -> Self:
        """Return the tables with the results of push-through tests in [frp_embedment].

        A value that the tests did not reach, which is NaN or not above zero, fills nothing.

        Parameters
        ----------
        strength : float
            The bond strength in MPa.
        slip : float
            The slip at the peak, in mm.

        Returns
        -------
        Self
            A copy. A value that the file gives is kept.
        """
        table = self.frp_embedment
        if table is None:
            return self
        measured = {"bond_strength": strength, "bond_slip": slip}
        left = {k: float(v) for k, v in measured.items() if getattr(table, k) is None and v > 0}
        return self.model_copy(update={"frp_embedment": table.model_copy(update=left)})
