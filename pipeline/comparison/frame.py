"""The table of comparisons: a row for each specimen and prediction, in base units."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from pipeline.comparison.columns import SPECIMEN_COLUMNS, specimen_row
from pipeline.comparison.specimen import compare_record
from pipeline.config.section import Section
from pipeline.config.shapes import SHAPES, SIZE_KEYS, Circle
from pipeline.errors import InputError, check_type, did_you_mean
from pipeline.models import Conditions
from pipeline.published import SpecimenRecord, published_records
from pipeline.published.rows import take_section
from pipeline.units import KINDS

_MIXED_UNITS = ("value", "measured")
_OTHER_NAMES = {
    "p_over_p0": "axial_load_ratio",
    "program": "programme",
    "l": "length",
    "kl": "buckling_length",
    "e": "eccentricity",
}


def check_table(name: str, table: pd.DataFrame, columns: Iterable[str], wanted: str) -> None:
    """Refuse an argument that is not a table with these columns. ``wanted`` says what to give."""
    check_type(name, table, pd.DataFrame, wanted)
    for column in columns:
        if column not in table:
            problem = f"this table has no column {column!r}"
            raise InputError(problem, place=name, remedy=f"Give {wanted}")


def frame_of(records: Iterable[SpecimenRecord]) -> pd.DataFrame:
    """Return the table that ``Database.comparisons`` would give, without a workspace."""
    rows = []
    for record in records:
        described = specimen_row(record)
        for comparison in compare_record(record):
            prediction = comparison.prediction
            compared = {
                "prediction": prediction.name,
                "value": prediction.value,
                "measured": comparison.measured,
                "ratio": comparison.ratio,
                "ray_ratio": comparison.ray_ratio,
                "unit": KINDS[prediction.kind].base,
                "in_range": int(prediction.in_range),
                "note": prediction.note,
            }
            rows.append(described | compared)
    numbers = [name for name, kind in SPECIMEN_COLUMNS.items() if kind != "text"]
    return pd.DataFrame(rows).astype(
        dict.fromkeys([*numbers, "measured", "ratio", "ray_ratio"], float)
    )


def as_published(frame: pd.DataFrame) -> pd.DataFrame:
    """Put back the inputs that the sources calculated with, where those are at fault.

    Parameters
    ----------
    frame : pandas.DataFrame
        The table that ``Database.comparisons`` gives.

    Returns
    -------
    pandas.DataFrame
        A table of the same shape, whose ratios can be matched with the sources' own.
    """
    check_table("frame", frame, ("specimen", "prediction"), "Database.comparisons()")
    pairs = zip(published_records(as_published=True), published_records(), strict=True)
    present = set(frame["specimen"])
    changed = [theirs for theirs, ours in pairs if theirs != ours and theirs.id in present]
    if not changed:
        return frame
    keys = ["specimen", "prediction"]
    result = frame.set_index(keys)
    result.update(frame_of(changed).set_index(keys)[_recalculated(frame)])
    result = result.reset_index()[frame.columns]
    result.attrs = frame.attrs
    return result


def _recalculated(frame: pd.DataFrame) -> list[str]:
    numbers = [name for name, kind in SPECIMEN_COLUMNS.items() if kind != "text"]
    return [
        name
        for name in (*numbers, *_MIXED_UNITS, "ratio", "ray_ratio", "in_range", "note")
        if name in frame
    ]


def with_reported(frame: pd.DataFrame, reported: pd.DataFrame) -> pd.DataFrame:
    """Add a column for each name in ``reported``, which holds rows of the catalog's ``results``."""
    rows = reported[~reported["name"].isin(frame.columns)].astype({"value": float})
    rows = rows.drop_duplicates(["name", "specimen"])
    by_name = rows.groupby("name")
    worded = (by_name["text"].transform("count") > 0) | (by_name["unit"].transform("nunique") > 1)
    numbers, words = rows[~worded], rows[worded]
    words = words.assign(value=words["text"].fillna(words["value"].map("{:g}".format)))
    tables = [
        each.pivot(index="specimen", columns="name", values="value").reindex(frame["specimen"])
        for each in (numbers, words)
    ]
    added = pd.concat(tables, axis=1).sort_index(axis=1).rename_axis(columns=None)
    result = pd.concat([frame, added.set_axis(frame.index)], axis=1)
    units = numbers.drop_duplicates("name").set_index("name")["unit"].sort_index().to_dict()
    result.attrs = {"units": frame.attrs.get("units", {}) | units}
    return result


def find_column(frame: pd.DataFrame, name: str) -> tuple[str, str]:
    """Return the column that ``name`` means, as in ``a/D`` or ``Failure mode``, and its kind."""
    usable = [str(column) for column in frame.columns if column not in _MIXED_UNITS]
    plain = "_".join(name.casefold().replace("/", " over ").replace("-", " ").split())
    plain = plain if plain in usable else _OTHER_NAMES.get(plain, plain)
    column = name if name in usable else plain
    if column not in usable:
        raise InputError(f"there is no column {name!r}", remedy=did_you_mean(plain, usable))
    if column in SPECIMEN_COLUMNS:
        return column, SPECIMEN_COLUMNS[column]
    if not pd.api.types.is_numeric_dtype(frame[column]):
        return column, "text"
    return column, kind_of_base_unit(frame.attrs.get("units", {}).get(column, "1"))


def kind_of_base_unit(unit: str) -> str:
    found = (kind for kind, about in KINDS.items() if about.base == unit and kind != "strain")
    return next(found, "ratio")


def specimen_of(row: Mapping[Any, Any]) -> tuple[Section, Conditions]:
    """Return the section and loading of a row, as far as its strengths depend on them."""
    known = {name: value for name, value in row.items() if pd.notna(value)}
    # A row has a depth and a width whatever its shape.
    shape = SHAPES.get(known.get("shape", ""), Circle)
    others = set(SIZE_KEYS) - {*shape.keys, *shape.optional_keys}
    section = take_section({name: value for name, value in known.items() if name not in others})
    if section is None:
        raise InputError(f"{row['specimen']} has no section", remedy="Leave it out")
    span_ratio = known.get("m_over_vd")
    return section, Conditions(
        axial_load=known.get("axial_load", 0.0),
        shear_span=span_ratio * section.outline.depth if span_ratio else None,
        tail_length=known.get("tail_length"),
    )
