import csv

import pytest

# Maki's Specimen 13: 7362 kip·in at 200 kip (Table 3.4), and 273 kip (Table 3.5).
SECTION = '[section]\ndiameter = "20 in"\nthickness = "0.25 in"\nfy = "53.9 ksi"\nfc = "5326 psi"\n'
RIG = """
[rig]
kind = "cantilever"
height = "80 in"
axial_load = "200 kip"

[logs.daq]
file = "not-yet.txt"

[channels]
force = { log = "daq", column = "Load" }
tip_displacement = { log = "daq", column = "SP1" }
"""


@pytest.fixture
def write(tmp_path):
    def specimen_file(text):
        path = tmp_path / "configs" / "specimens" / "C1.toml"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return specimen_file


def test_a_section_is_enough(cftlab, write):
    shown = cftlab("predict", write(SECTION), "--json").json()
    assert {"force": "kip", "length": "in", "moment": "kip*in"}.items() <= shown["units"].items()
    shear = shown["predictions"]["shear.wsdot-2012"]
    assert (shear["value"], shear["unit"]) == (pytest.approx(273, abs=0.5), "kip")
    assert list(shear) == ["value", "unit", "source", "equation", "validity", "in_range", "note"]
    assert list(shown["curves"]) == ["interaction", "fibre", "backbone"]


def test_the_rig_counts_before_its_logs_exist(cftlab, write):
    shown = cftlab("predict", write(SECTION + RIG), "--json").json()
    assert shown["predictions"]["moment.psdm"]["value"] == pytest.approx(7362, rel=0.001)
    assert shown["curves"]["stability"]["points"] == ["B", "D", "A''", "A'"]


def test_an_axial_load_that_is_only_logged_is_not_dropped_silently(cftlab, write):
    logged = RIG.replace('axial_load = "200 kip"', "") + 'axial_force = { log = "daq", column = 4 }'
    assert "no axial load" in cftlab("predict", write(SECTION + logged)).stderr
    assert cftlab("predict", write(SECTION + RIG)).stderr == ""


def test_units_come_from_the_option_else_from_the_workspace(cftlab, write, tmp_path):
    write(SECTION + RIG)
    (tmp_path / "configs" / "lab.toml").write_text('units = "si"', encoding="utf-8")
    for options, moment in (((), 7362 * 0.112985), (("--units", "us"), 7362)):
        shown = cftlab("predict", "C1", "--json", "--workspace", tmp_path, *options).json()
        assert shown["predictions"]["moment.psdm"]["value"] == pytest.approx(moment, rel=0.001)


def test_the_table_marks_what_is_out_of_range_and_what_is_simulated(cftlab, write):
    lines = cftlab("predict", write("simulated = true\n" + SECTION + RIG)).stdout.splitlines()
    rows = {line.split()[0]: line for line in lines if line.strip()}
    assert "simulated" in lines[0]
    assert "OUT OF RANGE" in rows["shear.maki-5.1"]
    assert rows["shear.wsdot-2012"].split()[1:3] == ["272.6", "kip"]


def test_the_curves_are_written_and_drawn(cftlab, write, tmp_path):
    table, figure = tmp_path / "curves.csv", tmp_path / "curves.svg"
    assert cftlab("predict", write(SECTION + RIG), "--curves", table, "--plot", figure).status == 0
    with table.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert {row["curve"] for row in rows} == {"interaction", "stability", "backbone", "fibre"}
    assert float(rows[-1]["moment [kip*in]"]) == pytest.approx(7362, rel=0.0015)
    assert "With buckling" in figure.read_text(encoding="utf-8")


def test_an_output_cannot_take_the_specimen_files_place(cftlab, write):
    path = write(SECTION)
    assert cftlab("predict", path, "--curves", path).status == 2
    assert path.read_text(encoding="utf-8") == SECTION


def test_a_strength_may_come_from_cylinders(cftlab, write):
    cylinders = '[cylinders]\nstrengths = ["5226 psi", "5426 psi"]\n'
    path = write(SECTION.replace("5326 psi", "cylinders") + RIG + cylinders)
    shown = cftlab("predict", path, "--json").json()
    assert shown["predictions"]["moment.psdm"]["value"] == pytest.approx(7362, rel=0.001)


def test_an_frp_tube_needs_no_steel_section(cftlab, write):
    frp = (
        '[frp_embedment]\ndiameter = "219 mm"\nfc = "41 MPa"\nmoment = "28.5 kN*m"\n'
        'bond_strength = "0.75 MPa"\n'
    )
    names = cftlab("predict", write(frp), "--json").json()["predictions"]
    assert names
    assert all(name.startswith("embedment.cfft") for name in names)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (RIG, "section: this table is missing"),
        (SECTION + RIG.replace("200 kip", "9000 kip"), "rig.axial_load: the axial load of 9000.0"),
        (SECTION + "[corrosion]\nyears = 100", "corrosion.zone: this key is missing"),
        (SECTION + '[corrosion]\nzone = "sea"', "salt-water"),
        (SECTION + "[buckling]\nlength_factor = true", "buckling.length_factor"),
    ],
)
def test_bad_input_names_the_file_and_the_key(cftlab, write, text, words):
    outcome = cftlab("predict", write(text), "--json")
    assert (outcome.status, outcome.stdout) == (1, "")
    assert "C1.toml" in outcome.stderr
    assert words in outcome.stderr


def test_a_mistyped_id_is_offered_the_nearest(cftlab, write, tmp_path):
    write(SECTION)
    outcome = cftlab("predict", "C11", "--workspace", tmp_path)
    assert outcome.status == 1
    assert "'C1.toml'" in outcome.stderr
