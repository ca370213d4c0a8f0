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
    bar_diameter: Length
    bar_area: Area | None = None
    """That of a circle of ``bar_diameter``, if not given."""
    fy: Stress
    epoxy_coated: bool = False


class Connection(Settings):
    """The table [connection]: a steel tube with an annular ring, embedded in concrete."""

    fc: Stress
    """Cylinder strength of the footing or cap."""
    embedment: Length | None = None
    """As built. Without it, what depends on it uses each source's required embedment."""
    ring_diameter: Length | None = None
    """Outside diameter of the ring, or of the recess of a grouted connection."""
    weld_strength: Stress | None = None
    """F_EXX, the classification strength of the weld metal."""
    compression: Annotated[float, quantity("force")] | None = None
    """C_max, for punching. Without it, that of the plastic stress distribution."""
    cage: Cage | None = None


class FrpEmbedment(Settings):
    """The table [frp_embedment]: a filled FRP tube cast straight into a footing."""

    diameter: Length
    fc: Stress
    """Cylinder strength of the footing."""
    moment: Annotated[float, quantity("moment")] | None = None
    """At the footing's face. The tube's flexural strength gives the critical embedment."""
    embedment: Length | None = None
    bond_strength: Annotated[Stress | None, _OR_PUSH_THROUGH] = None
    """None leaves it to the specimen's push-through tests."""
    bond_slip: Annotated[Length | None, _OR_PUSH_THROUGH] = None
    """Slip at the peak of a push-through test; None leaves it to the specimen's own."""
    height: Length | None = None
    """From the footing's face to the lateral load. The rig's, if not given."""
    axial_load: Force | None = None
    """Compression is positive. The rig's, if not given."""
    ec: Stress | None = None
    """Modulus of the footing. Without it, 4700 √fc in MPa."""
    peak_strain: Annotated[float, Field(gt=0, lt=0.01)] = 0.002
    poisson: Annotated[float, Field(ge=0, lt=0.5)] = 0.2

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
