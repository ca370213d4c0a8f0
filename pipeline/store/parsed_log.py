"""Opens a parsed log for its analysis, as the HDF5 that it is.

The netCDF library and xarray would first read and decode the description of every variable. An
analysis uses none of that, and only a few rows of the readings.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr
from h5py import h5d, h5ds, h5s
from numpy.typing import NDArray
from xarray.core import indexing

from pipeline.store.netcdf import attrs_of, checked_root, hdf5_faults
from pipeline.store.version import check_format


@contextmanager
def opened_log(path: Path) -> Iterator[xr.Dataset]:
    """Yield a log without its variables' attributes. Each row of readings is read when it is used.

    Damage to what is read raises ``StoreError``, also later.
    """
    with checked_root(path) as root:
        with hdf5_faults(path):
            log = _log_in(root, path)
        yield log


def _log_in(root: h5py.File, path: Path) -> xr.Dataset:
    attrs = attrs_of(root)
    check_format(attrs.get("cftlab_format"), path)
    readings = indexing.LazilyIndexedArray(_Readings(root["reading"], path))
    variables: dict[str, Any] = {"reading": (("channel", "sample"), readings)}
    samples = h5d.open(root.id, b"sample")
    for name in root:
        # These low-level calls spare h5py an object for each variable.
        stored = h5d.open(root.id, name.encode())
        if name != "reading" and not h5ds.is_scale(stored):
            dimension = "sample" if h5ds.is_attached(stored, samples, 0) else "channel"
            variables[name] = dimension, _decoded(read_whole(stored))
    coords = {name: variables.pop(name) for name in attrs.pop("coordinates").split()}
    return xr.Dataset(variables, coords, attrs)


def read_whole(stored: h5d.DatasetID) -> NDArray[Any]:
    stored.read(h5s.ALL, h5s.ALL, values := np.empty(stored.shape, stored.dtype))
    return values


def _decoded(values: NDArray[Any]) -> NDArray[Any]:
    """Return rows of UTF-8 bytes as texts, and numbers as they are."""
    if values.dtype.kind != "S":
        return values
    rows = values.view(f"S{values.shape[1]}").ravel().tolist()
    return np.array([row.decode() for row in rows], dtype=object)


class _Readings(xr.backends.BackendArray):
    def __init__(self, stored: h5py.Dataset, path: Path) -> None:
        self._stored, self._path = stored, path
        self.shape, self.dtype = stored.shape, stored.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.BASIC
        with hdf5_faults(self._path):
            return indexing.explicit_indexing_adapter(
                key, self.shape, support, self._stored.__getitem__
            )
