"""The SQLite catalog: an index of the files, which can be made again from them at any time.

It uses a rollback journal. Write-ahead logging fails on file shares and in read-only folders.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from pipeline.errors import StoreError
from pipeline.store.layout import Store
from pipeline.store.revision import Header
from pipeline.store.stamps import import_faults, out_of_step, outdated_origins, read_stamps
from pipeline.store.version import check_format

_PATIENCE_SECONDS = 60
_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def open_for_reading(store: Store) -> sqlite3.Connection:
    """Open the catalog, brought up to date with the files. Nothing is written.

    One that is missing, damaged or behind is made good in memory, so a reader never has to
    wait for a run or be given old rows.
    """
    memory, was_lost = sqlite3.connect(":memory:"), True
    with suppress(sqlite3.DatabaseError, UnicodeError):
        on_disk = _connect(store.catalog, "ro")
        try:
            # Files may also be restored, copied in or deleted, which leaves no mark.
            behind = store.catalog_behind.exists() or outdated_origins(on_disk, store)
            if not behind and not out_of_step(on_disk, store):
                memory.close()
                return on_disk
            on_disk.backup(memory)
            was_lost = False
        except BaseException:
            on_disk.close()
            raise
        on_disk.close()
    _catch_up(memory, store, was_lost=was_lost)
    return memory


def update(store: Store, *, rebuild: bool = False) -> list[StoreError]:
    """Bring the catalog on disk up to date, and return the files that could not be read.

    The caller holds the workspace's lock.
    """
    if _is_damaged(store.catalog, thorough=rebuild):
        store.catalog.unlink()
    was_lost = not store.catalog.is_file() or not store.catalog.stat().st_size
    with _transaction(store) as connection:
        faults = _catch_up(connection, store, rebuild, was_lost=was_lost)
        faults += import_faults(connection, store)
    store.catalog_behind.unlink(missing_ok=True)
    return faults


@contextmanager
def changing(store: Store, specimen: str, newest: Header | None = None) -> Iterator[None]:
    """Wrap a change to a specimen's files, and index it. The caller holds the lock.

    If the catalog cannot be written the change stands all the same: the mark that is left tells
    readers and the next run to catch up.
    """
    from pipeline.store.indexing import index_specimen

    was_behind = store.catalog_behind.exists()
    store.catalog_behind.touch()
    yield
    with suppress(StoreError):
        with _transaction(store) as connection:
            index_specimen(connection, store, specimen, newest)
        if not was_behind:
            store.catalog_behind.unlink()


def audit(store: Store) -> list[StoreError]:
    """Return what is wrong with the catalog on disk."""

    def fault(problem: str) -> list[StoreError]:
        return [StoreError(problem, file=store.catalog, remedy="Run 'cftlab reindex'")]

    if not store.catalog.is_file():
        return fault("the catalog is missing") if store.specimen_ids() else []
    if _is_damaged(store.catalog, thorough=True):
        return fault("the catalog is damaged")
    with closing(_connect(store.catalog, "ro")) as connection:
        try:
            problem = _problem_in(connection, store)
            return fault(problem) if problem else import_faults(connection, store)
        except (sqlite3.DatabaseError, ValueError):
            return fault("the catalog is damaged")


def _problem_in(connection: sqlite3.Connection, store: Store) -> str | None:
    from pipeline.store import schema
    from pipeline.store.checksums import altered_specimens
    from pipeline.store.indexing import has_schema

    made = dict(connection.execute("SELECT name, sql FROM sqlite_master"))
    if not has_schema(connection):
        # The first release's has no checksums. Readers pass it over, and any run replaces it.
        is_first = read_stamps(connection) and "checksums" not in made
        return None if is_first else "the catalog is of another release"
    units = connection.execute("SELECT * FROM units").fetchall()
    if not set(made.values()) >= set(schema.statements()) or units != schema.unit_rows():
        return "the catalog is damaged"
    if altered := altered_specimens(connection):
        return f"the catalog is damaged in the rows of {', '.join(altered)}"
    differing = out_of_step(connection, store)
    return f"it differs from the files for {', '.join(differing)}" if differing else None


def _catch_up(
    connection: sqlite3.Connection, store: Store, rebuild: bool = False, *, was_lost: bool
) -> list[StoreError]:
    from pipeline.store import indexing

    if rebuild or not indexing.has_schema(connection):
        indexing.rebuild_schema(connection, store, was_lost=was_lost)
    indexing.index_references(connection, store)
    return [
        fault
        for specimen in out_of_step(connection, store)
        for fault in indexing.index_specimen(connection, store, specimen)
    ]


@contextmanager
def _transaction(store: Store) -> Iterator[sqlite3.Connection]:
    try:
        with closing(_connect(store.catalog, "rwc")) as connection, connection:
            connection.execute("BEGIN")
            yield connection
    except sqlite3.DatabaseError as error:
        raise StoreError(
            f"the catalog cannot be written ({error})",
            file=store.catalog,
            remedy="Free some disk space or close what has it open, then run 'cftlab reindex'",
        ) from None


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    # With the empty authority spelt out, a Windows share (//server/...) is a path, not a host.
    name = quote(path.as_posix(), errors="surrogateescape")
    uri = f"file://{'' if name.startswith('/') else '/'}{name}?mode={mode}"
    connection = sqlite3.connect(uri, uri=True, timeout=_PATIENCE_SECONDS)
    try:
        check_format(connection.execute("PRAGMA user_version").fetchone()[0], path)
    except BaseException:
        connection.close()
        raise
    return connection


def _is_damaged(path: Path, *, thorough: bool) -> bool:
    check = "PRAGMA integrity_check" if thorough else "SELECT 'ok', count(*) FROM sqlite_master"
    try:
        with closing(_connect(path, "ro")) as connection:
            return bool(connection.execute(check).fetchone()[0] != "ok")
    except sqlite3.DatabaseError as error:
        return getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) in _DAMAGED
    except UnicodeError:  # SQLite's message quotes the damaged text.
        return True
