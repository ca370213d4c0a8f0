"""Campbell Scientific TOA5: a line about the logger, then names, units and processing."""

from itertools import pairwise

from pipeline.config.log_format import LogFormat
from pipeline.ingest.clock import set_clock
from pipeline.ingest.formats.delimited import opens_with
from pipeline.ingest.record import Record
from pipeline.ingest.text.header import Header
from pipeline.ingest.text.reader import read_body, sniff
from pipeline.ingest.text.rows import trimmed
from pipeline.ingest.text.source import Source


def recognises(source: Source) -> bool:
    """By its name in the first lines or, where those are gone, by its own two units."""
    named, units = r'(?:.*[",;\t])?TOA5\W', r"(?=.*\bTS\b)(?=.*\bRN\b)"
    return opens_with(source, rf"(?:.*\n){{0,4}}(?:\W*{named}|{units})")


def read(source: Source, options: LogFormat) -> Record:
    layout = sniff(source, options)
    rows = [row for row in layout.preamble if trimmed(row.cells)]
    # Units here are free text, such as "Digits", so they are known only by their place.
    for names, units in pairwise(rows):
        if options.header_row is None and {"TS", "RN"} & set(trimmed(units.cells)):
            layout.header = Header(trimmed(names.cells), trimmed(units.cells), names.line)
            layout.flags = []
    record = read_body(source, layout.renewed(), options)
    if record.stamps and options.time is None and options.rate is None:
        set_clock(record, options.model_copy(update={"time": min(record.stamps).position}))
    return record
