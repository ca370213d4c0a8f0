"""Writes netCDF-4 groups as the HDF5 that they are, by the netCDF file format specification.

The netCDF library ties one variable at a time to its dimension, and each time rewrites the list
of all that are tied already. Time and size then grow with the square of the number of channels.
Here that list is written once.
"""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
import xarray as xr
from h5py import h5a, h5d, h5o, h5p, h5r, h5s, h5t
from numpy.typing import NDArray

_CHUNK_SAMPLES = 2**18
_LEAST_SAMPLES = 32
_BYTES = (np.dtype("S1"), np.dtype(np.uint8))
_ONLY_A_DIMENSION = "This is a netCDF dimension but not a netCDF variable.{:10d}"
_USER = np.dtype([("dataset", h5py.ref_dtype), ("dimension", np.uint32)])
_SPECIAL_TYPES = {
    name: (h5t.py_create(dtype, logical=True), h5t.py_create(dtype))
    for name, dtype in (
        ("links", h5py.vlen_dtype(h5py.ref_dtype)),
        ("users", _USER),
        ("texts", h5py.string_dtype()),
    )
}
"""Each type as it is in the file, and as it is in memory."""
_ATTRIBUTES_IN_HEADER = 64
"""Beyond this many, HDF5 gives a variable's attributes an index of some kilobytes."""
_Sizes = tuple[tuple[str, int], ...]
_Form = tuple[_Sizes, np.dtype[Any], bool]
"""A variable's dimensions, its type, and whether it gets a checksum."""


class _Storable(NamedTuple):
    values: NDArray[Any]
    attrs: dict[str, Any]
    form: _Form

    @property
    def sizes(self) -> _Sizes:
        return self.form[0]


def add_groups(path: Path, groups: Mapping[str, xr.Dataset], attrs: Mapping[str, Any]) -> None:
    """Add groups (``"/"`` for the root) and root attributes to a file, making it if need be."""
    # The format of HDF5 1.8 opens everywhere. Each chunk is written once, so it needs no cache.
    options = {"libver": ("v108", "v108"), "rdcc_nbytes": 0, "track_order": True, "locking": False}
    with h5py.File(path, "r+" if path.exists() else "w", **options) as root:
        _add(root, groups, attrs)


def _add(root: h5py.File, groups: Mapping[str, xr.Dataset], attrs: Mapping[str, Any]) -> None:
    # Dimensions are numbered through the whole file, and stand first in each group.
    present = [root, *(item for item in root.values() if isinstance(item, h5py.Group))]
    count = sum(map(_count_dimensions, present))
    for name in attrs.keys() & root.attrs.keys():
        del root.attrs[name]
    _set_attributes(root["/"].id, attrs)
    # All are made first, so that the root's list of them stays in the head of a new file.
    made = [root[n] if n == "/" else root.create_group(n, track_order=True) for n in groups]
    for group, dataset in zip(made, groups.values(), strict=True):
        count += _fill(group.id, dataset, count)


def _count_dimensions(group: h5py.Group) -> int:
    numbered = (h5a.exists(group.id, b"_Netcdf4Dimid", obj_name=name.encode()) for name in group)
    return sum(takewhile(bool, numbered))


def _fill(group: Any, dataset: xr.Dataset, first_number: int) -> int:
    """Write the dataset into the group, and give the number of its dimensions."""
    others = [str(name) for name in dataset.coords if name not in dataset.dims]
    _set_attributes(group, dataset.attrs | ({"coordinates": " ".join(others)} if others else {}))
    variables = {str(name): _storable(variable) for name, variable in dataset.variables.items()}
    sizes = {name: size for v in variables.values() for name, size in v.sizes}
    numbers = {name: np.int32(first_number + index) for index, name in enumerate(sizes)}

    def places(variable: _Storable) -> dict[str, Any]:
        found = [numbers[name] for name, _ in variable.sizes]
        return {"_Netcdf4Coordinates": found} if found else {}

    stored = {}
    for name, size in sizes.items():
        if variable := variables.get(name):
            stored[name], label = _create(group, name, *variable.form), name
            _set_attributes(stored[name], variable.attrs | places(variable))
        else:
            stored[name] = _create(group, name, ((name, size),), np.dtype(np.float32), True)
            label = _ONLY_A_DIMENSION.format(size)
        h5py.h5ds.set_scale(stored[name], label.encode())
        number = h5a.create(stored[name], b"_Netcdf4Dimid", h5t.NATIVE_INT32, _space(()))
        number.write(np.array(numbers[name]))
    links = {name: np.array([_reference(stored[name])], h5py.ref_dtype) for name in sizes}

    # To copy a blank variable with its attributes takes the time of setting two of them.
    rest = {name: variable for name, variable in variables.items() if name not in sizes}
    common, blanks = _common_attributes(rest.values()), dict[_Form, bytes]()
    for name, variable in rest.items():
        if blank := blanks.get(variable.form):
            h5o.copy(group, blank, group, name.encode())
            stored[name] = h5d.open(group, name.encode())
            continue
        stored[name], blanks[variable.form] = _create(group, name, *variable.form), name.encode()
        _set_attributes(stored[name], common[variable.form] | places(variable))
        if variable.sizes:
            axes = np.fromiter((links[name] for name, _ in variable.sizes), object)
            _set_array(stored[name], "DIMENSION_LIST", axes, "links")
    users: dict[str, list[tuple[Any, int]]] = {name: [] for name in sizes}
    for name, variable in rest.items():
        shared = common[variable.form]
        _set_attributes(stored[name], {k: v for k, v in variable.attrs.items() if k not in shared})
        for axis, (dimension, _) in enumerate(variable.sizes):
            users[dimension].append((_reference(stored[name]), axis))
    for name, tied in users.items():
        if tied:
            _set_array(stored[name], "REFERENCE_LIST", np.array(tied, _USER), "users")
    for name, variable in variables.items():
        if variable.values.size:
            stored[name].write(h5s.ALL, h5s.ALL, variable.values, _type(variable.values.dtype))
    return len(sizes)


