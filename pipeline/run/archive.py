"""Logs whose raw files have been archived. The store still holds them, as they were parsed."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.config.log import Log
from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError, StoreError
from pipeline.results import Flag
from pipeline.run.logs import MissingLogError, log_files, relative_name
from pipeline.store import netcdf
from pipeline.store.changes import changed_settings
from pipeline.store.fingerprint import RawHashes
from pipeline.store.layout import Store, fingerprint_of
from pipeline.store.revision import Header, read_header


class Archived(NamedTuple):
    raw: list[dict[str, str]]
    """The ``file`` and ``sha256`` of each part, as a revision recorded them."""
    key: str
    """The key of the parsed log."""


FoundLogs = dict[str, list[Path] | Archived]


def find_logs(store: Store, specimen: str, logs: Mapping[str, Log], hashes: RawHashes) -> FoundLogs:
    """Return the files of each log or, where they are gone, what the last run read."""
    folder, found = store.workspace.raw_folder(specimen), FoundLogs()
    for name, log in logs.items():
        try:
            found[name] = log_files(folder, name, log)
        except MissingLogError as missing:
            header = _last_header(store, specimen)
            if header is None or name not in header.logs:
                raise
            was = Log.model_validate(header.inputs["specimen"]["logs"][name])
            raw = header.inputs["raw"][name]
            if was.file != log.file or not _rest_is_unchanged(folder, log, raw, hashes):
                raise
            if changed := changed_settings(reading_options(was), reading_options(log)):
                missing.remedy = f"Put it back, for it must be read again: {'; '.join(changed)}"
                raise
            found[name] = Archived(raw, header.logs[name])
    return found


def reading_options(log: Log) -> dict[str, Any]:
    return log.model_dump(mode="json", include=set(LogFormat.model_fields))


def check_parsed(name: str, parsed: Path) -> None:
    """Raise unless the stored copy of an archived log can stand in for it."""
    try:
        netcdf.read_everything(parsed)
    except (StoreError, FileNotFoundError):
        raise StoreError(
            f"the raw files of the log {name!r} are gone, and this copy is missing or damaged",
            file=parsed,
            remedy="Put the raw files back, or restore this one from a backup",
        ) from None


def archive_flags(logs: list[str]) -> list[Flag]:
    message = "The raw files of the log {!r} are gone, so it was taken as parsed earlier."
    remedy = "To have it read again, put them back and run 'cftlab process --force'."
    return [Flag("info", "archived_log", message.format(name), remedy) for name in logs]


def _last_header(store: Store, specimen: str) -> Header | None:
    """Return the current revision's header or, if damaged, an earlier one with the same inputs."""
    revisions = store.revisions(specimen)
    for revision in reversed(revisions):
        if fingerprint_of(revision) == fingerprint_of(revisions[-1]):
            with suppress(StoreError):
                return read_header(store.revision_file(specimen, revision))
    return None


def _rest_is_unchanged(
    folder: Path, log: Log, raw: list[dict[str, str]], hashes: RawHashes
) -> bool:
    """Tell whether the parts of a log that are still there are as they were."""
    recorded, present = {part["file"]: part["sha256"] for part in raw}, []
    for pattern in log.file:
        with suppress(InputError):
            present += log_files(folder, "", log.model_copy(update={"file": (pattern,)}))
    return all(recorded.get(relative_name(f, folder)) == hashes.of(f)[0] for f in present)
