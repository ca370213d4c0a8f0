"""Refuses a small workbook that would unpack into a huge one, before its reader sees it."""

import re
import zipfile
from collections.abc import Iterator

from pipeline.errors import InputError
from pipeline.ingest.limits import MOST_INFLATED_BYTES, MOST_SHEET_CELLS

_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,7})(\d{1,12})""")
_SHARED_STRING = re.compile(rb"""\st\s*=\s*["']s["'][^<]*<(?:\w+:)?v>(\d{1,9})""")
_STRING_END = re.compile(rb"</(?:\w+:)?si>|<(?:\w+:)?si/>")
_ROW_END = re.compile(rb"</(?:\w+:)?(?:row|si)>")
_BLOCK_BYTES = 2**22
_REMEDY = "Save the sheet of readings as CSV, which may be far larger"


def check_xlsx(archive: zipfile.ZipFile) -> None:
    members = archive.infolist()
    lengths = [
        len(text)
        for member in members
        if "sharedstrings" in member.filename.lower()
        for block in member_blocks(archive, member)
        for text in _STRING_END.split(block)[:-1]
    ]
    cells = copied = 0
    for member in members:
        rows = columns = 0
        for block in member_blocks(archive, member):
            if references := _REFERENCE.findall(block):
                letters, numbers = (set(each) for each in zip(*references, strict=True))
                rows = max(rows, *map(int, numbers))
                columns = max(columns, *map(_column_number, letters))
            # The reader copies a shared text into every cell that uses it.
            used = map(int, _SHARED_STRING.findall(block))
            copied += sum(lengths[index] for index in used if index < len(lengths))
        cells += rows * columns if "sheet" in member.filename.lower() else 0
    check_inflation(copied, cells)


def check_inflation(size: int = 0, cells: int = 0) -> None:
    """Refuse a workbook that unpacks to too many bytes, or whose sheets span too many cells."""
    if size > MOST_INFLATED_BYTES:
        limit = f"{MOST_INFLATED_BYTES / 1e6:g} MB"
        problem = f"the spreadsheet unpacks to more than the limit of {limit}"
        raise InputError(problem, remedy=_REMEDY)
    if cells > MOST_SHEET_CELLS:
        raise InputError(
            f"its sheets span {cells:,} cells, over the limit of {MOST_SHEET_CELLS:,}",
            remedy=f"Clear any stray cell far from the table. Or: {_REMEDY}",
        )


def member_blocks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """Yield a member's content in blocks that end after a whole row or text."""
    rest = b""
    with archive.open(member) as file:
        while block := file.read(_BLOCK_BYTES):
            ends = [match.end() for match in _ROW_END.finditer(block)]
            if ends or len(rest) > 4 * _BLOCK_BYTES:
                end = ends[-1] if ends else len(block)
                yield rest + block[:end]
                rest = block[end:]
            else:
                rest += block
    yield rest


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number
