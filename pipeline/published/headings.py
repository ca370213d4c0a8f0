"""What each column of a researcher's table means."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pipeline.errors import InputError, nearest
from pipeline.ingest import split_name_and_unit
from pipeline.units import is_unit

# Each field's kind, and its usual headings without case, spaces or signs.
_FIELDS = {
    "specimen": ("text", "id name label spec specimenid specimenname specimenno testid"),
    "programme": ("text", "program study"),
    "author": ("text", "authors"),
    "year": ("text", ""),
    "source": ("text", "reference ref"),
    "diameter": ("length", "d do od outerdiameter outsidediameter"),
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
    "tail_length": ("length", "lt"),
    "axial_load": ("force", "p n pexp nexp axial axialforce"),
    "axial_load_ratio": ("ratio", "pp0 ppo nn0 axialratio"),
    "peak_moment": ("moment", "m mexp mu mue mmax mtest mult muexp moment measuredmoment"),
    "peak_shear": ("force", "v vexp vu vue vmax vtest vult vuexp shear measuredshear"),
    "yield_moment": ("moment", "my myexp myield"),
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
_MEASURED = ("peak_moment", "peak_shear", "yield_moment", "flexural_stiffness")
NEEDED = (("diameter",), ("thickness",), ("fy",), ("fc", "fcu"), _MEASURED)
_FIELD_OF = {
    heading: name
    for name, (_, headings) in _FIELDS.items()
    for heading in (name.replace("_", ""), *headings.split())
}
_UNITS_COLUMN = re.compile(r"(?i)(.+?)[\s_.-]*units?")
OTHER = "other"


@dataclass(frozen=True)
class Column:
    heading: str
    name: str
    index: int
    unit: str
    units_index: int | None
    """Of its ``<name>_units`` column."""


@dataclass
class Layout:
    fields: dict[str, Column] = field(default_factory=dict)
    others: list[Column] = field(default_factory=list)
    """Kept with each specimen, but no part of any prediction."""


def layout_of(header: Sequence[str], chosen: Mapping[str, str]) -> Layout:
    """``chosen`` maps headings to fields, or to ``other``, ahead of the usual meanings."""
    columns = _columns(header)
    meanings = {_chosen_column(columns, heading, to): to for heading, to in chosen.items()}
    layout = Layout()
    for column in columns:
        usual = _FIELD_OF.get(_key(column.name), OTHER)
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
    _check(layout)
    return layout


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def _columns(header: Sequence[str]) -> list[Column]:
    named = [_name_and_unit(heading) for heading in header]
    keys = {_key(name) for name, _ in named}
    units = {
        _key(match[1]): index
        for index, heading in enumerate(header)
        if (match := _UNITS_COLUMN.fullmatch(heading)) and _key(match[1]) in keys
    }
    return [
        Column(header[index], name, index, unit, units.get(_key(name)))
        for index, (name, unit) in enumerate(named)
        if index not in units.values() and _key(name)
    ]


def _name_and_unit(heading: str) -> tuple[str, str]:
    """After a known name a unit needs no brackets, as in ``Mexp_kNm`` or ``L m``."""
    name, unit = split_name_and_unit(heading)
    if unit or _key(name) in _FIELD_OF:
        return name, unit
    for gap in re.finditer(r"[\s_,]+", heading):
        name, unit = heading[: gap.start()], heading[gap.end() :].replace("_", "-")
        if _key(name) in _FIELD_OF and is_unit(unit):
            return name, unit
    return heading, ""


def _chosen_column(columns: Sequence[Column], heading: str, to: str) -> int:
    if to not in (*_FIELDS, OTHER):
        raise InputError(f"{to!r} is not a field", remedy=nearest(to, [*_FIELDS, OTHER]))
    exact = [c for c in columns if heading in (c.heading, c.name)]
    loose = [c for c in columns if _key(heading) in (_key(c.heading), _key(c.name))]
    if not loose:
        headings = [column.heading for column in columns]
        raise InputError(f"there is no column {heading!r}", remedy=nearest(heading, headings))
    return (exact or loose)[0].index


def _check(layout: Layout) -> None:
    for names in NEEDED:
        if not any(name in layout.fields for name in names):
            spare = ", ".join(repr(column.heading) for column in layout.others)
            raise InputError(
                f"no column gives {' or '.join(names)}"
                + (f" (not in use: {spare})" if spare else ""),
                remedy=f'Head one {names[0]}, or name it with --column "HEADING={names[0]}"',
            )
