"""Every netCDF call that cftlab makes, under one lock: the C library is not thread-safe."""

import errno
import math
import os
import shutil
import threading
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.errors import StoreError
from pipeline.store.seal import SEAL_ATTRS, is_intact, seal
from pipeline.store.version import check_format

if TYPE_CHECKING:
    import xarray as xr

LOCK = threading.RLock()
_CHANGING_FOLDER = threading.Lock()
_CHUNK_SAMPLES = 2**18
_LEAST_SAMPLES = 32
_HEADROOM = 2**20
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


def write_groups(
    path: Path, groups: "Mapping[str, xr.Dataset]", attrs: Mapping[str, Any] | None = None
) -> None:
    """Add groups (``"/"`` for the root) and root attributes to a file, making it if need be.

    The write that gives a file its format version is its last, and seals it.
    """
    is_last = any("cftlab_format" in a for a in (attrs or {}, *(g.attrs for g in groups.values())))
    # HDF5 copes badly with a full disk, so look before writing.
    needed = sum(dataset.nbytes for dataset in groups.values()) + _HEADROOM
    if shutil.disk_usage(path.parent).free < needed:
        raise OSError(errno.ENOSPC, f"the disk has less than the {needed / 1e6:.0f} MB needed")
    try:
        with LOCK, _open(path, "a" if path.exists() else "w") as root:
            root.set_fill_off()
            root.setncatts({**(attrs or {}), **(SEAL_ATTRS if is_last else {})})
            # xarray's own writer defines and fills by turns, and each turn flushes the whole
            # file's metadata. Defining everything first is three times as fast.
            defined = [
                pair
                for name, dataset in groups.items()
                for pair in _define(root if name == "/" else root.createGroup(name), dataset)
            ]
            for stored, values in defined:
                if values.size:
                    stored[...] = values if values.ndim else values.item()
    except RuntimeError as error:  # how the library reports any failed write
        # It hides the system's reason. One more write, to a draft that is lost anyway, gives it.
        with path.open("ab") as file:
            file.write(bytes(min(needed, 8 * _HEADROOM)))
        raise OSError(errno.EIO, f"writing failed ({error})") from error
    if is_last:
        seal(path)


def add_attrs(path: Path, attrs: Mapping[str, Any]) -> None:
    """To a copy of a stored file, which is then sealed again."""
    write_groups(path, {}, {**attrs, "cftlab_format": read_attrs(path)["cftlab_format"]})


def _define(group: Any, dataset: "xr.Dataset") -> Iterator[tuple[Any, Any]]:
    """Each of the dataset's variables as made in the group, with the values to fill it."""
    others = [str(name) for name in dataset.coords if name not in dataset.dims]
    group.setncatts(dataset.attrs | ({"coordinates": " ".join(others)} if others else {}))
    for dimension, size in dataset.sizes.items():
        group.createDimension(dimension, size)
    for name, variable in dataset.variables.items():
        values, attrs, dims = variable.values, variable.attrs, variable.dims
        if values.dtype.kind == "b":  # netCDF has no such type; this is how xarray marks one
            values, attrs = values.astype("i1"), attrs | {"dtype": "bool"}
        elif values.dtype.kind not in "fiu":
            values, attrs = _characters(values), attrs | {"_Encoding": "utf-8"}
            dims = (*dims, f"characters_{values.shape[-1]}")
            if dims[-1] not in group.dimensions:
                group.createDimension(dims[-1], values.shape[-1])
        stored = group.createVariable(name, values.dtype, dims, **_checksum(values))
        stored.set_auto_chartostring(False)
        stored.setncatts(attrs)
        stored.set_auto_maskandscale(False)
        yield stored, values


def _characters(texts: Any) -> Any:
    """Text as rows of UTF-8 bytes, which xarray reads back as strings.

    With netCDF's own string type, having one file open twice, as notebooks do, can crash the
    interpreter (netcdf4-python issue 1444).
    """
    import numpy as np

    encoded = [str(text).encode(errors="replace") for text in texts.ravel().tolist()]
    width = max([1, *map(len, encoded)])
    return np.array(encoded, f"S{width}").view("S1").reshape(*texts.shape, width)


def _checksum(values: Any) -> dict[str, Any]:
    """With a checksum, a damaged history is an error in any reader and not a wrong curve.

    Nothing is compressed: zlib costs four times the parsing, and zstd is not in every build.
    """
    if values.dtype.kind == "S" or values.size < _LEAST_SAMPLES:
        return {}
    if values.shape[-1] < _LEAST_SAMPLES:
        return {"fletcher32": True}
    # Equal chunks, since the last one takes its full size on disk however little it holds.
    pieces = math.ceil(values.shape[-1] / _CHUNK_SAMPLES)
    chunk = (1,) * (values.ndim - 1) + (math.ceil(values.shape[-1] / pieces),)
    # Each chunk is written once and whole, so a cache would only hold a second copy of it.
    return {"fletcher32": True, "chunksizes": chunk, "chunk_cache": 1}


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Holds the lock, and names the file if it turns out to be damaged."""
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
    """A stored file's root attributes, once its format version has been checked.

    Read as HDF5, which a netCDF4 file is: the netCDF library would first load the description of
    every variable, and that takes thirty times as long.
    """
    import h5py

    def plain(value: Any) -> Any:
        value = value.item() if getattr(value, "size", None) == 1 else value
        return value.decode(errors="replace") if isinstance(value, bytes) else value

    with path.open("rb") as file:  # so that the system's own faults are told from damage
        try:
            with h5py.File(file) as root:
                attrs = {name: plain(value) for name, value in root.attrs.items()}
        except (OSError, KeyError, RuntimeError, ValueError, OverflowError) as error:
            if getattr(error, "errno", None):
                raise
            raise damaged(path, error) from None
    check_format(attrs.get("cftlab_format"), path)
    return attrs


def check_seal(path: Path) -> bool:
    """Raises if any bit of the file has changed. False for an older file, which has no seal."""
    intact = is_intact(path)  # This comes first, since HDF5 can crash on a damaged file.
    if intact is False or (SEAL_ATTRS.keys() <= read_attrs(path).keys() and not intact):
        raise damaged(path, "its checksum is wrong")
    return bool(intact)


def open_tree(path: Path) -> "xr.DataTree":
    """A revision, lazily."""
    from pipeline.store.lazy import open_lazily

    check_seal(path)
    with reading(path):
        return open_lazily(_open, path, cache=True)


def open_dataset(path: Path) -> "xr.Dataset":
    """A parsed log, lazily. It may be large, so the caller checks its seal, and only once."""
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
        return
    with reading(path), _open(path) as root:
        for group in (root, *root.groups.values()):
            for variable in group.variables.values():
                large = variable.ndim > 1 and variable.size > _CHUNK_SAMPLES
                for index in range(len(variable)) if large else [...]:
                    variable[index]
