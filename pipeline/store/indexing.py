"""Brings a catalog up to date with the files that it is an index of."""

import json
import sqlite3
from functools import cache
from pathlib import Path
from typing import Any

from pipeline.comparison import compare_record
from pipeline.errors import InputError, StoreError
from pipeline.published import SpecimenRecord, imported_records, published_records
from pipeline.store import schema
from pipeline.store.checksums import altered_specimens, is_as_written, write_checksum
from pipeline.store.fingerprint import digest
from pipeline.store.layout import Store, is_reference, revision_number
from pipeline.store.revision import Header, read_header
from pipeline.store.stamps import is_copy, outdated_origins, read_stamps, write_stamp
from pipeline.store.summary import summarise_record
from pipeline.store.version import FORMAT_VERSION, NewerFormatError

_Tables = dict[str, list[schema.Row]]


def has_schema(connection: sqlite3.Connection) -> bool:
    return read_stamps(connection).get("schema") == digest(schema.statements())


def rebuild_schema(connection: sqlite3.Connection, store: Store, *, was_lost: bool) -> None:
    """Empty the catalog, but for imported specimens of which it holds the only copy here."""
    kept: dict[str, _Tables] = {}
    lost = False
    if not store.workspace.imports.is_dir():
        kept, lost = _imported_rows(connection, store)
        lost |= (was_lost and is_copy(store)) or "imports lost" in read_stamps(connection)
    tables = connection.execute(
        "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
    )
    for (name,) in tables.fetchall():
        connection.execute('DROP TABLE "{}"'.format(name.replace('"', '""')))
    for statement in schema.statements():
        connection.execute(statement)
    connection.executemany("INSERT INTO units VALUES (?, ?, ?, ?)", schema.unit_rows())
    connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
    write_stamp(connection, "schema", digest(schema.statements()))
    for specimen, rows in kept.items():
        _insert(connection, specimen, rows)
        write_checksum(connection, specimen)
    if lost:
        write_stamp(connection, "imports lost", "")


def _imported_rows(connection: sqlite3.Connection, store: Store) -> tuple[dict[str, _Tables], bool]:
    """Return the sound imported rows of any release's catalog, and whether any may be missing."""
    kept: dict[str, _Tables] = {}
    try:
        altered = set(altered_specimens(connection)) if has_schema(connection) else set()
        for table in schema.TABLES:
            cursor = connection.execute(
                f"SELECT * FROM {table} WHERE specimen IN "
                "(SELECT specimen FROM specimens WHERE origin = 'imported') ORDER BY rowid"
            )
            for values in cursor:
                row = dict(zip((column[0] for column in cursor.description), values, strict=True))
                row = schema.before_shapes(row) | row
                kept.setdefault(row["specimen"], {}).setdefault(table, []).append(row)
    except sqlite3.DatabaseError:
        return {}, is_copy(store)
    sound = {name: rows for name, rows in kept.items() if name not in altered}
    published = {record.id for record in published_records()} if altered else set()
    return sound, any(map(is_reference, altered - published))


def index_references(connection: sqlite3.Connection, store: Store) -> None:
    """Index the published and imported specimens, where they or the models have changed."""
    for origin, stamp in outdated_origins(connection, store).items():
        for table in ("checksums", *reversed(schema.TABLES)):
            connection.execute(
                f"DELETE FROM {table} WHERE specimen IN "
                "(SELECT specimen FROM specimens WHERE origin = ?)",
                [origin],
            )
        published = origin == "published"
        found = _published_rows() if published else map(_rows, _imported(connection, store))
        for specimen, rows in found:
            _insert(connection, specimen, rows)
            write_checksum(connection, specimen)
        write_stamp(connection, origin, stamp)


@cache
def _published_rows() -> list[tuple[str, Any]]:
    """They take over a second, which a reader of an outdated catalog would pay on every call."""
    return [_rows(record) for record in published_records()]


def _rows(record: SpecimenRecord) -> tuple[str, Any]:
    return record.id, schema.rows(summarise_record(record, compare_record(record)))


def _imported(connection: sqlite3.Connection, store: Store) -> list[SpecimenRecord]:
    """A file that cannot be read stops no other. The catalog keeps why, for its readers."""
    faults: list[InputError] = []
    records = imported_records(store.workspace.imports, faults.append)
    unread = [[Path(fault.file or "").name, fault.problem, fault.remedy] for fault in faults]
    write_stamp(connection, "unread", json.dumps(unread))
    return records


def index_specimen(
    connection: sqlite3.Connection, store: Store, specimen: str, newest: Header | None = None
) -> list[StoreError]:
    """Index one processed specimen, and return the files that could not be read.

    If its current revision is one of them it gets no results: older ones would pass for current.
    """
    revisions = store.revisions(specimen)
    cursor = connection.execute("SELECT * FROM revisions WHERE specimen = ?", [specimen])
    listed = {row[1]: dict(zip(schema.TABLES["revisions"], row, strict=True)) for row in cursor}
    if not is_as_written(connection, specimen):
        listed = {}
    for table in schema.TABLES:
        connection.execute(f"DELETE FROM {table} WHERE specimen = ?", [specimen])
    faults = []
    for revision in revisions:
        is_current = revision == revisions[-1]
        if revision in listed and not is_current:
            _insert(connection, specimen, {"revisions": [listed[revision] | {"is_current": 0}]})
            continue
        try:
            given = newest if newest and newest.revision == revision else None
            header = given or read_header(store.revision_file(specimen, revision))
        except NewerFormatError:
            raise
        except StoreError as error:
            faults.append(error)
            continue
        _insert(connection, specimen, _revision_rows(header, is_current, store.failure(specimen)))
    write_checksum(connection, specimen)
    return faults


def _revision_rows(header: Header, is_current: bool, failure: dict[str, Any] | None) -> _Tables:
    made = {
        "revision": header.revision,
        "created": header.created,
        "procedure": header.procedure["name"],
    }
    listing = made | {
        "number": revision_number(header.revision),
        "code_version": header.code_version,
        "is_current": is_current,
    }
    if not is_current:
        return {"revisions": [listing]}
    rig = (header.inputs["specimen"]["rig"] or {}).get("kind")
    stale = schema.stale_cells(failure["message"]) if failure else {}
    return {"revisions": [listing], **schema.rows(header.summary, rig=rig, **made, **stale)}


def _insert(connection: sqlite3.Connection, specimen: str, tables: _Tables) -> None:
    for table, rows in tables.items():
        columns = list(schema.TABLES[table])
        connection.executemany(
            f"INSERT INTO {table} VALUES ({', '.join('?' * len(columns))})",
            ([specimen if c == "specimen" else row.get(c) for c in columns] for row in rows),
        )
