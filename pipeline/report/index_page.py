"""The index: the last run first, then every specimen, their curves and their statistics."""

from collections.abc import Sequence
from typing import Any

from pipeline.comparison.specimen import basis_of
from pipeline.config.workspace import is_plain_id, natural_sort_key
from pipeline.errors import counted
from pipeline.report import statistics
from pipeline.report.blocks import Cell, PageColumn, PageTable, Part, ratio_cell, table
from pipeline.report.markup import local_time, render
from pipeline.report.outlines import programmes
from pipeline.report.overview import Banner
from pipeline.report.places import page_link
from pipeline.report.saving import house_style
from pipeline.store import sql
from pipeline.store.layout import Store
from pipeline.store.morning import Item, open_items
from pipeline.store.names import HEADLINE_MODELS, headline_ratios
from pipeline.store.runs import RunOutcome, change_lines, recent_runs
from pipeline.units import UnitSystem

_HEADLINE_MODELS = [name for line in HEADLINE_MODELS for name in line]
_RATIO_COLUMNS = {
    "axial.aisc-2022": "column",
    "eccentric.psdm": "column",
    "eccentric.cfdst": "column",
}

_COLUMNS = [
    PageColumn("name", "specimen"),
    PageColumn("status", "status"),
    PageColumn("programme", "programme"),
    PageColumn("section_type", "section"),
    PageColumn("loading", "loading"),
    PageColumn("shape", "shape"),
    PageColumn("depth", "D", "length"),
    PageColumn("d_over_t", "D/t", "ratio"),
    PageColumn("a_over_d", "a/D", "ratio"),
    PageColumn("l_over_d", "L/D", "ratio"),
    PageColumn("e_over_d", "e/D", "ratio"),
    PageColumn("peak_shear", "peak shear", "force"),
    PageColumn("peak_axial_force", "peak axial load", "force"),
    PageColumn("peak_moment", "peak moment", "moment"),
    PageColumn("peak_drift", "drift at peak", "percent"),
    PageColumn("moment", "M/Mp"),
    PageColumn("shear", "V/Vn"),
    PageColumn("axial", "P/P0"),
    PageColumn("column", "P/Pn"),
    PageColumn("bond", "bond/Fin"),
    PageColumn("failure_mode", "failure mode"),
    PageColumn("day", "processed"),
]
_RATIO_NOTE = (
    "D is the depth in the plane of bending. Mp is moment.psdm and Vn is shear.wsdot-2012; for a "
    "rectangle, shear.aisc-2022; for a double skin, moment.cfdst and shear.cfdst. Pn is "
    "axial.aisc-2022, or under an eccentric load eccentric.psdm or eccentric.cfdst. "
    "≥ marks a lower bound: the specimen did not fail that way."
)


def index_page(store: Store, units: UnitSystem, lab: str, problems: Sequence[str]) -> str:
    rows, runs = _catalog_rows(store), recent_runs(store)
    own = {row["specimen"]: row for row in rows if row["origin"] == "processed"}
    statement = "SELECT specimen FROM flags WHERE severity = 'error'"
    errors = {specimen for (specimen,) in sql.query(store, statement).rows}
    items = _items(store, runs[0] if runs else None, problems, errors, own)
    specimens = table(
        "", _COLUMNS, _own_rows(store, own, errors), units, sortable=True, note=_RATIO_NOTE
    )
    with house_style():
        parts = [
            Part("specimens", "Specimens", tables=[specimens]),
            programmes(store, list(own.values()), units),
            Part(*statistics.HEADING, html=statistics.statistics(store, units)),
            Part("published", "Published and imported", tables=[_references(rows, units)]),
        ]
    return render(
        "index.html",
        title=lab or store.workspace.root.name or "cftlab",
        verdict=_verdict(runs, items, len(own)),
        items=items,
        runs=runs,
        links={name: page_link(name) for name in own},
        change_lines=change_lines,
        parts=[part for part in parts if part],
    )


