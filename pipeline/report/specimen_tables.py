"""The tables of a specimen's page, from the summary in its revision."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from pipeline.comparison.specimen import basis_of
from pipeline.report.blocks import (
    Cell,
    PageColumn,
    PageTable,
    cell,
    listing,
    named_columns,
    ratio_cell,
    table,
)
from pipeline.report.drawing import unit_text
from pipeline.report.markup import number, sentence
from pipeline.report.stored import LETTERS
from pipeline.store.names import POINT_KINDS, rows_of
from pipeline.units import UnitSystem

Summary = dict[str, Any]
_MOST_ROWS = 400
_TONES = {"applied": "good", "partly applied": "warning", "not applied": "warning"}


def key_points(summary: Summary, units: UnitSystem, timed: bool) -> PageTable:
    sides = {way: points for way, points in summary["points"].items() if points}
    rows = []
    for way, points in sides.items():
        for name in dict.fromkeys([*LETTERS, *points]):
            found, reason = points.get(name), summary["reasons"].get(way, {}).get(name, "")
            if not found and name == "bar_yield" and not summary["row"]["rebar_area"]:
                continue
            if name.startswith("peak_") and found == points.get("ultimate"):
                continue
            if found and not timed:
                found = found | {"time": round(found["time"])}
            by_eye = "set by eye" if found and found.get("by_eye") else ""
            named = {
                "point": Cell(
                    f"{LETTERS.get(name, '')} {sentence(name.replace('_', ' '))}".strip(),
                    tag=by_eye,
                ),
                "direction": way if list(sides) != ["positive"] else "",
                "reason": Cell(sentence(reason), tone="note"),
            }
            rows.append(named | (found or {}))
    same_force = all(row.get("force") == row.get("shear") for row in rows)
    measures = [
        PageColumn(name, name, kind)
        if name != "time" or timed
        else PageColumn(name, "sample", "ratio")
        for name, kind in POINT_KINDS.items()
        if name != "force" or not same_force
    ]
    columns = [*named_columns("point", "direction"), *measures]
    return table("Key points", [*columns, PageColumn("reason", "note")], rows, units)


def is_lower_bound(summary: Summary, prediction: str) -> bool:
    row = summary["row"]
    return basis_of(prediction, row["failure_mode"], row["m_over_vd"]) == "lower bound"


def ratios(summary: Summary, units: UnitSystem) -> PageTable:
    """Return the table of test over predicted. Each note is given once, under the table."""
    tested = {name: p for name, p in summary["predictions"].items() if p["ratio"] is not None}
    notes = list(dict.fromkeys(p["note"] for p in tested.values() if p["note"]))
    rows = [
        _prediction(name, p, units)
        | {
            "test": cell(p["measured"], p["kind"], units),
            "test / predicted": ratio_cell(p["ratio"], is_lower_bound(summary, name)),
            "note": Cell(f"({notes.index(p['note']) + 1})" if p["note"] else "", tone="note"),
        }
        for name, p in tested.items()
    ]
    columns = named_columns("model", "test / predicted", "test", "predicted", "unit", "note")
    footnotes = "\n".join(f"({index}) {note}" for index, note in enumerate(notes, 1))
    return table("Test against prediction", columns, rows, units, note=footnotes)


def predictions(summary: Summary, units: UnitSystem) -> PageTable:
    rows = [_prediction(name, p, units) for name, p in summary["predictions"].items()]
    columns = named_columns("model", "predicted", "unit", "source", "note")
    return table("All predictions, with their sources", columns, rows, units, folded=True)


def _prediction(name: str, prediction: dict[str, Any], units: UnitSystem) -> dict[str, Any]:
    return {
        "model": Cell(name, tag="" if prediction["in_range"] else "out of range"),
        "predicted": cell(prediction["value"], prediction["kind"], units),
        "unit": unit_text(prediction["kind"], units),
        "source": Cell(f"{prediction['source']}, {prediction['equation']}", tone="note"),
        "note": Cell(prediction["note"], tone="note"),
    }


def health(topic: dict[str, Any], units: UnitSystem) -> list[PageTable]:
    """Return the table of channels, faults first.

    A marker's three columns share a row where they read alike.
    """
    shown: list[dict[str, Any]] = []
    spare: list[dict[str, Any]] = []
    for row in sorted(
        _by_marker(topic["rows"]), key=lambda r: (r["status"] == "ok", not r["role"])
    ):
        sound = row["status"] == "ok"
        status = Cell(row["status"], tone="good" if sound else "warning")
        (spare if sound and not row["role"] else shown).append(row | {"status": status})
    columns = [
        PageColumn(key, label.removeprefix("samples ")) for key, label in topic["labels"].items()
    ]
    return [
        table("Health of each channel", columns, shown, units, sortable=True),
        table("Further channels, all sound", columns, spare, units, folded=True),
    ]


def _by_marker(rows: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for _, alike in groupby(rows, key=lambda row: row | {"name": row["name"][:-1]}):
        found = list(alike)
        if "".join(row["name"][-1:] for row in found).lower() == "xyz":
            yield found[0] | {"name": f"{found[0]['name']}, y, z"}
        else:
            yield from found


def _load_name(summary: Summary) -> str:
    return "force" if "axial" in summary["topics"] else "shear"


def cycles(summary: Summary, units: UnitSystem) -> PageTable:
    rows = [
        row
        | {
            "number": Cell(
                str(row["number"]), row["number"], tag="" if row["complete"] else "part"
            ),
            "damping": row["damping"] and 100 * row["damping"],
            **{key: ratio_cell(row[key]) for key in row if key.endswith("strength_ratio")},
        }
        for row in rows_of(summary, "cycles")
    ]
    reach = ("drift", "percent") if summary["row"]["shear_span"] else ("displacement", "length")
    load = _load_name(summary)
    each_way = [
        (reach[0], f"{reach[0]} at tip", reach[1]),
        (load, f"{load} at tip", "force"),
        (f"peak_{load}", f"largest {load}", "force"),
        ("strength_ratio", "strength ratio", "ratio"),
        ("residual", "residual", "length"),
    ]
    columns = [
        PageColumn("number", "cycle"),
        *(
            PageColumn(f"{way}_{key}", f"{sentence(title)}\N{NO-BREAK SPACE}{sign}", kind)
            for key, title, kind in each_way
            for way, sign in (("positive", "+"), ("negative", "−"))
        ),
        PageColumn("secant_stiffness", "secant stiffness", "stiffness"),
        PageColumn("energy", "energy", "energy"),
        PageColumn("damping", "damping", "percent"),
    ]
    rows, cut = first_and_last_rows(rows)
    note = "The strength ratio is against the first cycle at the same amplitude."
    return table("Cycle table", columns, rows, units, note=f"{note} {cut}")


def idealised(summary: Summary, units: UnitSystem) -> PageTable:
    rows = [
        row | {"ductility": ratio_cell(row["ductility"], bool(row["lower_bound"]))}
        for row in rows_of(summary, "idealised")
        if summary["points"][row["direction"]]
    ]
    load = _load_name(summary)
    columns = [
        PageColumn("direction", "direction"),
        PageColumn("rule", "rule"),
        PageColumn(f"yield_{load}", f"yield {load}", "force"),
        PageColumn("yield_displacement", "yield displacement", "length"),
        PageColumn("stiffness", "stiffness", "stiffness"),
        PageColumn("ultimate_displacement", "ultimate displacement", "length"),
        PageColumn("ductility", "ductility"),
        PageColumn("reason", "note"),
    ]
    return table("Idealised yield and ductility", columns, rows, units)


def corrections(summary: Summary, units: UnitSystem) -> PageTable:
    rows = [
        row | {"status": Cell(row["status"], tone=_TONES.get(row["status"], "note"))}
        for row in rows_of(summary, "corrections")
    ]
    columns = [
        *named_columns("correction", "status", "acts_on"),
        PageColumn("size", "largest, against the peak", "percent"),
        PageColumn("reason", "basis"),
    ]
    return table("Each correction", columns, rows, units)


def topic_tables(title: str, topic: dict[str, Any] | None, units: UnitSystem) -> list[PageTable]:
    """Return any group's single values and its rows, under the names that they are stored with."""
    if not topic:
        return []
    labels, kinds = topic["labels"], topic["kinds"]
    values = listing(title, [(labels[k], v, kinds[k]) for k, v in topic["values"].items()], units)
    rows, cut = first_and_last_rows(topic["rows"])
    columns = [PageColumn(key, labels[key], kinds[key]) for key in next(iter(rows), ())]
    return [values, table("" if values.rows else title, columns, rows, units, note=cut)]


def first_and_last_rows(rows: list[Any]) -> tuple[list[Any], str]:
    """Return the first and last rows of a very long table, and a note that says so."""
    if len(rows) <= _MOST_ROWS:
        return rows, ""
    half = _MOST_ROWS // 2
    note = f"The first and last {half} of {number(len(rows))} rows; 'cftlab show --json' has all."
    return rows[:half] + rows[-half:], note
