"""Works out which specimens are stale, and why."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pipeline.config.correction_settings import corrections_that_matter
from pipeline.config.load import load_procedure, load_specimen
from pipeline.config.log import Log
from pipeline.config.log_format import LogFormat
from pipeline.config.procedure import Procedure
from pipeline.config.specimen import Specimen
from pipeline.config.workspace import natural
from pipeline.cores import cores
from pipeline.errors import CftlabError, InputError, StoreError
from pipeline.run.faults import describe, retrying
from pipeline.run.logs import log_files, relative_name
from pipeline.run.memo import FingerprintMemo
from pipeline.run.same_logs import SAME_LOGS, SameLogs
from pipeline.store.changes import changed_inputs, raw_files
from pipeline.store.fingerprint import (
    PROCESSING_CODE,
    READING_CODE,
    RawHashes,
    code_digest,
    digest,
)
from pipeline.store.layout import Store, fingerprint_of, revision_name, revision_number
from pipeline.store.revision import Header, read_header
from pipeline.store.version import NewerFormatError

_KEY_DIGITS = 32
_Found = TypeVar("_Found")


@dataclass(frozen=True)
class LogSource:
    files: tuple[Path, ...]
    signatures: tuple[list[int], ...]
    """As they were when hashed."""
    key: str
    """Of the parsed log in the store: content, names, reading options and reading code."""


@dataclass(frozen=True)
class Job:
    """All that a worker needs to make one revision."""

    store: Store
    specimen: Specimen
    procedure: Procedure
    logs: dict[str, LogSource]
    inputs: dict[str, Any]
    revision: str
    force: bool = False


@dataclass
class Standing:
    """How one specimen stands: up to date, stale with a ``job``, or with a ``problem``."""

    specimen: str
    current: str | None = None
    job: Job | None = None
    problem: str | None = None
    reasons: list[str] = field(default_factory=list)
    previous: Header | None = None


def plan(
    store: Store,
    specimens: Sequence[str],
    *,
    procedure: str | None = None,
    force: bool = False,
    remember: bool = False,
) -> list[Standing]:
    """With ``remember``, hashes and fingerprints are kept for next time."""
    workspace = store.workspace
    procedures = cache(lambda name: load_procedure(name, workspace.procedures))
    if procedure is not None:
        procedures(procedure)
    hashes = RawHashes(store.raw_hashes, workspace.root)
    same_logs = SameLogs(store, hashes)
    memo = FingerprintMemo(store, procedure)

    def load(store: Store, name: str) -> Standing | tuple[Specimen, dict[str, list[Path]]]:
        current = store.current(name)
        if not force and _is_up_to_date(store, name, current, memo.recall(name)):
            return Standing(name, current)
        return _load(store, name)

    loaded = {name: _attempt(store, name, load) for name in specimens}
    sound = [found for found in loaded.values() if not isinstance(found, Standing)]
    files = (file for _, logs in sound for parts in logs.values() for file in parts)
    hashes.prefetch(files, cores())

    def assess(store: Store, name: str) -> Standing:
        found = loaded[name]
        if isinstance(found, Standing):
            return found
        specimen, logs = found
        try:
            chosen = procedures(procedure or specimen.procedure)
        except InputError as error:
            raise error if error.file else error.at(place="procedure") from None
        original = same_logs.original_of(name)
        job = _job(store, specimen, chosen, logs, hashes, force, original)
        patterns = "".join(pattern for log in specimen.logs.values() for pattern in log.file)
        # Only its own folder is watched for a new file that a pattern would match, and only
        # its own files for a change that would end its likeness to another specimen.
        if remember and not original and not {"/", "\\"} & set(patterns):
            memo.note(name, fingerprint_of(job.revision), list(raw_files(job.inputs)))
        return _standing(job)

    standings = [_attempt(store, name, assess) for name in loaded]
    if remember:
        hashes.save()
        memo.save()
    return standings


def without_specimen_file(store: Store) -> list[str]:
    """The folders in ``raw/`` that no specimen file speaks for."""
    known = set(store.workspace.specimen_ids())
    folders = (path.name for path in store.workspace.raw.glob("[!._]*") if path.is_dir())
    return sorted((name for name in folders if name not in known), key=natural)


def results_without_file(store: Store) -> list[str]:
    """The specimens whose file was renamed or deleted. A copy of ``processed/`` has none."""
    if not store.workspace.specimens.is_dir():
        return []
    # Asked of the file system, since on Windows a file renamed only in case is the same one.
    gone = (n for n in store.specimen_ids() if not store.workspace.specimen_file(n).is_file())
    return [name for name in gone if store.current(name)]


def _attempt(store: Store, name: str, step: Callable[[Store, str], _Found]) -> _Found | Standing:
    """One specimen's fault must not stop the others."""
    file = current = None
    try:
        file = store.workspace.specimen_file(name)
        current = store.current(name)
        return retrying(step, store, name)
    except (CftlabError, OSError) as error:
        return Standing(name, current, problem=describe(error, file))


