"""A compact revision: a patch that turns a later revision's file into its own, bit for bit.

The file is a small netCDF one, so that every release can say what it is. Its root attribute
``cftlab_base`` names the later file. Its variable ``patch`` is a Zstandard frame made with that
whole file as prefix, and ``header`` a frame with the root attributes as JSON.
"""

import json
import sys
from collections.abc import Mapping
from typing import Any

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_LONGEST_REACH = 31
"""The reach in bits. A match is found up to 2 GB back, and a larger file is only compressed."""


def make_patch(wanted: bytes, base: bytes) -> bytes:
    setting = zstd.CompressionParameter
    reach = min(max((len(wanted) + len(base)).bit_length(), 20), _LONGEST_REACH)
    options: dict[int, int] = {
        setting.compression_level: 1,
        setting.window_log: reach,
        setting.enable_long_distance_matching: True,
        setting.checksum_flag: True,
    }
    return zstd.compress(wanted, options=options, zstd_dict=_prefix(base))


def apply_patch(patch: bytes, base: bytes) -> bytes | None:
    """Return the patched file, or None if it fails its checksum, as with the wrong ``base``."""
    options: dict[int, int] = {zstd.DecompressionParameter.window_log_max: _LONGEST_REACH}
    try:
        return zstd.decompress(patch, _prefix(base), options)
    except (zstd.ZstdError, ValueError):
        return None


def pack(attrs: Mapping[str, Any]) -> bytes:
    return zstd.compress(json.dumps(attrs).encode(), level=15)


def unpack(header: bytes) -> dict[str, Any] | None:
    """Return the unpacked header, or None if it is damaged."""
    try:
        return dict(json.loads(zstd.decompress(header)))
    except (zstd.ZstdError, ValueError):
        return None


def _prefix(base: bytes) -> Any:
    return zstd.ZstdDict(base, is_raw=True).as_prefix
