"""Checks the store, and removes what a user names."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from pipeline.errors import CftlabError, CftlabWarning, InputError, StoreError
from pipeline.store import catalog, netcdf
from pipeline.store.changes import raw_files
from pipeline.store.fingerprint import file_digest
from pipeline.store.layout import Store
from pipeline.store.revision import Header, read_header
from pipeline.store.soundness import forget_soundness, is_sound, sound_header
from pipeline.store.version import NewerFormatError


def verify(
    store: Store,
    specimens: Sequence[str] = (),
    on_archived: Callable[[Path], None] = lambda file: None,
) -> Iterator[CftlabError]:
    """Return every fault found. Raw files are hashed afresh, and every stored value is read.

    A raw file that is gone is no fault, and is given to ``on_archived``.
    """
    logs_read: set[str] = set()
    for specimen in specimens or store.specimen_ids():
        if specimens:
            store.find(specimen)
        revisions = store.revisions(specimen)
        for revision in revisions:
            try:
                header = sound_header(store, specimen, revision)
            except StoreError as fault:
                forget_soundness(store)
                if revision != revisions[-1] and not isinstance(fault, NewerFormatError):
                    fault.remedy = "Restore it from a backup, or remove it with 'cftlab prune'"
                yield fault
                continue
            for name, key in header.logs.items():
                if key not in logs_read:
                    logs_read.add(key)
                    yield from _log_faults(store.log_file(key), f"log {name!r} of {specimen}")
            # A copy of processed/ alone has no raw files to check.
            if revision == revisions[-1] and store.workspace.raw.is_dir():
                yield from _raw_faults(store, header, on_archived)
    try:
        yield from catalog.audit(store)
    except StoreError as fault:
        yield fault


def old_revisions(store: Store, specimen: str, named: Sequence[str], keep: int | None) -> list[str]:
    """Return the revisions ``named``, or all but the newest ``keep``.

    The current revision and the newest sound one are never among them.
    """
    current, revisions = store.find(specimen), store.revisions(specimen)
    chosen = [store.find(specimen, name) for name in named]
    if current in chosen:
        raise InputError(
            f"{current} is the current revision of {specimen}, and is never removed",
            remedy="Name only older ones; 'cftlab history' lists them",
        )
    old = list(dict.fromkeys(chosen)) if keep is None else revisions[: -max(keep, 1)]
    sound = next((r for r in reversed(revisions) if old and is_sound(store, specimen, r)), None)
    if sound in old:
        forget_soundness(store)
        problem = f"{sound} is the newest sound revision of {specimen}, and is never removed"
        spared = InputError(problem, remedy="Run 'cftlab process' to make the current one again")
        if sound in chosen:
            raise spared
        warnings.warn(str(spared), CftlabWarning, stacklevel=2)
    return [revision for revision in old if revision != sound]


def unused_logs(store: Store, going: Sequence[Path] = ()) -> list[Path]:
    """Return the parsed logs that no revision refers to, once those ``going`` have gone."""
    files = (store.revision_file(s, r) for s in store.specimen_ids() for r in store.revisions(s))
    used = {key for file in files if file not in going for key in read_header(file).logs.values()}
    return [path for path in sorted(store.logs.glob("*.nc")) if path.stem not in used]


def _log_faults(path: Path, what: str) -> Iterator[StoreError]:
    if not path.is_file():
        yield StoreError(f"the parsed {what} is missing", file=path, remedy=netcdf.MEND)
        return
    try:
        netcdf.read_everything(path)
    except StoreError as fault:
        yield fault


def _raw_faults(
    store: Store, header: Header, on_archived: Callable[[Path], None]
) -> Iterator[StoreError]:
    for name, expected in raw_files(header.inputs).items():
        path = store.workspace.raw_folder(header.specimen) / name
        if not path.is_file():
            on_archived(path)
        elif file_digest(path) != expected:
            yield StoreError(
                f"this raw file has changed since revision {header.revision} was made from it",
                file=path,
                remedy="Restore it, or run 'cftlab process' if the change is meant",
            )
