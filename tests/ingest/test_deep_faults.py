"""Only a file's ends are sniffed, so each of these faults lies where nothing has looked."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pipeline.errors import InputError
from pipeline.ingest.buffer import Buffer
from pipeline.ingest.text import source
from tests.support.log_files import read, values, warned

ROWS, DEEP = 3000, 1500
LINE = DEEP + 2
HEADER = "Time (s),Load (kN),Pot (mm)"
LOAD = np.arange(ROWS) % 7 + 1.125


@pytest.fixture(autouse=True, params=[21_001, 44_000])
def small_pieces(monkeypatch, request):
    """So that a small file has a head, a tail and several chunks between them.

    Half of the larger chunk is still parsed by pyarrow.
    """
    sizes = {"CHUNK_BYTES": request.param, "_HEAD_BYTES": 8192, "_TAIL_BYTES": 2048}
    for name, size in sizes.items():
        monkeypatch.setattr(source, name, size)


def log_with(*deep, replace=1, header=HEADER, end=""):
    rows = [f"{n / 4:.2f},{LOAD[n]},{n}.5{end}" for n in range(ROWS)]
    rows[DEEP : DEEP + replace] = deep
    return "\n".join([header, *rows, ""])


@pytest.mark.parametrize("delimiter", [",", "\t", " "])
@pytest.mark.parametrize(
    ("ending", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-16"), ("\r", "cp1252")]
)
def test_chunks_join_up(tmp_path, delimiter, ending, encoding):
    text = log_with(replace=0).replace(",", delimiter).replace("\n", ending)
    log = read(tmp_path, text.encode(encoding))
    assert_array_equal(log["reading"], [np.arange(ROWS) / 4, LOAD, np.arange(ROWS) + 0.5])
    assert log["reading"].values.flags.c_contiguous
    assert not warned(log)


@pytest.mark.parametrize("cell", ["3.1x5", "1.2.3", "True", "12\0\0\0 34", '"3.5', "1_0"])
def test_a_bad_cell_is_missing_and_flagged(tmp_path, cell):
    log = read(tmp_path, log_with(f"375.00,{cell},1500.5").replace('"3.5', '"3.5z'))
    assert_array_equal(values(log, "Load"), np.where(np.arange(ROWS) == DEEP, np.nan, LOAD))
    assert f"line {LINE}" in warned(log)["unreadable_cells"]


@pytest.mark.parametrize("end", ["", ","])
@pytest.mark.parametrize("row", ["375.00,1500.5", "375.00,3,125,1500.5", "375.00"])
def test_a_ragged_row_shifts_nothing(tmp_path, row, end):
    log = read(tmp_path, log_with(row + end, end=end))
    assert np.isnan(log["reading"][:, DEEP]).all()
    assert_array_equal(np.delete(values(log, "Load"), DEEP), np.delete(LOAD, DEEP))
    assert f"line {LINE}" in warned(log)["ragged_rows"]


def test_a_long_row_does_not_hide_a_short_one(tmp_path):
    log = read(tmp_path, log_with("375.00,1500.5", "375.25,1,2,3", replace=2))
    assert np.isnan(log["reading"][:, DEEP : DEEP + 2]).all()


def test_a_run_of_short_rows_has_lost_its_last_channel(tmp_path):
    log = read(tmp_path, log_with(*(f"{375 + n / 4},9.5" for n in range(4)), replace=4))
    assert_array_equal(log["reading"][1:, DEEP], [9.5, np.nan])
    assert "short_rows" in warned(log)


def test_stray_quotes_swallow_no_rows(tmp_path):
    rows = ['375.00,1.5,1.5,"six', "375.25,2.5,2.5,ok", '375.50,3.5,3.5,inch"']
    log = read(tmp_path, log_with(*rows, replace=3, header=f"{HEADER},Note", end=",ok"))
    assert log.sizes["sample"] == ROWS
    assert_array_equal(values(log, "Load")[DEEP : DEEP + 3], [1.5, 2.5, 3.5])


def test_the_header_again_is_passed_over(tmp_path):
    log = read(tmp_path, log_with("", HEADER.upper(), replace=0))
    assert_array_equal(values(log, "Load"), LOAD)
    assert not warned(log)


@pytest.mark.parametrize(
    "lines",
    [
        ["Time (s),Pot (mm),Load (kN)"],
        ["Time (s),Load (kip),Pot (mm)"],
        ["Time (s),Load (kip),Pot (in)", "Gauge,A,B"],
    ],
)
def test_another_header_is_refused_until_one_is_chosen(tmp_path, lines):
    content = log_with(*lines, replace=0)
    with pytest.raises(InputError, match=rf"line {LINE}: a second table.*header_row.*--header-row"):
        read(tmp_path, content)
    assert_array_equal(read(tmp_path, content, header_row=1)["reading"][1], LOAD[:DEEP])
    assert_array_equal(read(tmp_path, content, header_row=LINE)["reading"][1], LOAD[DEEP:])


def test_the_same_names_over_other_units_are_refused(tmp_path):
    content = log_with("Time,Load,Pot", "s,kip,in", replace=0, header="Time,Load,Pot\ns,kN,mm")
    with pytest.raises(InputError, match="other names or units"):
        read(tmp_path, content)


@pytest.mark.parametrize("cell", ["3,5", "3,125"])
def test_another_decimal_mark_is_refused(tmp_path, cell):
    content = log_with("375.00,@,1500.5").replace(",", ";").replace("@", cell)
    with pytest.raises(InputError, match=rf"line {LINE}: .*decimal = "):
        read(tmp_path, content)


def test_the_decimal_mark_may_show_only_after_a_long_idle_start(tmp_path):
    idle = "0;0\n" * 5000
    log = read(tmp_path, f"F;d\n{idle}1,234;0,5\n{idle}")
    assert_allclose(log["reading"][:, 5000], [1.234, 0.5])
    with pytest.raises(InputError, match="decimals or thousands"):
        read(tmp_path, f"F;d\n{idle}1,234;5\n{idle}")


def test_a_column_that_fills_only_in_the_middle(tmp_path):
    header = f"{HEADER},Late (mm),Note"
    log = read(tmp_path, log_with("375.00,1,2,7.5,crack", header=header, end=",,"))
    assert list(log["name"].values) == ["Time", "Load", "Pot", "Late"]
    assert np.nansum(values(log, "Late")) == 7.5
    assert not warned(log)


def test_the_buffer_keeps_its_order_as_it_grows():
    whole = np.arange(60.0).reshape(3, 20)
    buffer = Buffer(3, 2)
    for start in range(0, 20, 3):
        buffer.append(whole[:, start : start + 3])
    assert_array_equal(buffer.finish([0, 2], 19), whole[[0, 2], :19])
