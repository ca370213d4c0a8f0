"""Lets a re-run take over the cleaning of a specimen's current revision.

A revision's file starts with the groups that the cleaning made. When those had just been written,
they were a whole HDF5 file, and later writes changed only its head. A note beside the revisions
keeps that head, the checksum of that file, and the cleaning's decisions.

The note saves time and nothing else. One that is lost, damaged or of another cleaning is ignored.
"""

import json
from base64 import b64decode, b64encode
from contextlib import suppress
from dataclasses import asdict
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from h5py import h5d
from numpy.typing import NDArray
from zlib_ng.zlib_ng import crc32

from pipeline.quality.cleaned import Cleaned
from pipeline.results import Flag, Results, dataset_of
from pipeline.store.parsed_log import read_whole
from pipeline.store.seal import checksum_of

_HEAD = 4096
"""This many bytes hold HDF5's superblock and the list of the first groups."""


class Recalled(NamedTuple):
    cleaned: Cleaned
    start: bytes
    """A file that holds the cleaning's groups, with which the next revision can start."""


def write_note(note: Path, key: str, cleaned: Cleaned, draft: Path) -> None:
    """Write the note on a ``draft`` that holds only the groups of ``cleaned``.

    ``key`` is a digest of all that the cleaning depends on.
    """
    with draft.open("rb") as file:
        head = np.frombuffer(file.read(_HEAD), np.uint8)
    tables = {
        name: [{n: (v.dims, v.values, v.attrs) for n, v in group.variables.items()}, group.attrs]
        for name, group in cleaned.results.groups.items()
        if name != "channels"
    }
    content = {
        "file": {"head": head, "size": draft.stat().st_size, "checksum": checksum_of(draft)},
        "tables": tables,
        "flags": list(map(asdict, cleaned.results.flags)),
        "decisions": cleaned.decisions,
    }
    text = json.dumps(content, default=_as_json).encode()
    note.write_bytes(_first_line(key, text) + text)


def recall(note: Path, key: str, revision: Path) -> Recalled | None:
    """Return the cleaning with that ``key``, if the note and the revision both hold it intact."""
    with suppress(OSError):
        line, end, text = note.read_bytes().partition(b"\n")
        if line + end != _first_line(key, text):
            return None
        content = json.loads(text, object_hook=_from_json)
        if start := _start_of(revision, **content["file"]):
            return Recalled(_cleaned(content, start), start)
    return None


def _first_line(key: str, text: bytes) -> bytes:
    return f"{key} {crc32(text):08x}\n".encode()


def _start_of(revision: Path, head: NDArray[np.uint8], size: int, checksum: int) -> bytes | None:
    with revision.open("rb") as file:
        file.seek(len(head))
        start = head.tobytes() + file.read(size - len(head))
    return start if crc32(start) == checksum else None


def _cleaned(content: dict[str, Any], start: bytes) -> Cleaned:
    channels = h5py.File(BytesIO(start), rdcc_nbytes=0)["channels"]

    def history(name: str) -> NDArray[Any]:
        return read_whole(h5d.open(channels.id, name.encode()))

    groups = {
        name: dataset_of({n: tuple(v) for n, v in variables.items()}, attrs=attrs)
        for name, (variables, attrs) in content["tables"].items()
    }
    flags = [Flag(**flag) for flag in content["flags"]]
    return Cleaned(Results(groups, flags), history, content["decisions"])


def _as_json(value: NDArray[Any] | np.generic) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if value.dtype.kind == "U":  # As bytes, each text would take four times the longest one.
        return {"dtype": value.dtype.str, "texts": value.tolist()}
    content = b64encode(value.tobytes()).decode()
    return {"dtype": value.dtype.str, "shape": value.shape, "bytes": content}


def _from_json(found: dict[str, Any]) -> Any:
    match found:
        case {"dtype": str(dtype), "texts": texts}:
            return np.array(texts, dtype)
        case {"dtype": str(dtype), "shape": shape, "bytes": content}:
            return np.frombuffer(b64decode(content), dtype).reshape(shape)
    return found
