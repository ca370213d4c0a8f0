"""Where a revision came from, and what has changed since the one before."""

from typing import Any

from pipeline.errors import StoreError, counted
from pipeline.report.blocks import (
    Cell,
    PageColumn,
    PageTable,
    Part,
    cell,
    listing,
    named_columns,
    table,
)
from pipeline.report.drawing import unit_text
from pipeline.report.markup import MISSING, local_time, sentence
from pipeline.report.specimen_tables import first_and_last_rows
from pipeline.store.changes import Change, changed_inputs, changed_values, raw_files
from pipeline.store.layout import Store
from pipeline.store.revision import Header, read_header
from pipeline.units import UnitSystem


def provenance(header: Header, units: UnitSystem) -> Part:
    made = {
        "revision": header.revision,
        "processed": local_time(header.created),
        "procedure": header.procedure["name"],
        "cftlab version": header.code_version,
        "processing code": header.inputs["code"][:16],
        "libraries": ", ".join(map(" ".join, header.libraries.items())) or "not recorded",
    }
    files = [
        {"file": name, "hash": Cell(found, tone="digest")}
        for name, found in raw_files(header.inputs).items()
    ]
    settings = [
        {
            "setting": f"{name}.{key}",
            "value": str(value).lower() if isinstance(value, bool) else str(value),
        }
        for name, values in header.inputs["procedure"].items()
        for key, value in values.items()
    ]
    tables = [
        listing("This revision", [(name, value, "text") for name, value in made.items()], units),
        table(
            "Raw files", [PageColumn("file", "file"), PageColumn("hash", "SHA-256")], files, units
        ),
        table(
            "Settings of the procedure",
            named_columns("setting", "value"),
            settings,
            units,
            folded=True,
        ),
    ]
    return Part("provenance", "Provenance", tables=tables)


def changes(store: Store, header: Header, previous: str | None, units: UnitSystem) -> Part:
    part = Part("changes", "Changes")
    if previous is None:
        part.text = ["There is no earlier revision to compare with."]
        return part
    try:
        before = read_header(store.revision_file(header.specimen, previous))
    except StoreError as error:
        part.text = [f"Revision {previous} cannot be compared with: {error}"]
        return part
    procedures = (before.procedure["name"], header.procedure["name"])
    reasons = changed_inputs(before.inputs, header.inputs, procedures)
    reasons = reasons or ["run again with the same inputs"]
    moved = changed_values(before.summary, header.summary)
    outcome = f"{counted(len(moved), 'value')} moved" if moved else "no value moved"
    part.text = [
        f"Since revision {previous} of {local_time(before.created)}, {outcome}. The cause:"
    ]
    part.items = [sentence(reason) for reason in reasons]
    part.tables = [
        _moved("Main values that moved", [c for c in moved if c.headline], units),
        _moved("Other values that moved", [c for c in moved if not c.headline], units, folded=True),
    ]
    return part


def _moved(title: str, moved: list[Change], units: UnitSystem, **options: Any) -> PageTable:
    moved, cut = first_and_last_rows(moved)
    rows = [
        {
            "value": change.name,
            "before": cell(change.before, change.kind, units),
            "after": cell(change.after, change.kind, units),
            "unit": unit_text(change.kind, units),
            "change": Cell(
                MISSING if change.percent is None else f"{change.percent:+.3g}%", change.percent
            ),
        }
        for change in moved
    ]
    columns = named_columns("value", "before", "after", "unit", "change")
    note = cut.replace("show", "diff")
    return table(title, columns, rows, units, sortable=True, note=note, **options)
