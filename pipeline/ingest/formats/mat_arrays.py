"""The arrays of a MATLAB file of version 4 to 7.3, by dotted name, with structs opened up."""

import re
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

import numpy as np

from pipeline.ingest.limits import MOST_MATLAB_BYTES, check_columns, check_stated_size
from pipeline.results import Array

Leaf = Array | list[str] | Literal["complex", "object"]
"""An array without its dimensions of length one, a list of texts, or the name of any other kind."""
Version = Literal["4", "5", "7.3"]
_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_DEEPEST = 6
_ITEM_BYTES = (8, 4, 4, 2, 2, 1)
"""The size in bytes of each type of number in version 4."""


def load_arrays(path: Path, version: Version) -> dict[str, Leaf]:
    leaves: dict[str, Leaf] = {}
    for name, leaf in _from_hdf5(path) if version == "7.3" else _from_scipy(path, version):
        leaves[name] = leaf
        check_columns(len(leaves))
    return leaves


def version_4_array(data: bytes | memoryview) -> tuple[int, int] | None:
    """Return the bytes and the numbers of the array that ``data`` opens with, if it is of version
    4.
    """
    for order, machine in (("<", 0), (">", 1)):
        kind, rows, columns, is_complex, length = struct.unpack(
            f"{order}5i", bytes(data[:20]).ljust(20, b"\0")
        )
        precision, content = divmod(kind - 1000 * machine, 10)
        plausible = 0 <= precision < 6 and content < 3 and is_complex in (0, 1) and 1 < length < 256
        named = plausible and re.fullmatch(rb"[A-Za-z_][ -~]*\0+", bytes(data[20 : 20 + length]))
        if named and min(rows, columns) >= 0:
            count = rows * columns * (1 + is_complex)
            return 20 + length + count * _ITEM_BYTES[precision], count
    return None


def _from_scipy(path: Path, version: Version) -> Iterator[tuple[str, Leaf]]:
    from scipy.io import loadmat

    data = memoryview(path.read_bytes())
    if version == "4":
        _check_version_4(data)
    elif _check_elements(data):
        yield "", "object"
    del data
    variables = loadmat(path, appendmat=False, simplify_cells=True)
    for name, value in variables.items():
        if not name.startswith("__"):
            yield from _flatten(name, value)


def _check_version_4(data: memoryview) -> None:
    start = total = 0
    while start < len(data):
        size, count = version_4_array(data[start:]) or (len(data) + 1, 0)
        check_stated_size(total := total + 8 * count, MOST_MATLAB_BYTES)
        if (start := start + size) > len(data):
            raise ValueError("an array is cut short")


