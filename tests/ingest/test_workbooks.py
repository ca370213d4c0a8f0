"""What a spreadsheet shows, in each of its formats."""

import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pipeline.errors import InputError
from pipeline.ingest import read_log, read_table
from tests.support.log_files import labels, values, warned, xls
from tests.support.workbooks import write_formatted, write_ods, write_xlsb

STEPS = np.arange(8)


def write_xls(path, rows):
    cells = {(r, c): value for r, row in enumerate(rows) for c, value in enumerate(row)}
    path.write_bytes(xls(percent=(1,), Data=cells))
    return path


WRITERS = {
    "xlsx": lambda path, rows: write_formatted(path, rows, {"B": "0.0%"}),
    "xlsb": lambda path, rows: write_xlsb(path, rows, percent=(1,)),
    "ods": lambda path, rows: write_ods(path, rows, percent=(1,)),
    "xls": write_xls,
}


def table(heading):
    return [["Time (s)", heading, "Load (kN)"], *([n / 2, n / 100, 1.5 * n] for n in range(8))]


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize(
    ("heading", "unit", "step"),
    [("Drift (%)", "%", 1), ("Drift", "%", 1), ("Drift (mm/mm)", "mm/mm", 0.01)],
)
def test_percentages(tmp_path, kind, heading, unit, step):
    log = read_log(WRITERS[kind](tmp_path / "log", table(heading)))
    assert labels(log) == [("Time", "s"), ("Drift", unit), ("Load", "kN")]
    assert_allclose(log["reading"], [STEPS / 2, STEPS * step, 1.5 * STEPS])
    assert not warned(log)


@pytest.mark.parametrize("code", ['0.00"%"', r"0.00\%"])
def test_a_sign_that_is_only_text_scales_nothing(tmp_path, code):
    log = read_log(write_formatted(tmp_path / "a.xlsx", table("Drift (%)"), {"B": code}))
    assert_allclose(values(log, "Drift"), STEPS / 100)


def test_a_table_gives_a_percentage_as_it_is_shown(tmp_path):
    assert read_table(WRITERS["xlsx"](tmp_path / "a.xlsx", table("Drift"))).rows[7][1] == "7%"


@pytest.mark.parametrize("code", ["h:mm:ss", "[h]:mm:ss"])
def test_times_over_several_midnights(tmp_path, code):
    rows = [["Time", "Load"], *([0.75 + n / 4, n] for n in range(8))]
    log = read_log(write_formatted(tmp_path / "a.xlsx", rows, {"A": code}))
    assert_allclose(log["time"], STEPS * 6 * 3600)


def test_an_ods_files_times_past_midnight_and_its_formulas(tmp_path):
    clock = '<table:table-cell office:value-type="time" office:time-value="PT{}H30M00S"/>'
    formula = '<table:table-cell table:formula="of:=[.B2]*2"/>'
    rows = [["Time", "V", "Load"], *([clock.format(21 + n), n, formula] for n in range(8))]
    log = read_log(write_ods(tmp_path / "a.ods", rows))
    assert_allclose(log["time"], STEPS * 3600)
    assert "8 formulas" in warned(log)["formulas_not_calculated"]


def with_results(path, result):
    """A workbook whose formulas all have ``result``, as the XML of a cell's end."""
    rows = [["Time", "V", "Load"], *([n, n, "=B2*2"] for n in range(8))]
    with zipfile.ZipFile(write_formatted(path, rows, {})) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            for empty in (b"<v />", b"<v/>", b"<v></v>"):
                data = data.replace(b"><f>B2*2</f>" + empty, result)
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize(
    ("result", "value", "calculated"),
    [
        (b"><f>B2*2</f><v>0</v>", np.nan, False),
        (b"><f>B2*2</f><v>2.5</v>", 2.5, True),
        (b' t="str"><f>B2*2</f><v></v>', np.nan, True),
    ],
    ids=["zero until opened", "a number", "an empty text"],
)
def test_results_of_formulas(tmp_path, result, value, calculated):
    log = read_log(with_results(tmp_path / "a.xlsx", result))
    assert_allclose(values(log, "Load"), [value] * 8)
    assert bool(warned(log)) != calculated


def test_a_table_with_formulas_that_lack_values_is_refused(tmp_path):
    path = write_formatted(tmp_path / "a.xlsx", [["D", "t"], [508, "=A2/80"]], {})
    with pytest.raises(InputError, match="1 formula never had a value calculated, first in row 2"):
        read_table(path)
