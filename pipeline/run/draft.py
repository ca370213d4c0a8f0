"""Drafts a specimen file from its logs.

What the logs cannot tell is left as a question mark, which no key accepts, so a draft gives
no numbers until a person has filled it in.
"""

import json
import re
import textwrap
from dataclasses import dataclass, field
from pathlib import Path

from pipeline.config.roles import ROLES, Markers
from pipeline.config.workspace import Workspace
from pipeline.errors import CftlabError, InputError, counted
from pipeline.ingest.record import listed
from pipeline.run.draft_guesses import (
    Candidate,
    FoundLog,
    candidates,
    delay_on_one_clock,
    find_logs,
    is_named_for,
    log_name,
    marker_named_for,
)
from pipeline.run.draft_keys import MARKER_PLACES, OPTIONAL_CHANNELS, RIGS, SECTION, Dimension
from pipeline.units import UnitSystem, display_unit, fits

_UNKNOWN = '"?"'


@dataclass
class Draft:
    lines: list[str] = field(default_factory=list)
    to_fill: list[str] = field(default_factory=list)
    """The dotted keys that still have a question mark."""
    unread: list[CftlabError] = field(default_factory=list)
    _table: str = ""

    def table(self, name: str, note: str = "", active: bool = True) -> None:
        self._table = name
        self.lines += ["", _line(f"[{name}]", note, active)]

    def key(self, name: str, value: str, note: str = "", active: bool = True) -> None:
        self.lines.append(_line(f"{name} = {value}", note, active))
        if active and re.search(r'"\?(?: \S+)?"', value):
            self.to_fill.append(f"{self._table}.{name}")

    def comment(self, text: str) -> None:
        self.lines += [f"# {line}" for line in textwrap.wrap(_printable(text), 96)]


def is_unknown(value: str) -> bool:
    """Whether a value is as a draft left it."""
    return re.fullmatch(r"\?(?: \S+)?", value) is not None


def write_draft(workspace: Workspace, specimen: str, rig: str, units: UnitSystem = "us") -> Draft:
    """Write ``configs/specimens/<specimen>.toml``, unless there is one."""
    target, folder = workspace.specimen_file(specimen), workspace.raw_folder(specimen)
    exists = InputError(
        "this specimen already has a file, which was left as it is",
        file=target,
        remedy="Edit it, or move it away to draft a new one",
    )
    if specimen.casefold() in (known.casefold() for known in workspace.specimen_ids()):
        raise exists
    content = "\n".join([*(draft := _draft(folder, specimen, rig, units)).lines, ""]).encode()
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        with target.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise exists from None
    return draft


def _draft(folder: Path, specimen: str, rig: str, units: UnitSystem) -> Draft:
    logs, unread = find_logs(folder)
    if not logs and not unread:
        remedy = "Put the test's logs there, or a short trial log with the same channels"
        raise InputError("there are no logs to draft from", file=folder, remedy=remedy)
    draft = Draft(unread=unread)
    draft.comment(f"Specimen {specimen}, drafted from the logs in raw/{specimen}/.")
    draft.comment("Replace every ?, and confirm every line marked GUESS. To use a line that starts")
    draft.comment(f"with #, delete the #. Then run: cftlab check {specimen}")
    draft.key("procedure", '"standard"')
    _add_dimensions(draft, rig, units)
    forces = candidates(logs, "force", "force")
    master = forces[0].log if forces else next(iter(logs), None)
    cameras = [log for log in logs if log.facts["markers"] and rig != "curve"]
    camera = max(cameras, key=lambda log: len(log.facts["markers"]), default=None)
    if camera is master and camera and len(camera.facts["markers"]) < 2:
        camera = None  # three columns with no names
    displacement = next(role for role in ROLES[rig].displacements if role.endswith("displacement"))
    lengths = candidates(logs, displacement, "length")
    delays = {log.name: delay_on_one_clock(log, master) for log in logs if master}
    for log in logs:
        used = {id(each) for each in (master, camera, lengths and lengths[0].log) if each}
        _add_log(draft, log, needs_time=len(used) > 1 and id(log) in used)
        if (delay := delays[log.name]) is not None:
            draft.key("start", f'"{delay:.3f} s"', "by its stamps, on the clock of the force's log")
        elif log is master and set(delays.values()) != {None}:
            draft.key("start", '"0 s"', "the other logs' starts count from here")
        elif log is not master:
            own_force = next((each for each in forces if each.log is log), None)
            _add_start(draft, log is camera and bool(lengths), own_force)
        _add_contents(draft, log)
    names = _add_unread(draft, [log.name for log in logs])
    draft.table("channels", "a column goes by its name or its number")
    channels = _Channels(draft, master.name if master else names[0], rig)
    channels.add("force", "force", forces)
    channels.add(displacement, "length", lengths, active=bool(lengths) or camera is None)
    channels.add_optional(logs)
    if camera:
        _add_markers(draft, camera, rig)
    return draft


