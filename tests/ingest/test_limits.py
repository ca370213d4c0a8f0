"""A file over a limit is refused without the memory that it asks for."""

import struct
import subprocess
import sys
import zipfile
import zlib

import numpy as np
import pytest

from tests.support.log_files import catman_binary, optotrak_binary, write_mat, write_objects, xls
from tests.support.workbooks import write_ods, write_xlsb


def wide(path):
    path.write_text(("1," * 10_000 + "1\n") * 3)


def long_line(path):
    path.write_text("a,b\n" + "1.0000000,2.0000000\n" * 20_000 + "9" * 1_000_001 + "\n1,2\n")


def zeros(path):
    with path.open("wb") as file:
        file.write(b"a,b\n" + b"1.000000000000000,2.000000000000000\n" * 200)
        file.truncate(50 * 10**6)


def many_frames(path):
    path.write_bytes(optotrak_binary(np.ones((1, 300, 3)), promised=2**31 - 1))


def many_markers(path):
    path.write_bytes(optotrak_binary(np.ones((1, 4000, 3))))


def far_cell(path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    book.save(path)


def shared_text(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/workbook.xml", "")
        book.writestr("xl/sharedStrings.xml", f"<sst><si><t>{'x' * 10**6}</t></si></sst>")
        book.writestr("xl/worksheets/sheet1.xml", '<row><c t="s"><v>0</v></c></row>' * 1000)


def inflating_array(path):
    packed = zlib.compress(struct.pack("<II", 14, 4_000_000_000))
    header = b"MATLAB 5.0".ljust(124) + b"\0\x01IM"
    path.write_bytes(header + struct.pack("<II", 15, len(packed)) + packed)


def unwritten_array(path):
    import h5py

    with h5py.File(write_mat(path, {}, "7.3"), "r+") as file:
        file.create_dataset("a", (10**6, 10**6), "f8", chunks=(10, 10))


def too_long(path):
    with path.open("wb") as file:
        file.write(b"a,b\n1,2\n")
        file.truncate(8 * 10**9 + 1)  # sparse: it takes no room


def packed_blanks(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/workbook.xml", "")
        with book.open("xl/worksheets/sheet1.xml", "w") as sheet:
            for _ in range(501):
                sheet.write(b" " * 10**6)


def far_cells_of_old_workbook(path):
    path.write_bytes(xls(**{f"S{n}": {(0, 0): 1, (65_535, 255): 2} for n in range(200)}))


def cell_beyond_old_workbook(path):
    path.write_bytes(xls(S={(0, 0): 1, (65_535, 65_535): 2}))


def many_values(path):
    """A TDMS segment whose one channel claims 2**40 doubles."""
    name = b"/'G'/'Load'"
    index = struct.pack("<IIIQI", 20, 10, 1, 2**40, 0)
    meta = struct.pack("<II", 1, len(name)) + name + index
    path.write_bytes(b"TDSm" + struct.pack("<IIQQ", 14, 4713, len(meta) + 2**43, len(meta)) + meta)


def long_catman_channel(path):
    path.write_bytes(catman_binary([("F", "kN", np.ones(4), 1)], promised=2**31))


def vast_old_array(path):
    path.write_bytes(struct.pack("<5i", 0, 10**5, 10**5, 0, 2) + b"a\0" + bytes(64))


def vast_table(path):
    import h5py
    import pandas as pd

    with h5py.File(write_objects(path, {"T": pd.DataFrame({"F": [1.0]})}, "v7.3"), "r+") as file:
        file["#refs#"].create_dataset("vast", (10**6, 10**6), "f8", chunks=(10, 10))


def repeated_cells(path):
    cell = 'table:number-columns-repeated="1000" office:value-type="float" office:value="1"'
    row = 'table:table-row table:number-rows-repeated="1000000"'
    write_ods(path, [[1]], more=f"<{row}><table:table-cell {cell}/></table:table-row>")


def repeated_spaces(path):
    write_ods(path, [['a<text:s text:c="2000000000"/>']])


def far_binary_cell(path):
    write_xlsb(path, [[1, 2], [3, 4]], first_row=999_998, first_column=9_998)


REFUSALS = {
    long_catman_channel: "header claims 17.2 GB",
    vast_old_array: "header claims 80.0 GB",
    vast_table: "header claims 8,000.0 GB",
    repeated_cells: "unpacks to more than",
    repeated_spaces: "unpacks to more than",
    far_binary_cell: "span 10,000,000,000 cells",
    too_long: "it is 8 GB, over the limit of 8 GB",
    wide: "10,001 columns",
    long_line: "line 20002: a line may be 1 MB",
    zeros: "zero bytes",
    many_frames: "header claims 7,730.9 GB",
    many_markers: "12,000 columns",
    many_values: "no rows of numbers",
    far_cell: "span 17,179,869,184 cells",
    shared_text: "unpacks to more than",
    packed_blanks: "unpacks to more than",
    far_cells_of_old_workbook: "span 33,554,432 cells",
    cell_beyond_old_workbook: "cannot be read as a spreadsheet",
    inflating_array: "header claims 4.0 GB",
    unwritten_array: "header claims 8,000.0 GB",
}
# The libraries are loaded first, since the address space that they take varies by machine.
UNDER_A_CAP = """
import resource, sys
import h5py, nptdms, pandas, psutil, python_calamine, scipy.io, xarray, xlrd
import pipeline.ingest, pipeline.run.check
from flows.cli import main

cap = psutil.Process().memory_info().vms + 400 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for arguments in [*(["inspect", name] for name in sys.argv[1:]), ["check", "long"]]:
    try:
        main(arguments)
    except SystemExit as stopped:
        print("status", stopped.code, flush=True)
"""


def test_every_limit_is_a_refusal_under_a_memory_cap(tmp_path):
    if sys.platform != "linux":
        pytest.skip("needs the resource module, and a system that enforces its cap")
    for write in REFUSALS:
        write(tmp_path / write.__name__)
    (tmp_path / "configs/specimens").mkdir(parents=True)
    too_long(tmp_path / "configs/specimens/long.toml")
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, *(write.__name__ for write in REFUSALS)],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=True,
    )
    *said, rest = done.stdout.split("status 1\n")
    assert not rest
    for text, message in zip(said, [*REFUSALS.values(), "1 MB"], strict=True):
        assert message in text
