"""One row of a researcher's table, checked and in base units."""

import hashlib
import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from pipeline.errors import InputError, did_you_mean
from pipeline.ingest import Table
from pipeline.ingest.text.cells import is_blank, split_number
from pipeline.models import squash_load
from pipeline.published.doubtful import SHAPE_WORDS
from pipeline.published.headings import (
    FIELD_KINDS,
    PUSH_OUT_RESULTS,
    RESULTS,
    SIZES,
    STRENGTHS,
    ImportLayout,
    field_of,
)
from pipeline.published.row_kinds import add_note, is_push_out, settle_shape, settle_test
from pipeline.published.rows import Row, is_reserved, take_section
from pipeline.units import KINDS, kind_of, to_base

_MAY_BE_ZERO = ("fc", "fcu", "tail_length", "corner_radius", "first_order_moment")
_SIGNED = ("axial_load", "axial_load_ratio", "eccentricity", "other_eccentricity", "e_over_d")
_IN_SIZES = re.compile(r"(?i)ratio[\s_-]*(\w+)")
"""A unit such as ``ratio_D``, for a length that is given in diameters."""
_PARTS = {
    "inner tube": ("inner_diameter", "inner_thickness", "inner_fy"),
    "bars": ("rebar_area", "rebar_radius", "rebar_fy"),
}
_MODES = {
    "flexure": "f flexure flexural bending",
    "flexure-shear": "fs sf flexureshear flexshear flexuralshear shearflexure shearflexural",
    "shear": "s shear",
    "bond": "bond slip",
    "connection": "connection pullout punching",
    "other": "other",
    "": "unknown",
}
_MODE_OF = {word: mode for mode, words in _MODES.items() for word in words.split()}
_SUMMARIES = ("total", "totals", "sum", "average", "avg", "mean", "median", "min", "max", "std")
_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")


def typed_row(
    table: Table, cells: Sequence[str], layout: ImportLayout, programme: str, cube_factor: float
) -> Row:
    """Read one row of a table, or raise ``InputError`` if it cannot be used.

    ``programme`` serves if the row names none.
    """
    values: dict[str, Any] = {}
    for name, column in layout.fields.items():
        cell = " ".join(unicodedata.normalize("NFKC", cells[column.index]).split())
        if is_blank(cell) and name in _SIGNED and cell.startswith(("#", "?")):
            # Read as empty, a spreadsheet's error would pass for "none".
            what = "load" if name.startswith("axial") else "eccentricity"
            raise InputError(f"{column.heading} is {cell!r}", remedy=f"Give the {what}, or 0")
        if not is_blank(cell):
            text = FIELD_KINDS[name] == "text"
            values[name] = cell if text else _quantity(table, cells, layout, name)
    _check_is_specimen(cells, values, layout)
    _drop_absent_parts(values)
    _check_numbers(values, layout)
    extra = _cylinder_strength(values, cube_factor)
    settle_shape(values)
    extra |= _forming(values)
    _derive(values)
    settle_test(values, layout.fields)
    _words(values)
    identity = _identity(values, programme)
    known = {name: (value, FIELD_KINDS[name]) for name, value in values.items()}
    return identity | known | _others(table, cells, layout) | extra


def slug(text: str) -> str:
    """Return lower-case letters and digits with hyphens between, fit for an id and a
    file's name.
    """
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "-", plain.casefold()).strip("-")


