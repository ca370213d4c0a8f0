"""Shrinks superseded revisions to what differs, and removes revisions that others depend on.

Each step replaces or deletes one file, and leaves every revision readable. So a kill breaks none.
The caller holds the workspace's lock.
"""

import warnings
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from pipeline.atomic import replacing
from pipeline.errors import CftlabWarning, StoreError
from pipeline.store import netcdf, patch
from pipeline.store.layout import Store
from pipeline.store.soundness import is_sound
from pipeline.store.version import COMPACT_FORMAT_VERSION


def compactable(store: Store, specimen: str, going: Sequence[str] = ()) -> list[tuple[Path, Path]]:
    """Find each whole file that can be made compact, oldest first, with the next sound one as its
    base.

    A damaged revision is neither compacted nor used as a base. Nor is one of those ``going``.
    """
    files = {store.revision_file(specimen, name): name for name in store.revisions(specimen)}
    later = [file for file, name in files.items() if name not in going]
    while later[1:] and _base_of(later[0]):  # These need not be read again after every run.
        del later[0]
    sound = [file for file in later if later[1:] and is_sound(store, specimen, files[file])]
    return [pair for pair in pairwise(sound) if not _base_of(pair[0])]


def compact_revisions(store: Store, specimen: str) -> dict[Path, int]:
    """Compact a specimen's superseded revisions, and give the bytes saved in each file."""
    saved = {}
    for file, base in compactable(store, specimen):
        before = file.stat().st_size
        _write_compact(file, netcdf.whole_file(file), base)
        saved[file] = before - file.stat().st_size
    return saved


def remove_revisions(store: Store, specimen: str, revisions: Sequence[str]) -> None:
    """Delete revisions, once those that stay no longer need them."""
    going = [store.revision_file(specimen, name) for name in revisions]
    files = [store.revision_file(specimen, name) for name in store.revisions(specimen)]
    kept = [file for file in files if file not in going]
    for file in kept:
        if going and _base_of(file) in going:
            try:
                _write_on_another_base(file, kept[kept.index(file) + 1 :])
            except StoreError as fault:  # It was unreadable before, so nothing is lost here.
                warnings.warn(str(fault), CftlabWarning, stacklevel=2)
    for file in files:  # The oldest goes first, since it may need the next.
        if file in going:
            file.unlink()


def _write_on_another_base(file: Path, later: Sequence[Path]) -> None:
    """Patch a file on the first later revision that is sound, or else make it whole again."""
    content = netcdf.whole_file(file)
    for base in later:
        try:
            return _write_compact(file, content, base)
        except StoreError:
            continue
    with replacing(file) as temporary:
        temporary.write_bytes(content)
    return None


def _base_of(file: Path) -> Path | None:
    try:
        return netcdf.base_of(file)
    except StoreError:
        return None


def _write_compact(file: Path, wanted: bytes, base: Path) -> None:
    import xarray as xr

    later = netcdf.whole_file(base)
    difference = patch.make_patch(wanted, later)
    if patch.apply_patch(difference, later) != wanted:
        remedy = "Please report this. Nothing was changed"
        raise StoreError("this revision could not be made compact", file=file, remedy=remedy)
    attrs = netcdf.read_attrs(file)
    frames = {"patch": difference, "header": patch.pack(attrs)}
    variables = {name: (f"{name}_byte", np.frombuffer(f, np.uint8)) for name, f in frames.items()}
    about = {
        "title": f"{attrs['title']}: a compact revision, which 'cftlab export' makes whole",
        "cftlab_format": COMPACT_FORMAT_VERSION,
        netcdf.BASE: base.name,
    }
    with replacing(file) as temporary:
        netcdf.write_groups(temporary, {"/": xr.Dataset(variables)}, about)
