import shutil

import pytest

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError
from pipeline.published import imported_records
from pipeline.published.importing import import_table

HEADER = "Specimen,D [mm],t [mm],fy [MPa],fc [MPa],Mexp [kN*m]"
ROW = "A1,200,4,350,40,70"


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "imports"


@pytest.fixture
def run(tmp_path, folder):
    def run(*lines, name="beams.csv", encoding="utf-8", **options):
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding=encoding)
        return import_table(tmp_path / name, folder, **options)

    return run


def numbers(record):
    section = record.section
    return section.diameter, section.thickness, section.fy, section.fc, record.measured.moment


@pytest.mark.parametrize(
    "lines",
    [
        (HEADER, ROW),
        ("Name,D,t,Fy,f'c,Mu", ",mm,mm,MPa,MPa,kNm", ROW),
        ("id,D_mm,t_mm,fy_MPa,fc_MPa,Mexp_kNm", ROW),
        ("Specimen,D,D_units,t,fy,fc,M", "A1,20,cm,4 mm,0.35 GPa,40 N/mm2,70 kN-m"),
        ("Our beams", "", HEADER.replace(",", ";"), "A1;200,0;4,0;350;40;70,0"),
        ("Specimen,D (mm),t (mm),fy (MPa),fcu (MPa),M (kN.m)", "A1,200,4,350,50,70"),
        (f"{HEADER},fc_type", "A1,200,4,350,50,70,Cube/150mm"),
        (f"No.,ID,{HEADER},Notes,Remarks,Asr [mm^2],rb [mm]", f"1,7,{ROW},a,b,0,0"),
    ],
)
def test_ordinary_tables_give_the_same_specimen(run, folder, lines):
    assert run(*lines).added == ["beams/A1"]
    (record,) = imported_records(folder)
    assert numbers(record) == pytest.approx((200, 4, 350, 40, 70e6))
    assert (record.origin, record.programme, record.section.rebar) == ("imported", "beams", None)


def test_a_workbook_is_the_same_table_as_its_csv(run, tmp_path, folder):
    from openpyxl import Workbook

    run(f"Author,Year,{HEADER}", f"Müller,2020,{ROW}", encoding="cp1252")
    book = Workbook()
    book.active.append(["Author", "Year", *HEADER.split(",")])
    book.active.append(["Müller", 2020, "A1", 200, 4, 350, 40.0, 70])
    book.save(tmp_path / "other.xlsx")
    assert import_table(tmp_path / "other.xlsx", folder).already_there == ["muller-2020/A1"]


def test_bars_inner_tubes_ratios_and_other_columns(run, folder):
    run(
        f"{HEADER},bars,Ab [mm^2],rb [mm],fyr [MPa],"
        "Di [mm],ti [mm],fyi [MPa],a/D,P/P0,Mode,Age [s]",
        f"{ROW},6,100,70,500,,,,0.5,0,Flex-Shear,28",
        "A2,200,4,350,40,70,,,,,80,2,300,,,,",
        "A3,200,4,350,40,70,,,,,,,,,0.25,shear failure,",
    )
    bars, double, loaded = imported_records(folder)
    assert (bars.section.rebar.area, bars.conditions.shear_span) == pytest.approx((600, 100))
    assert (bars.failure_mode, bars.results["age"]) == ("flexure-shear", (28, "time"))
    assert double.section.inner_tube.diameter == 80
    # 2463 mm² of steel and 28,953 mm² of concrete at 0.95 fc.
    assert loaded.conditions.axial_load == pytest.approx(0.25 * 1_962_260, rel=1e-4)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("B,200,,350,40,70,0", "there is no t [mm]"),
        ("B,about 200,4,350,40,70,0", "not a number"),
        ("B,200,120,350,40,70,0", "half the diameter"),
        ("B,200,-4,350,40,70,0", "not above zero"),
        ("B,200,4,350,6000,70,0", "Check it and its unit"),
        ("B,200 kN,4,350,40,70,0", "not a unit of length"),
        ("B,200,4,350,40,,0", "there is no Mexp"),
        ("B,200,4,350,40,70,9000", "squash"),
        ("B,200,4,350,40,70,#REF!", "Give the load"),
        ("A1,200,4,350,40,71,0", "line 2 has the same name"),
        ("Average,200,4,350,40,70,0", "summary"),
        (",200,4,350,40,70,0", "Specimen is empty"),
    ],
)
def test_a_bad_row_is_reported_and_the_rest_are_kept(run, folder, row, message):
    (note,) = run(f"{HEADER},P [kN]", f"{ROW},0", row).rejected
    assert note.line == 3 and message in note.message
    assert [record.id for record in imported_records(folder)] == ["beams/A1"]