def _add_dimensions(draft: Draft, rig: str, units: UnitSystem) -> None:
    def add(dimensions: list[Dimension], active: bool) -> None:
        for key, kind, needed, meaning in dimensions:
            draft.key(key, f'"? {display_unit(kind, units)}"', meaning, active and needed)

    has_section = rig != "curve"
    note = "US and SI units may be mixed" if has_section else "optional; gives the predictions"
    draft.table("section", note, has_section)
    add(SECTION, has_section)
    length, stress, area = (display_unit(kind, units) for kind in ("length", "stress", "area"))
    bars = f'count = "?", bar_area = "? {area}", radius = "? {length}", fy = "? {stress}"'
    tube = f'diameter = "? {length}", thickness = "? {length}", fy = "? {stress}"'
    draft.key("rebar", f"{{ {bars} }}", active=False)
    draft.key("inner_tube", f"{{ {tube} }}", active=False)
    draft.table("rig")
    draft.key("kind", _quoted(rig))
    add(RIGS.get(rig, []), True)
    if rig == "cantilever":
        draft.key("friction", _UNKNOWN, "of a slider under the axial load, such as 0.016", False)


def _add_log(draft: Draft, log: FoundLog, needs_time: bool) -> None:
    facts = log.facts
    rate = f" at {facts['rate']:.4g} Hz" if facts["rate"] else ""
    draft.table(
        f"logs.{log.name}", f"{facts['format']}, {counted(facts['samples'], 'sample')}{rate}"
    )
    files = f"[{', '.join(map(_quoted, log.files + log.companions))}]"
    if len(log.files) > 1:
        draft.key("file", files, "GUESS: the parts of one log, in this order")
    elif log.companions:
        draft.key("file", files, "read together")
    else:
        draft.key("file", _quoted(log.files[0]))
    if not facts["time_from"]:
        note = "no time was found: give the rate, or time = the time column"
        draft.key("rate", '"? Hz"', note, active=needs_time)
    else:
        draft.comment(f"Timed by {facts['time_from']}.")


def _add_start(draft: Draft, has_marker: bool, force: Candidate | None) -> None:
    """From a reading that this log shares with the force's, if there seems to be one."""
    if has_marker or force:
        draft.key("start", '"auto"', 'GUESS: found from the data; or a time, such as "12.4 s"')
    else:
        draft.key("start", '"0 s"', "GUESS: the time on the force's log at which this one began")
    if force and not has_marker:
        match = f"{{ column = {_quoted(force.channel['name'])} }}"
        draft.key("match", match, "GUESS: this column measures the force too")


def _add_contents(draft: Draft, log: FoundLog) -> None:
    facts = log.facts
    if facts["markers"]:
        draft.comment(f"{counted(len(facts['markers']), 'marker')}: {listed(facts['markers'], 12)}")
    if 3 * len(facts["markers"]) + 2 < len(facts["channels"]) or len(facts["markers"]) < 2:
        coordinates = {f"{marker} {axis}" for marker in facts["markers"] for axis in "xyz"}
        others = [each for each in facts["channels"] if each["name"] not in coordinates]
        shown = [_label(channel["name"], channel["unit"]) for channel in others]
        draft.comment(f"Columns: {listed(shown, 100)}" if shown else "")
    for flag in facts["flags"]:
        if flag["severity"] != "info":
            draft.comment(f"Warning: {flag['message']}")


