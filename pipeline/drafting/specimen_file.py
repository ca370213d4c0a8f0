"""Drafts a specimen file from its logs.

What the logs cannot tell is left as a question mark, which no key accepts, so a draft gives
no numbers until a person has filled it in.
"""

from dataclasses import dataclass, field
from pathlib import Path

from pipeline.config.rig import RIGS, Rig
from pipeline.config.rig.definition import Dimension
from pipeline.config.rig.role import MARKER, Role, are_a_set, is_named
from pipeline.config.toml_file import quoted
from pipeline.config.workspace import Workspace
from pipeline.drafting.draft import Draft
from pipeline.drafting.found_logs import FoundLog, delay_on_one_clock, find_logs, log_name
from pipeline.drafting.guesses import Candidate, candidates, is_named_for, marker_named_for
from pipeline.errors import InputError, counted
from pipeline.ingest.messages import listed
from pipeline.units import UnitSystem, display_unit, fits

_UNKNOWN = '"?"'
SECTION = (
    Dimension("diameter", "length", True, "outside"),
    Dimension("thickness", "length", True, "of the tube's wall"),
    Dimension("fy", "stress", True, "measured yield strength of the tube"),
    Dimension("fc", "stress", True, "cylinder strength of the fill on the day of the test"),
    Dimension("es", "stress", False, "29000 ksi if left out"),
)
RECTANGLE = (
    Dimension("depth", "length", True, "outside, in the plane of bending"),
    Dimension("width", "length", True, "outside"),
)
_LARGEST_SET = 4
YIELD_STRAIN = Role("yield_strain", "strain", "needed for the yield point")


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
    content = (draft := make_draft(folder, specimen, rig, units)).text.encode()
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        with target.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise exists from None
    return draft


def make_draft(folder: Path, specimen: str, kind: str, units: UnitSystem) -> Draft:
    """Return the draft for the logs in ``folder``, which is not written anywhere."""
    rig = RIGS[kind]
    logs, unread = find_logs(folder)
    if not logs and not unread:
        remedy = "Put the test's logs there, or a short trial log with the same channels"
        raise InputError("there are no logs to draft from", file=folder, remedy=remedy)
    draft = Draft(unread=unread)
    draft.comment(f"Specimen {specimen}, drafted from the logs in raw/{specimen}/.")
    draft.comment("Replace every ?, and confirm every line marked GUESS. To use a line that starts")
    draft.comment(f"with #, delete the #. Then run: cftlab check {specimen}")
    draft.key("procedure", '"standard"')
    _add_dimensions(draft, kind, rig, units)
    forces = candidates(logs, rig.roles["force"])
    master = forces[0].log if forces else next(iter(logs), None)
    has_markers = any(role.kind == MARKER for role in rig.roles.every)
    cameras = [log for log in logs if log.facts["markers"] and has_markers]
    camera = max(cameras, key=lambda log: len(log.facts["markers"]), default=None)
    if camera is master and camera and len(camera.facts["markers"]) < 2:
        camera = None  # Three columns with no names are not a camera's log.
    displacement = _displacement(rig, logs)
    lengths = candidates(logs, displacement)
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
    channels.add(rig.roles["force"], forces)
    channels.offer_set("sum", "two jacks share the force", forces)
    channels.add(displacement, lengths, active=bool(lengths) or camera is None)
    channels.offer_set("mean", "they measure one movement", lengths)
    channels.add_optional(logs)
    if camera:
        _add_markers(draft, camera, rig)
    return draft


def _displacement(rig: type[Rig], logs: list[FoundLog]) -> Role:
    """Return the rig's first choice of channel, unless only another movement seems to be logged."""
    channels = (rig.roles[name] for name in rig.roles.displacements)
    first, *others = (role for role in channels if role.kind != MARKER)
    if any(
        is_named(each.channel["name"], "", first.other_words) for each in candidates(logs, first)
    ):
        return first
    others = [role for role in others if role.measures != first.measures]
    named = (role for role in others if any(is_named_for(c, role) for c in candidates(logs, role)))
    return next(named, first)


def _add_dimensions(draft: Draft, kind: str, rig: type[Rig], units: UnitSystem) -> None:
    def add(dimensions: tuple[Dimension, ...], active: bool) -> None:
        for each in dimensions:
            unit = "" if each.kind == "ratio" else f" {display_unit(each.kind, units)}"
            draft.key(each.key, f'"?{unit}"', each.meaning, active and each.needed)

    has_section = not rig.as_logged
    note = "US and SI units may be mixed" if has_section else "optional; gives the predictions"
    draft.table("section", note, has_section)
    add(SECTION, has_section)
    length, stress, area = (display_unit(kind, units) for kind in ("length", "stress", "area"))
    bars = f'count = "?", bar_area = "? {area}", radius = "? {length}", fy = "? {stress}"'
    tube = f'diameter = "? {length}", thickness = "? {length}", fy = "? {stress}"'
    draft.comment("For a rectangular tube, use these three lines in place of the diameter:")
    draft.key("shape", '"rectangular"', active=False)
    add(RECTANGLE, False)
    draft.key("rebar", f"{{ {bars} }}", active=False)
    draft.key("inner_tube", f"{{ {tube} }}", active=False)
    draft.table("rig")
    draft.key("kind", quoted(kind))
    add(rig.dimensions, True)