def test_a_number_without_a_unit_is_refused(run, folder):
    assert "D has no unit" in run(HEADER.replace("D [mm]", "D"), ROW).rejected[0].message
    assert not folder.exists()


def test_a_moment_in_the_wrong_unit_draws_a_warning(run):
    assert "Check the units" in run(HEADER, "A1,200,4,350,40,70000").warnings[0].message


def test_an_unknown_heading_can_be_named(run):
    lines = HEADER.replace("Mexp", "Mtop"), ROW
    with pytest.raises(InputError, match=r"beams\.csv.*peak_moment.*Mtop"):
        run(*lines)
    assert run(*lines, columns={"Mtop": "peak_moment"}).added == ["beams/A1"]


def test_two_columns_for_one_quantity_are_not_guessed_between(run):
    with pytest.raises(InputError, match="both"):
        run(f"{HEADER},Mu [kN*m]", f"{ROW},60")


def test_importing_again_adds_nothing_under_any_file_name(run, folder):
    run(HEADER, ROW)
    stored = {path: path.read_bytes() for path in folder.glob("*.json")}
    for name in ("beams.csv", "copy.csv"):
        assert run(HEADER, ROW, name=name).already_there == ["beams/A1"]
    assert {path: path.read_bytes() for path in folder.glob("*.json")} == stored


def test_rows_without_names_are_known_in_any_order(run):
    header, rows = HEADER.partition(",")[2], ["200,4,350,40,70", "200,4,350,40,75"]
    assert len(run(header, *rows).added) == 2
    assert len(run(header, *reversed(rows)).already_there) == 2


def test_a_published_test_is_not_counted_twice(run):
    header = "Specimen,D [in],t [in],fy [ksi],fc [psi],V [kip]"
    report = run(header, "Specimen 14,20,0.25,55.4,8596,826", "S-x,20,0.25,55.4,8792,796")
    assert report.already_there == ["maki-2015/14"]
    assert "maki-2015/15" in report.warnings[0].message


def test_changed_values_replace_the_old_only_when_asked(run, folder):
    run(HEADER, ROW, "A2,200,4,350,40,71")
    changed = HEADER, "A1,200,4,350,40,75"
    assert "peak_moment" in run(*changed).rejected[0].message
    assert imported_records(folder)[0].measured.moment == pytest.approx(70e6)
    assert run(*changed, replace=True).replaced == ["beams/A1"]
    assert [r.measured.moment for r in imported_records(folder)] == pytest.approx([75e6, 71e6])


def test_a_programme_cannot_name_a_file_outside_the_folder(run, folder):
    run(HEADER, ROW, programme="../../CON")
    assert [path.name for path in folder.glob("*.json")] == ["specimens-con.json"]


def test_format_1_opens_and_a_copy_of_a_file_counts_once(folder):
    assert imported_records(folder) == []
    folder.mkdir()
    (folder / "specimens-a.json").write_text(
        '{"format": 1, "specimens": [{"id": ["a/1", "text"], "programme": ["A", "text"],'
        '"diameter": [200.0, "length"], "thickness": [4.0, "length"], "fy": [350.0, "stress"],'
        '"fc": [40.0, "stress"], "peak_moment": [7e7, "moment"]}]}'
    )
    shutil.copy(folder / "specimens-a.json", folder / "specimens-a - Copy.json")
    (record,) = imported_records(folder)
    assert numbers(record) == (200, 4, 350, 40, 70e6)


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"format": 3}', "Upgrade"), ("{", "Restore"), ('{"format":1,"specimens":[{}]}', "damaged")],
)
def test_a_stored_file_that_cannot_be_read_is_never_passed_over(folder, text, message):
    folder.mkdir()
    (folder / "specimens-a.json").write_text(text)
    with pytest.raises(InputError, match=message):
        imported_records(folder)


def test_a_guessed_encoding_is_reported_and_a_stated_one_is_not(run):
    lines = f"Programme,{HEADER}", f"钢管混凝土抗弯试验,{ROW}"
    (warning,) = run(*lines, encoding="gbk").warnings
    assert warning.line == 2 and "does not say its encoding" in warning.message
    assert run(*lines, encoding="gbk", options=LogFormat(encoding="gbk")).warnings == []
