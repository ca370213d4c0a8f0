"""The changes that describe a test: its values, its logs, and the part that each sensor plays."""

import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from pipeline.config.channel import OPERATIONS
from pipeline.config.explain import Key, dotted
from pipeline.config.rig.role import Role
from pipeline.config.shapes import SHAPES, SIZE_KEYS
from pipeline.drafting.draft import is_unknown
from pipeline.drafting.found_logs import log_name
from pipeline.drafting.guesses import Candidate
from pipeline.drafting.specimen_file import YIELD_STRAIN, channel_entry
from pipeline.editing.editor import Edit
from pipeline.editing.fields import field_at, model_at, shape_of
from pipeline.editing.log_preview import LogPreview
from pipeline.editing.specimen_text import SpecimenText
from pipeline.editing.toml_text import draft_lines, literal
from pipeline.errors import InputError
from pipeline.units import UnitSystem

GAUGES = (YIELD_STRAIN, Role("bar_strain", "strain", "on the bars, for their yield point"))
"""The roles that every rig has. Each takes a list of gauges."""


def set_field(key: Key, typed: str, unit: str, units: UnitSystem) -> Edit:
    """Give a key what was typed in its field. An empty field removes a key that is not needed."""

    def apply(text: SpecimenText) -> SpecimenText:
        table, value = key[:-1], field_at(text, key, units).value_of(typed, unit)
        if isinstance(column := text.get(*table), int | str):  # a part given by its column alone
            text = text.set(table, {"column": column})
        text = text.set(key, value)
        if key[-1] == "shape":
            shape = SHAPES[shape_of(text, table)]
            for size in sorted(set(SIZE_KEYS) - {*shape.keys, *shape.optional_keys}):
                text = text.set((*table, size), None)
        is_blank = all(is_unknown(str(each)) for each in text.table(*table).values())
        is_optional = table[:-1] == ("section",) or table[2:] == ("match",)
        return text.set(table, None) if is_optional and is_blank else text

    shown = f"{typed} {unit}".strip() if typed[-1:].isdigit() else typed
    return Edit(f"Set {dotted(key)} to {shown}" if typed else f"Clear {dotted(key)}", apply)


def remove(key: Key) -> Edit:
    """Take out a table, a role, or one column or marker of a role."""

    def apply(text: SpecimenText) -> SpecimenText:
        model_at(text, key)  # refuses what is no key of a specimen file
        if key[2:] and key[2] in OPERATIONS and len(parts := text.items(*key[:3])) == 2:
            whole = {k: v for k, v in text.table(*key[:2]).items() if k not in OPERATIONS}
            left = _as_table(parts[1 - int(key[3])])
            scale = whole.get("scale", 1) * left.get("scale", 1)
            return text.set(key[:2], whole | left | ({"scale": scale} if "scale" in whole else {}))
        if isinstance(key[-1], int) and len(text.items(*key[:-1])) == 1:
            return text.set(key[:-1], None)
        return text.set(key, None)

    return Edit(f"Remove {dotted(key)}", apply)


def role_of(text: SpecimenText, name: str | int) -> Role:
    roles = {role.name: role for role in (*(text.rig.roles.every if text.rig else ()), *GAUGES)}
    if name not in roles:
        raise InputError(f"this rig has no role {name!r}", remedy="Reload the page")
    return roles[str(name)]


def operation_of(channel: dict[str, Any]) -> str | None:
    return next((name for name in OPERATIONS if channel.get(name)), None)


def pick_column(key: Key, log: LogPreview, row: int, add: bool = False) -> Edit:
    """Give a role a column. With ``add``, it joins the columns that the role has.

    The unit, scale and zero of the column that it replaces go with that column.
    """

    def apply(text: SpecimenText) -> SpecimenText:
        role, column = role_of(text, key[1]), Candidate(log.found, log.columns[row])
        flipped = bool(text.rig and text.rig.roles.one_way and role not in GAUGES)
        typed = channel_entry(column, role.kind, flipped and column.mostly_negative)
        entry = tomllib.loads(f"v = {typed}")["v"] | {"column": log.reference(row)}
        own = text.table(*key)
        if role in GAUGES and not key[2:]:
            return text.set(key, [*text.items(*key), entry])
        if add and (operation := operation_of(own)):
            return text.set((*key, operation, len(own[operation])), entry)
        if add:
            whole = {name: own[name] for name in ("zero", "zero_reason") if name in own}
            first = {name: value for name, value in own.items() if name not in whole}
            return text.set(
                key, {"sum" if role.kind == "force" else "mean": [first, entry]} | whole
            )
        if own.get("log") == log.name and log.row_of(own.get("column")) == row:
            entry = own  # The person has confirmed it.
        with suppress(InputError):
            return text.set(key, entry)
        # A shared file gives this channel further keys. They stay, and show in its fields.
        for name, value in entry.items():
            text = text.set((*key, name), value)
        return text

    return Edit(f"Give {key[1]} the column {log.columns[row]['name']}", apply)


def combine(role: str, operation: str) -> Edit:
    """Make a role the sum, mean or difference of its columns."""

    def apply(text: SpecimenText) -> SpecimenText:
        own = text.table("channels", role)
        if operation not in OPERATIONS or not operation_of(own):
            raise InputError(f"{role} cannot be made a {operation}", remedy="Give it two columns")
        renamed = {operation if name in OPERATIONS else name: value for name, value in own.items()}
        return text.set(("channels", role), renamed)

    return Edit(f"Make {role} the {operation} of its columns", apply)


def reverse_sign(key: Key) -> Edit:
    def apply(text: SpecimenText) -> SpecimenText:
        channel = _as_table(text.get(*key))
        if "scale" not in model_at(text, key).model_fields:
            raise InputError("this has no sign", place=dotted(key), remedy="Reload the page")
        if not isinstance(scale := channel.get("scale", 1), int | float):
            raise InputError("this is no number", place=f"{dotted(key)}.scale", remedy="Give one")
        if not text.table(*key):
            text = text.set(key, channel)
        if scale == -1:
            with suppress(InputError):
                return text.set((*key, "scale"), None)
        return text.set((*key, "scale"), -scale)

    return Edit(f"Reverse the sign of {dotted(key[1:])}", apply)


def use_guess(text: SpecimenText, role: str) -> Edit:
    """Switch on a role that the draft guessed and left off."""
    key = ("channels", role)
    if (line := draft_lines(text.text).get(key)) is None:
        raise InputError(f"the draft has no guess for {role!r}", remedy="Choose its column")
    return Edit(f"Set {role} to {literal(line.value)}", lambda t: t.set(key, line.value))


def pick_marker(role: str, index: int, log: LogPreview, number: int) -> Edit:
    """Give a role a marker, by its number from 1. An ``index`` above 0 is that of a stand-in."""
    marker = log.markers[number - 1]

    def apply(text: SpecimenText) -> SpecimenText:
        markers = text.items("markers", role_of(text, role).name)
        markers = [*markers[:index], marker.reference, *markers[index + 1 :]]
        return text.set(("markers", role), markers if markers[1:] else markers[0])

    return Edit(f"Give {role} the {'stand-in' if index else 'marker'} {marker.name}", apply)


def add_log(file: str) -> Edit:
    """``file`` is a name under the specimen's raw folder."""

    def apply(text: SpecimenText) -> SpecimenText:
        return text.set(("logs", log_name(Path(file), list(text.table("logs"))), "file"), file)

    return Edit(f"Add the log {file}", apply)


def _as_table(part: Any) -> dict[str, Any]:
    return part if isinstance(part, dict) else {"column": part}