def _add_unread(draft: Draft, names: list[str]) -> list[str]:
    """Tables, switched off, for the files that need a key or are no logs at all."""
    for error in draft.unread:
        names = [*names, log_name(Path(error.file or ""), names)]
        draft.table(f"logs.{names[-1]}", "not read", active=False)
        draft.key("file", _quoted(error.file or ""), active=False)
        draft.comment(str(error))
    return names


@dataclass
class _Channels:
    draft: Draft
    master: str
    rig: str
    used: list[Candidate] = field(default_factory=list)

    def add(self, role: str, kind: str, found: list[Candidate], active: bool = True) -> None:
        found = [each for each in found if each not in self.used]
        if not found:
            unknown = f"{{ log = {_quoted(self.master)}, column = {_UNKNOWN} }}"
            self.draft.key(role, unknown, 'add unit = "..." if the log gives none', active)
            return
        self.used.append(found[0])
        # A beam's force and deflection are positive downward, however they were logged.
        flipped = self.rig == "four-point-bending" and active and found[0].mostly_negative
        note = "GUESS" + (", and the sign too" if flipped else "")
        if others := [each.channel["name"] for each in found[1:]]:
            note += f"; or {listed(others, 3)}"
        self.draft.key(role, _channel(found[0], kind, flipped), note, active)

    def add_optional(self, logs: list[FoundLog]) -> None:
        """Switched off: a wrong guess here would change results that look complete without it."""
        known = (*ROLES[self.rig].displacements, *ROLES[self.rig].others, "axial_force")
        for role, kind in OPTIONAL_CHANNELS.items():
            found = [each for each in candidates(logs, role, kind) if is_named_for(each, role)]
            if role in known and any(each not in self.used for each in found):
                self.add(role, kind, found, active=False)
        gauges = candidates(logs, "yield_strain", "strain")[:2]
        if gauges:
            value = f"[{', '.join(_channel(each, 'strain') for each in gauges)}]"
            self.draft.key("yield_strain", value, "GUESS; needed for the yield point", False)


def _add_markers(draft: Draft, camera: FoundLog, rig: str) -> None:
    draft.table("markers", "by number from 1, or by name in quotes")
    draft.key("log", _quoted(camera.name), "GUESS")
    along = "from north to south" if rig == "four-point-bending" else "along positive force"
    draft.key("along", _UNKNOWN, f'the camera\'s axis {along}, such as "+x" or "-y"')
    draft.key("up", _UNKNOWN, "the camera's axis that points up")
    for role in (*ROLES[rig].displacements, *ROLES[rig].others):
        if role not in Markers.model_fields:
            continue
        if name := marker_named_for(camera, role):
            draft.key(role, _quoted(name), "GUESS, by its name")
        else:
            place = MARKER_PLACES.get(re.sub("^(?:north|south)_", "", role), "")
            draft.key(role, _UNKNOWN, place, active=role in ROLES[rig].displacements)


def _channel(each: Candidate, kind: str, flipped: bool = False) -> str:
    name, unit = each.channel["name"], each.channel["unit"]
    keys = [f"log = {_quoted(each.log.name)}", f"column = {_quoted(name)}"]
    if fits(unit, "voltage"):
        keys.append(f"calibration = {_UNKNOWN}")
    elif not fits(unit, kind):
        keys.append(f"unit = {_UNKNOWN}")
    return f"{{ {', '.join(keys + ['scale = -1'] * flipped)} }}"


def _label(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def _line(text: str, note: str, active: bool) -> str:
    text = text if active else f"# {text}"
    return f"{text:<32} # {_printable(note)}" if note else text


def _quoted(text: str) -> str:
    """A TOML string, whatever is in it."""
    quoted = json.dumps(text.encode(errors="replace").decode(), ensure_ascii=False)
    return quoted.replace("\x7f", "\\u007f")


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
