"""Users' queries on the catalog. They can read, and do nothing else."""

import re
import sqlite3
import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import Any, NamedTuple

from pipeline.errors import CftlabWarning, InputError, did_you_mean
from pipeline.store.catalog import open_for_reading
from pipeline.store.layout import Store
from pipeline.store.staleness import Stale, stale_results, warn_stale
from pipeline.store.stamps import import_faults

Parameters = Sequence[Any] | Mapping[str, Any]
_READS = {sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, 33}  # 33: RECURSIVE
_DESCRIBES = {"table_info", "table_list"}


class Answer(NamedTuple):
    columns: list[str]
    rows: list[tuple[Any, ...]]
    units: dict[str, str]
    """The unit of each column that is a stored one."""


def query(store: Store, sql: str, parameters: Parameters = (), *, warn: bool = False) -> Answer:
    """With ``warn``, warn of each stale specimen that an answer with no column ``stale`` names."""
    stale = None
    with closing(open_for_reading(store)) as connection:
        units = dict(connection.execute("SELECT column_name, unit FROM units"))
        for fault in import_faults(connection, store):
            warnings.warn(str(fault), CftlabWarning, stacklevel=1)
        if "specimens" in sql.lower():
            _mark_stale(connection, stale := stale_results(store))
        connection.set_authorizer(_only_reads)
        try:
            cursor = connection.execute(sql, _plain(parameters))
            rows = cursor.fetchall()
        except (sqlite3.Error, OverflowError, UnicodeError) as error:
            connection.set_authorizer(None)
            raise _explained(error, connection) from None
    columns = [column[0] for column in cursor.description or ()]
    if warn and "specimen" in columns and not {"stale", "stale_reason"} & set(columns):
        index = columns.index("specimen")
        _warn_of_stale(store, {row[index] for row in rows}, stale)
    named = dict(zip(_distinct(columns), columns, strict=True))
    stored = {
        key: name for key, name in named.items() if name in units and not _is_alias(name, sql)
    }
    return Answer(list(named), rows, {key: units[name] for key, name in stored.items()})


def _warn_of_stale(store: Store, named: set[object], stale: dict[str, Stale] | None) -> None:
    """To find the stale ones takes a look at every specimen's files, so it is not done twice."""
    if stale is None:
        stale = stale_results(store, [name for name in store.specimen_ids() if name in named])
    for name, found in stale.items():
        if name in named:
            warn_stale(name, found.reason, stacklevel=5)


def _mark_stale(connection: sqlite3.Connection, stale: dict[str, Stale]) -> None:
    """The catalog knows only of failed runs, so a temporary table stands in for its own."""
    if not stale:
        return
    from pipeline.store.schema import stale_cells

    connection.execute("PRAGMA temp_store = MEMORY")
    connection.execute("CREATE TEMP TABLE specimens AS SELECT * FROM main.specimens ORDER BY rowid")
    connection.execute("CREATE INDEX temp.by_specimen ON specimens (specimen)")
    for name, found in stale.items():
        cells = stale_cells(*found)
        changes = ", ".join(f"{column} = ?" for column in cells)
        statement = f"UPDATE temp.specimens SET {changes} WHERE specimen = ?"
        connection.execute(statement, [*cells.values(), name])


def _plain(parameters: Parameters) -> Parameters:
    """SQLite takes numpy's numbers for bytes, which then equal nothing."""

    def plain(value: Any) -> Any:
        return value.item() if getattr(value, "shape", None) == () else value

    if isinstance(parameters, Mapping):
        return {name: plain(value) for name, value in parameters.items()}
    return [plain(value) for value in parameters]


def _distinct(columns: list[str]) -> list[str]:
    """A join may give two columns one name. The second is ``name:1``, as in SQLite's views."""
    names: list[str] = []
    for column in columns:
        spellings = (f"{column}:{n}" if n else column for n in range(len(columns)))
        names.append(next(name for name in spellings if name not in names))
    return names


def _is_alias(name: str, sql: str) -> bool:
    """``moment / 1e6 AS moment`` is no longer in the stored unit."""
    return re.search(rf"(?i)(?:\bas|[)\d.])\s+[\"'`\[]?{name}\b", sql) is not None


def _only_reads(action: int, name: str | None, *_: str | None) -> int:
    describes = action == sqlite3.SQLITE_PRAGMA and (name or "").lower() in _DESCRIBES
    return sqlite3.SQLITE_OK if action in _READS or describes else sqlite3.SQLITE_DENY


def _explained(error: Exception, connection: sqlite3.Connection) -> InputError:
    text = str(error)
    if "authoriz" in text or "readonly" in text:
        return InputError("a query may only read", remedy="Use SELECT")
    remedy = "Check the SQL; text goes in single quotes"
    if "malformed" in text:
        remedy = "Run 'cftlab reindex'"
    elif unknown := re.match(r"no such (table|column): (?:\w+\.)?(\S+)", text):
        names = connection.execute(
            "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c "
            "WHERE t.type = 'table' AND t.name NOT IN ('stamps', 'checksums')"
        )
        remedy = did_you_mean(unknown[2], (row[unknown[1] == "column"] for row in names))
    return InputError(f"the query failed: {text}", remedy=remedy)
