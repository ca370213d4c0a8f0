"""What predictions need beyond the section and the rig."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pipeline.config.base import Length, Settings
from pipeline.config.connection import ConnectionTables
from pipeline.config.explain import SettingError

CorrosionZone = Literal[
    "undisturbed-soil", "disturbed-soil", "fresh-water", "salt-water", "splash", "atmospheric"
]
DESIGN_LIFE = 75.0
"""The least that the WSDOT Bridge Design Manual allows, in years."""


class Buckling(Settings):
    """The column's effective length, where it is not the rig's."""

    length: Length | None = None
    """The unbraced length. By default, the column's height or the beam's span."""
    length_factor: Annotated[float, Field(gt=0, strict=True)] | None = None
    """The effective length factor K. By default the rig's, or else 1."""


class Corrosion(Settings):
    """The exposure of the tube's outer face (BDM 7.10.2)."""

    zone: CorrosionZone | None = None
    """The exposure, which sets the yearly loss."""
    yearly_loss: Length | None = None
    """The loss in a year, from a study of the site. It overrides the zone's."""
    years: Annotated[float, Field(gt=0, strict=True)] = DESIGN_LIFE
    """The design life in years."""

    @model_validator(mode="after")
    def _has_a_rate(self) -> Self:
        if self.zone is None and self.yearly_loss is None:
            raise SettingError(
                "this key is missing", 'Name a zone such as "splash", or give yearly_loss', "zone"
            )
        return self


class DesignTables(ConnectionTables):
    """The tables of a specimen file that predictions need, besides the section and the rig.

    Each table may be given as a dict with the keys that the file has.

    Parameters
    ----------
    buckling : table, optional
        The column's effective length, where it is not the rig's.
    corrosion : table, optional
        The exposure of the tube's outer face.
    connection : table, optional
        The footing or cap in which a steel tube is embedded.
    frp_embedment : table, optional
        The footing in which a filled FRP tube is embedded.

    Examples
    --------
    >>> from pipeline import Conditions
    >>> from pipeline.config import DesignTables
    >>> conditions = Conditions(design=DesignTables(corrosion={"zone": "splash"}))
    >>> conditions.design.corrosion.years
    75.0
    """

    buckling: Buckling | None = None
    corrosion: Corrosion | None = None
