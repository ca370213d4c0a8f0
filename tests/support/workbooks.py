"""Small workbooks with formats of their own, written from the formats' specifications."""

import struct
import zipfile

_ODF = "urn:oasis:names:tc:opendocument:xmlns"


def write_formatted(path, rows, formats):
    """An .xlsx workbook. ``formats`` are by column's letter, and leave out the first row."""
    import openpyxl

    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for letter, code in formats.items():
        for cell in book.active[letter][1:]:
            cell.number_format = code
    book.save(path)
    return path


def _zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def write_ods(path, rows, percent=(), more=""):
    """``percent`` are columns from 0. A text that opens with "<" is a cell's own XML."""

    def cell(column, value):
        if isinstance(value, str):
            text = f'<table:table-cell office:value-type="string"><text:p>{value}</text:p>'
            return value if value.startswith("<") else f"{text}</table:table-cell>"
        kind = "percentage" if column in percent else "float"
        return f'<table:table-cell office:value-type="{kind}" office:value="{value}"/>'

    cells = ("".join(cell(*each) for each in enumerate(row)) for row in rows)
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in cells)
    spaces = " ".join(f'xmlns:{name}="{_ODF}:{name}:1.0"' for name in ("office", "table", "text"))
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Data">{table}{more}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    members = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content}
    manifest = f'<manifest:manifest xmlns:manifest="{_ODF}:manifest:1.0"/>'
    return _zipped(path, members | {"META-INF/manifest.xml": manifest})


def write_xlsb(path, rows, percent=(), first_row=0, first_column=0):
    """``percent`` are columns from 0."""

    def seven_bits(number):
        return (
            bytes([number])
            if number < 128
            else bytes([number % 128 + 128]) + seven_bits(number >> 7)
        )

    def record(kind, data=b""):
        return seven_bits(kind) + seven_bits(len(data)) + data

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def cell(column, value):
        place = struct.pack("<II", column + first_column * bool(column), column in percent)
        if isinstance(value, str):
            return record(6, place + text(value))
        return record(5, place + struct.pack("<d", value))

    cells = b"".join(
        record(0, struct.pack("<I", number + first_row * bool(number)) + bytes(13))
        + b"".join(cell(*each) for each in enumerate(row))
        for number, row in enumerate(rows)
    )
    span = struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1)
    sheet = record(129) + record(148, span) + record(145) + cells + record(146) + record(130)
    listed = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Data"))
    styles = b"".join(record(47, struct.pack("<HH", 0, form) + bytes(12)) for form in (0, 10))
    relation = '<Relationship Id="rId1" Type="x/worksheet" Target="worksheets/sheet1.bin"/>'
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    root = f'<Relationship Id="rId1" Type="{office}/officeDocument" Target="xl/workbook.bin"/>'
    return _zipped(
        path,
        {
            "_rels/.rels": f"<Relationships>{root}</Relationships>",
            "xl/workbook.bin": record(131) + record(143) + listed + record(144) + record(132),
            "xl/_rels/workbook.bin.rels": f"<Relationships>{relation}</Relationships>",
            "xl/styles.bin": record(617, struct.pack("<I", 2)) + styles + record(618),
            "xl/worksheets/sheet1.bin": sheet,
        },
    )
