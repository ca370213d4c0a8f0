"""Which corrections a procedure makes, and how."""

from typing import Annotated, Literal

from pydantic import Field

from pipeline.config.base import Settings
from pipeline.config.rig import Rig
from pipeline.config.roles import Channels, Markers, filled_roles


class CorrectionSettings(Settings):
    """The table [corrections]."""

    bearings: bool = True
    pads: bool = True
    live_spans: bool = True
    base_slip: bool = True
    base_rotation: bool = True
    friction: bool = True
    inclined_load: bool = True
    p_delta: bool = True

    smoothing: bool = True
    """Take the camera's noise out of the corrections that come from markers."""
    least_coverage: Annotated[float, Field(gt=0, le=1)] = 0.5
    """The share of the loaded samples that a sensor must have readings for, to be used."""

    slip_reference: Literal["ground", "strong-beam"] = "ground"
    """Fouché measures slip from the strong beam, not from the floor (Eq. 6-20, 6-23)."""
    one_marker_rotation: bool = False
    """With one usable base marker, take the base to turn about the other (Fouché Eq. 6-24)."""

    printed_north_moment: bool = False
    """Maki's Eq. 4.7: the south shear times the north shear span."""
    printed_south_position: bool = False
    """Maki's Appendix C: the south load stands a'S from the north support."""
    printed_midspan_position: bool = False
    """Maki's Appendix C: midspan stands L/2 - u(midspan) from the north support."""


def corrections_that_matter(rig: Rig, channels: Channels, markers: Markers | None) -> set[str]:
    """The settings that can change this specimen's revision; the others never make it stale."""
    filled = set(filled_roles(channels, markers))
    names = {name for name, does in rig.settings_that_matter(filled).items() if does}
    has_choice = len(filled.intersection(rig.roles.displacements)) > 1
    return names | {"least_coverage"} if has_choice else names
