"""Delimited text of any make, and the makes that need nothing more."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pipeline.config.log_format import LogFormat
from pipeline.ingest.lookup import find_column
from pipeline.ingest.messages import listed, option_remedy
from pipeline.ingest.record import Record
from pipeline.ingest.text.reader import read_body, sniff
from pipeline.ingest.text.rows import Row
from pipeline.ingest.text.source import Source
from pipeline.results import Flag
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
_STEP = re.compile(r"\s*dt\s*=\s*(?=[\d.,]*[1-9])(\S+ ?\w*)")


def recognises(source: Source) -> bool:
    return source.is_text


def is_testsuite(source: Source) -> bool:
    return opens_with(source, r"File Path:.*\nTest:.*\nTest Run:")


def is_bluehill(source: Source) -> bool:
    """Recognise Bluehill by its names for the first two channels, above units in brackets."""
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
    return _at_one_rate(record, layout.preamble, options)


def _at_one_rate(record: Record, preamble: Sequence[Row], options: LogFormat) -> Record:
    """Keep only the channels that have the rate of the time column.

    catman writes channels of different rates side by side, each under its own ``dt =``.
    """
    cells = next((row.cells for row in preamble if row.cells and _STEP.match(row.cells[0])), [])
    stated = {position: _STEP.match(cell) for position, cell in enumerate(cells, 1)}
    steps = {position: match[1] for position, match in stated.items() if match}
    if len(set(steps.values())) < 2:
        return record
    wanted = record.channels[
        0 if options.time is None else find_column(record.channels, options.time)
    ]
    own = steps.get(wanted.position)
    others = [column for column in record.channels if steps.get(column.position, own) != own]
    keep = [index for index, column in enumerate(record.channels) if column not in others]
    readings = record.readings[keep]
    samples = int(np.flatnonzero(np.isfinite(readings).any(axis=0)).max(initial=0)) + 1
    message = f"Did not read {listed([c.name for c in others])}: sampled at another rate."
    remedy = "Give them a log of their own. " + option_remedy("time", "their time column") + "."
    flag = Flag("warning" if options.time is None else "info", "channels_not_read", message, remedy)
    record.stamps = {column: texts[:samples] for column, texts in record.stamps.items()}
    channels, flags = [record.channels[index] for index in keep], [*record.flags, flag]
    return replace(
        record, channels=channels, readings=readings[:, :samples], flags=flags, rate=None
    )


def stated_rate(preamble: Sequence[Row]) -> float | None:
    """Return the rate in Hz from a line such as ``Sample rate: 10 Hz`` above the table."""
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
