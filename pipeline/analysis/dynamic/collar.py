"""Sizes the collar of a modified steel jacket (Fouché 8.3.2.1)."""

import math

from pipeline.analysis.dynamic.datasets import variable
from pipeline.analysis.dynamic.member import Member, check_height, required
from pipeline.config.dynamic import Collar
from pipeline.models.blast import collar as model
from pipeline.results import Flag, Results, dataset_of

_COLUMNS = {
    "shear": ("force", "Shear on the collar and on its seam weld (Eq. 8-7, 8-25)"),
    "required_thickness": ("length", "Required wall (Eq. 8-9, corrected)"),
    "required_thickness_as_printed": ("length", "Wall by Eq. 8-9 as printed; not for design"),
    "thickness": ("length", "Wall used"),
    "diameter": ("length", "Outside diameter"),
    "reduced_moment": ("moment", "Moment capacity under that shear (Eq. 8-15)"),
    "height": ("length", "Height at which it hinges under that shear (Eq. 8-14)"),
    "height_as_printed": ("length", "Height with Eq. 8-16 applied at low shear too"),
    "full_contact_height": ("length", "Height for full contact (Eq. 8-17)"),
    "hoop_stress": ("stress", "Hoop stress across the seam (Eq. 8-11)"),
}


def analyse_collar(collar: Collar, member: Member) -> Results:
    """Return a row for the bottom collar, and one for the top if the length is known."""
    bore = model.inner_diameter(required(member.diameter, "column.diameter", "collar"), collar.gap)
    arms = {"bottom": collar.load_height}
    if member.length is not None:
        check_height(collar.load_height, member.length, "collar.load_height")
        arms["top"] = member.length - collar.load_height
    rows = {end: _sized(collar, bore, arm) for end, arm in arms.items()}
    found = {
        "end": variable(list(rows), "text", "End of the column", ("end",)),
        "inner_diameter": variable(bore, "length", "Inside diameter (Eq. 8-10)"),
    }
    for name, (kind, long_name) in _COLUMNS.items():
        found[name] = variable([row[name] for row in rows.values()], kind, long_name, ("end",))
    if plate := collar.plate:
        radii = plate.diameter / 2, plate.bolt_circle / 2
        thickness = model.plate_thickness(plate.bolt_tension, *radii, plate.fy)
        found["plate_thickness"] = variable(thickness, "length", "Base plate (Eq. 8-21)")
    flags = [
        Flag(
            "warning",
            "collar-too-thin",
            f"The {end} collar's wall is {share:.2f} of that required.",
            "Choose a thicker one.",
        )
        for end, row in rows.items()
        if (share := row["thickness"] / row["required_thickness"]) < 1
    ]
    return Results({"collar": dataset_of(found, attrs={"table": "end"})}, flags)


def _sized(collar: Collar, bore: float, arm: float) -> dict[str, float]:
    fy = collar.fy
    shear = model.probable_shear(collar.composite_moment, collar.gap_moment, arm)
    # The estimate is revised for the true diameter: t (bore + 2 t) = estimate × bore.
    required = (math.sqrt(bore**2 + 8 * bore * model.thickness(shear, bore, fy)) - bore) / 4
    thickness = collar.thickness or required
    diameter = bore + 2 * thickness
    wall = thickness, shear, model.plastic_shear(diameter, thickness, fy)
    moment = model.reduced_moment(diameter, model.reduced_thickness(*wall), fy)
    printed = model.reduced_moment(diameter, model.reduced_thickness_as_printed(*wall), fy)
    height = model.height(moment, shear)
    return {
        "shear": shear,
        "required_thickness": required,
        "required_thickness_as_printed": model.thickness_as_printed(shear, bore, fy),
        "thickness": thickness,
        "diameter": diameter,
        "reduced_moment": moment,
        "height": height,
        "height_as_printed": model.height(printed, shear),
        "full_contact_height": model.full_contact_height(moment, shear),
        "hoop_stress": model.hoop_stress(shear, thickness, height) if height else math.nan,
    }