def _common_attributes(variables: Iterable[_Storable]) -> dict[_Form, dict[str, Any]]:
    """Return, for each form, the texts that all its variables have as attributes."""
    common: dict[_Form, dict[str, Any]] = {}
    for variable in variables:
        own = {key: value for key, value in variable.attrs.items() if isinstance(value, str)}
        so_far = common.get(variable.form, own)
        common[variable.form] = {key: text for key, text in so_far.items() if own.get(key) == text}
    return common


def _storable(variable: xr.Variable) -> _Storable:
    """Convert a variable to one of netCDF's types, marked so that xarray gives it back.

    Text becomes rows of UTF-8 bytes. With netCDF's own string type, having one file open twice, as
    notebooks do, can crash the interpreter (netcdf4-python issue 1444).
    """
    values, attrs, dims = variable.values, variable.attrs, variable.dims
    if values.dtype.kind == "b":
        values, attrs = values.astype("i1"), attrs | {"dtype": "bool"}
    elif values.dtype.kind not in "fiu":
        encoded = [str(text).encode(errors="replace") for text in values.ravel().tolist()]
        width = max([1, *map(len, encoded)])
        values = np.array(encoded, f"S{width}").view("S1").reshape(*values.shape, width)
        attrs, dims = attrs | {"_Encoding": "utf-8"}, (*dims, f"characters_{width}")
    sizes = tuple(zip(map(str, dims), values.shape, strict=True))
    form = (sizes, values.dtype, variable.encoding.get("fletcher32", True))
    return _Storable(np.ascontiguousarray(values), attrs, form)


def _create(group: Any, name: str, sizes: _Sizes, dtype: np.dtype[Any], checked: bool) -> Any:
    shape = tuple(size for _, size in sizes)
    layout = _layout(shape, dtype, checked)
    return h5d.create(group, name.encode(), _type(dtype), _space(shape), layout)


@lru_cache
def _layout(shape: tuple[int, ...], dtype: np.dtype[Any], checked: bool) -> Any:
    """A history gets a checksum, so that damage is an error in any reader and not a wrong curve.

    It is chunked even if not ``checked``: HDF5 crashes when a buffered write finds the disk full.
    Only whole numbers, which are flags and counters, are compressed. For readings, zlib costs four
    times the parsing, and zstd is not in every build of netCDF.
    """
    options = h5p.create(h5p.DATASET_CREATE)
    options.set_fill_time(h5d.FILL_TIME_NEVER)
    options.set_obj_track_times(False)
    options.set_attr_creation_order(h5p.CRT_ORDER_TRACKED | h5p.CRT_ORDER_INDEXED)
    options.set_attr_phase_change(_ATTRIBUTES_IN_HEADER, _ATTRIBUTES_IN_HEADER // 2)
    if not all(shape):  # netCDF knows a length of nought only as one that may grow.
        options.set_chunk(tuple(length or 1 for length in shape))
    elif dtype not in _BYTES and math.prod(shape) >= _LEAST_SAMPLES:
        # Equal chunks, since the last one takes its full size on disk however little it holds.
        length = math.ceil(shape[-1] / math.ceil(shape[-1] / _CHUNK_SAMPLES))
        rows = shape[:-1] if length < _LEAST_SAMPLES else (1,) * (len(shape) - 1)
        options.set_chunk((*rows, length))
        if checked:
            options.set_fletcher32()
        if dtype.kind != "f":
            options.set_deflate(1)
    return options


def _set_attributes(owner: Any, attrs: Mapping[str, Any]) -> None:
    """Set attributes by h5py's low-level calls, which take a fifth of the time of ``attrs``."""
    for name, value in attrs.items():
        if isinstance(value, str) and value.isascii():
            value = np.array(value.encode() or b"\0")
        elif (value := np.atleast_1d(value)).dtype.kind == "U":
            texts = [text.encode(errors="replace").replace(b"\0", b"") for text in value.tolist()]
            _set_array(owner, name, np.array(texts, object), "texts")
            continue
        kind = _type(value.dtype)
        h5a.create(owner, name.encode(), kind, _space(value.shape)).write(value, kind)


def _set_array(owner: Any, name: str, values: NDArray[Any], special_type: str) -> None:
    in_file, in_memory = _SPECIAL_TYPES[special_type]
    h5a.create(owner, name.encode(), in_file, _space(values.shape)).write(values, in_memory)


def _reference(stored: Any) -> Any:
    return h5r.create(stored, b".", h5r.OBJECT)


@lru_cache
def _type(dtype: np.dtype[Any]) -> Any:
    return h5t.py_create(dtype)


@lru_cache
def _space(shape: tuple[int, ...]) -> Any:
    return h5s.create_simple(shape, tuple(length or h5s.UNLIMITED for length in shape))
