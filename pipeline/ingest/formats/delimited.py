"""Delimited text of any make, and the makes that need nothing more."""

import re
from collections.abc import Sequence

from pipeline.config.log_format import LogFormat
from pipeline.ingest.record import Record
from pipeline.ingest.text.reader import read_body, sniff
from pipeline.ingest.text.rows import Row
from pipeline.ingest.text.source import Source
from pipeline.units import factor, fits

_VALUE = (
    r"[\s_]*(?:[(\[](?P<before>[\w/]+)[)\]])?[\s:=]+(?P<number>\d+(?:[.,]\d+)?)\s*(?P<after>\S*)"
)
# A bare "Frequency" is left out: in a cyclic test it is as likely that of the loading.
_RATE = re.compile(
    r"(?i)\W*(?:(?:sampl\w+|scan|acquisition|data|frame|capture|log\w*)[ _]?(?:rate|freq\w*)"
    rf"|abtastrate|fs|rate(?=.*hz)){_VALUE}"
)
_INTERVAL = re.compile(rf"(?i)\W*(?:(?:sampl\w+|scan|log\w*)[ _]?(?:interval|period)|dt){_VALUE}")


def recognises(source: Source) -> bool:
    return source.is_text


def is_testsuite(source: Source) -> bool:
    return opens_with(source, r"File Path:.*\nTest:.*\nTest Run:")


def is_bluehill(source: Source) -> bool:
    """By its own names for the first two channels, over units in brackets."""
    table = r'(?m)^\W*Time\W+(?:Extension|Displacement)\b.*\n\W*\((?:s|sec|min)\)"?[,;\t]'
    return source.is_text and re.search(table, "\n".join(source.head[:200])) is not None


def opens_with(source: Source, pattern: str) -> bool:
    if not source.is_text:
        return False
    opening = "\n".join(line[:1000] for line in source.head[:8] if line.strip())
    return re.match(rf'(?i)[\s"]*{pattern}', opening) is not None


def read(source: Source, options: LogFormat) -> Record:
    layout = sniff(source, options)
    record = read_body(source, layout, options)
    record.rate = stated_rate(layout.preamble)
    return record


def stated_rate(preamble: Sequence[Row]) -> float | None:
    """In Hz, from a line such as ``Sample rate: 10 Hz`` above the table."""
    for row in preamble:
        text = (row.text or " ".join(row.cells))[:200]
        text = re.sub(r'["\t;|]|(?<!\d),|,(?!\d)', " ", text)
        match = _RATE.match(text) or _INTERVAL.match(text)
        if not match or re.fullmatch(r"[1-9]\d{0,2},\d{3}", match["number"]):
            continue
        value, unit = float(match["number"].replace(",", ".")), match["before"] or match["after"]
        if value and match.re is _INTERVAL and fits(unit, "time"):
            return 1 / (value * factor(unit, "time"))
        if value and match.re is _RATE:
            size = {"": 1, "hz": 1, "khz": 1000, "s/s": 1, "sps": 1, "fps": 1, "samples/s": 1}
            return value * size[unit.lower()] if unit.lower() in size else None
    return None
