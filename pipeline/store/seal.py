"""A checksum of a whole stored file, kept in its last bytes.

netCDF's own checksums cover only chunked variables, so no scalar and no attribute. HDF5 ignores
what follows the end of its data, so every reader still opens a sealed file.
"""

from io import BufferedIOBase
from pathlib import Path

# It gives the same CRC-32 as zlib, ten times as fast.
from zlib_ng.zlib_ng import crc32

SEAL_ATTRS = {"cftlab_seal": "crc32"}
"""The root attribute of a sealed file. Those of the first release have no seal."""
_BLOCK = 2**18


def seal(path: Path) -> None:
    with path.open("rb+") as file:
        file.write(_seal_of(file, path.stat().st_size))


def is_intact(path: Path) -> bool | None:
    """Tell whether a file matches its seal. Return None if it does not end in a seal."""
    size = max(path.stat().st_size - len(_text(0)), 0)
    with path.open("rb") as file:
        file.seek(size)
        if not (kept := file.read()).startswith(b"crc32 "):
            return None
        file.seek(0)
        return _seal_of(file, size) == kept


def _seal_of(file: BufferedIOBase, size: int) -> bytes:
    checksum, block = 0, memoryview(bytearray(_BLOCK))
    for start in range(0, size, _BLOCK):
        checksum = crc32(block[: file.readinto(block[: size - start])], checksum)
    return _text(checksum)


def _text(checksum: int) -> bytes:
    return f"crc32 {checksum:08x}\n".encode()
