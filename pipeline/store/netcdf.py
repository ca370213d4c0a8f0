"""Every netCDF call that cftlab makes, under one lock: the C library is not thread-safe."""

import errno
import os
import re
import shutil
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import chdir, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.errors import StoreError
from pipeline.store.seal import SEAL_ATTRS, CheckedFile, is_intact, seal
from pipeline.store.version import COMPACT_FORMAT_VERSION, FORMAT_VERSION, check_format

if TYPE_CHECKING:
    import xarray as xr

LOCK = threading.RLock()
_CHANGING_FOLDER = threading.Lock()
_MOST_READ_AT_ONCE = 2**18
_HEADROOM = 2**20
BASE = "cftlab_base"
"""The root attribute in which a compact revision names the file that it is a patch on."""
MEND = "Restore it from a backup, or run 'cftlab process --force' on its specimen"


def _open(path: Path, mode: str = "r") -> Any:
    """On Windows the C library finds no folder with a letter outside ASCII in its name.

    So there the file, whose own name is always ASCII, is opened from inside its folder
    (netcdf4-python issues 941 and 1482).
    """
    import netCDF4

    if os.name != "nt" or str(path).isascii():
        return netCDF4.Dataset(path, mode)  # type: ignore[arg-type]
    try:
        with _CHANGING_FOLDER, chdir(path.parent):
            return netCDF4.Dataset(path.name, mode)  # type: ignore[arg-type]
    except OSError as error:
        error.filename = str(path)
        raise


def _open_in_memory(content: bytes, path: Path, mode: str) -> Any:
    import netCDF4

    return netCDF4.Dataset(path.name, mode, memory=content)  # type: ignore[arg-type]


def write_groups(
    path: Path, groups: "Mapping[str, xr.Dataset]", attrs: Mapping[str, Any] | None = None
) -> None:
    """Add groups (``"/"`` for the root) and root attributes to a file, making it if need be.

    The write that gives a file its format version is its last, and seals it.
    """
    from pipeline.store.writer import add_groups

    is_last = any("cftlab_format" in a for a in (attrs or {}, *(g.attrs for g in groups.values())))
    # HDF5 copes badly with a full disk, so look before writing.
    needed = sum(dataset.nbytes for dataset in groups.values()) + _HEADROOM
    if shutil.disk_usage(path.parent).free < needed:
        raise OSError(errno.ENOSPC, f"the disk has less than the {needed / 1e6:.0f} MB needed")
    try:
        with LOCK:
            add_groups(path, groups, {**(attrs or {}), **(SEAL_ATTRS if is_last else {})})
    except (OSError, RuntimeError) as error:
        # The library buries the system's reason in a page of its own details.
        found = re.search(r"errno = (\d+)", str(error))
        number = int(found[1]) if found else getattr(error, "errno", None)
        reason = os.strerror(number) if number else f"writing failed ({error})"
        raise OSError(number or errno.EIO, reason) from error
    if is_last:
        seal(path)


def add_attrs(path: Path, attrs: Mapping[str, Any]) -> None:
    """Add root attributes to a copy of a stored file, which is then sealed again."""
    write_groups(path, {}, {**attrs, "cftlab_format": read_attrs(path)["cftlab_format"]})


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Hold the lock, and name the file if it turns out to be damaged."""
    try:
        with LOCK:
            yield
    except (OSError, RuntimeError) as error:
        if "NetCDF:" not in str(error):  # the system's faults, and any others, pass on
            raise
        raise damaged(path, error) from None


def damaged(path: Path, error: Exception | str) -> StoreError:
    what = "a file here" if path.is_dir() else "this file"
    return StoreError(
        f"{what} is damaged ({getattr(error, 'strerror', None) or error})",
        file=path,
        remedy=MEND,
    )


def read_attrs(path: Path) -> dict[str, Any]:
    """Return a stored file's root attributes. Those of a compact revision are its whole file's."""
    attrs, frames = _read_root(path)
    if not frames:
        return attrs
    from pipeline.store.patch import unpack

    if (whole := unpack(frames["header"])) is None:
        raise damaged(path, "its header cannot be read")
    return whole


def _read_root(path: Path, frame: str = "header") -> tuple[dict[str, Any], dict[str, bytes]]:
    """Return the root attributes and, of a compact revision, one frame.

    The format version is checked.

    Read as HDF5, which a netCDF4 file is: the netCDF library would first load the description of
    every variable, and that takes thirty times as long.
    """
    import h5py

    # Python opens it, so that the system's own faults are told from damage.
    with path.open("rb") as file, hdf5_faults(path), h5py.File(file) as root:
        attrs = attrs_of(root)
        newest = COMPACT_FORMAT_VERSION if BASE in attrs else FORMAT_VERSION
        check_format(attrs.get("cftlab_format"), path, newest)
        return attrs, {frame: root[frame][()].tobytes()} if BASE in attrs else {}


def attrs_of(root: Any) -> dict[str, Any]:
    """Return the root attributes of a file that h5py has open, as plain data."""

    def plain(value: Any) -> Any:
        value = value.tolist() if hasattr(value, "tolist") else value
        value = value[0] if isinstance(value, list) and len(value) == 1 else value
        return value.decode(errors="replace") if isinstance(value, bytes) else value

    return {name: plain(value) for name, value in root.attrs.items()}


@contextmanager
def hdf5_faults(path: Path) -> Iterator[None]:
    """Name the file if h5py finds it damaged. The system's own faults pass on."""
    try:
        yield
    except (OSError, KeyError, RuntimeError, ValueError, OverflowError) as error:
        if getattr(error, "errno", None):
            raise
        raise damaged(path, error) from None


