"""A checksum of a whole stored file, kept in its last bytes.

netCDF's own checksums cover only chunked variables, so no scalar and no attribute. HDF5 ignores
what follows the end of its data, so every reader still opens a sealed file.

The file also lists what the checksum has come to at the end of each block, so that a part can be
checked by itself. A run of blocks is sound if it takes the checksum from the entry before it to its
own last one.
"""

import struct
from collections.abc import Iterator
from io import SEEK_END, BufferedIOBase, RawIOBase
from pathlib import Path
from typing import Any

# It gives the same CRC-32 as zlib, ten times as fast.
from zlib_ng.zlib_ng import crc32

SEAL_ATTRS = {"cftlab_seal": "crc32"}
"""The root attribute of a sealed file. Those of the first release have no seal."""
_READ_AT_ONCE = 2**18
_BLOCK = 2**15
_LIST_END = b"crc32 blocks\n"
_ENTRY = struct.Struct("<I")


def seal(path: Path) -> None:
    with path.open("rb+") as file:
        so_far = list(_checksums(file, path.stat().st_size, _BLOCK))
        listed = b"".join(map(_ENTRY.pack, so_far)) + _LIST_END
        file.write(listed + _text(crc32(listed, so_far[-1])))


def is_intact(path: Path) -> bool | None:
    """Tell whether a file matches its seal. Return None if it does not end in a seal."""
    size = max(path.stat().st_size - len(_text(0)), 0)
    with path.open("rb") as file:
        file.seek(size)
        if not (kept := file.read()).startswith(b"crc32 "):
            return None
        file.seek(0)
        *_, checksum = _checksums(file, size, _READ_AT_ONCE)
        return _text(checksum) == kept


def checksum_of(path: Path) -> int:
    """Return the CRC-32 of all of a file."""
    with path.open("rb") as file:
        *_, checksum = _checksums(file, path.stat().st_size, _READ_AT_ONCE)
    return checksum


def _checksums(file: BufferedIOBase, size: int, step: int) -> Iterator[int]:
    """Yield the checksum of no bytes, and then that of all bytes up to the end of each step."""
    checksum, buffer = 0, memoryview(bytearray(_READ_AT_ONCE))
    yield checksum
    for start in range(0, size, _READ_AT_ONCE):
        read = buffer[: file.readinto(buffer[: size - start])]
        for first in range(0, len(read), step):
            yield (checksum := crc32(read[first : first + step], checksum))


def _text(checksum: int) -> bytes:
    return f"crc32 {checksum:08x}\n".encode()


class CheckedFile(RawIOBase):
    """Reads a sealed file, and gives no byte whose block has changed."""

    def __init__(self, file: BufferedIOBase, size: int, listed: bytes) -> None:
        self._file, self._size, self._listed = file, size, listed
        self._place = 0
        self._held, self._held_from = memoryview(b""), 0

    @classmethod
    def over(cls, file: BufferedIOBase) -> "CheckedFile | None":
        """Return the checked view of an open file, or None if it lists no blocks."""
        end = file.seek(0, SEEK_END) - len(_LIST_END) - len(_text(0))
        if end < _ENTRY.size or (file.seek(end) and file.read(len(_LIST_END))) != _LIST_END:
            return None
        # There is an entry for the start, and one for each block.
        entries = 1 + -(-(end - _ENTRY.size) // (_BLOCK + _ENTRY.size))
        size = file.seek(end - entries * _ENTRY.size)
        return cls(file, size, file.read(end - size))

    def seek(self, offset: int, whence: int = 0) -> int:
        self._place = offset + (0, self._place, self._size)[whence]
        return self._place

    def readinto(self, buffer: Any) -> int:
        start, stop = self._place, min(self._place + len(buffer), self._size)
        if stop <= start:
            return 0
        if not self._held_from <= start < stop <= self._held_from + len(self._held):
            self._hold(start // _BLOCK, -(-stop // _BLOCK))
        part = self._held[start - self._held_from : stop - self._held_from]
        memoryview(buffer).cast("B")[: len(part)], self._place = part, stop
        return len(part)

    def _hold(self, first: int, end: int) -> None:
        start = self._file.seek(first * _BLOCK)
        blocks = self._file.read(min(end * _BLOCK, self._size) - start)
        before, after = (_ENTRY.unpack_from(self._listed, n * _ENTRY.size)[0] for n in (first, end))
        if crc32(blocks, before) != after:
            raise ValueError("its checksum is wrong")
        self._held, self._held_from = memoryview(blocks), start
