"""How a specimen is loaded, from its file."""

from dataclasses import replace

from pipeline.config.rig import Rig, rig_for_member
from pipeline.config.specimen import Specimen
from pipeline.errors import check_type
from pipeline.models.prediction import Conditions
from pipeline.units import as_base


def conditions_of(specimen: Specimen, axial_load: float | str | None = None) -> Conditions:
    """Return how a specimen is loaded, from its [rig] and its design tables.

    Parameters
    ----------
    specimen : Specimen
        The specimen. Its [buckling] overrides the rig's length factor.
    axial_load : float or str, optional
        The load that it really carried, in N or with its unit. Compression is positive. It
        overrides the rig's load, unless it is the load that crushed a concentric column.

    Returns
    -------
    Conditions
        The loading, as ``predict`` takes it.
    """
    check_type("specimen", specimen, Specimen, "what load_specimen returns")
    found = Conditions(design=specimen)
    if rig := specimen.rig:
        statics = rig.statics()
        found = replace(
            found,
            axial_load=statics.axial_load,
            shear_span=statics.shear_span,
            clear_span=statics.clear_span,
            length=statics.length,
            tail_length=statics.tail_length,
            eccentricity=statics.eccentricity,
            friction=statics.friction,
        )
        if statics.length:
            found = replace(found, member=rig.member, length_factor=rig.length_factor)
    if specimen.buckling and specimen.buckling.length_factor:
        found = replace(found, length_factor=specimen.buckling.length_factor)
    if axial_load is None or found.eccentricity == 0:
        return found
    return replace(found, axial_load=as_base(axial_load, "force", "axial_load"), carried=True)


def rig_of(conditions: Conditions) -> Rig | None:
    """Return a rig that holds the member as ``conditions`` say, if they give its lengths."""
    rig = rig_for_member(conditions.member)
    if rig is None or not conditions.length:
        return None
    return rig.with_lengths(conditions.length, conditions.shear_span)


def effective_length(conditions: Conditions) -> float | None:
    """Return KL in mm, if a length is known."""
    buckling = conditions.design.buckling if conditions.design else None
    length = (buckling.length if buckling else None) or conditions.length
    return conditions.length_factor * length if length else None


def acting_shear_span(conditions: Conditions) -> float | None:
    """Return M/V in mm: from the test's peaks once they are known, else from the rig."""
    spans = (conditions.tested_shear_span, conditions.shear_span)
    return next((span for span in spans if span is not None and 0 < span < float("inf")), None)
