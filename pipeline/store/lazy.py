"""Opens a stored file as xarray would, but by any path and with no search for plug-ins."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import xarray as xr
from xarray.backends import CachingFileManager, NetCDF4DataStore, StoreBackendEntrypoint

from pipeline.results import as_index


class _Unfiltered:
    """A netCDF variable that is not asked how it is compressed.

    To answer, the library searches its plug-ins once for each variable and each kind of
    compression, which can take a minute a file on Windows. Reading needs no answer.
    Switching plug-ins off instead would break a notebook's other files.
    """

    def __init__(self, variable: Any) -> None:
        self._variable = variable

    def __getattr__(self, name: str) -> Any:
        return getattr(self._variable, name)

    def filters(self) -> None:
        return None


class _Group(NetCDF4DataStore):
    __slots__ = ()

    def open_store_variable(self, name: str, var: Any) -> Any:
        return super().open_store_variable(name, _Unfiltered(var))


def open_lazily(opener: Callable[..., Any], path: Path, *, cache: bool) -> xr.DataTree:
    """Open the root and its groups. ``opener`` is called again if a value is read after closing."""
    file = CachingFileManager(opener, path, mode="r")
    try:
        groups = {name: _open_group(file, name, cache) for name in ("/", *file.acquire().groups)}
    except BaseException:
        file.close()
        raise
    tree = xr.DataTree.from_dict(groups)
    for node in tree.subtree:
        node.encoding["source"] = str(path)
        node.set_close(file.close)
    return tree


def _open_group(file: CachingFileManager[Any], name: str, cache: bool) -> xr.Dataset:
    group = xr.open_dataset(
        _Group(file, name, "r"),  # type: ignore[no-untyped-call]
        engine=StoreBackendEntrypoint,
        decode_timedelta=False,
        cache=cache,
        create_default_indexes=False,
    )
    labels = {str(n): v for n, v in group.coords.variables.items() if v.dims == (n,)}
    return group.assign_coords(xr.Coordinates({n: as_index(n, v) for n, v in labels.items()}))
