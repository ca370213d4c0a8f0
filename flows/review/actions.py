"""Carries out what a page asks for."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

from flows.review.desk import Desk
from pipeline.editing import mends, set_up, starts
from pipeline.editing.editor import Edit, Editor
from pipeline.editing.histories import histories_of
from pipeline.editing.log_preview import LogPreview
from pipeline.editing.specimen_text import SpecimenText
from pipeline.errors import InputError
from pipeline.report.stored import group_of

_MENDS = ("exclude", "trim", "set_point", "zero", "accept")


class Action(BaseModel):
    """The body of a request. Each kind reads the few values that it needs."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    do: str
    version: str
    """The version of the text that the page shows."""
    key: tuple[int | str, ...] = ()
    value: str = ""
    unit: str = ""
    log: str = ""
    scope: Literal["all", "log", "sensor", "whole sensor", "none"] = "all"
    direction: str = ""
    start: float | None = None
    end: float | None = None
    reason: str = ""


def act(desk: Desk, name: str, action: Action) -> str:
    """Returns the version of the text afterwards."""
    with desk.lock:
        editor = desk.editor(name)
        if action.version != editor.current.version:
            problem = "this specimen was changed in another window or program"
            raise InputError(problem, remedy="The page is now up to date: look, and try again")
        if action.do == "save":
            editor.save()
        if action.do in ("save", "process"):
            desk.progress.pop(name, None)
            if desk.trials.summary(editor.saved) is not None or action.do == "process":
                desk.process(name)
        elif action.do in ("undo", "discard", "apply_again"):
            getattr(editor, action.do)()
        else:
            _apply(desk, editor, action)
        return editor.current.version


def _apply(desk: Desk, editor: Editor, action: Action) -> None:
    text = editor.current
    edit = (_mend if action.do in _MENDS else _set_up)(desk, text, action)
    # A set-up is wrong until it is complete. A mend that breaks a sound file is a slip.
    if action.do in _MENDS and desk.trials.summary(text) is not None:
        for error in desk.trials.run(edit.apply(text)).errors:
            raise error
    editor.apply(edit)


def _set_up(desk: Desk, text: SpecimenText, action: Action) -> Edit:
    key, value = action.key, action.value
    match action.do, key:
        case "rig", _:
            return starts.choose_rig(desk.workspace, value, desk.units)
        case "start_from", _:
            return starts.start_from(desk.workspace, desk.known(value))
        case "set", (_, *_):
            return set_up.set_field(key, value, action.unit, desk.units)
        case ("remove", (_, *_)) | ("marker", ("markers", _, int())) if not value:
            return set_up.remove(key)
        case "column" | "add_column", ("channels", _, *_):
            log = _log(desk, text, action.log)
            row = _one_of(value, range(len(log.columns)))
            return set_up.pick_column(key, log, row, add=action.do == "add_column")
        case "marker", ("markers", str(role), int(index)):
            log = _log(desk, text, str(text.get("markers", "log")))
            number = _one_of(value, range(1, len(log.markers) + 1))
            return set_up.pick_marker(role, index, log, number)
        case "combine", ("channels", str(role)):
            return set_up.combine(role, value)
        case "use_guess", ("channels", str(role)):
            return set_up.use_guess(text, role)
        case "reverse", ("channels", _, *_):
            return set_up.reverse_sign(key)
        case "add_log", _ if value:
            return set_up.add_log(value)
        case "remove_mend", _ if value in (found := mends.mends_in(text)):
            return found[value]
    raise _out_of_date()


def _mend(desk: Desk, text: SpecimenText, action: Action) -> Edit:
    start, end, reason, role = action.start, action.end, action.reason, action.value
    if action.do == "accept":
        return mends.accept(action.value, reason)
    if action.do == "trim":
        return mends.trim(start, end, reason)
    if action.do == "set_point" and start is not None:
        return mends.set_point(action.value, action.direction, start, reason)
    if action.do == "exclude" and action.scope == "all":
        return mends.exclude({}, start, end, reason)
    tree = desk.trials.run(text).tree
    if tree is None or (history := histories_of(tree).get(role)) is None:
        raise _out_of_date()
    log = history.variable.attrs.get("log", "")
    if action.scope != "all" and not history.is_sensor:
        raise _out_of_date()
    if action.do == "exclude":
        sensor = {"marker" if history.is_marker else "channel": role}
        span = (None, None) if action.scope == "whole sensor" else (start, end)
        return mends.exclude({"log": log} if action.scope == "log" else sensor, *span, reason)
    if action.scope == "none":
        return mends.zero_channel(text, role, False, reason)
    if start is None or end is None:
        raise InputError("a time is missing", remedy="Give both")
    if action.scope == "sensor":
        reading = mends.level_between(history.variable, start, end)
        return mends.zero_channel(text, role, reading, reason)
    logs = [log] if action.scope == "log" else group_of(tree, "clocks")["log"].values.tolist()
    return mends.zero_logs(logs, start, end, reason)


def _log(desk: Desk, text: SpecimenText, name: str) -> LogPreview:
    if (log := desk.trials.logs(text)[0].get(name)) is None:
        raise _out_of_date()
    return log


def _one_of(typed: str, numbers: range) -> int:
    if typed not in map(str, numbers):
        raise _out_of_date()
    return int(typed)


def _out_of_date() -> InputError:
    return InputError("this does not fit the specimen as it is now", remedy="Reload the page")
