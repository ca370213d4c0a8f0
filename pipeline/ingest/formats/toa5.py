"""Campbell Scientific TOA5: a line about the logger, then names, units and processing."""

from itertools import pairwise

import numpy as np

from pipeline.config.log_format import LogFormat
from pipeline.errors import counted
from pipeline.ingest.formats.delimited import opens_with
from pipeline.ingest.messages import listed
from pipeline.ingest.record import Record
from pipeline.ingest.text.header import ColumnHeader
from pipeline.ingest.text.reader import read_body, sniff
from pipeline.ingest.text.rows import trimmed
from pipeline.ingest.text.source import Source
from pipeline.results import Flag

_NO_READING = (-7999, -2_147_483_648)
"""The least number of the types FP2 and Long, which a logger stores for NAN."""


def recognises(source: Source) -> bool:
    """Recognise TOA5 by its name in the first lines, or else by its units TS and RN."""
    named, units = r'(?:.*[",;\t])?TOA5\W', r"(?=.*\bTS\b)(?=.*\bRN\b)"
    return opens_with(source, rf"(?:.*\n){{0,4}}(?:\W*{named}|{units})")


def read(source: Source, options: LogFormat) -> Record:
    layout = sniff(source, options)
    rows = [row for row in layout.preamble if trimmed(row.cells)]
    # Units here are free text, such as "Digits", so they are known only by their place.
    for names, units in pairwise(rows):
        if options.header_row is None and {"TS", "RN"} & set(trimmed(units.cells)):
            layout.header = ColumnHeader(trimmed(names.cells), trimmed(units.cells), names.line)
            layout.flags = []
    record = read_body(source, layout.renewed(), options)
    record.time_column = min(record.stamps).position if record.stamps else None
    record.flags += _blank_codes(record)
    return record


def _blank_codes(record: Record) -> list[Flag]:
    found = {}
    for column, values in zip(record.channels, record.readings, strict=True):
        # A channel that goes beyond a code is of another type, in which that number is a reading.
        least = np.fmin.reduce(values, initial=0)
        if least in _NO_READING:
            found[column.name] = int((values == least).sum())
            values[values == least] = np.nan
    if not found:
        return []
    message = (
        f"{counted(sum(found.values()), 'reading')} of {listed(list(found))} held Campbell's code "
        "for no reading, such as -7999; taken as missing."
    )
    return [Flag("info", "missing_code", message)]
