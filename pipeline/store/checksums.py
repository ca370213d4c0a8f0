"""A checksum of each specimen's rows in the catalog, since SQLite keeps none of its own."""

import hashlib
import sqlite3

from pipeline.store.schema import TABLES


def write_checksum(connection: sqlite3.Connection, specimen: str) -> None:
    connection.execute("DELETE FROM checksums WHERE specimen = ?", [specimen])
    if found := _checksum(connection, specimen):
        connection.execute("INSERT INTO checksums VALUES (?, ?)", [specimen, found])


def is_as_written(connection: sqlite3.Connection, specimen: str) -> bool:
    kept = connection.execute("SELECT checksum FROM checksums WHERE specimen = ?", [specimen])
    return bool(_checksum(connection, specimen) == (kept.fetchone() or [None])[0])


def altered_specimens(connection: sqlite3.Connection) -> list[str]:
    """Return the specimens with a row that has changed, come or gone."""
    everyone = " UNION ".join(f"SELECT specimen FROM {table}" for table in (*TABLES, "checksums"))
    names = [name for (name,) in connection.execute(everyone)]
    return [str(name) for name in names if name is None or not is_as_written(connection, name)]


def _checksum(connection: sqlite3.Connection, specimen: str) -> str | None:
    statement = "SELECT * FROM {} WHERE specimen = ? ORDER BY rowid"
    rows = [connection.execute(statement.format(table), [specimen]).fetchall() for table in TABLES]
    return hashlib.sha256(ascii(rows).encode()).hexdigest()[:16] if any(rows) else None
