"""``cftlab inspect``."""

import glob
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flows.cli.common import JsonOption, WorkspaceOption, workspace_folder
from flows.cli.log_options import with_log_options
from flows.cli.terminal import print_json, print_table, say

if TYPE_CHECKING:
    from pipeline.config.log_format import LogFormat


@with_log_options
def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE", help="A log, or its parts in order.")
    ],
    log_format: "LogFormat",
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Show the format, channels, units, rate and gaps of any log."""
    from pipeline.ingest import describe_log, read_log

    files = [match for file in files for match in _expanded(file)]
    inside = [workspace_folder(workspace) / file for file in files]
    paths = [i if i.exists() and not f.exists() else f for f, i in zip(files, inside, strict=True)]
    found = describe_log(read_log(paths, log_format))
    if as_json:
        print_json(found)
        return
    for label, text in _facts(found):
        say(f"{label:<9}{text}")
    say()
    print_table(
        ["Column", "Name", "Unit", "Min", "Max", "Missing", "Longest gap"],
        (
            [
                each[key]
                for key in ("column", "name", "unit", "min", "max", "missing", "longest_gap")
            ]
            for each in found["channels"]
        ),
    )
    for flag in found["flags"]:
        label = "Note" if flag["severity"] == "info" else flag["severity"].capitalize()
        say(f"\n{label}: {flag['message']} {flag['remedy']}".rstrip())


def _expanded(file: Path) -> list[Path]:
    """Windows' shells leave ``*`` and ``?`` to the program. Brackets are part of a name."""
    from pipeline.config.workspace import natural_sort_key

    found = [] if file.exists() else glob.glob(str(file).replace("[", "[[]"))  # noqa: PTH207
    return sorted(map(Path, found), key=lambda path: natural_sort_key(path.stem)) or [file]


def _facts(found: dict[str, Any]) -> list[tuple[str, str]]:
    from pipeline.errors import counted
    from pipeline.ingest.messages import listed

    parts = f" in {found['parts']} parts" if found["parts"] > 1 else ""
    facts = [
        ("File", listed(found["files"])),
        ("Format", found["format"]),
        ("Samples", f"{found['samples']:,}{parts}"),
    ]
    if found["duration"] is None:
        facts.append(("Time", "none found; name a column with --time, or give --rate"))
    else:
        span = f"{found['duration']:.7g} s from {found['start']:.10g} s"
        facts.append(("Time", f"{span}, by {found['time_from']}"))
        facts.append(("Rate", f"{found['rate']:.6g} Hz" if found["rate"] else "-"))
        gaps = [f"{gap['length']:.4g} s at {gap['start']:.10g} s" for gap in found["gaps"][:5]]
        more = ", ..." if found["gap_count"] > len(gaps) else ""
        facts.append(("Gaps", f"{found['gap_count']:,}: {listed(gaps)}{more}" if gaps else "none"))
    faults = [
        counted(found[f"{kind}_times"], f"{kind} time")
        for kind in ("repeated", "backward")
        if found[f"{kind}_times"]
    ]
    texts = [f"{each['name']} (column {each['column']})" for each in found["text_columns"]]
    for label, items in (("Stamps", faults), ("Markers", found["markers"]), ("Text", texts)):
        facts += [(label, listed(items))] if items else []
    return facts
