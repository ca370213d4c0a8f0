"""Names and units chosen by evidence, several tests in one file, and files that are no log."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError
from pipeline.ingest import log_flags, read_log, split_name_and_unit
from tests.support.log_files import labels, read, values, warned, write_workbook

TABLE = np.array([[n / 2, 3.5 * n, n / 4, 7.0 - n] for n in range(30)])


def rows(delimiter="\t", table=TABLE):
    return "".join(delimiter.join(f"{value:.2f}" for value in row) + "\n" for row in table)


def catman(names, units, details):
    lines = [names, units, ["1.2.2024-10:00"] * 4, [""] * 4, *details]
    header = "".join("\t".join(line) + "\n" for line in lines)
    return f"HBM_CATMAN_DATAFILE_40\n\nCHANNELS: 4\n\n{header}\n{rows()}"


DETAILS = [
    ["dt =500 ms"] * 4,
    ["CH 0", "CH 1", "CH 2", "CH 3"],
    ["(Electr.)", "mV/V (Electr.)", "V (Electr.)", "(Electr.)"],
    ["(Engin.)"] * 4,
    ["Sensor: None", "Sensor: C6", "Sensor: WA", "Sensor: None"],
]


@pytest.mark.parametrize("details", [DETAILS[:1], DETAILS[:2], DETAILS[:4], DETAILS])
@pytest.mark.parametrize("units", [["s", "kN", "mm", ""], ["s", "", "", ""], ["s", "Ω", "u1", ""]])
@pytest.mark.parametrize(
    "names",
    [
        ["Time", "Load", "Pot", "Mean"],
        ["Zeit 1 - Standardmessrate", "Kraft CH=2", "IWA CH=3", "Mittel"],
        ["Temps 1 - fréquence standard", "Vérin", "Capteur", "Moyenne"],
        ["时间 1 - 默认采样率", "荷载", "位移", "平均"],
    ],
)
def test_catman_text(tmp_path, names, units, details):
    log = read(tmp_path, catman(names, units, details))
    assert labels(log) == list(zip(names, units, strict=True))
    assert_allclose(log["reading"], TABLE.T)
    assert_allclose(values(log, names[1].removesuffix(" CH=2")), TABLE[:, 1])
    assert not warned(log)


@pytest.mark.parametrize("opening", ["", "MTS793|BTW|ENG|1|0|.|/|:|44|1|1|A\n\nData: Timed\n"])
@pytest.mark.parametrize(
    "names",
    [
        ["Time", "Ch 1 Force", "Ch 1 Displacement", "Ch 2 Force"],
        ["Running Time", "Axial Force", "Axial Displacement", "Axial Force Command"],
        ["Time", "Load cell 1", "String pot", "Load cell 2"],
        ["Axial Aux", "Axial Force", "Axial LVDT", "Axial Spare"],
        ["Laufzeit", "Kanal 1 Kraft", "Kanal 1 Weg", "Kanal 2 Kraft"],
    ],
)
def test_names_with_spaces_between_spaces(tmp_path, opening, names):
    log = read(tmp_path, f"{opening}{' '.join(names)}\nSec   kN   mm   kN\n{rows(' ')}")
    assert labels(log) == list(zip(names, ["Sec", "kN", "mm", "kN"], strict=True))
    assert not warned(log)


def test_names_that_cannot_be_cut_are_not_guessed(tmp_path):
    text = f"Time Big Jack North Wire Small Jack\ns kN mm kN\n{rows(' ')}"
    assert "not clear where each of the 4 ends" in warned(read(tmp_path, text))["header_unsure"]
    with pytest.raises(InputError, match="tabs between the names"):
        read(tmp_path, f"MTS793|BTW|ENG|1|0|.|/|:|44|1|1|A\n\nData: Timed\n{text}")


@pytest.mark.parametrize(
    ("header", "doubt"),
    [
        (
            "east,west,up,down\nred,green,blue,grey",
            "names were taken from line 2, but could be line 1",
        ),
        ("Time,A,B,C\ns,kN,mm,mm\ns,V,V,V", "units were taken from line 2, but could be line 3"),
    ],
)
def test_a_close_choice_is_a_warning(tmp_path, header, doubt):
    assert doubt in warned(read(tmp_path, f"{header}\n{rows(',')}"))["header_unsure"]


def test_header_row_settles_a_close_choice(tmp_path):
    log = read(tmp_path, f"east,west,up,down\nred,green,blue,grey\n{rows(',')}", header_row=1)
    assert (labels(log)[0], warned(log)) == (("east", ""), {})


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("Load(kN)_Filtered", "Load_Filtered", "kN"),
        ("Pot [mm] north", "Pot north", "mm"),
        ("SG1 μ", "SG1", "µε"),
        ("Strain top (µ)", "Strain top", "µε"),
        ("time_ns", "time", "ns"),
        ("Time µs", "Time", "µs"),
        ("Friction μ", "Friction μ", ""),
        ("Pot (N) top", "Pot (N) top", ""),
        ("Pot (NS)", "Pot (NS)", ""),
        ("Load (kN)/m", "Load (kN)/m", ""),
        ("Load (kN) x1000", "Load (kN) x1000", ""),
    ],
)
def test_units_in_names(header, name, unit):
    assert split_name_and_unit(header) == (name, unit)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1250", "Siła ściskająca"),
        ("cp1250", "Příčná síla"),
        ("cp1250", "Nyomóerő"),
        ("cp1250", "Opterećenje"),
        ("iso8859_2", "Obciążenie"),
        ("cp1257", "Jėga įlinkis"),
        ("cp1257", "Spēks"),
        ("cp1254", "Yer değiştirme"),
        ("cp1252", "Flèche"),
    ],
)
def test_code_pages_of_latin_letters(tmp_path, encoding, name):
    log = read(tmp_path, f"t;{name};b;c\n{rows(';')}".encode(encoding))
    assert labels(log)[1] == (name, "")
    assert [flag.code for flag in log_flags(log)] == ["encoding_guessed"]


@pytest.mark.parametrize("encoding", ["cp1253", "cp932", "gbk"])
def test_a_lone_micro_sign_shows_the_code_page(tmp_path, encoding):
    log = read(tmp_path, f"t;SG1 μ;b;c\n{rows(';')}".encode(encoding))
    assert labels(log)[1] == ("SG1", "µε")


def test_a_first_row_with_words_for_its_time_is_not_lost_in_silence(tmp_path):
    log = read(tmp_path, f"Time;A;B;C\nnot set;1;2;3\n{rows(';')}")
    assert labels(log)[0] == ("Time", "")
    assert "1 row of numbers above the table, from line 2" in log_flags(log)[0].message


def test_letters_that_every_code_page_shares_need_no_note(tmp_path):
    log = read(tmp_path, f"t;Prüfkraft;A [mm²];T [°C]\n{rows(';')}".encode("cp1252"))
    assert labels(log)[1:] == [("Prüfkraft", ""), ("A", "mm²"), ("T", "°C")]
    assert not log_flags(log)


HEADER = "Time;Load;Pot;Gauge\ns;kN;mm;mm\n"
TESTS = [rows(";", TABLE * [1, size, 1, 1]) for size in (1, 2, 3)]


@pytest.mark.parametrize(
    "form",
    [
        "{n};150;150;7800\n{header}{rows}\n",
        "{n};150;150;7800\n{header}{rows}",
        "{n};150.5;150;7800;12;4\n{header}{rows}\n",
        "{header}{rows}\n{n};99;7;7\n\n",
        "Specimen {n}\n{header}{rows}",
    ],
)
def test_several_tests_in_one_file_are_separate_tables(tmp_path, form):
    text = "".join(form.format(n=n, header=HEADER, rows=each) for n, each in enumerate(TESTS, 1))
    with pytest.raises(InputError, match=r"3 tables.* 30 rows under.*group = 1 or 2 or 3"):
        read(tmp_path, text)
    lines = [n for n, line in enumerate(text.splitlines(), 1) if line.startswith("Time")]
    for number, line in enumerate(lines, 1):
        for choice in ({"group": number}, {"header_row": line}):
            log = read(tmp_path, text, **choice)
            assert_allclose(values(log, "Load"), number * TABLE[:, 1])
            assert not warned(log)
    with pytest.raises(InputError, match="no group 4 among its 3 tables"):
        read(tmp_path, text, group=4)


def test_several_tests_on_one_sheet(tmp_path):
    names = ["Time", "Load", "Pot", "Gauge"]
    cells = [row for n in (1, 2) for row in ([n, 150, 150, 78], names, *(n * TABLE).tolist(), [])]
    log = read_log(write_workbook(tmp_path / "a.xlsx", A=cells), LogFormat(group=2))
    assert_allclose(log["reading"], 2 * TABLE.T)


def test_tables_with_nothing_between_them_are_joined_with_a_warning(tmp_path):
    text = "".join(HEADER + each for each in TESTS)
    assert "The 3 tables were joined" in warned(read(tmp_path, text))["tables_joined"]
    assert_allclose(values(read(tmp_path, text, group=3), "Load"), 3 * TABLE[:, 1])
    resumed = HEADER + rows(";") + HEADER + rows(";", TABLE + TABLE[-1] * [0, 1, 1, 1])
    assert not warned(read(tmp_path, resumed))


PACKED = np.random.default_rng(1).normal(950, 1, 2000).astype("<f4").tobytes()


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (b"|CF,2,1,1;|CK,1,3,1,1;|CD,2,5.0E-03,1,1,s,0,0;" * 12 + PACKED, "is not text"),
        (b"Logger 2\n" + b"1,2,3\n" * 900 + PACKED, "is not text"),
        ("".join(f"Channel {n} tare:   {n % 2}\n" for n in range(200)), "is no log"),
        ("[rig]\n" + "".join(f"gain_{n} = {n}.5\n" for n in range(9)), "is no log"),
        ("{\n" + "".join(f'  "gain {n}": {n},\n' for n in range(9)) + "}\n", "is no log"),
        ("Parameter,Value\nGain,2.5\nOffset,0.1\nRate,10\n", "is no log"),
    ],
    ids=["binary", "binary under text", "settings", "ini", "json", "two columns"],
)
def test_what_is_no_log_is_refused(tmp_path, content, problem):
    with pytest.raises(InputError, match=problem):
        read(tmp_path, content)


def test_a_short_log_under_many_settings_is_read(tmp_path):
    settings = "".join(f"Channel {n} tare: 0\n" for n in range(50))
    assert read(tmp_path, settings + HEADER + rows(";", TABLE[:3])).sizes["sample"] == 3


NAMES = [
    ["Time", "Load", "Pot", "Gauge"],
    ["Time", "Ch 1 Force", "Ch 1 Displacement", "Ch 2 Force"],
    ["Zeit", "Kraft", "Weg Mitte", "DMS 1"],
    ["Elapsed Time", "Big Jack", "North Wire", "SG1"],
    ["t", "P", "d1", "d2"],
]
UNITS = [["s", "kN", "mm", "µε"], ["s", "kip", "in", "%"], ["s", "kN", "mm", ""]]
TITLES = [
    [],
    [["Test of beam 4"], []],
    [["Operator:", "A"], ["Rate", "2", "Hz"]],
    [["Specimen", "Diameter", "Wall", "Length"], ["S4", "508", "6.35", "1500"], []],
    [["Peak", "Drift", "Energy", "Cycles"], ["kN", "%", "J", "-"], ["9", "2", "4", "7"], []],
    [["CH1", "CH2", "CH3", "CH4"]],
]


@given(
    names=st.sampled_from(NAMES),
    units=st.sampled_from(UNITS),
    style=st.sampled_from(["row", "(row)", "{} ({})", "{} [{}]", "{}({})"]),
    title=st.sampled_from(TITLES),
    details=st.sampled_from([[], [[]], DETAILS[:1], DETAILS[1:2], DETAILS, [*DETAILS, []]]),
    delimiter=st.sampled_from([",", ";", "\t", " ", "   "]),
    mark=st.sampled_from(["", "#", "# ", "%", "% ", "// "]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_known_table_comes_back_or_is_doubted(
    tmp_path_factory, names, units, style, title, details, delimiter, mark, encoding
):
    if "row" in style:
        header = [names, [style.replace("row", unit) if unit else "" for unit in units]]
    else:
        header = [[style.format(n, u) if u else n for n, u in zip(names, units, strict=True)]]
    lines = [mark + delimiter.join(cells) + "\n" for cells in [*title, *header, *details]]
    text = "".join(lines) + rows(delimiter)
    try:
        log = read(tmp_path_factory.getbasetemp(), text.encode(encoding), name="styles.txt")
    except InputError as error:
        assert error.remedy
        return
    assert_allclose(log["reading"], TABLE.T)
    assert labels(log) == list(zip(names, units, strict=True)) or warned(log), text
