"""The cells of a workbook's sheets, whether it is an .xlsx, .xlsb, .ods or .xls file."""

import io
import zipfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.errors import InputError, did_you_mean
from pipeline.ingest.formats.cell_marks import CellMarks, shows_percent, xlsx_marks
from pipeline.ingest.formats.ods_cells import survey_ods
from pipeline.ingest.formats.workbook_limits import check_inflation, check_xlsx
from pipeline.ingest.formats.xlsb_cells import survey_xlsb
from pipeline.ingest.libraries import library_flags
from pipeline.ingest.limits import check_columns
from pipeline.ingest.names import name_key
from pipeline.results import Flag

Cells = list[list[Any]]
"""The rows from A1 on: numbers, dates, times and texts, with "" for an empty cell."""


class Sheet(NamedTuple):
    cells: Cells
    marks: Callable[[], CellMarks]
    """A function that finds the marks.

    It may be slow, so it is called only for the chosen sheet.
    """
    flags: tuple[Flag, ...] = ()


def zipped_sheets(path: Path, wanted: int | str | None) -> dict[str, Sheet]:
    """Return the sheet ``wanted``, or else every sheet that is not hidden."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    check_inflation(size=path.stat().st_size)
    # The file is read here, as calamine would blame the workbook for a fault of the disk.
    file = io.BytesIO(path.read_bytes())
    surveyed = _survey(file)
    file.seek(0)
    book = CalamineWorkbook.from_filelike(file)  # This goes by the content, whatever the name.
    visible = {
        sheet.name: sheet.visible == SheetVisibleEnum.Visible
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    }
    found = {}
    for name in _chosen(visible, wanted):
        sheet = book.get_sheet_by_name(name)
        check_columns(sheet.width, f"sheet {name!r}")
        cells: Cells = sheet.to_python(skip_empty_area=False) if sheet.height else []
        if surveyed is None:
            found[name] = Sheet(cells, partial(xlsx_marks, file, name, cells))
        else:
            found[name] = Sheet(cells, partial(surveyed.__getitem__, name))
    return found


def _survey(file: io.BytesIO) -> dict[str, CellMarks] | None:
    """Check the limits. For .xlsb and .ods that finds the marks of every sheet too."""
    with zipfile.ZipFile(file) as archive:
        # zipfile stops at the size that a member claims and then fails its checksum, so reading
        # every member through proves the claims.
        check_inflation(size=sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if any(name.lower().endswith("workbook.xml") for name in names):
            check_xlsx(archive)
            return None
        is_ods = "mimetype" in names and b"opendocument.spreadsheet" in archive.read("mimetype")
        if not is_ods and "xl/workbook.bin" not in names:
            raise InputError(
                "it is a zip archive, but not an .xlsx, .xlsb or .ods workbook",
                remedy="Unpack the logs in it, or save the spreadsheet as .xlsx or CSV",
            )
        if damaged := archive.testzip():
            raise ValueError(f"{damaged} fails its checksum")
        return survey_ods(archive) if is_ods else survey_xlsb(archive)


def xls_sheets(path: Path, wanted: int | str | None) -> dict[str, Sheet]:
    """Return the sheets of an .xls file, as ``zipped_sheets`` does for the others.

    calamine would reserve room for whatever span a sheet claims. xlrd holds only the cells that are
    there, one sheet at a time.
    """
    import xlrd  # type: ignore[import-untyped, unused-ignore]

    check_inflation(size=path.stat().st_size)
    log = io.StringIO()
    book = xlrd.open_workbook(
        file_contents=path.read_bytes(),
        logfile=log,
        on_demand=True,
        ragged_rows=True,
        formatting_info=True,
    )
    sheets, cells, size = {}, 0, 0
    for name in book.sheet_names():
        sheets[name] = sheet = book.sheet_by_name(name)
        check_inflation(cells=(cells := cells + sheet.nrows * sheet.ncols))
        rows = map(sheet.row_values, range(sheet.nrows))
        size += sum(len(value) for row in rows for value in row if isinstance(value, str))
        check_inflation(size=size)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            stamp = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return stamp.time() if cell.value < 1 else stamp
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return "" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def marks(sheet: Any) -> CellMarks:
        codes = {key: each.format_str or "" for key, each in book.format_map.items()}
        keys = [style.format_key for style in book.xf_list]
        styles = {i for i, key in enumerate(keys) if shows_percent(key, codes.get(key, ""))}
        places = (
            (r, c, cell) for r, row in enumerate(sheet.get_rows()) for c, cell in enumerate(row)
        )
        return CellMarks([(r, c) for r, c, cell in places if cell.xf_index in styles], [])

    flags = tuple(library_flags("xlrd", log.getvalue().splitlines(), "info"))
    return {
        name: Sheet(
            [
                [*map(value, row), *[""] * (sheets[name].ncols - len(row))]
                for row in sheets[name].get_rows()
            ],
            partial(marks, sheets[name]),
            flags,
        )
        for name in _chosen({name: not s.visibility for name, s in sheets.items()}, wanted)
    }


def _chosen(visible: Mapping[str, bool], wanted: int | str | None) -> list[str]:
    names = list(visible)
    if wanted is None:
        return [name for name in names if visible[name]]
    for name in names:
        if isinstance(wanted, str) and name_key(name) == name_key(wanted):
            return [name]
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
        return [names[int(wanted) - 1]]
    raise InputError(f"there is no sheet {wanted!r}", remedy=did_you_mean(wanted, names))