def _flatten(name: str, value: Any) -> Iterator[tuple[str, Leaf]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flatten(f"{name}.{key}", item)
    elif isinstance(value, str):
        yield name, [value]
    elif isinstance(value, list) or getattr(value, "dtype", np.dtype(float)).kind in "OU":
        items = value if isinstance(value, list) else list(np.ravel(value))
        yield from _flatten_items(name, [list(_flatten("", item)) for item in items])
    elif np.asarray(value).dtype.kind in "fiub":
        yield name, np.asarray(value, dtype=np.float64)
    elif np.asarray(value).dtype.kind == "c":
        yield name, "complex"


def _flatten_items(name: str, items: list[list[tuple[str, Leaf]]]) -> Iterator[tuple[str, Leaf]]:
    """Yield the contents of a cell array or a struct array, given what each of its items holds."""
    texts = [leaf[0] for item in items for key, leaf in item if isinstance(leaf, list) and not key]
    empty = [all(isinstance(v, np.ndarray) and not v.size for _, v in item) for item in items]
    if texts and len(texts) + sum(empty) == len(items):
        yield name, ["" if blank else texts.pop(0) for blank in empty]
        return
    for number, item in enumerate(items, 1):
        for key, leaf in item:
            yield f"{name}({number}){key}", leaf


def _check_elements(data: memoryview) -> bool:
    """Walk the file's elements first: the libraries trust every size and type that they state.

    Returns whether it has objects, such as tables, whose content is in a last, nameless array.
    """
    order = "<" if bytes(data[126:_HEADER_BYTES]) == b"IM" else ">"
    total, has_objects = 0, False
    for kind, content in _elements(data[_HEADER_BYTES:], order, padded=False):
        if kind == _COMPRESSED:
            (size,) = struct.unpack_from(
                f"{order}I", zlib.decompressobj().decompress(content, 8), 4
            )
            check_stated_size(total + size, MOST_MATLAB_BYTES)
            inflated = zlib.decompressobj().decompress(content, size + 8)
            kind, content = next(_elements(memoryview(inflated), order))
        parts = list(_elements(content, order)) if kind == _MATRIX else []
        if len(parts) == 4 and not parts[2][1] and bytes(parts[3][1][2:4]) in (b"IM", b"MI"):
            inner = _elements(parts[3][1][8:], order, padded=False)
            total += sum(_matrix_bytes(part, order) for tag, part in inner if tag == _MATRIX)
            check_stated_size(total, MOST_MATLAB_BYTES)
            has_objects = True
        elif parts:
            check_stated_size(total := total + _matrix_bytes(content, order), MOST_MATLAB_BYTES)
    return has_objects


def _elements(
    data: memoryview, order: str, padded: bool = True
) -> Iterator[tuple[int, memoryview]]:
    start = 0
    while start + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        if kind >> 16:  # A small element keeps its size and content within the eight bytes.
            kind, content, size = kind & 0xFFFF, data[start + 4 : start + 4 + (kind >> 16)], 0
        else:
            content = data[start + 8 : start + 8 + size]
        if len(content) < size or not 1 <= kind <= 18 or kind in (8, 10, 11):
            raise ValueError("an element is cut short or of no known type")
        yield kind, content
        start += 8 + size + (-size % 8 if padded else 0)


def _matrix_bytes(content: memoryview, order: str) -> int:
    """Return the bytes that an array takes once it is read. An empty cell takes none."""
    parts = list(_elements(content, order))
    if not parts:
        return 0
    (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
    kind, is_complex = flags & 0xFF, bool(flags & 0x800)
    if kind >= 16:  # Functions and objects, such as tables, have no plain dimensions.
        return 8 + sum(_matrix_bytes(part, order) for tag, part in parts if tag == _MATRIX)
    count = np.prod(np.frombuffer(parts[1][1], f"{order}i4"), dtype=np.float64)
    check_stated_size(8 * count if kind != 5 else 0, MOST_MATLAB_BYTES)  # A sparse one may be vast.
    inner = [_matrix_bytes(part, order) for tag, part in parts if tag == _MATRIX]
    if kind >= 4 and (inner or len(parts) < 4 + is_complex + 2 * (kind == 5)):
        raise ValueError("an array lacks its values")
    if kind < 4 and count > max(len(inner), 1):
        raise ValueError("an array has fewer items than it claims")
    return int(8 * count if kind != 5 else len(content)) + sum(inner)


def _from_hdf5(path: Path) -> Iterator[tuple[str, Leaf]]:
    import h5py

    total = 0

    def visit(name: str, node: Any, depth: int) -> Iterator[tuple[str, Leaf]]:
        nonlocal total
        # The constant limits links that form a loop.
        total += 8 * getattr(node, "size", 0) + 10_000
        check_stated_size(total, MOST_MATLAB_BYTES)
        if depth > _DEEPEST or "MATLAB_sparse" in node.attrs:
            return
        if "MATLAB_object_decode" in node.attrs:
            yield name, "object"
        elif isinstance(node, h5py.Group):
            for key in node:
                if not key.startswith("#") and isinstance(
                    node.get(key, getlink=True), h5py.HardLink
                ):
                    yield from visit(f"{name}.{key}".lstrip("."), node[key], depth + 1)
        elif node.attrs.get("MATLAB_empty") or node.external or node.is_virtual:
            yield name, np.empty(0)
        elif node.dtype.kind == "O":
            items = [list(visit("", node.file[link], depth + 1)) for link in np.ravel(node[()])]
            items = [[(f".{key}" if key else "", leaf) for key, leaf in item] for item in items]
            # The fields of a struct array are lists of their own, with no class.
            owner, _, field = name.rpartition(".")
            if "MATLAB_class" not in node.attrs and owner:
                for number, item in enumerate(items, 1):
                    yield from ((f"{owner}({number}).{field}{key}", leaf) for key, leaf in item)
            else:
                yield from _flatten_items(name, items)
        elif node.attrs.get("MATLAB_class") in (b"char", "char"):
            yield name, ["".join(map(chr, row)) for row in np.atleast_2d(node[()].T)]
        elif node.dtype.kind in "fiub":
            # MATLAB stores by column.
            yield name, np.squeeze(np.asarray(node[()], dtype=np.float64).T)
        elif node.dtype.names == ("real", "imag"):
            yield name, "complex"

    def check_content(_: str, node: Any) -> None:
        nonlocal total
        check_stated_size(total := total + 8 * (getattr(node, "size", 0) or 0), MOST_MATLAB_BYTES)
        if isinstance(node, h5py.Dataset) and (node.external or node.is_virtual):
            raise ValueError("an array is kept in another file")

    # Python opens the file, so that a fault of the disk is raised as one.
    with path.open("rb") as opened, h5py.File(opened, "r") as file:
        yield from visit("", file, 0)
        # The mat-io library will follow links that were not followed here.
        if "#subsystem#" in file:
            total = 0
            file.visititems(check_content)
