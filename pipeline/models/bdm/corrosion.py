"""The wall that is left after corrosion, BDM 7.10.2 (Corrosion). Lengths are in mm."""

from pipeline.config.design import DESIGN_LIFE, CorrosionZone
from pipeline.config.section import Section
from pipeline.errors import InputError, did_you_mean
from pipeline.units.kinds import INCH

YEARLY_LOSS: dict[CorrosionZone, float] = {
    "undisturbed-soil": 0.001 * INCH,
    "disturbed-soil": 0.003 * INCH,
    "fresh-water": 0.002 * INCH,
    "salt-water": 0.004 * INCH,
    "splash": 0.006 * INCH,
    "atmospheric": 0.004 * INCH,
}
LEAST_LOSS = INCH / 16
LEAST_INSTALLED_WALL = 3 / 8 * INCH


def wall_loss(yearly_loss: float, years: float = DESIGN_LIFE) -> float:
    """Return the design loss of thickness at a given rate of corrosion.

    Parameters
    ----------
    yearly_loss : float
        The loss in one year, in mm.
    years : float, optional
        The design life in years; 75 by default.

    Returns
    -------
    float
        The rate times the life, in mm, and at least 1/16 in.

    References
    ----------
    WSDOT Bridge Design Manual, 7.10.2.
    """
    return max(yearly_loss * years, LEAST_LOSS)


def zone_loss(zone: CorrosionZone, years: float = DESIGN_LIFE) -> float:
    """Return the design loss of thickness at the manual's least rate for a zone.

    Parameters
    ----------
    zone : str
        The exposure, as in the table [corrosion], such as ``"splash"``.
    years : float, optional
        The design life in years; 75 by default.

    Returns
    -------
    float
        The loss in mm.

    References
    ----------
    WSDOT Bridge Design Manual, 7.10.2.
    """
    if zone not in YEARLY_LOSS:
        raise InputError(
            f"{zone!r} is not a corrosion zone", remedy=did_you_mean(zone, YEARLY_LOSS)
        )
    return wall_loss(YEARLY_LOSS[zone], years)


def corroded(section: Section, loss: float) -> Section:
    """Return a section with some thickness taken off the outer face of its tube.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    loss : float
        The loss of thickness in mm.

    Returns
    -------
    Section
        The corroded section. The fill shields the inner face.

    References
    ----------
    WSDOT Bridge Design Manual, 7.10.2.
    """
    if loss >= section.thickness:
        raise InputError(
            f"a loss of {loss / INCH:.3g} in ({loss:.3g} mm) leaves nothing of the wall of "
            f"{section.thickness / INCH:.3g} in ({section.thickness:.3g} mm)",
            place="corrosion",
            remedy="Give a thicker wall, or check the zone and the years",
        )
    left = {"diameter": section.diameter - 2 * loss, "thickness": section.thickness - loss}
    return section.model_copy(update=left)