def _quantity(table: Table, cells: Sequence[str], layout: ImportLayout, name: str) -> float:
    column = layout.fields[name]
    cell, unit, kind = cells[column.index], column.unit_in(cells), FIELD_KINDS[name]
    number = table.number(cell)
    if number is None and (parts := split_number(cell)):
        number, unit = table.number(parts[0]), parts[1]
    if number is None or not math.isfinite(number):
        raise InputError(f"{column.heading} is {cell!r}, not a number", remedy="Correct the cell")
    if not unit and number and kind != "ratio":
        raise InputError(
            f"{column.heading} has no unit",
            remedy=f"Head it like '{column.name} [{KINDS[kind].si[0]}]', "
            f"or add a column {column.name}_units",
        )
    if kind == "length" and name not in SIZES[0] and (ratio := _IN_SIZES.fullmatch(unit)):
        size = field_of(ratio[1])
        if size in SIZES[0] and size in layout.fields:
            return number * _quantity(table, cells, layout, size)
    try:
        return to_base(number, unit, kind) if unit else number
    except InputError as error:
        raise InputError(f"{column.heading}: {error.problem}", remedy=error.remedy) from None


def _check_is_specimen(cells: Sequence[str], values: dict[str, Any], layout: ImportLayout) -> None:
    for word in (next(filter(None, cells), ""), values.get("specimen", "")):
        if slug(word) in _SUMMARIES:
            raise InputError(f"{word!r} marks a summary, not a specimen", remedy="Delete the row")
    if "specimen" in layout.fields and "specimen" not in values:
        raise InputError(
            f"{layout.fields['specimen'].heading} is empty", remedy="Name the specimen"
        )


def _drop_absent_parts(values: dict[str, Any]) -> None:
    """Tables that mix sections write zeros for the sizes, bars or inner tube that a row lacks."""
    if any(values.get(name) for name in SIZES[0]):
        for name in (*SIZES[0], "corner_radius"):
            if values.get(name) == 0:
                del values[name]
    bars, inner = (*_PARTS["bars"], "rebar_count", "bar_area"), _PARTS["inner tube"]
    for names, sizes in ((bars, ("rebar_area", "rebar_count", "bar_area")), (inner, inner[:2])):
        if not any(values.get(name) for name in sizes):
            for name in names:
                values.pop(name, None)


def _check_numbers(values: dict[str, Any], layout: ImportLayout) -> None:
    for name, value in values.items():
        if FIELD_KINDS[name] == "text" or name in _SIGNED:
            continue
        heading = layout.fields[name].heading
        # A table of beam-columns gives its concentric columns a moment of zero.
        unbent = name == "peak_moment" and values.get("axial_load") and "peak_shear" not in values
        if value < 0 or (value == 0 and name not in _MAY_BE_ZERO and not unbent):
            raise InputError(
                f"{heading} is not above zero", remedy="Give its size, or leave it empty"
            )
    results = tuple(name for name in RESULTS if name in layout.fields)
    if "eccentricity" in values or "e_over_d" in values or "test" in values or not results:
        results += ("axial_load",)
    pushed = is_push_out(values) or set(results) <= set(PUSH_OUT_RESULTS)
    for names in (*SIZES, *(() if pushed else STRENGTHS), results):
        if not any(name in values for name in names):
            headings = [layout.fields[name].heading for name in names if name in layout.fields]
            raise InputError(f"there is no {' or '.join(headings or names)}", remedy="Fill it in")


def _cylinder_strength(values: dict[str, Any], factor: float) -> dict[str, tuple[Any, str]]:
    cube, shape = values.pop("fcu", None), values.pop("fc_type", "cylinder").casefold()
    if "fc" not in values and cube is None:
        return {}
    if "fc" in values:
        if shape.startswith("prism"):
            add_note(values, "fc is a prism's strength, taken as a cylinder's.")
        if shape.startswith(("cyl", "prism")):
            return {}
        if not shape.startswith("cub"):
            raise InputError(
                f"there is no rule for a strength from a {shape!r}",
                remedy="Give the cylinder or cube strength, with fc_type Cylinder, Prism or Cube",
            )
        cube = values["fc"]
    values["fc"] = factor * cube
    add_note(values, f"fc is {factor:g} times the cube strength.")
    return {"cube_strength": (cube, "stress")}