def _load(store: Store, name: str) -> tuple[Specimen, dict[str, list[Path]]]:
    workspace = store.workspace
    if not workspace.specimen_file(name).is_file():
        raise workspace.no_such_specimen(name)
    specimen = load_specimen(workspace.specimen_file(name))
    folder = workspace.raw_folder(name)
    return specimen, {key: log_files(folder, key, log) for key, log in specimen.logs.items()}


def _job(
    store: Store,
    specimen: Specimen,
    procedure: Procedure,
    files: dict[str, list[Path]],
    hashes: RawHashes,
    force: bool,
    original: dict[str, Any] | None,
) -> Job:
    folder = store.workspace.raw_folder(specimen.id)
    raw, logs = {}, {}
    for name, parts in files.items():
        hashed = [hashes.of(part) for part in parts]
        raw[name] = [
            {"file": relative_name(part, folder), "sha256": found}
            for part, (found, _) in zip(parts, hashed, strict=True)
        ]
        signatures = tuple(signature for _, signature in hashed)
        logs[name] = LogSource(tuple(parts), signatures, _log_key(raw[name], specimen.logs[name]))
    inputs = {
        "specimen": specimen.model_dump(mode="json"),
        "procedure": _settings_that_matter(procedure, specimen),
        "raw": raw,
        "code": code_digest(PROCESSING_CODE),
        **({SAME_LOGS: original} if original else {}),
    }
    current = store.current(specimen.id)
    revision = revision_name(revision_number(current) + 1 if current else 1, digest(inputs))
    return Job(store, specimen, procedure, logs, inputs, revision, force)


def _log_key(raw: list[dict[str, str]], log: Log) -> str:
    options = log.model_dump(mode="json", include=set(LogFormat.model_fields))
    return digest([raw, options, code_digest(READING_CODE)])[:_KEY_DIGITS]


def _settings_that_matter(procedure: Procedure, specimen: Specimen) -> dict[str, Any]:
    """A beam is not made stale by a change to the correction for base slip."""
    if specimen.rig is None or specimen.channels is None:
        return {}
    settings = procedure.model_dump(mode="json", exclude={"name", "description"})
    matter = corrections_that_matter(specimen.rig, specimen.channels, specimen.markers)
    return settings | {"corrections": {key: settings["corrections"][key] for key in sorted(matter)}}


def _is_up_to_date(store: Store, name: str, current: str | None, fingerprint: str | None) -> bool:
    if current is None or fingerprint_of(current) != fingerprint:
        return False
    return (store.failure(name) or {}).get("fingerprint") != fingerprint


def _standing(job: Job) -> Standing:
    name, store = job.specimen.id, job.store
    current = store.current(name)
    if current is None:
        return Standing(name, None, job, reasons=["it has not been processed"])
    fingerprint = fingerprint_of(job.revision)
    if not job.force and _is_up_to_date(store, name, current, fingerprint):
        return Standing(name, current)
    try:
        previous = read_header(store.revision_file(name, current))
    except NewerFormatError:
        raise
    except StoreError:
        previous = None
    if previous is None:
        reasons = ["its current revision cannot be read"]
    elif fingerprint_of(current) == fingerprint:
        reasons = ["--force was given" if job.force else "its last run failed"]
    else:
        names = (previous.procedure["name"], job.procedure.name)
        reasons = changed_inputs(previous.inputs, job.inputs, names) or ["its settings changed"]
    return Standing(name, current, job, reasons=reasons, previous=previous)
