"""Restores the usual form of a LabVIEW measurement file whose lines cannot be split as they are."""

import re
from collections.abc import Iterator, Sequence

from pipeline.config.log_format import LogFormat
from pipeline.ingest.text.source import Chunk, Source

_Edit = tuple[bytes, bytes]
"""A pattern, and what takes its place."""
_COMMA_NUMBER = re.compile(rb"(\d),(\d+(?:[eE][-+]?\d+)?)(?=,|\r?$)")
_ROW_OF_NUMBERS = re.compile(rb"(?m)^(?:X0,|Delta_X,|Time,|,*(?:[-+]?(?:\d|Inf)|NaN)).*")


class _Edited(Source):
    def __init__(self, source: Source, edits: Sequence[_Edit], commas: bool) -> None:
        self._edits, self._commas = edits, commas
        super().__init__(source.path, source.stated_encoding)

    def chunks(self, first_line: int = 1, size: int | None = None) -> Iterator[Chunk]:
        for data, line in super().chunks(first_line, size):
            for pattern, replacement in self._edits:
                data = re.sub(pattern, replacement, data)
            if self._commas:
                data = _ROW_OF_NUMBERS.sub(lambda row: _COMMA_NUMBER.sub(rb"\1.\2", row[0]), data)
            yield Chunk(data, line)


def as_written(source: Source, options: LogFormat) -> Source:
    """Return the file without comment marks, with its tabs restored and with decimal points."""
    head = "\n".join(source.head[:200])
    edits: list[_Edit] = []
    if re.search(r"(?m)^(?:[%#]+|//) ?LabVIEW Measurement", head):
        edits.append((rb"(?m)^(?:%+|#+|//) ?", b""))
    gaps = {len(gap) for gap in re.findall(r"(?m)^\W*(?:Writer_Version|Separator)( +)\w", head)}
    if gaps and min(gaps) > 1 and options.delimiter is None:
        edits.append((b" " * min(gaps) if len(gaps) == 1 else rb" {2,}", b"\t"))
    if commas := _commas_do_two_jobs(head):
        edits.append((rb"(?m)^(Decimal_Separator,),", rb"\1."))
    return _Edited(source, edits, commas) if edits else source


def _commas_do_two_jobs(head: str) -> bool:
    """Return whether commas both separate the cells and mark the decimals.

    LabVIEW then writes every number with decimals, so each number is two cells.
    """
    table = re.search(r"(?m)^\W*(X_Value,.*)\n(.*)", head)
    if not table or not re.search(r"(?m)^\W*Decimal_Separator,,", head) or "." in table[2]:
        return False
    names = [name for name in table[1].split(",") if name.strip() not in ("", "Comment")]
    return '"' not in table[2] and len(table[2].rstrip(", ").split(",")) > len(names)
