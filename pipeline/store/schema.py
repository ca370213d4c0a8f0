"""The catalog's tables, and the rows that a summary gives them."""

from collections.abc import Iterator
from typing import Any

from pipeline.comparison import SPECIMEN_COLUMNS
from pipeline.store.names import (
    POINT_KINDS,
    peak,
    point_kinds,
    row_names,
    rows_of,
    value_of,
    warnings_in,
)
from pipeline.units import KINDS

Row = dict[str, Any]
_EACH_WAY = {
    "displacement": "length",
    "drift": "percent",
    "shear": "force",
    "peak_shear": "force",
    "strength_ratio": "ratio",
    "residual": "length",
}


def _text(*names: str) -> dict[str, str]:
    return dict.fromkeys(names, "text")


# Each column has a kind of quantity, or is "text", a "count", or a "number" in the row's unit.
TABLES: dict[str, dict[str, str]] = {
    "specimens": {
        **SPECIMEN_COLUMNS,
        "peak_displacement": "length",
        "peak_drift": "percent",
        "energy": "energy",
        "cycles": "count",
        "warnings": "count",
        "stale": "count",
        **_text("stale_reason", "rig", "procedure", "revision", "created"),
    },
    "points": {
        **_text("specimen", "direction", "point"),
        **POINT_KINDS,
        "by_eye": "count",
        "reason": "text",
    },
    "cycles": {
        "specimen": "text",
        "number": "count",
        "complete": "count",
        "start_time": "time",
        "end_time": "time",
        "energy": "energy",
        "cumulative_energy": "energy",
        **{f"{way}_{n}": kind for way in ("positive", "negative") for n, kind in _EACH_WAY.items()},
        "secant_stiffness": "stiffness",
        "stiffness_ratio": "ratio",
        "damping": "ratio",
        "reason": "text",
    },
    "predictions": {
        **_text("specimen", "prediction"),
        "value": "number",
        "measured": "number",
        "unit": "text",
        "ratio": "ratio",
        "in_range": "count",
        **_text("basis", "note", "kind", "source", "equation", "validity"),
        "ray_ratio": "ratio",
    },
    "flags": _text("specimen", "severity", "code", "channel", "message", "remedy"),
    "revisions": {
        **_text("specimen", "revision", "created", "procedure", "code_version"),
        "number": "count",
        "is_current": "count",
    },
    "results": {
        **_text("specimen", "topic", "item", "name"),
        "value": "number",
        **_text("unit", "text"),
    },
}
_SQL_TYPES = {"text": "TEXT", "count": "INTEGER"}


def statements() -> list[str]:
    """Return the SQL that makes an empty catalog."""
    made = []
    for table, columns in TABLES.items():
        typed = ", ".join(f'"{n}" {_SQL_TYPES.get(kind, "REAL")}' for n, kind in columns.items())
        made.append(f"CREATE TABLE {table} ({typed})")
        made.append(f"CREATE INDEX {table}_by_specimen ON {table} (specimen)")
    return [
        *made,
        "CREATE INDEX predictions_by_name ON predictions (prediction)",
        "CREATE TABLE units (table_name TEXT, column_name TEXT, unit TEXT, kind TEXT)",
        "CREATE TABLE stamps (name TEXT PRIMARY KEY, stamp TEXT)",
        "CREATE TABLE checksums (specimen TEXT PRIMARY KEY, checksum TEXT)",
    ]


def unit_rows() -> list[tuple[str, str, str, str]]:
    return [
        (table, column, KINDS[kind].base, kind)
        for table, columns in TABLES.items()
        for column, kind in columns.items()
        if kind in KINDS
    ]


def rows(summary: dict[str, Any], **processed: Any) -> dict[str, list[Row]]:
    """Return a specimen's rows by table. ``processed`` has the columns of processed ones alone."""
    top, cycles = peak(summary), rows_of(summary, "cycles")
    derived = {
        # Magnitudes, as peak_shear and peak_moment are.
        **{f"peak_{n}": top.get(n) and abs(top[n]) for n in ("displacement", "drift")},
        "energy": value_of(summary, "energy", "total"),
        "cycles": sum(1 for cycle in cycles if cycle.get("complete")) if processed else None,
        "warnings": len(warnings_in(summary)),
        "stale": 0,
    }
    # These columns are in seconds, so numbers of samples stay out of them.
    times = () if point_kinds(summary)["time"] == "time" else ("time", "start_time", "end_time")
    return {
        "specimens": [derived | before_shapes(summary["row"]) | summary["row"] | processed],
        "points": [row | dict.fromkeys(times) for row in _point_rows(summary)],
        "cycles": [row | dict.fromkeys(times) for row in cycles],
        "predictions": [
            {"prediction": name, "unit": KINDS[values["kind"]].base, **values}
            for name, values in summary["predictions"].items()
        ],
        "flags": summary["flags"],
        "results": list(_result_rows(summary)),
    }


def stale_cells(reason: str, counts: bool = False) -> Row:
    """Return what marks a specimen's row as stale.

    Unless it ``counts``, it leaves the statistics.
    """
    excluded = {} if counts else {"excluded": f"its results are stale: {reason}"}
    return {"stale": 1, "stale_reason": reason, **excluded}


def before_shapes(row: Row) -> Row:
    """A revision from before there were other shapes is of a circular tube."""
    size = row.get("diameter")
    return {"shape": "circular", "depth": size, "width": size} if size else {}


def _point_rows(summary: dict[str, Any]) -> Iterator[Row]:
    for direction, points in summary["points"].items():
        for point, values in (points or {}).items():
            reason = summary["reasons"].get(direction, {}).get(point)
            named = {"direction": direction, "point": point, "reason": reason, "by_eye": False}
            yield named | (values or {})


def _result_rows(summary: dict[str, Any]) -> Iterator[Row]:
    for name, topic in summary["topics"].items():
        # Cycles have a table of their own.
        items = () if name == "cycles" else zip(row_names(topic), topic["rows"], strict=True)
        for item, values in [(None, topic["values"]), *items]:
            for key, value in values.items():
                kind = topic["kinds"][key]
                if isinstance(value, str):
                    yield {"topic": name, "item": item, "name": key, "text": value}
                else:
                    unit = KINDS[kind].base if kind in KINDS else None
                    yield {"topic": name, "item": item, "name": key, "value": value, "unit": unit}
