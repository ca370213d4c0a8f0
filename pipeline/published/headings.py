"""What each column of a researcher's table means."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pipeline.errors import InputError, did_you_mean
from pipeline.ingest import split_name_and_unit
from pipeline.ingest.text.cells import is_blank, split_number
from pipeline.published.doubtful import doubt_about
from pipeline.units import fits, is_unit

# Each field's kind, and its usual headings without case, spaces or signs.
_FIELDS = {
    "specimen": ("text", "id name label spec specimenid specimenname specimenno testid"),
    "programme": ("text", "program study"),
    "author": ("text", "authors"),
    "year": ("text", ""),
    "source": ("text", "reference ref"),
    "diameter": ("length", "d do od outerdiameter outsidediameter"),
    "shape": ("text", "sectionshape tubeshape"),
    "depth": ("length", "h"),
    "width": ("length", "b breadth"),
    "corner_radius": ("length", ""),
    "forming": ("text", "steeltubetype"),
    "bending_axis": ("text", ""),
    "thickness": ("length", "t to wall wallthickness"),
    "fy": ("stress", "fyo fym yieldstress yieldstrength"),
    "fu": ("stress", "fuo fum tensilestrength"),
    "es": ("stress", ""),
    "fc": ("stress", "fcm fcyl concretestrength cylinderstrength"),
    "fcu": ("stress", "fcube fccube cubestrength"),
    "fc_type": ("text", ""),
    "ec": ("stress", ""),
    "inner_diameter": ("length", "di"),
    "inner_thickness": ("length", "ti"),
    "inner_fy": ("stress", "fyi"),
    "rebar_area": ("area", "asr"),
    "rebar_count": ("ratio", "bars"),
    "bar_area": ("area", "ab"),
    "rebar_radius": ("length", "rb"),
    "rebar_fy": ("stress", "fyr fyb"),
    "shear_span": ("length", "a"),
    "a_over_d": ("ratio", "ad shearspanratio"),
    "clear_span": ("length", ""),
    "length": ("length", "l span"),
    "l_over_d": ("ratio", "ld"),
    "buckling_length": ("length", "kl leff effectivelength"),
    "length_factor": ("ratio", ""),
    "eccentricity": ("length", "e et etop e0 ecc"),
    "other_eccentricity": ("length", "eb ebot ebottom"),
    "e_over_d": ("ratio", "ed"),
    "tail_length": ("length", "lt"),
    "axial_load": ("force", "p n pexp nexp axial axialforce nu nue nuexp nmax ntest nult"),
    "peak_axial_force": ("force", "pu pue puexp pmax ptest pult"),
    "axial_load_ratio": ("ratio", "pp0 ppo nn0 axialratio"),
    "peak_moment": ("moment", "m mexp m2exp mu mue mmax mtest mult muexp moment measuredmoment"),
    "first_order_moment": ("moment", "m1exp"),
    "peak_shear": ("force", "v vexp vu vue vmax vtest vult vuexp shear measuredshear"),
    "yield_moment": ("moment", "my myexp myield"),
    "bond_stress": ("stress", "fin bondstrength tau tauu taumax τ τu τmax"),
    "push_out_load": ("force", ""),
    "flexural_stiffness": ("flexural_stiffness", "ei eiexp"),
    "failure_mode": ("text", "failure mode"),
    "test": ("text", "testtype"),
    "loading": ("text", ""),
    "tags": ("text", ""),
    "notes": ("text", "note comments comment remarks"),
    "excluded": ("text", "exclude"),
    "accepted": ("text", "accept"),
    "simulated": ("text", ""),
}
FIELD_KINDS = {name: kind for name, (kind, _) in _FIELDS.items()}
LATERAL_RESULTS = ("peak_moment", "peak_shear", "yield_moment", "flexural_stiffness")
PUSH_OUT_RESULTS = ("bond_stress", "push_out_load")
SIZES = (("diameter", "depth", "width"), ("thickness",))
STRENGTHS = (("fy",), ("fc", "fcu"))
"""A row needs one name of each group here and in ``SIZES``. A push-out test needs no strengths."""
RESULTS = (*LATERAL_RESULTS, "first_order_moment", "peak_axial_force", *PUSH_OUT_RESULTS)
_BENDING = {"peak_moment", "yield_moment", "first_order_moment", "shear_span", "a_over_d"}
# These also stand for moduli, Poisson's ratio and the like, so their units must agree.
_SHARED_SYMBOLS = ("e", "et", "eb", "e0", "nu", "h", "b", "tau", "τ")
_APPLIED_LOADS = ("p", "n", "axial", "axialforce", "axialload")
_FIELD_OF = {
    heading: name
    for name, (_, headings) in _FIELDS.items()
    for heading in (name.replace("_", ""), *headings.split())
}
_UNITS_COLUMN = re.compile(r"(?i)(.+?)[\s_.-]*units?")
OTHER = "other"
Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class ImportedColumn:
    heading: str
    name: str
    index: int
    unit: str
    units_index: int | None
    """The index of the column ``<name>_units`` that goes with this one."""

    def filled(self, rows: Rows) -> list[Sequence[str]]:
        return [row for row in rows if not is_blank(row[self.index])]

    def unit_in(self, cells: Sequence[str]) -> str:
        own = "" if self.units_index is None else cells[self.units_index]
        return self.unit if is_blank(own) else own

    def units(self, rows: Rows) -> set[str]:
        """Return the units that its heading, its units column and its cells give."""
        filled = self.filled(rows)
        typed = (split_number(cell) for cell in {row[self.index] for row in filled})
        in_cells = {parts[1] for parts in typed if parts and is_unit(parts[1])}
        return ({self.unit_in(row) for row in filled} | in_cells) - {"", "-"}


@dataclass
class ImportLayout:
    fields: dict[str, ImportedColumn] = field(default_factory=dict)
    others: list[ImportedColumn] = field(default_factory=list)
    """These columns are kept with each specimen, but take no part in any prediction."""


def layout_of(
    header: Sequence[str], chosen: Mapping[str, str], rows: Rows = (), title: str = ""
) -> ImportLayout:
    """Work out what each column of a table holds.

    ``chosen`` maps headings to fields, or to ``other``, and overrides the usual meanings.

    An unclaimed column that could change what ``rows`` mean raises ``InputError``, and so does
    a load that the ``title`` or the other columns suggest is that of a push-out test.
    """
    columns = _columns(header)
    meanings = {_chosen_column(columns, heading, to): to for heading, to in chosen.items()}
    layout, usuals = ImportLayout(), _usual_meanings(columns, meanings, rows)
    for column in columns:
        usual = usuals[column.index]
        name = meanings.get(column.index, OTHER if usual in meanings.values() else usual)
        if name in layout.fields and FIELD_KINDS[name] == "text":
            # Of "ID" and "Specimen", the field's own name wins; else the first.
            if _key(column.name) == _key(name):
                column, layout.fields[name] = layout.fields[name], column
            name = OTHER
        if name in layout.fields:
            raise InputError(
                f"both {layout.fields[name].heading!r} and {column.heading!r} would give {name}",
                remedy=f'Choose with --column "{column.heading}={name}", or rename one',
            )
        if name == OTHER:
            layout.others.append(column)
        else:
            layout.fields[name] = column
    _check_unclaimed(layout, meanings, rows)
    _check(layout, meanings)
    _check_push_out(layout, meanings, title)
    return layout


def field_of(name: str) -> str | None:
    """Return the field that a column of this name usually holds."""
    return _FIELD_OF.get(_key(name))


def _usual_meanings(
    columns: Sequence[ImportedColumn], chosen: Mapping[int, str], rows: Rows
) -> dict[int, str]:
    """Return the field of each column, by its index.

    What some symbols mean depends on the other columns.
    """
    usual = {column.index: field_of(column.name) or OTHER for column in columns}
    for column in columns:
        if _key(column.name) in _SHARED_SYMBOLS and column.filled(rows):
            units, kind = column.units(rows), FIELD_KINDS[usual[column.index]]
            zeros = not any(row[column.index].strip("0.,") for row in column.filled(rows))
            if not (zeros or any(fits(unit, kind) or unit.startswith("ratio") for unit in units)):
                usual[column.index] = OTHER
    present = set({**usual, **chosen}.values())
    bent = bool(present & _BENDING)
    unclear = {
        "depth": "width" not in present and "diameter" in present,  # It may be a height.
        "peak_axial_force": bent or "peak_shear" in present,  # It may be the lateral load.
        "bond_stress": bent,
    }
    for column in columns:
        name = usual[column.index]
        if unclear.get(name) and (_key(column.name) != _key(name) or name != "peak_axial_force"):
            usual[column.index] = OTHER
        elif name == "peak_shear" and present & set(PUSH_OUT_RESULTS) and not bent:
            usual[column.index] = OTHER if "push_out_load" in present else "push_out_load"
    return usual


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def _columns(header: Sequence[str]) -> list[ImportedColumn]:
    named = [_name_and_unit(heading) for heading in header]
    keys = {_key(name) for name, _ in named}
    units = {
        _key(match[1]): index
        for index, heading in enumerate(header)
        if (match := _UNITS_COLUMN.fullmatch(heading)) and _key(match[1]) in keys
    }
    return [
        ImportedColumn(header[index], name, index, unit, units.get(_key(name)))
        for index, (name, unit) in enumerate(named)
        if index not in units.values() and _key(name)
    ]


def _name_and_unit(heading: str) -> tuple[str, str]:
    """Split a heading. After a known name a unit needs no brackets, as in ``Mexp_kNm``."""
    name, unit = split_name_and_unit(heading)
    if unit or _key(name) in _FIELD_OF:
        return name, unit
    for gap in re.finditer(r"[\s_,]+", heading):
        name, unit = heading[: gap.start()], heading[gap.end() :].replace("_", "-")
        if _key(name) in _FIELD_OF and is_unit(unit):
            return name, unit
    return heading, ""


def _chosen_column(columns: Sequence[ImportedColumn], heading: str, to: str) -> int:
    if to not in (*_FIELDS, OTHER):
        raise InputError(f"{to!r} is not a field", remedy=did_you_mean(to, [*_FIELDS, OTHER]))
    exact = [c for c in columns if heading in (c.heading, c.name)]
    loose = [c for c in columns if _key(heading) in (_key(c.heading), _key(c.name))]
    if not loose:
        headings = [column.heading for column in columns]
        raise InputError(f"there is no column {heading!r}", remedy=did_you_mean(heading, headings))
    return (exact or loose)[0].index


def _check_unclaimed(layout: ImportLayout, chosen: Mapping[int, str], rows: Rows) -> None:
    doubts = {}
    for column in layout.others:
        cells = [row[column.index] for row in column.filled(rows)]
        # A second column of notes or names is as free as the first.
        is_prose = FIELD_KINDS.get(field_of(column.name) or "") == "text"
        if column.index not in chosen and not is_prose:
            doubts[column.heading] = doubt_about(
                _key(column.name), column.units(rows), cells, layout.fields
            )
    if found := {heading: doubt for heading, doubt in doubts.items() if doubt}:
        problem = "; ".join(
            f"{heading!r} may give {words}" for heading, (words, _) in found.items()
        )
        choices = "; ".join(
            f'--column "{heading}={OTHER}"'
            if name in layout.fields
            else f'--column "{heading}={name}" or "{heading}={OTHER}"'
            for heading, (_, name) in found.items()
        )
        raise InputError(
            f"{problem}, which could change what the rows mean, so nothing was imported",
            remedy=f"Say which field each holds, or set it aside as {OTHER}: {choices}",
        )


def _check(layout: ImportLayout, chosen: Mapping[int, str]) -> None:
    fields = layout.fields
    # A push-out test may be told by the cells of the column "test".
    strengths = () if fields.keys() & {*PUSH_OUT_RESULTS, "test"} else STRENGTHS
    load = fields.get("axial_load")
    is_peak = load and (load.index in chosen or _key(load.name) not in _APPLIED_LOADS)
    of_columns = fields.keys() & {"eccentricity", "e_over_d"} or (
        is_peak and not fields.keys() & _BENDING
    )
    for names in (*SIZES, *strengths, *([] if load and of_columns else [RESULTS])):
        if not any(name in fields for name in names):
            spare = ", ".join(repr(column.heading) for column in layout.others)
            remedy = f'Head one {names[0]}, or name it with --column "HEADING={names[0]}"'
            if load and names is RESULTS:
                remedy += f'. For column tests, use --column "{load.heading}=peak_axial_force"'
            raise InputError(
                f"no column gives {' or '.join(names)}"
                + (f" (not in use: {spare})" if spare else ""),
                remedy=remedy,
            )


def _check_push_out(layout: ImportLayout, chosen: Mapping[int, str], title: str) -> None:
    fields = layout.fields
    if fields.keys() & {*PUSH_OUT_RESULTS, "test"}:
        return
    # Push-out tables have Vmax and a length, and nothing that a shear test would have.
    bare = "length" in fields and not fields.keys() & {*_BENDING, "clear_span", "failure_mode"}
    for name in ("peak_shear", "peak_axial_force", "axial_load"):
        column = fields.get(name)
        if column is None or column.index in chosen:
            continue
        if "pushout" in _key(title) or (bare and _key(column.name) == "vmax"):
            raise InputError(
                f"{column.heading!r} may be a push-out load",
                remedy=f'Say so with --column "{column.heading}=push_out_load", '
                f'or keep it with --column "{column.heading}={name}"',
            )
