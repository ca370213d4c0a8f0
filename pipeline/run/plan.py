"""Works out which specimens are stale, and why."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pipeline.config.correction_settings import corrections_that_matter
from pipeline.config.load import load_procedure, load_specimen
from pipeline.config.log import Log
from pipeline.config.procedure import Procedure
from pipeline.config.specimen import Specimen
from pipeline.config.workspace import natural_sort_key
from pipeline.cores import cores
from pipeline.errors import CftlabError, InputError, StoreError
from pipeline.run.archive import Archived, FoundLogs, find_logs, reading_options
from pipeline.run.faults import describe, retrying
from pipeline.run.logs import relative_name, shared_folders
from pipeline.run.memo import FingerprintMemo
from pipeline.run.same_logs import SAME_LOGS, SameLogs
from pipeline.store.changes import CODE_CHANGED, changed_inputs, raw_files
from pipeline.store.fingerprint import (
    PROCESSING_CODE,
    READING_CODE,
    RawHashes,
    code_digest,
    digest,
)
from pipeline.store.layout import Store, fingerprint_of, revision_name, revision_number
from pipeline.store.revision import Header, read_header
from pipeline.store.soundness import SoundRevisions, is_sound
from pipeline.store.version import NewerFormatError

_KEY_DIGITS = 32
_Found = TypeVar("_Found")


@dataclass(frozen=True)
class LogSource:
    files: tuple[Path, ...]
    """The log's files. An archived log has none."""
    signatures: tuple[list[int], ...]
    """The signatures that the files had when they were hashed."""
    key: str
    """The parsed log's key: a digest of its content, names, reading options and reading code."""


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
    logs_in_use: tuple[str, ...] = ()
    """The keys of the parsed logs that the current revision refers to."""


@dataclass
class SpecimenStatus:
    """The status of one specimen: up to date, stale with a ``job``, or with a ``problem``."""

    specimen: str
    current: str | None = None
    job: Job | None = None
    problem: str | None = None
    reasons: list[str] = field(default_factory=list)
    previous: Header | None = None
    upgraded: bool = False
    """Whether it is stale only because cftlab has changed."""


def plan(
    store: Store,
    specimens: Sequence[str],
    *,
    procedure: str | None = None,
    force: bool = False,
    remember: bool = False,
    find_damage: bool = True,
) -> list[SpecimenStatus]:
    """Find the status of each specimen.

    With ``remember``, hashes and fingerprints are kept for next time.
    """
    workspace = store.workspace
    procedures = cache(lambda name: load_procedure(name, workspace.procedures))
    if procedure is not None:
        procedures(procedure)
    hashes = RawHashes(store.raw_hashes, workspace.root)
    same_logs = SameLogs(store, hashes)
    memo, sound = FingerprintMemo(store, procedure), SoundRevisions(store)

    def is_damaged(name: str, current: str | None, whole: bool = True) -> bool:
        if not find_damage or current is None:
            return False
        return not (
            sound.includes(name, current) if whole else is_sound(store, name, current, whole=False)
        )

    def load(store: Store, name: str) -> SpecimenStatus | tuple[Specimen, FoundLogs]:
        current = store.current(name)
        remembered = not force and _is_up_to_date(store, name, current, memo.recall(name))
        if remembered and not is_damaged(name, current):
            return SpecimenStatus(name, current)
        return _load(store, name, hashes)

    loaded = {name: _attempt(store, name, load) for name in specimens}
    logs = (
        log for found in loaded.values() if isinstance(found, tuple) for log in found[1].values()
    )
    hashes.prefetch((file for log in logs if isinstance(log, list) for file in log), cores())

    def assess(store: Store, name: str) -> SpecimenStatus:
        found = loaded[name]
        if isinstance(found, SpecimenStatus):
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
        return _standing(job, is_damaged)

    statuses = [_attempt(store, name, assess) for name in loaded]
    if remember:
        hashes.save()
        memo.save()
        sound.save()
    return statuses


def would_run_again(store: Store, specimens: Sequence[str]) -> dict[str, tuple[str, bool]]:
    """Say why each stale specimen is stale, and whether it still follows from the lab's files."""
    found = {}
    for status in plan(store, specimens, find_damage=False):
        name, job, previous = status.specimen, status.job, status.previous
        if status.problem:
            found[name] = status.problem, False
        elif job:
            counts = status.upgraded
            if previous and (tried := previous.procedure["name"]) != job.procedure.name:
                # Results made with --procedure hold for as long as that procedure gives them.
                with suppress(CftlabError):
                    (trial,) = plan(store, [name], procedure=tried, find_damage=False)
                    counts = trial.upgraded or not (trial.job or trial.problem)
            reason = f"'cftlab process' would run it again: {'; '.join(status.reasons)}."
            found[name] = reason, counts
    return found


