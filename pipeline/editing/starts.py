"""The first text of a specimen file: drafted for a rig, or taken over from another specimen."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.config.design import DesignTables
from pipeline.config.instruments import InstrumentTables
from pipeline.config.log import Log
from pipeline.config.rig import RIGS
from pipeline.config.roles import ROLES
from pipeline.config.specimen import measured_keys
from pipeline.config.toml_file import read_toml
from pipeline.config.workspace import Workspace
from pipeline.drafting.specimen_file import make_draft
from pipeline.editing.editor import Edit
from pipeline.editing.specimen_text import SpecimenText
from pipeline.editing.toml_text import with_value
from pipeline.errors import InputError, did_you_mean
from pipeline.run.logs import log_files
from pipeline.units import UnitSystem

_SET_UP = (
    *("extends", "procedure", "programme", "simulated", "section", "rig", "logs", "channels"),
    *("markers", *InstrumentTables.model_fields, *DesignTables.model_fields),
)
"""The tables that two tests may share. Mends, observations and material tests are one test's."""
_OF_ONE_RECORD = ("zero_reason", "drift", "rezeroed")


def choose_rig(workspace: Workspace, kind: str, units: UnitSystem) -> Edit:
    """Draft the file from its logs or, if there is one, keep all that the new rig can use."""
    if kind not in RIGS:
        raise InputError(f"{kind!r} is no rig", remedy=did_you_mean(kind, RIGS))

    def apply(text: SpecimenText) -> SpecimenText:
        if not text.text:
            name = text.file.stem
            return replace(
                text, text=make_draft(workspace.raw_folder(name), name, kind, units).text
            )
        own = {role.name for role in ROLES[kind].every}
        others = {role.name for roles in ROLES.values() for role in roles.every} - own
        unused = [("rig", key) for key in text.table("rig") if key not in RIGS[kind].model_fields]
        unused += [(table, role) for table in ("channels", "markers") for role in sorted(others)]
        for key in unused:
            text = text.set(key, None) if text.get(*key) is not None else text
        return text.set(("rig", "kind"), kind)

    return Edit(f"Use the {kind} rig", apply)


def start_from(workspace: Workspace, other: str) -> Edit:
    """Take over another specimen's set-up, and nothing that was decided about its record."""
    tables = read_toml(workspace.specimen_file(other))
    tables = {key: _without_record(value) for key, value in tables.items() if key in _SET_UP}
    for key in measured_keys(tables.get("section", {})):
        tables["section"][key] = "?"

    def apply(text: SpecimenText) -> SpecimenText:
        if text.text:
            raise InputError("this specimen has a file", file=text.file, remedy="Discard the draft")
        name, content = text.file.stem, f"# Set up from the file of {other}.\n"
        # The plain keys come first, as any key after a table would be in that table.
        for key, value in sorted(tables.items(), key=lambda item: isinstance(item[1], dict)):
            content = with_value(content, (key,), value)
        text = replace(text, text=content)
        used = set(_logs_named({k: v for k, v in text.data.items() if k != "logs"}))
        for log, table in tables.get("logs", {}).items():
            if log not in used and "match" not in table:
                text = text.set(("logs", log), None)
                continue
            files = _own_files(workspace.raw_folder(name), text.items("logs", log, "file"), other)
            text = text.set(("logs", log, "file"), files[0] if len(files) == 1 else files)
            if table.get("start", "auto") != "auto":
                text = text.set(("logs", log, "start"), "? s")
        return text

    return Edit(f"Start from {other}", apply)


def _without_record(value: Any) -> Any:
    """A zero that was read off one record is wrong for any other."""
    if isinstance(value, list):
        return [_without_record(item) for item in value]
    if not isinstance(value, dict):
        return value
    is_read = not isinstance(value.get("zero"), bool) or "zero_reason" in value
    dropped = (*_OF_ONE_RECORD, *("zero",) * is_read)
    return {key: _without_record(item) for key, item in value.items() if key not in dropped}


def _logs_named(node: Any) -> list[str]:
    if isinstance(node, dict):
        return [*([node["log"]] if "log" in node else []), *_logs_named(list(node.values()))]
    return [name for item in node for name in _logs_named(item)] if isinstance(node, list) else []


def _own_files(folder: Path, patterns: list[str], other: str) -> list[str]:
    """Return the same names, or those with this specimen's id in place of the other's, if they
    exist.
    """
    for names in ([pattern.replace(other, folder.name) for pattern in patterns], patterns):
        with suppress(InputError):
            if all(f.is_relative_to(folder) for f in log_files(folder, "", Log(file=tuple(names)))):
                return names
    return ["?"]
