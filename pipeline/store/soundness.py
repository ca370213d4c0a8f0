"""Whether a revision still holds what was written."""

import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from pipeline.atomic import read_json, write_json
from pipeline.errors import StoreError
from pipeline.store import netcdf
from pipeline.store.fingerprint import is_settled, signature
from pipeline.store.layout import Store
from pipeline.store.revision import Header, read_header
from pipeline.store.version import NewerFormatError


def sound_header(store: Store, specimen: str, revision: str, *, whole: bool = True) -> Header:
    """Return the header of a revision in which nothing is damaged, or raise ``StoreError``.

    Without ``whole``, only the header has to be sound.
    """
    path = store.revision_file(specimen, revision)
    if whole:
        sealed = netcdf.check_seal(path)
        header = read_header(path)
        if netcdf.base_of(path):
            netcdf.whole_file(path)
        elif not sealed:
            netcdf.read_everything(path)
            _check_against_summary(path, header.summary)
    else:
        netcdf.check_attrs(path)
        header = read_header(path)
    if (header.specimen, header.revision) != (specimen, revision):
        raise StoreError(
            f"this is revision {header.revision} of {header.specimen}",
            file=path,
            remedy="Give it back its name and folder",
        )
    return header


def is_sound(store: Store, specimen: str, revision: str, *, whole: bool = True) -> bool:
    try:
        sound_header(store, specimen, revision, whole=whole)
    except NewerFormatError:
        raise
    except StoreError:
        return False
    return True


class SoundRevisions:
    """Remembers the current revisions that were sound, so that an idle run need not read them."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._known: dict[str, Any] = read_json(store.sound_revisions) or {}
        self._changed = False

    def includes(self, specimen: str, revision: str) -> bool:
        found = signature(self._store.revision_file(specimen, revision))
        if self._known.get(specimen) == [revision, *found]:
            return True
        settled = is_settled(found, time.time_ns())
        sound = is_sound(self._store, specimen, revision)
        if sound and settled:
            self._known[specimen], self._changed = [revision, *found], True
        return sound

    def save(self) -> None:
        if self._changed:
            with suppress(OSError):  # Only a saving of time is lost.
                write_json(self._store.sound_revisions, self._known)


def forget_soundness(store: Store) -> None:
    """Make the next run read every current revision, since decay changes no file's times."""
    with suppress(OSError):
        store.sound_revisions.unlink()


def _check_against_summary(path: Path, summary: dict[str, Any]) -> None:
    """A file with no seal has its small results twice, and the header's copy has a checksum."""
    from pipeline.store.summary import points_of, topic

    with netcdf.reading(path), netcdf.open_tree(path) as tree:
        try:
            groups = {name: group.to_dataset() for name, group in tree.children.items()}
            predicted = groups["predictions"]
            found = {
                "points": points_of(groups.get("points"))[0],
                "topics": {name: topic(groups[name]) for name in summary["topics"]},
                "predictions": {
                    name: {"value": predicted[name].item(), "ratio": ratio}
                    for name, ratio in predicted["ratio"].to_series().items()
                },
            }
        except (KeyError, UnicodeError):
            raise netcdf.damaged(path, "a name or a text cannot be read") from None
    for part, values in found.items():
        if not _agrees(summary[part], values):
            raise netcdf.damaged(path, f"its {part} differ from its header's")


def _agrees(kept: Any, found: Any) -> bool:
    """Compare only what both hold, since a later release may summarise more."""
    if isinstance(kept, dict) and isinstance(found, dict):
        return all(_agrees(kept[key], found[key]) for key in kept.keys() & found.keys())
    if isinstance(kept, list) and isinstance(found, list):
        return len(kept) == len(found) and all(map(_agrees, kept, found))
    return bool(kept == found or (kept is None and found != found))
