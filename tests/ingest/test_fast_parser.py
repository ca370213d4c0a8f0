"""The quick parser either declines a chunk, or gives what the careful one does, bit for bit."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from pipeline.config.log_format import LogFormat
from pipeline.ingest.text import fast
from pipeline.ingest.text.block import parse_rows
from pipeline.ingest.text.reader import sniff
from pipeline.ingest.text.rows import rows_of
from pipeline.ingest.text.source import Source

ROWS = 60
ODD = [
    *("", " ", "NaN", "-nan", "inf", "NA", "#N/A", "9.9e37", "-0", "+5", "5.", ".5", "1e5", "1d5"),
    *("0x10", "1_0", "1,234", "1.234", "1 000", "--", "(5)", "5 kN", '"5"', '"5', "True", "٣"),
]


def both(tmp_path, cells, delimiter, decimal=".", ending="\n", change=None):
    """What each parser makes of the rows, once ``change`` has spoiled their middle line."""
    lines = [delimiter.join(row).replace(".", decimal) for row in cells]
    path = tmp_path / "log.txt"
    path.write_bytes(ending.join([delimiter.join("ABC"), *lines, ""]).encode())
    layout = sniff(Source(path), LogFormat(delimiter=delimiter[0], decimal=decimal))
    lines[ROWS // 2] = change(lines[ROWS // 2]) if change else lines[ROWS // 2]
    quick = fast._parse_plain(ending.join([*lines, ""]).encode(), layout)
    return quick, lambda: parse_rows(rows_of(lines, layout.delimiter), layout)


def numbers(form):
    random = np.random.default_rng(1)
    values = random.normal(size=(ROWS, 3)) * 10.0 ** random.integers(-6, 7, (ROWS, 3))
    return [[form.format(value) for value in row] for row in values.tolist()]


@pytest.mark.parametrize("form", ["{!r}", "{:.5f}", "{:+.17E}", "{:18.6f}", '"{:.4f}"'])
@pytest.mark.parametrize(
    ("delimiter", "decimal"), [(",", "."), (";", ","), ("\t", ","), (" ", "."), ("  ", ",")]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_plain_numbers_are_read_as_python_reads_them(tmp_path, form, delimiter, decimal, ending):
    cells = numbers(form)
    quick, _ = both(tmp_path, cells, delimiter, decimal, ending)
    assert_array_equal(quick.values.T, [[float(c.strip('"')) for c in row] for row in cells])


@pytest.mark.parametrize(("delimiter", "decimal"), [(",", "."), (";", ","), (" ", ".")])
@pytest.mark.parametrize("place", range(3))
def test_an_odd_cell_is_declined_or_read_alike(tmp_path, delimiter, decimal, place):
    taken = 0
    for odd in ODD:

        def change(line, odd=odd):
            cells = line.split(delimiter)
            return delimiter.join([*cells[:place], odd, *cells[place + 1 :]])

        quick, careful = both(tmp_path, numbers("{:.5f}"), delimiter, decimal, change=change)
        if quick is not None:
            block = careful()
            assert_array_equal(quick.values, block.values, err_msg=odd)
            assert not (block.notes or block.ragged or block.unreadable or block.thousands), odd
            taken += 1
    assert 5 < taken < len(ODD)


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_it_does_not_matter_where_pyarrows_blocks_end(tmp_path, monkeypatch, ending):
    cells = [[f"10:00:{second:02}", *row] for second, row in enumerate(numbers("{:.5f}"))]
    monkeypatch.setattr(fast, "_ROWS_AT_ONCE", 0)
    for size in range(1000, 1060):  # That is more than the length of a line.
        monkeypatch.setattr(fast, "_LEAST_AT_ONCE", size)
        quick, _ = both(tmp_path, cells, ",", ending=ending)
        assert_array_equal(quick.values.T, [[float(cell) for cell in row[1:]] for row in cells])
        assert quick.stamps == [[row[0] for row in cells]]


def test_a_cell_of_two_lines_is_declined_wherever_a_block_ends(tmp_path, monkeypatch):
    cells = [[*row, "held"] for row in numbers("{:.5f}")]
    before = sum(len(",".join(row)) + 1 for row in cells[: ROWS // 2])
    monkeypatch.setattr(fast, "_ROWS_AT_ONCE", 0)
    for size in range(before, before + 70):
        monkeypatch.setattr(fast, "_LEAST_AT_ONCE", size)
        remark = '"see\n1,2,3,photo"'  # Its second line looks like a row.
        quick, _ = both(tmp_path, cells, ",", change=lambda s, r=remark: s.replace("held", r))
        assert quick is None, size
