"""Which corrections a procedure makes, and how."""

from typing import Annotated, Literal

from pydantic import Field

from pipeline.config.base import Settings
from pipeline.config.rig import Rig
from pipeline.config.roles import Channels, Markers, filled_roles


class CorrectionSettings(Settings):
    """Which corrections are made, and how: the table [corrections] of a procedure.

    Parameters
    ----------
    bearings : bool, default True
        Whether to take the compression of a beam's bearings off its deflection.
    pads : bool, default True
        Whether to take the compression of a beam's pads off its deflection.
    live_spans : bool, default True
        Whether to follow a beam's spans as its supports and loads move along it.
    base_slip : bool, default True
        Whether to take the slip of a column's base off its displacement.
    base_rotation : bool, default True
        Whether to take the rotation of a column's base off its displacement.
    friction : bool, default True
        Whether to take the friction of the axial load's slider off the shear.
    inclined_load : bool, default True
        Whether to allow for the lean of an axial load that is applied through rods.
    p_delta : bool, default True
        Whether to add the axial load times the displacement to a column's moment.
    smoothing : bool, default True
        Whether to take the camera's noise out of the corrections that come from markers.
    least_coverage : float, default 0.5
        A sensor is used only if it has readings for this fraction of the loaded samples.
    slip_reference : {"ground", "strong-beam"}, default "ground"
        What the base's slip is measured from. Fouché and Bruneau (2015) measure it from the strong
        beam, and not from the floor (Eq. 6-20 and 6-23).
    one_marker_rotation : bool, default False
        With one usable base marker, whether to take the base to turn about the other (Fouché and
        Bruneau 2015, Eq. 6-24).
    printed_north_moment : bool, default False
        Whether the north moment is the south shear times the north shear span, as Maki (2015)
        prints it in Eq. 4.7.
    printed_south_position : bool, default False
        Whether the south load stands a'S from the north support, as in Maki's Appendix C.
    printed_midspan_position : bool, default False
        Whether midspan stands L/2 - u(midspan) from the north support, as in Maki's Appendix C.
    """

    bearings: bool = True
    pads: bool = True
    live_spans: bool = True
    base_slip: bool = True
    base_rotation: bool = True
    friction: bool = True
    inclined_load: bool = True
    p_delta: bool = True

    smoothing: bool = True
    least_coverage: Annotated[float, Field(gt=0, le=1)] = 0.5

    slip_reference: Literal["ground", "strong-beam"] = "ground"
    one_marker_rotation: bool = False

    printed_north_moment: bool = False
    printed_south_position: bool = False
    printed_midspan_position: bool = False


def corrections_that_matter(rig: Rig, channels: Channels, markers: Markers | None) -> set[str]:
    """Return the settings that can change this specimen's results. No other makes it stale."""
    filled = set(filled_roles(channels, markers))
    names = {name for name, does in rig.settings_that_matter(filled).items() if does}
    has_choice = len(filled.intersection(rig.roles.displacements)) > 1
    return names | {"least_coverage"} if has_choice else names