def _add_log(draft: Draft, log: FoundLog, needs_time: bool) -> None:
    facts = log.facts
    rate = f" at {facts['rate']:.4g} Hz" if facts["rate"] else ""
    draft.table(
        f"logs.{log.name}", f"{facts['format']}, {counted(facts['samples'], 'sample')}{rate}"
    )
    files = f"[{', '.join(map(quoted, log.files + log.companions))}]"
    if len(log.files) > 1:
        draft.key("file", files, "GUESS: the parts of one log, in this order")
    elif log.companions:
        draft.key("file", files, "read together")
    else:
        draft.key("file", quoted(log.files[0]))
    if not facts["time_from"]:
        note = "no time was found: give the rate, or time = the time column"
        draft.key("rate", '"? Hz"', note, active=needs_time)
    else:
        draft.comment(f"Timed by {facts['time_from']}.")


def _add_start(draft: Draft, has_marker: bool, force: Candidate | None) -> None:
    """Add the log's start, found from a reading that it shares with the force's log if any."""
    if has_marker or force:
        draft.key("start", '"auto"', 'GUESS: found from the data; or a time, such as "12.4 s"')
    else:
        note = "when it began on the force's log, if not with that one, or as its stamps say"
        draft.key("start", '"? s"', note, active=False)
    if force and not has_marker:
        match = f"{{ column = {quoted(force.channel['name'])} }}"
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
    """Add tables, as comments, for the files that need a key or are not logs at all."""
    for error in draft.unread:
        names = [*names, log_name(Path(error.file or ""), names)]
        draft.table(f"logs.{names[-1]}", "not read", active=False)
        draft.key("file", quoted(error.file or ""), active=False)
        draft.comment(str(error))
    return names


@dataclass
class _Channels:
    """Adds the lines of the table [channels] to a draft."""

    draft: Draft
    master: str
    rig: type[Rig]
    used: dict[str, Candidate] = field(default_factory=dict)
    """The column that was chosen for each role, in the order that they were added."""

    def add(self, role: Role, found: list[Candidate], active: bool = True) -> None:
        found = [each for each in found if each not in self.used.values()]
        if not found:
            unknown = f"{{ log = {quoted(self.master)}, column = {_UNKNOWN} }}"
            self.draft.key(role.name, unknown, 'add unit = "..." if the log gives none', active)
            return
        self.used[role.name] = found[0]
        flipped = active and self._is_flipped(found[0])
        note = "GUESS" + (", and the sign too" if flipped else "")
        if others := [each.channel["name"] for each in found[1:]]:
            note += f"; or {listed(others, 3)}"
        self.draft.comment(f"{role.name}: {role.meaning}")
        self.draft.key(role.name, channel_entry(found[0], role.kind, flipped), note, active)

    def offer_set(self, operation: str, when: str, found: list[Candidate]) -> None:
        """Offer, as a comment, a sum or mean of the last column and those named like it."""
        name, chosen = next(reversed(self.used.items()), ("", None))
        if chosen not in found:
            return
        alike = [each for each in found if are_a_set(each.channel["name"], chosen.channel["name"])]
        if 1 < len(alike) <= _LARGEST_SET:
            kind = self.rig.roles[name].kind
            parts = ", ".join(channel_entry(each, kind, self._is_flipped(each)) for each in alike)
            self.draft.comment(f"If {when}, use this line in place of that one:")
            self.draft.key(name, f"{{ {operation} = [{parts}] }}", active=False)

    def add_optional(self, logs: list[FoundLog]) -> None:
        """Offer the optional roles as comments.

        A wrong guess here would change results that look complete without it.
        """
        for role in self.rig.roles.every:
            if role.kind == MARKER or role.name in self.used:
                continue
            found = [each for each in candidates(logs, role) if is_named_for(each, role)]
            if any(each not in self.used.values() for each in found):
                self.add(role, found, active=False)
        if gauges := candidates(logs, YIELD_STRAIN)[:2]:
            value = f"[{', '.join(channel_entry(each, 'strain') for each in gauges)}]"
            self.draft.key(YIELD_STRAIN.name, value, f"GUESS; {YIELD_STRAIN.meaning}", False)

    def _is_flipped(self, each: Candidate) -> bool:
        return self.rig.roles.one_way and each.mostly_negative


def _add_markers(draft: Draft, camera: FoundLog, rig: type[Rig]) -> None:
    draft.table("markers", "by number from 1, or by name")
    draft.key("log", quoted(camera.name), "GUESS")
    draft.comment("The rig's axes are found from the markers, unless along and up give them.")
    along = f'the camera\'s axis {rig.roles.along}, such as "+x" or "-y"'
    draft.key("along", _UNKNOWN, along, active=False)
    draft.key("up", _UNKNOWN, "the camera's axis that points up", active=False)
    for role in rig.roles.every:
        if role.kind != MARKER:
            continue
        if name := marker_named_for(camera, role.name):
            draft.key(role.name, quoted(name), "GUESS, by its name")
        else:
            draft.key(role.name, _UNKNOWN, role.meaning, role.name in rig.roles.displacements)


def channel_entry(each: Candidate, kind: str, flipped: bool = False) -> str:
    """Return a column as an inline table, with a question mark for what its log omits."""
    name, unit = each.channel["name"], each.channel["unit"]
    keys = [f"log = {quoted(each.log.name)}", f"column = {quoted(name)}"]
    if fits(unit, "voltage"):
        keys.append(f"calibration = {_UNKNOWN}")
    elif not fits(unit, kind):
        keys.append(f"unit = {_UNKNOWN}")
    return f"{{ {', '.join(keys + ['scale = -1'] * flipped)} }}"


def _label(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name