def base_of(path: Path) -> Path | None:
    """Return the later revision that a compact one needs, or None for a whole one."""
    return _base_named(path, _read_root(path)[0])


def _base_named(path: Path, attrs: dict[str, Any]) -> Path | None:
    if BASE not in attrs:
        return None
    name = str(attrs[BASE])
    # Only a later file of the same folder will do, so a chain of them always ends.
    if Path(name).name != name or (len(name), name) <= (len(path.name), path.name):
        raise damaged(path, "it names no later revision")
    return path.with_name(name)


def whole_file(path: Path) -> bytes:
    """Give a revision's file as it was first written, even if it has been made compact since."""
    from pipeline.store.patch import apply_patch

    patches, last = [], path
    try:
        while True:
            check_seal(last)
            content = last.read_bytes()
            attrs, frames = _read_root(last, "patch")
            if (base := _base_named(last, attrs)) is None:
                break
            patches.append((last, frames["patch"]))
            last = base
    except (StoreError, FileNotFoundError) as error:
        if last == path:
            raise
        raise _lost_base(path, last, "damaged" if last.exists() else "missing") from error
    for file, patch in reversed(patches):
        if (earlier := apply_patch(patch, content)) is None:
            raise _lost_base(path, last, "not the one that it was made from")
        content, last = earlier, file
    return content


def _lost_base(path: Path, base: Path, fault: str) -> StoreError:
    problem = f"this compact revision needs the file {base.name}, which is {fault}"
    return StoreError(problem, file=path, remedy="Restore that file from a backup")


def check_seal(path: Path) -> bool:
    """Raise if any bit of the file has changed. Return False for an old file with no seal."""
    intact = is_intact(path)  # This comes first, since HDF5 can crash on a damaged file.
    if intact is False or (not intact and SEAL_ATTRS.keys() <= _read_root(path)[0].keys()):
        raise damaged(path, "its checksum is wrong")
    return bool(intact)


@contextmanager
def checked_root(path: Path) -> Iterator[Any]:
    """Open a stored file with h5py, which is given no byte before that has been checked."""
    import h5py

    with path.open("rb") as file:
        if not (checked := CheckedFile.over(file)):  # It is of an earlier release, or cut short.
            check_seal(path)
        with hdf5_faults(path):
            root = h5py.File(checked or file, rdcc_nbytes=0)
        with root:
            yield root


def check_attrs(path: Path) -> None:
    """Raise if the root attributes are damaged. Little else of a large file is read."""
    with checked_root(path) as root, hdf5_faults(path):
        attrs_of(root)


def open_tree(path: Path) -> "xr.DataTree":
    """Open a revision lazily."""
    from pipeline.store.lazy import open_lazily

    check_seal(path)
    opener: Callable[..., Any] = _open
    if base_of(path):
        opener = partial(_open_in_memory, whole_file(path))
    with reading(path):
        return open_lazily(opener, path, cache=True)


def open_dataset(path: Path) -> "xr.Dataset":
    """Open a parsed log lazily, with all its attributes. The caller checks its seal."""
    from pipeline.store.lazy import open_lazily

    read_attrs(path)
    with reading(path):
        tree = open_lazily(_open, path, cache=False)
        dataset = tree.to_dataset()
        dataset.set_close(tree.close)
        for variable in dataset.variables.values():
            if variable.dims == ("channel",):  # names and units, which are looked up often
                variable.load()
    return dataset


def read_everything(path: Path) -> None:
    """Test the seal or, in a file that has none, the checksum of every history."""
    if check_seal(path):
        _read_root(path)  # It may be of a later format.
        return
    with reading(path), _open(path) as root:
        for group in (root, *root.groups.values()):
            for variable in group.variables.values():
                large = variable.ndim > 1 and variable.size > _MOST_READ_AT_ONCE
                for index in range(len(variable)) if large else [...]:
                    variable[index]
