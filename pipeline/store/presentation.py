"""Stored results in the units that people read: the JSON of ``show``, ``history`` and ``diff``."""

from typing import Any

from pipeline.errors import InputError, StoreError, did_you_mean
from pipeline.store.changes import changed_inputs, changed_values, raw_files
from pipeline.store.layout import Store, is_reference
from pipeline.store.names import POINT_KINDS, point_kinds, rows_of, value_of
from pipeline.store.revision import Header, read_header
from pipeline.store.staleness import stale_reason
from pipeline.store.version import NewerFormatError
from pipeline.units import KINDS, UnitSystem, display_unit, to_display

_NAMED_KINDS = ("force", "length", "moment", "energy", "stress", "stiffness", "time")


def results(
    store: Store, specimen: str, revision: str | int | None, units: UnitSystem
) -> dict[str, Any]:
    """Return the results of any specimen. A published or imported one has a "/" in its id."""
    if is_reference(specimen) and revision is None:
        head = {"specimen": specimen, "revision": None, "procedure": None, "stale": None}
        return head | shown_summary(reference_summary(store, specimen), units)
    header = _header(store, specimen, revision)
    is_current = header.revision == store.current(specimen)
    return {
        "specimen": specimen,
        "revision": header.revision,
        "current": is_current,
        "procedure": header.procedure["name"],
        "stale": stale_reason(store, specimen) if is_current else None,
        **shown_summary(header.summary, units),
        "provenance": {
            "created": header.created,
            "code_version": header.code_version,
            "code": header.inputs["code"],
            "libraries": header.libraries,
            "raw": raw_files(header.inputs),
        },
    }


def shown_summary(summary: dict[str, Any], units: UnitSystem) -> dict[str, Any]:
    topics = {name: shown_topic(topic, units) for name, topic in summary["topics"].items()}
    shown, row = {"topics": topics}, summary["row"]
    return {
        "origin": row["origin"],
        "programme": row["programme"],
        "simulated": bool(row["simulated"]),
        "notes": row.get("notes"),
        "units": {kind: display_unit(kind, units) for kind in _NAMED_KINDS}
        | {"time": display_unit(point_kinds(summary)["time"], units), "drift": "%"},
        "points": {
            direction: points
            and {name: p and _converted(p, POINT_KINDS, units) for name, p in points.items()}
            for direction, points in summary["points"].items()
        },
        "reasons": summary["reasons"],
        "energy": {"total": value_of(shown, "energy", "total")},
        "cycles": rows_of(shown, "cycles"),
        "predictions": {
            name: _converted(p, dict.fromkeys(("value", "measured"), p["kind"]), units)
            | {"unit": display_unit(p["kind"], units)}
            for name, p in summary["predictions"].items()
        },
        "failure_mode": row.get("failure_mode") or None,
        "flags": summary["flags"],
        "results": topics,
    }


def shown_topic(topic: dict[str, Any], units: UnitSystem) -> dict[str, Any]:
    kinds = {name: kind for name, kind in topic["kinds"].items() if kind in KINDS}
    return {
        "values": _converted(topic["values"], kinds, units),
        "rows": [_converted(row, kinds, units) for row in topic["rows"]],
        "units": {name: display_unit(kind, units) for name, kind in kinds.items()},
        "labels": topic["labels"],
    }


def history(store: Store, specimen: str) -> list[dict[str, Any]]:
    """Return a specimen's revisions, oldest first."""
    store.find(specimen)
    revisions, entries, before = store.revisions(specimen), [], None
    for revision in revisions:
        entry: dict[str, Any] = {"revision": revision, "current": revision == revisions[-1]}
        try:
            header = _header(store, specimen, revision)
        except NewerFormatError:
            raise
        except StoreError as error:
            unknown = dict.fromkeys(("created", "procedure", "code_version"))
            entries.append(entry | unknown | {"reasons": [str(error)]})
            continue
        made = {"created": header.created, "procedure": header.procedure["name"]}
        entries.append(
            entry | made | {"code_version": header.code_version, "reasons": _why(before, header)}
        )
        before = header
    return entries


def difference(
    store: Store, specimen: str, first: str | None, second: str | None, units: UnitSystem
) -> dict[str, Any]:
    """Return what changed between two revisions, by default the last two."""
    after = _header(store, specimen, second)
    revisions = store.revisions(specimen)
    earlier = revisions[max(revisions.index(after.revision) - 1, 0)]
    before = _header(store, specimen, first or earlier)
    return {
        "specimen": specimen,
        "from": before.revision,
        "to": after.revision,
        "reasons": _changed(before, after),
        "changes": [c.shown(units) for c in changed_values(before.summary, after.summary)],
    }


def _header(store: Store, specimen: str, revision: str | int | None) -> Header:
    return read_header(store.revision_file(specimen, store.find(specimen, revision)))


def _changed(before: Header, after: Header) -> list[str]:
    names = (before.procedure["name"], after.procedure["name"])
    return changed_inputs(before.inputs, after.inputs, names)


def _why(before: Header | None, after: Header) -> list[str]:
    if before is None:
        return ["first run" if after.revision.startswith("0001") else "earliest kept"]
    return _changed(before, after) or ["run again with the same inputs"]


def reference_summary(store: Store, specimen: str) -> dict[str, Any]:
    from pipeline.comparison import compare_record
    from pipeline.published import imported_records, published_records
    from pipeline.store.summary import summarise_record

    faults: list[InputError] = []
    imported = imported_records(store.workspace.imports, faults.append)
    records = {record.id: record for record in (*published_records(), *imported)}
    if specimen not in records:
        if faults:  # It may be in the file that cannot be read.
            raise faults[0]
        raise InputError(
            f"there is no specimen {specimen!r}", remedy=did_you_mean(specimen, records)
        )
    return summarise_record(records[specimen], compare_record(records[specimen]))


def _converted(values: dict[str, Any], kinds: dict[str, str], units: UnitSystem) -> dict[str, Any]:
    return {
        name: to_display(value, kinds[name], units)
        if name in kinds and isinstance(value, float)
        else value
        for name, value in values.items()
    }