def _catalog_rows(store: Store) -> list[dict[str, Any]]:
    """Return the specimens in natural order, with their ratios to the reference models."""
    answer = sql.query(store, "SELECT * FROM specimens")
    rows = [dict(zip(answer.columns, row, strict=True)) for row in answer.rows]
    rows.sort(key=lambda row: natural_sort_key(row["specimen"]))
    ratios: dict[str, dict[str, Any]] = {}
    places = ", ".join("?" * len(_HEADLINE_MODELS))
    statement = (
        f"SELECT specimen, prediction, ratio FROM predictions WHERE prediction IN ({places})"
    )
    for specimen, name, ratio in sql.query(store, statement, _HEADLINE_MODELS).rows:
        ratios.setdefault(specimen, {})[name] = {"ratio": ratio}
    for order, row in enumerate(rows):
        row["order"] = order
        row["peak_drift"] = row["peak_drift"] and abs(row["peak_drift"])  # as the peaks beside it
        found = headline_ratios({"predictions": ratios.get(row["specimen"], {})})
        for name, ratio in found.items():
            at_least = basis_of(name, row["failure_mode"], row["m_over_vd"]) == "lower bound"
            column = _RATIO_COLUMNS.get(name, name.partition(".")[0])
            row.setdefault(column, ratio_cell(ratio, at_least))
    return rows


def _own_rows(
    store: Store, own: dict[str, dict[str, Any]], errors: set[str]
) -> list[dict[str, Any]]:
    """Return the lab's own specimens, with those that have a specimen file and no results."""
    run, rows = set(store.specimen_ids()), []
    for name in sorted({*own, *store.workspace.specimen_ids()}, key=natural_sort_key):
        if (row := own.get(name)) is None:
            failed = not is_plain_id(name) or (name in run and store.failure(name))
            unread = name in run and store.current(name)
            status = "failed" if failed else "unreadable" if unread else "not processed"
            rows.append(
                {"name": name, "status": Cell(status, tone="error" if failed or unread else "note")}
            )
            continue
        if row["stale"] and not row["excluded"]:
            status_cell = Cell("stale, but counted", tone="warning")
        elif row["stale"] or name in errors:
            status_cell = Cell("stale" if row["stale"] else "do not trust", tone="error")
        elif row["warnings"]:
            status_cell = Cell(counted(row["warnings"], "warning"), tone="warning")
        else:
            status_cell = Cell("ok", tone="good")
        named = Cell(name, link=page_link(name), tag="simulated" if row["simulated"] else "")
        rows.append(
            row | {"name": named, "status": status_cell, "day": local_time(row["created"])[:10]}
        )
    return rows


def _references(rows: list[dict[str, Any]], units: UnitSystem) -> PageTable:
    others = [
        row
        | {
            "name": Cell(
                row["specimen"],
                tag="simulated" if row["simulated"] else "excluded" * bool(row["excluded"]),
            )
        }
        for row in rows
        if row["origin"] != "processed"
    ]
    title = "Specimens of other laboratories"
    return table(title, _COLUMNS, others, units, sortable=True, folded=True, note=_RATIO_NOTE)


def _items(
    store: Store,
    run: RunOutcome | None,
    problems: Sequence[str],
    errors: set[str],
    own: dict[str, Any],
) -> list[Item]:
    """Return every open item, whichever run it came up in, and the last run's warnings."""
    items = open_items(store, run)
    items += [Item("error", "Fault", problem) for problem in problems]
    for outcome in run.specimens if run else ():
        if (warnings := outcome.warnings) and outcome.specimen not in errors:
            more = f" Its page has {len(warnings) - 1} more." if warnings[1:] else ""
            label = counted(len(warnings), "warning")
            items.append(Item("warning", label, warnings[0] + more, outcome.specimen))
    named = {item.specimen for item in items if item.label in ("Failed", "Waiting")}
    items += [
        Item("warning", "Stale", row["stale_reason"], name)
        for name, row in own.items()
        if row["stale"] and name not in named
    ]
    return sorted(dict.fromkeys(items), key=lambda item: item.tone != "error")


def _verdict(runs: list[RunOutcome], items: list[Item], processed: int) -> Banner:
    last = f"Last run, {local_time(runs[0].started)}: {runs[0].headline()}." if runs else ""
    if faults := [item for item in items if item.tone == "error"]:
        return Banner("error", f"{counted(len(faults), 'thing')} to fix", last)
    if items:
        return Banner("warning", f"{counted(len(items), 'thing')} to look at", last)
    if not processed:
        detail = "Put a test's logs in raw/ID/, then run 'cftlab new' and 'cftlab process'."
        return Banner("note", "Nothing has been processed yet", detail)
    return Banner("good", "Nothing to fix", last)