def without_specimen_file(store: Store) -> list[str]:
    """Return the folders in ``raw/`` that no specimen file describes."""
    workspace, known = store.workspace, store.workspace.specimen_ids()
    folders = {path.name for path in workspace.raw.glob("[!._]*") if path.is_dir()} - set(known)
    for name in known:
        if folders:
            with suppress(Exception):  # Its own run reports its faults.
                own = workspace.raw_folder(name)
                for log in load_specimen(workspace.specimen_file(name)).logs.values():
                    folders -= {shared.name for shared in shared_folders(own, log)}
    return sorted(folders, key=natural_sort_key)


def results_without_file(store: Store) -> list[str]:
    """Return the specimens whose file was renamed or deleted. A copy of ``processed/`` has none."""
    if not store.workspace.specimens.is_dir():
        return []
    # Asked of the file system, since on Windows a file renamed only in case is the same one.
    gone = (n for n in store.specimen_ids() if not store.workspace.specimen_file(n).is_file())
    return [name for name in gone if store.current(name)]


def _attempt(
    store: Store, name: str, step: Callable[[Store, str], _Found]
) -> _Found | SpecimenStatus:
    """One specimen's fault must not stop the others."""
    file, current = store.workspace.specimens / f"{name}.toml", None
    try:
        return retrying(step, store, name)
    except Exception as error:
        with suppress(Exception):
            current = retrying(store.current, name)
        return SpecimenStatus(name, current, problem=describe(error, file))


def _load(store: Store, name: str, hashes: RawHashes) -> tuple[Specimen, FoundLogs]:
    workspace = store.workspace
    if not workspace.specimen_file(name).is_file():
        raise workspace.no_such_specimen(name)
    specimen = load_specimen(workspace.specimen_file(name))
    return specimen, find_logs(store, name, specimen.logs, hashes)


def _job(
    store: Store,
    specimen: Specimen,
    procedure: Procedure,
    files: FoundLogs,
    hashes: RawHashes,
    force: bool,
    original: dict[str, Any] | None,
) -> Job:
    folder = store.workspace.raw_folder(specimen.id)
    raw, logs = {}, {}
    for name, parts in files.items():
        if isinstance(parts, Archived):
            raw[name], logs[name] = parts.raw, LogSource((), (), parts.key)
            continue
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
    return digest([raw, reading_options(log), code_digest(READING_CODE)])[:_KEY_DIGITS]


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


def _standing(job: Job, is_damaged: Callable[[str, str, bool], bool]) -> SpecimenStatus:
    name, store = job.specimen.id, job.store
    current = store.current(name)
    if current is None:
        return SpecimenStatus(name, None, job, reasons=["it has not been processed"])
    fingerprint = fingerprint_of(job.revision)
    # Of a revision that is stale anyway only the header is needed, so the rest is not read.
    damaged = is_damaged(name, current, fingerprint_of(current) == fingerprint)
    if not (job.force or damaged) and _is_up_to_date(store, name, current, fingerprint):
        return SpecimenStatus(name, current)
    try:
        previous = None if damaged else read_header(store.revision_file(name, current))
    except NewerFormatError:
        raise
    except StoreError:
        previous = None
    job = replace(job, logs_in_use=tuple(previous.logs.values()) if previous else ())
    status = SpecimenStatus(name, current, job, previous=previous)
    if previous is None:
        status.reasons = ["its current revision is damaged"]
    elif fingerprint_of(current) == fingerprint:
        status.reasons = ["--force was given" if job.force else "its last run failed"]
    else:
        names, before = (previous.procedure["name"], job.procedure.name), _inputs_today(previous)
        status.reasons = changed_inputs(before, job.inputs, names) or ["its settings changed"]
        status.upgraded = status.reasons == [CODE_CHANGED]
    return status


def _inputs_today(header: Header) -> dict[str, Any]:
    """Return a revision's inputs, with the defaults of settings that later releases added."""
    if header.inputs["code"] != code_digest(PROCESSING_CODE):
        with suppress(ValueError, CftlabError):
            specimen = Specimen.model_validate(header.inputs["specimen"])
            settings = _settings_that_matter(Procedure.model_validate(header.procedure), specimen)
            return header.inputs | {
                "specimen": specimen.model_dump(mode="json"),
                "procedure": settings,
            }
    return header.inputs