def _forming(values: dict[str, Any]) -> dict[str, tuple[Any, str]]:
    forming = slug(values.get("forming", ""))
    if "width" not in values and re.search(f"{SHAPE_WORDS}|box", forming):
        raise InputError(f"its tube is {values['forming']!r}, but has no width", remedy="Add it")
    if forming.startswith(("cold", "hss")) and "width" in values:
        return {"cold_formed": (True, "ratio")}
    return {}


def _derive(values: dict[str, Any]) -> None:
    """Work out the values that a table may give in another form."""
    count, bar = values.pop("rebar_count", None), values.pop("bar_area", None)
    if count and bar:
        values.setdefault("rebar_area", count * bar)
    for part, names in _PARTS.items():
        missing = [name for name in names if name not in values]
        if missing and (len(missing) < len(names) or (part == "bars" and (count or bar))):
            raise InputError(f"{' and '.join(missing)} missing for its {part}", remedy="Add it")
    depth = values.get("depth") or values["diameter"]
    for name, length in (
        ("a_over_d", "shear_span"),
        ("l_over_d", "length"),
        ("e_over_d", "eccentricity"),
    ):
        if (ratio := values.pop(name, None)) is not None:
            values.setdefault(length, ratio * depth)
    section = None if is_push_out(values) else take_section(dict(values))
    if section and (ratio := values.pop("axial_load_ratio", None)):
        values.setdefault("axial_load", ratio * squash_load(section))


def _words(values: dict[str, Any]) -> None:
    if typed := values.pop("failure_mode", None):
        mode = _MODE_OF.get(slug(typed).replace("-", "").removesuffix("failure"))
        if mode is None:
            remedy = did_you_mean(typed, filter(None, _MODES))
            raise InputError(f"{typed!r} is not a failure mode that cftlab knows", remedy=remedy)
        values |= {"failure_mode": mode} if mode else {}
    if values.get("accepted", "no").casefold() in _NO:
        values.pop("accepted", None)
    elif values["accepted"].casefold() in _YES:
        raise InputError("it is accepted with no reason", remedy="Write the reason in that cell")
    for name, if_yes in (("excluded", "Marked as excluded in its table"), ("simulated", "yes")):
        typed = values.pop(name, "no")
        if typed.casefold() not in _NO:
            values[name] = typed if name == "excluded" and typed.casefold() not in _YES else if_yes


def _identity(values: dict[str, Any], fallback: str) -> dict[str, tuple[Any, str]]:
    author, year = values.pop("author", ""), values.pop("year", "")
    cited = f"{author} {year}".strip() if author else values.get("source")
    programme = values.pop("programme", None) or cited or fallback
    numbers = [f"{values[name]:.6g}" for name in sorted(values) if FIELD_KINDS[name] != "text"]
    # A row with no name is known by its numbers, which sorting the table does not change.
    label = values.pop("specimen", None) or hashlib.sha256(str(numbers).encode()).hexdigest()[:8]
    words = {"id": f"{slug(programme) or 'imported'}/{label}", "programme": programme}
    words |= {"source": cited} if cited and "source" not in values else {}
    words |= {"year": year} if year else {}
    return {name: (value, "text") for name, value in words.items()}


def _others(table: Table, cells: Sequence[str], layout: ImportLayout) -> dict[str, tuple[Any, str]]:
    kept: dict[str, tuple[Any, str]] = {}
    for column in layout.others:
        cell, unit = cells[column.index], column.unit_in(cells)
        if is_blank(cell):
            continue
        name = slug(column.name.replace("/", " over ")).replace("-", "_")
        while name in kept or name in FIELD_KINDS or is_reserved(name):
            name = f"table_{name}"
        number, kind = table.number(cell), kind_of(unit) if unit else "ratio"
        if number is None or not math.isfinite(number) or kind is None:
            kept[name] = (f"{cell} {unit}".strip(), "text")
        else:
            kept[name] = (to_base(number, unit, kind) if unit else number, kind)
    return kept
