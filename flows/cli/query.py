from typing import Annotated

import typer

from flows.cli.common import JsonOption, WorkspaceOption, open_store
from flows.cli.terminal import print_csv, print_json, print_table, say

_MOST_ROWS_DRAWN = 200


def command(
    sql: Annotated[str, typer.Argument(metavar="SQL", help="A SELECT statement.")],
    as_json: JsonOption = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print only CSV.")] = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Query the catalog. Values are always in N, mm, MPa and s, and drift in percent.

    Tables: specimens, points, cycles, predictions, results, flags, revisions, units.
    """
    if as_json and as_csv:
        raise typer.BadParameter("choose --json or --csv")
    from pipeline.store.sql import query

    columns, rows, units = query(open_store(workspace), sql, warn=True)
    if as_json:
        print_json([dict(zip(columns, row, strict=True)) for row in rows])
    elif as_csv:
        print_csv(columns, rows)
    else:
        from pipeline.units import headed

        print_table([headed(name, units.get(name)) for name in columns], rows[:_MOST_ROWS_DRAWN])
        if len(rows) > _MOST_ROWS_DRAWN:
            say(f"These are {_MOST_ROWS_DRAWN} of {len(rows)} rows; --csv or --json gives all.")
