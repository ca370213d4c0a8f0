"""The first page: what needs a person comes first."""

import os
from typing import NamedTuple

from flows.review.desk import Desk
from flows.review.render import render
from pipeline.config.lab import load_lab
from pipeline.config.workspace import is_plain_id
from pipeline.errors import StoreError, counted
from pipeline.run.plan import SpecimenStatus, plan, without_specimen_file
from pipeline.store.names import warnings_in
from pipeline.store.revision import read_header

_TONES = ("error", "warning", "note", "good")


class ListedSpecimen(NamedTuple):
    specimen: str
    tone: str
    state: str
    detail: str = ""
    simulated: bool = False


def page(desk: Desk) -> str:
    store, unsaved = desk.store, desk.unsaved()
    statuses = plan(store, store.workspace.specimen_ids(), find_damage=False)
    rows = [_row(desk, status) for status in statuses]
    rows.sort(key=lambda row: (row.specimen not in unsaved, _TONES.index(row.tone)))
    return render(
        "specimens.html",
        title=load_lab(store.workspace.root).name or store.workspace.root.name,
        waiting=[row for row in rows if row.tone != "good" or row.specimen in unsaved],
        done=[row for row in rows if row.tone == "good" and row.specimen not in unsaved],
        folders={name: is_plain_id(name) for name in without_specimen_file(store)},
        unsaved=unsaved,
        raw=store.workspace.raw,
        has_report=(store.root / "index.html").is_file(),
    )


def _row(desk: Desk, status: SpecimenStatus) -> ListedSpecimen:
    store, name = desk.store, status.specimen
    if problem := status.problem or ((status.job and store.failure(name)) or {}).get("message"):
        return ListedSpecimen(
            name, "error", "To fix", problem.replace(f"{store.workspace.root}{os.sep}", "")
        )
    if status.job or not status.current:
        state = "Stale" if status.current else "Not processed"
        simulated = bool(status.job and status.job.specimen.simulated)
        return ListedSpecimen(name, "note", state, "; ".join(status.reasons[:3]), simulated)
    try:
        summary = read_header(store.revision_file(name, status.current)).summary
    except StoreError as error:
        return ListedSpecimen(name, "error", "To fix", str(error))
    flags, simulated = warnings_in(summary), bool(summary["row"]["simulated"])
    if not flags:
        return ListedSpecimen(name, "good", "No warnings", "", simulated)
    tone = flags[0]["severity"]  # A summary lists its errors first.
    state = "Do not trust" if tone == "error" else counted(len(flags), "warning")
    return ListedSpecimen(name, tone, state, flags[0]["message"], simulated)
