"""The formats of logs. A new one is a module and a line in ``FORMATS``."""

from collections.abc import Callable
from typing import NamedTuple

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError, did_you_mean
from pipeline.ingest.formats import (
    c3d_file,
    catman_binary,
    delimited,
    excel,
    krypton,
    lvm,
    matlab,
    mts793,
    optotrak_binary,
    optotrak_text,
    tdms,
    toa5,
)
from pipeline.ingest.record import Record
from pipeline.ingest.text.source import Source


class Format(NamedTuple):
    name: str
    recognises: Callable[[Source], bool]
    read: Callable[[Source, LogFormat], Record]


# The first that recognises a file's content reads it.
FORMATS = (
    Format("excel", excel.recognises, excel.read),
    Format("tdms", tdms.recognises, tdms.read),
    Format("matlab", matlab.recognises, matlab.read),
    Format("catman-binary", catman_binary.recognises, catman_binary.read),
    Format("c3d", c3d_file.recognises, c3d_file.read),
    Format("optotrak-binary", optotrak_binary.recognises, optotrak_binary.read),
    Format("optotrak-text", optotrak_text.recognises, optotrak_text.read),
    Format("mts-793", mts793.recognises, mts793.read),
    Format("mts-testsuite", delimited.is_testsuite, delimited.read),
    Format("lvm", lvm.recognises, lvm.read),
    Format("toa5", toa5.recognises, toa5.read),
    Format("bluehill", delimited.is_bluehill, delimited.read),
    Format("krypton", krypton.recognises, krypton.read),
    Format("delimited", delimited.recognises, delimited.read),
)


def choose_format(source: Source, stated: str | None) -> Format:
    by_name = {each.name: each for each in FORMATS}
    if stated is not None:
        if stated.lower() not in by_name:
            raise InputError(f"there is no format {stated!r}", remedy=did_you_mean(stated, by_name))
        return by_name[stated.lower()]
    for each in FORMATS:
        if each.recognises(source):
            return each
    raise InputError(
        "it is not text, and not in a binary format that cftlab knows",
        remedy="Export it from the logger's program as delimited text, such as CSV",
    )
