"""The morning summary: what is still to fix, over all runs, and then the last day's results."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from pipeline.store import sql
from pipeline.store.layout import Store
from pipeline.store.runs import RunOutcome, as_markdown, bullets


class Item(NamedTuple):
    """Something that needs a person."""

    tone: str
    label: str
    message: str
    specimen: str = ""


def open_items(store: Store, run: RunOutcome | None) -> list[Item]:
    """Return all that is still open after ``run``, the latest, whichever run it came up in."""
    run = run or RunOutcome("", {})
    known, failures = {found.specimen for found in run.unfinished()}, {}
    with suppress(OSError):  # The run has reported a store that cannot be read.
        known = set(store.workspace.specimen_ids())
        failures = _marked_failures(store, known)
    left = [s for s in run.unfinished() if s.specimen in known]
    # A failure leaves no mark if the disk is full, or if its file's name can be no folder's.
    unmarked = [s for s in left if s.status == "failed" and s.specimen not in failures]
    faults = dict.fromkeys(filter(None, [*run.problems, run.not_notified]))
    return [
        *failures.values(),
        *(Item("error", "Failed", s.message, s.specimen) for s in unmarked),
        *(Item("error", "Fault", fault) for fault in faults),
        *(item for item in _untrusted(store) if item.specimen not in failures),
        *(Item("warning", "Waiting", s.message, s.specimen) for s in left if s.status == "waiting"),
        *(
            Item(
                "warning",
                "No specimen file",
                f"raw/{name} has logs. Draft its file with 'cftlab new'.",
            )
            for name in run.without_specimen_file
            if name not in known
        ),
    ]


def summary(items: Sequence[Item], runs: Sequence[RunOutcome]) -> str:
    """Write the summary as Markdown, from the open ``items`` and the ``runs``, latest first."""
    titles = {"Waiting": "Waiting", "No specimen file": "Logs with no specimen file"}
    sections: dict[str, list[str]] = {"To fix": []}
    for item in items:
        text = f"{item.specimen}: {item.message}" if item.specimen else item.message
        sections.setdefault(titles.get(item.label, "To fix"), []).append(text)
    count = len(sections["To fix"])
    lines = [f"# cftlab: {count or 'nothing'} to fix", ""]
    lines += [line for title, texts in sections.items() for line in bullets(title, texts)]
    told: set[str] = set()
    for run in runs:
        # What a later run did again is no longer news.
        latest = [s for s in run.having("processed", "proposed") if s.specimen not in told]
        told.update(s.specimen for s in latest)
        if latest or run is runs[0]:
            lines.append(as_markdown(replace(run, specimens=latest), run.headline()))
    return "\n".join(lines)


def _marked_failures(store: Store, known: set[str]) -> dict[str, Item]:
    failures = {}
    for name in store.specimen_ids():
        with suppress(OSError):
            failure, current = store.failure(name), store.current(name)
            if failure and (current or name in known):
                kept = " Its earlier results are kept, marked stale." if current else ""
                failures[name] = Item("error", "Failed", f"{failure['message']}{kept}", name)
    return failures


def _untrusted(store: Store) -> list[Item]:
    statement = "SELECT specimen, message, remedy FROM flags WHERE severity = 'error'"
    first: dict[str, Item] = {}
    with suppress(Exception):  # A catalog that cannot be read is a fault of the run.
        for name, message, remedy in sql.query(store, statement).rows:
            first.setdefault(
                name, Item("error", "Do not trust", f"{message} {remedy}".strip(), name)
            )
    return list(first.values())
