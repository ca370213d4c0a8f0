"""Looks through a binary Excel workbook before calamine reads it."""

import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from pipeline.ingest.formats.cell_marks import CellMarks, shows_percent
from pipeline.ingest.formats.workbook_limits import check_inflation

# The numbers of the kinds of record, from Microsoft's specification [MS-XLSB].
_ROW, _SHARED_CELL, _SHARED_TEXT, _FORMAT, _STYLE, _SHEET, _CELL_STYLES = 0, 7, 19, 44, 47, 156, 617
_FILLED_CELLS = range(2, 12)


def survey_xlsb(archive: zipfile.ZipFile) -> dict[str, CellMarks]:
    """Return each sheet's marks, once its span and its copies of shared texts are within the
    limits.
    """
    styles = _percent_styles(archive)
    texts = _records(archive, "xl/sharedStrings.bin")
    lengths = [len(data) for kind, data in texts if kind == _SHARED_TEXT]
    found, cells, size = {}, 0, 0
    for name, member in _sheets(archive):
        found[name] = marks = CellMarks([], [])
        row = height = width = 0
        for kind, data in _records(archive, member):
            if kind == _ROW:
                (row,) = struct.unpack_from("<I", data)
            elif kind in _FILLED_CELLS:
                column, style = struct.unpack_from("<II", data)
                height, width = max(height, row + 1), max(width, column + 1)
                if style & 0xFFFFFF in styles:
                    marks.percent.append((row, column))
                size += lengths[struct.unpack_from("<I", data, 8)[0]] if kind == _SHARED_CELL else 0
        check_inflation(size, cells := cells + height * width)
    return found


def _records(archive: zipfile.ZipFile, member: str) -> Iterator[tuple[int, bytes]]:
    data = archive.read(member) if member in archive.namelist() else b""
    position = 0
    while position < len(data):
        kind, position = _varint(data, position)
        size, position = _varint(data, position)
        if position + size > len(data):
            raise ValueError("a record is cut short")
        yield kind, data[position : (position := position + size)]


def _varint(data: bytes, position: int) -> tuple[int, int]:
    """Return a number of seven bits a byte, and where it ends.

    The eighth bit says that more follow.
    """
    value = 0
    for shift in (0, 7, 14, 21):
        byte, position = data[position], position + 1
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return value, position


def _text(data: bytes, position: int) -> tuple[str, int]:
    end = position + 4 + 2 * max(struct.unpack_from("<i", data, position)[0], 0)
    return data[position + 4 : end].decode("utf-16-le", "replace"), end


def _sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Return each sheet's name, and the member that holds it."""
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {each.get("Id"): each.get("Target", "") for each in relations}
    for kind, data in _records(archive, "xl/workbook.bin"):
        if kind == _SHEET:
            relation, end = _text(data, 8)
            target = targets.get(relation, "")
            yield _text(data, end)[0], target[1:] if target.startswith("/") else f"xl/{target}"


def _percent_styles(archive: zipfile.ZipFile) -> set[int]:
    codes: dict[int, str] = {}
    formats: list[int] = []
    for kind, data in _records(archive, "xl/styles.bin"):
        if kind == _FORMAT:
            codes[struct.unpack_from("<H", data)[0]] = _text(data, 2)[0]
        elif kind == _CELL_STYLES:
            formats = []  # Those so far were named styles, which cells do not refer to.
        elif kind == _STYLE:
            formats.append(struct.unpack_from("<H", data, 2)[0])
    return {i for i, number in enumerate(formats) if shows_percent(number, codes.get(number, ""))}
