"""Optotrak's text export: frames, frequency and units, then x, y and z of each marker."""

import re

from pipeline.config.log_format import LogFormat
from pipeline.ingest.formats.delimited import opens_with
from pipeline.ingest.markers import find_markers, give_markers_unit
from pipeline.ingest.messages import short_file_flags
from pipeline.ingest.record import Record
from pipeline.ingest.text.reader import read_body, sniff
from pipeline.ingest.text.source import Source


def recognises(source: Source) -> bool:
    return opens_with(source, r"(?:.*\n){0,4}\W*Number of frames\W+\d")


def read(source: Source, options: LogFormat) -> Record:
    layout = sniff(source, options)
    record = read_body(source, layout, options)
    preamble = "\n".join(row.text for row in layout.preamble if row.line != layout.header.line)
    if rate := _stated("Frequency", r"\d+(?:[.,]\d+)?", preamble):
        record.rate = float(rate.replace(",", ".")) or None
    if frames := _stated("Number of frames", r"\d{1,12}", preamble):
        record.flags += short_file_flags(record.samples, int(frames))
    record.markers = find_markers(record, options, expected=not layout.header.names)
    give_markers_unit(record, _stated("Units", r"[a-z]+", preamble) or "mm")
    return record


def _stated(label: str, value: str, preamble: str) -> str | None:
    match = re.search(rf'(?im)^\W*{label}[:=",;\t ]+({value})', preamble)
    return match[1] if match else None
