"""Tells whether a catalog's rows are up to date, without loading what they are made from."""

import json
import sqlite3
from collections import defaultdict
from pathlib import Path

from pipeline.errors import StoreError
from pipeline.store.fingerprint import REFERENCE_CODE, code_digest, digest, file_digest
from pipeline.store.layout import Store


def read_stamps(connection: sqlite3.Connection) -> dict[str, str]:
    made = connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'stamps'").fetchone()
    return dict(connection.execute("SELECT name, stamp FROM stamps")) if made else {}


def write_stamp(connection: sqlite3.Connection, name: str, stamp: str) -> None:
    connection.execute("INSERT OR REPLACE INTO stamps VALUES (?, ?)", [name, stamp])


def is_copy(store: Store) -> bool:
    """Tell whether this is ``processed/`` alone, without the workspace that it came from."""
    return not store.workspace.specimens.parent.is_dir()


def import_faults(connection: sqlite3.Connection, store: Store) -> list[StoreError]:
    """Return why the catalog's imported specimens may not be those of ``imports/``.

    Without that folder the catalog keeps the ones that it has.
    """
    folder, stamps = store.workspace.imports, read_stamps(connection)
    if folder.is_dir():
        unread = json.loads(stamps.get("unread", "[]"))
        return [StoreError(why, file=folder / name, remedy=remedy) for name, why, remedy in unread]
    imported = "SELECT 1 FROM specimens WHERE origin = 'imported'"
    if "imports lost" in stamps:
        problem = "this folder is not here, and the catalog has lost any specimens imported to it"
    elif not is_copy(store) and connection.execute(imported).fetchone():
        problem = "this folder is gone, so its specimens are kept as the catalog had them"
    else:
        return []
    remedy = "Put the workspace's imports folder here, or make an empty one to have no imports"
    return [StoreError(problem, file=folder, remedy=remedy)]


def _content(file: Path) -> str | None:
    try:
        return file_digest(file)
    except OSError:  # Reading its specimens says what is wrong.
        return None


def outdated_origins(connection: sqlite3.Connection, store: Store) -> dict[str, str]:
    """Return the origins whose rows must be made again, each with the stamp that it will
    then have.
    """
    code = code_digest(REFERENCE_CODE)
    wanted = {"published": code}
    if store.workspace.imports.is_dir():
        files = store.workspace.imports.glob("[!.]*.json")
        wanted["imported"] = digest([code, {file.name: _content(file) for file in files}])
    stamps = read_stamps(connection)
    return {origin: stamp for origin, stamp in wanted.items() if stamps.get(origin) != stamp}


def out_of_step(connection: sqlite3.Connection, store: Store) -> list[str]:
    """Return the specimens whose revisions or failure mark are not as the catalog has them."""
    listed: dict[str, set[str]] = defaultdict(set)
    for specimen, revision in connection.execute("SELECT specimen, revision FROM revisions"):
        listed[specimen].add(revision)
    marks = dict(connection.execute("SELECT specimen, stale_reason FROM specimens WHERE stale"))

    def differs(specimen: str) -> bool:
        revisions = store.revisions(specimen)
        mark = (store.failure(specimen) or {}).get("message") if revisions else None
        return set(revisions) != listed.get(specimen, set()) or mark != marks.get(specimen)

    return [name for name in dict.fromkeys([*store.specimen_ids(), *listed]) if differs(name)]
