"""Settles what a typed row describes: the shape of its tube, and the kind of its test.

Each function changes ``values``, the row's fields in N and mm, in place.
"""

import math
import re
from collections.abc import Collection
from typing import Any

from pipeline.config.shapes import Rectangle
from pipeline.errors import InputError
from pipeline.published.headings import LATERAL_RESULTS
from pipeline.published.rows import COLUMN, PUSH_OUT, take_push_out

Values = dict[str, Any]
_SHAPES = {
    "circular": "c circular circle round chs ccft pipe",
    "rectangular": "r rectangular rectangle rect rhs box",
    "square": "s sq square shs",
}
_AXES = {"strong": "strong major x xx", "weak": "weak minor y yy"}
_NEARLY_SQUARE = 0.1


def add_note(values: Values, note: str) -> None:
    values["notes"] = f"{values['notes'].rstrip('.')}. {note}" if "notes" in values else note


def settle_shape(values: Values) -> None:
    """Keep ``diameter``, or a rectangle's ``shape``, ``width`` and ``depth`` as it was bent."""
    said, axis = _word(values, "shape", _SHAPES), values.pop("bending_axis", None)
    sizes = [values.pop(name) for name in ("diameter", "depth") if name in values]
    width = values.pop("width", None)
    if not all(math.isclose(size, sizes[0], rel_tol=1e-3) for size in sizes):
        remedy = "Empty one, or if the depth is the column's height, use --column to make it length"
        raise InputError("it has both a diameter and another depth", remedy=remedy)
    size = sizes[0] if sizes else width if said in ("circular", "square") else None
    if size is None:
        raise InputError("it has a width, but no depth", remedy="Fill it in, or give the shape")
    if said == "circular" or (said is None and width is None):
        if width and not math.isclose(width, size, rel_tol=1e-3):
            raise InputError("it is circular, but has another width", remedy="Correct either")
        values["diameter"] = size
        return
    if width is None and said != "square":
        raise InputError("it is rectangular, but has no width", remedy="Fill it in")
    if said == "square" and not math.isclose(width or size, size, rel_tol=_NEARLY_SQUARE):
        raise InputError("it is square, but its sides differ", remedy="Correct a side or the shape")
    sides = (size, width or size)
    weak = axis is not None and _word({"bending axis": axis}, "bending axis", _AXES) == "weak"
    values |= {"shape": Rectangle.name, "depth": sides[weak], "width": sides[not weak]}


def settle_test(values: Values, columns: Collection[str]) -> None:
    """Tells push-out tests and column tests from the rest. ``columns`` are the table's fields."""
    if is_push_out(values):
        _push_out(values)
        return
    if "peak_axial_force" in values:
        values["axial_load"] = values.get("axial_load") or values["peak_axial_force"]
    if "other_eccentricity" in values and "eccentricity" not in values:
        raise InputError("only one end has an eccentricity", remedy="Give the other's, or 0")
    unbent = 0 in (values.get("peak_moment"), values.get("first_order_moment"))
    if unbent and values.get("peak_moment", 0) == 0:
        values.pop("peak_moment", None)
        values.setdefault("eccentricity", 0.0)
    _first_order_moment(values)
    if any(name in values for name in LATERAL_RESULTS):
        _beam_column(values)
    else:
        _column(values, columns)


def is_push_out(values: Values) -> bool:
    named = re.sub(r"[\W_]+", "", values.get("test", "")).casefold().startswith("pushout")
    return named or "bond_stress" in values or "push_out_load" in values


def _word(values: Values, name: str, meanings: dict[str, str]) -> str | None:
    if (typed := values.pop(name, None)) is None:
        return None
    plain = re.sub(r"[\W_]+|\b(axis|tube|section)\b", "", typed.casefold())
    for meaning, words in meanings.items():
        if plain in words.split():
            return meaning
    remedy = f"Use {' or '.join(meanings)}"
    raise InputError(f"{typed!r} is not a {name} that cftlab knows", remedy=remedy)


def _push_out(values: Values) -> None:
    """Whatever its heading, the one force of a push-out test is the load that pushed the fill."""
    names = ("push_out_load", "peak_shear", "peak_axial_force", "axial_load")
    loads = [load for name in names if (load := values.pop(name, None))]
    if len(loads) > 1 or any(name in values for name in LATERAL_RESULTS):
        raise InputError(
            "it is a push-out test, but has other results too",
            remedy='Set one aside with --column "HEADING=other"',
        )
    values |= {"test": PUSH_OUT} | ({"push_out_load": loads[0]} if loads else {})
    if "bond_stress" in values:
        return
    if not loads or loads[0] < 0 or "length" not in values:
        remedy = "Give the bond stress, or the load and the bonded length"
        raise InputError("this push-out test has no bond stress", remedy=remedy)
    face = take_push_out(dict(values)).core.perimeter * values["length"]
    values["bond_stress"] = loads[0] / face


def _first_order_moment(values: Values) -> None:
    """A first-order moment with no second-order one beside it gives only the eccentricity."""
    moment, load = values.get("first_order_moment"), values.get("axial_load", 0.0)
    if not moment or "peak_moment" in values:
        return
    if load <= 0:
        values["peak_moment"] = moment
    elif not values.get("eccentricity"):
        values["eccentricity"] = moment / load
        add_note(values, "The eccentricity is the first-order moment over the axial load.")


def _beam_column(values: Values) -> None:
    ends = ("eccentricity", "other_eccentricity")
    if not (any(values.get(end) for end in ends) and values.get("axial_load", 0.0) > 0):
        for name in (*ends, "peak_axial_force"):
            values.pop(name, None)
    elif "peak_shear" in values:
        raise InputError(
            "it has both a shear and an eccentric load, which no model here combines",
            remedy="Give its whole moment, and set the eccentricity aside with --column",
        )


def _column(values: Values, columns: Collection[str]) -> None:
    # Where other rows have a moment, an empty cell must not turn a beam-column into a column.
    lateral = [name for name in (*LATERAL_RESULTS, "first_order_moment") if name in columns]
    said = "eccentricity" in values or values.get("test", "").casefold() == COLUMN
    if "axial_load" not in values or (lateral and not said and "peak_axial_force" not in values):
        raise InputError("it has no measured result", remedy="Fill it in")
    if values["axial_load"] <= 0:
        raise InputError("its peak load is not above zero", remedy="Give compression as positive")
    if "eccentricity" not in values and "eccentricity" in columns:
        add_note(values, "No eccentricity is given, so it is taken as concentric.")
    values.setdefault("peak_axial_force", values.pop("axial_load"))
    values.setdefault("eccentricity", 0.0)
    values.setdefault("test", COLUMN)
