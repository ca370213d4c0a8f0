"""The page on which a record is looked at and mended."""

from typing import NamedTuple, get_args

import xarray as xr

from flows.review.desk import Desk, Snapshot
from flows.review.figures import loop_choices
from flows.review.frame import frame
from flows.review.render import render
from pipeline.config.accept import Accepted
from pipeline.config.edits import PointByEye
from pipeline.editing.histories import History, histories_of
from pipeline.editing.mends import mends_in
from pipeline.editing.places import Phrase, Span, gap_of, key_of, phrases
from pipeline.report.stored import LETTERS, group_of, has, tested
from pipeline.results import Flag
from pipeline.run.check import Trial


class Notice(NamedTuple):
    """A flag, with where it leads."""

    flag: Flag
    phrases: list[Phrase]
    span: Span | None
    """The first place that it tells of."""
    history: str
    """The history that it is about, if any."""
    key: str
    """The dotted key that is its likely cause, if any."""

    @property
    def can_be_accepted(self) -> bool:
        return self.flag.code in Accepted.model_fields and self.flag.severity != "info"


def has_record(trial: Trial) -> bool:
    return trial.tree is not None and has(trial.tree, "response")


def page(desk: Desk, shot: Snapshot) -> str:
    shared, trial = frame(desk, shot), desk.trials.run(shot.text)
    shared["mends"] = list(mends_in(shot.text))
    if trial.tree is None or not has_record(trial):
        return render("no_record.html", faults=trial.errors, flags=trial.flags, **shared)
    tree, histories = trial.tree, histories_of(trial.tree)
    notices = [_notice(flag, tree, histories) for flag in trial.flags]
    source = str(tree["response"].attrs.get("displacement_source")).rpartition(" ")[2]
    points = get_args(PointByEye.model_fields["point"].annotation)
    return render(
        "inspect.html",
        histories=histories,
        first_shown=["force", source if source in histories else "corrected displacement"],
        warnings=[notice for notice in notices if notice.flag.severity != "info"],
        notes=[notice for notice in notices if notice.flag.severity == "info"],
        cycles=_cycles(tree),
        loops=loop_choices(histories),
        points={point: LETTERS[point] for point in points},
        directions=tested(tree),
        **shared,
    )


def _notice(flag: Flag, tree: xr.DataTree, histories: dict[str, History]) -> Notice:
    sensors = {role: history for role, history in histories.items() if history.is_sensor}
    columns = {role: history.variable.attrs["column"] for role, history in sensors.items()}
    about = [role for role in sensors if flag.channel in (role, columns[role])]
    about += [role for role in sensors if repr(columns[role]) in flag.message]
    # A number of a sample counts in the log that the flag is about, or else in the response.
    logs = [h for h in sensors.values() if repr(h.variable.attrs["log"]) in flag.message]
    counted_in = [*(sensors[role] for role in about), *logs]
    clock = counted_in[0].time if counted_in else group_of(tree, "response")["time"].values
    parts = phrases(flag.message, clock, _cycles(tree))
    named = ((p.start, p.end) for p in parts if p.start is not None and p.end is not None)
    span = next(named, None) or gap_of(flag.code, tree)
    return Notice(flag, parts, span, next(iter(about), ""), key_of(flag.code))


def _cycles(tree: xr.DataTree) -> dict[int, Span]:
    if not has(tree, "cycles", "start_time", "end_time"):
        return {}
    cycles = group_of(tree, "cycles")
    columns = (cycles[name].values.tolist() for name in ("number", "start_time", "end_time"))
    return {number: (start, end) for number, start, end in zip(*columns, strict=True)}
