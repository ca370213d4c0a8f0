"""``cftlab import``."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flows.cli.common import JsonOption, WorkspaceOption, open_store
from flows.cli.terminal import print_json, say, say_progress
from pipeline.errors import StoreError

if TYPE_CHECKING:
    from pipeline.published.importing import ImportReport, RowNote

_MOST_ALIKE = 3
_MOST_LINES = 30


def _reading(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


def command(
    table: Annotated[Path, typer.Argument(help="A CSV or Excel table, a row a specimen.")],
    programme: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For rows that name none.", show_default="the file's"),
    ] = None,
    column: Annotated[
        list[str] | None,
        _reading("HEADING=FIELD", "What a column holds, such as Mtop=peak_moment; repeatable."),
    ] = None,
    cube_factor: Annotated[
        float, typer.Option(min=0.5, max=1.0, help="Cylinder strength over cube strength.")
    ] = 0.8,
    replace: Annotated[
        bool, typer.Option("--replace", help="Update specimens imported before with other values.")
    ] = False,
    sheet: Annotated[str | None, _reading("NAME", "The sheet, by name or number.")] = None,
    header_row: Annotated[int | None, _reading("LINE", "The line of the headings.")] = None,
    encoding: Annotated[str | None, _reading("NAME", "Such as cp1252 or gbk.")] = None,
    delimiter: Annotated[str | None, _reading("NAME", "comma, semicolon, tab or pipe.")] = None,
    decimal: Annotated[str | None, _reading("MARK", "The decimal mark: '.' or ','.")] = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Add your own table of specimens to the database."""
    if any("=" not in pair for pair in column or ()):
        raise typer.BadParameter("write it as HEADING=FIELD", param_hint="--column")
    from pipeline.config.log_format import LogFormat
    from pipeline.published.importing import import_table
    from pipeline.store import catalog, lock

    reading = {
        "sheet": sheet,
        "header_row": header_row,
        "encoding": encoding,
        "delimiter": delimiter,
        "decimal": decimal,
    }
    pairs = (pair.rpartition("=") for pair in column or ())
    options = LogFormat.from_base_units(**{k: v for k, v in reading.items() if v is not None})
    store = open_store(workspace)
    with lock.writing(store, say_progress):
        report = import_table(
            table,
            store.workspace.imports,
            programme=programme,
            columns={heading.strip(): name.strip() for heading, _, name in pairs},
            cube_factor=cube_factor,
            replace=replace,
            options=options,
        )
        try:
            catalog.update(store)  # so that a copy of processed/ alone has the new rows
        except StoreError as error:
            say(f"Warning: the table was imported, but {error}", stderr=True)
    if as_json:
        print_json(asdict(report))
    else:
        _print(report, table, cube_factor)
    if report.rejected:
        raise typer.Exit(1)


def _print(report: "ImportReport", table: Path, cube_factor: float) -> None:
    for word, notes in (("Not used", report.rejected), ("Warning", report.warnings)):
        for line in _grouped(notes):
            say(f"{word}: {table.name}, {line}", stderr=True)
    replaced = f"{len(report.replaced)} replaced, " if report.replaced else ""
    say(
        f"{len(report.added)} added, {replaced}{len(report.already_there)} already there, "
        f"{len(report.rejected)} not used."
    )
    taken = (f"{heading} as {name}" for heading, name in report.columns.items())
    say(f"Columns read: {', '.join(taken)}.")
    if report.other_columns:
        say(f"Kept, but no part of any prediction: {', '.join(report.other_columns)}.")
    if report.from_cubes:
        say(f"Cube strengths multiplied by {cube_factor:g} to give fc: {report.from_cubes}.")


def _grouped(notes: "list[RowNote]") -> list[str]:
    """Notes that differ only in their numbers and cells go together, so that an odd one shows."""
    alike: dict[str, list[RowNote]] = {}
    for note in notes:
        alike.setdefault(re.sub(r"'[^']*'|\S*\d\S*", "", note.message), []).append(note)
    lines = []
    for group in alike.values():
        shown = group if len(group) <= _MOST_ALIKE else group[:1]
        for note in shown:
            named = f" ({note.specimen})" if note.specimen else ""
            lines.append(f"line {note.line}{named}: {note.message}")
        if rest := [str(note.line) for note in group[len(shown) :]]:
            more = " and more (--json lists all)" if rest[_MOST_LINES:] else ""
            lines[-1] += (
                f" Likewise {len(rest)} more, on lines {', '.join(rest[:_MOST_LINES])}{more}."
            )
    return lines
