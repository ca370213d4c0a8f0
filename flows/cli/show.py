from typing import Annotated, Any

import typer

from flows.cli.common import (
    JsonOption,
    RevisionOption,
    SpecimenArgument,
    UnitsOption,
    WorkspaceOption,
    open_store,
    unit_system,
)
from flows.cli.status import say_if_stale
from flows.cli.terminal import cell, print_json, print_table, say


def command(
    specimen: SpecimenArgument,
    revision: RevisionOption = None,
    topic: Annotated[
        list[str] | None, typer.Option(help="Show this table instead, such as cycles; or all.")
    ] = None,
    units: UnitsOption = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Show a specimen's key points, energy, predictions and warnings."""
    from pipeline.errors import InputError, did_you_mean
    from pipeline.store.presentation import results

    store = open_store(workspace)
    shown = results(store, specimen, revision, unit_system(units, workspace))
    if as_json:
        print_json(shown)
        say_if_stale(shown)
        return
    _print_heading(shown)
    say_if_stale(shown, stderr=False)
    topics = shown["results"]
    # Material tests and dynamic records have no key points: their tables are the results.
    everything = "all" in topic if topic else not any(shown["points"].values())
    for name in topics if everything else topic or ():
        if name not in topics:
            raise InputError(f"{specimen} has no table {name!r}", remedy=did_you_mean(name, topics))
        _print_topic(name, topics[name])
    if not topic:
        _print_points(shown)
        _print_predictions(shown)
        _print_notes(shown)
        if topics and not everything:
            say(f"More with --topic: {', '.join(topics)}")


def _print_heading(shown: dict[str, Any]) -> None:
    parts = [shown["specimen"] + (" (simulated)" if shown["simulated"] else ""), shown["programme"]]
    if shown["revision"]:
        older = "" if shown["current"] else " (not the current one)"
        parts += [f"revision {shown['revision']}{older}", f"procedure {shown['procedure']}"]
    say(", ".join(filter(None, parts)), style="bold")


def _print_points(shown: dict[str, Any]) -> None:
    from pipeline.store.names import POINT_KINDS

    units = shown["units"] | {"percent": "%"}
    for direction, points in shown["points"].items():
        if points:
            reasons = shown["reasons"].get(direction, {})
            print_table(
                ["point", *(f"{name} [{units[kind]}]" for name, kind in POINT_KINDS.items())],
                ([name, *map(p.get, POINT_KINDS)] for name, p in points.items() if p),
                title=f"Key points, {direction}",
            )
            for name, reason in reasons.items():
                by_eye = " (set by eye)" if (points[name] or {}).get("by_eye") else ""
                say(f"  {name}{by_eye}: {reason}")
    if shown["energy"]["total"] is not None:
        cycles = sum(1 for cycle in shown["cycles"] if cycle.get("complete"))
        counted = f", in {cycles} whole cycles" if cycles else ""
        say(f"\nEnergy: {cell(shown['energy']['total'])} {units['energy']}{counted}")
    if shown["failure_mode"]:
        say(f"Failure mode: {shown['failure_mode']}")


def _print_predictions(shown: dict[str, Any]) -> None:
    """Print the predictions that the test can be set against, or all if there are none."""
    compared = {name: p for name, p in shown["predictions"].items() if p["ratio"] is not None}
    listed = compared or shown["predictions"]
    notes = list(dict.fromkeys(p["note"] for p in listed.values() if p["note"]))
    rows = [
        [
            *(name, p["value"], p["measured"], p["unit"], p["ratio"]),
            f"({notes.index(p['note']) + 1})" if p["note"] else "",
            "" if p["in_range"] else "out of range",
        ]
        for name, p in listed.items()
    ]
    if rows:
        headers = ["model", "predicted", "test", "unit", "test/predicted", "note", ""]
        print_table(headers, rows, "Predictions")
    for number, note in enumerate(notes, 1):
        say(f"  ({number}) {note}")


def _print_notes(shown: dict[str, Any]) -> None:
    say()
    if shown["notes"]:
        say(f"Notes: {shown['notes']}")
    for flag in shown["flags"]:
        style = {"error": "red", "warning": "yellow"}.get(flag["severity"])
        say(f"{flag['severity'].capitalize()}: {flag['message']} {flag['remedy']}", style=style)


def _print_topic(name: str, topic: dict[str, Any]) -> None:
    from pipeline.units import headed

    def heading(key: str) -> str:
        return headed(key.replace("_", " "), topic["units"].get(key))

    say(f"\n{name}", style="bold")
    for key, value in topic["values"].items():
        say(f"  {heading(key)}: {cell(value)}")
    if topic["rows"]:
        print_table([heading(key) for key in topic["rows"][0]], (r.values() for r in topic["rows"]))
