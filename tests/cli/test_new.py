import re
import tomllib

import pytest

from pipeline.config.load import load_specimen
from pipeline.config.rig import RIGS
from pipeline.errors import InputError
from tests.support.log_files import OPTOTRAK_TEXT

HEADER = "Time (s),Axial load (kN),Load (kN),Stroke (mm),Mid pot (mm),Tip pot (in),SG1 (ue)\n"
DAQ = HEADER + "".join(f"{n},{n},{-n},{n},{n},{n},{n}\n" for n in range(9))


@pytest.fixture
def new(cftlab, tmp_path):
    """Drafts S1 from the files given, and returns the outcome and the draft's path."""
    (tmp_path / "configs").mkdir()

    def run(rig, files):
        (tmp_path / "raw/S1").mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            (tmp_path / "raw/S1" / name).write_text(text, encoding="utf-8")
        outcome = cftlab("new", "S1", "--rig", rig, "--workspace", tmp_path)
        return outcome, tmp_path / "configs/specimens/S1.toml"

    return run


def tables(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))


def test_a_beams_guesses_are_marked(new):
    _, path = new("four-point-bending", {"daq.csv": DAQ, "photo.jpg": "x"})
    assert tables(path)["logs"] == {"daq": {"file": "daq.csv"}}
    assert tables(path)["channels"] == {
        "force": {"log": "daq", "column": "Load", "scale": -1},
        "midspan_displacement": {"log": "daq", "column": "Mid pot"},
    }
    assert all("GUESS" in line for line in path.read_text().splitlines() if "column =" in line)


@pytest.mark.parametrize("rig", ["four-point-bending", "cantilever"])
def test_a_draft_loads_only_when_every_unknown_is_filled(new, rig):
    outcome, path = new(rig, {"daq.csv": DAQ, "camera.csv": OPTOTRAK_TEXT})
    answers = {"thickness": "0.25", "along": "+x", "up": "+z", "midspan": "Tip"}
    to_fill = re.search(r"Fill in each \?: (.*)", outcome.stdout)[1].split(", ")
    assert "section.diameter" in to_fill
    while to_fill:
        try:
            load_specimen(path)
        except InputError as error:
            place = error.place
        else:
            assert to_fill == [
                "markers.midspan"
            ]  # only the log can show that it has no such marker
            break
        to_fill.remove(place)
        key = place.split(".")[1]
        path.write_text(
            path.read_text().replace(f'\n{key} = "?', f'\n{key} = "{answers.get(key, 20)}')
        )
    assert load_specimen(path).logs["camera"].start == "auto"


def test_a_column_takes_its_tip_from_the_pot_and_the_marker(new):
    _, path = new("cantilever", {"daq.csv": DAQ, "camera.csv": OPTOTRAK_TEXT})
    assert tables(path)["channels"]["tip_displacement"]["column"] == "Tip pot"
    assert tables(path)["markers"]["tip"] == "Tip"


def test_parts_are_listed_in_natural_order(new):
    _, path = new("curve", {"run10.csv": DAQ, "run2.csv": DAQ, "run1.csv": DAQ})
    assert load_specimen(path).logs["run1"].file == ("run1.csv", "run2.csv", "run10.csv")


def test_units_that_the_log_lacks_are_left_to_fill(new):
    outcome, path = new("curve", {"a.csv": "Load (V),Disp\n1,2\n3,4\n"})
    assert tables(path)["channels"]["force"]["calibration"] == "?"
    assert tables(path)["channels"]["displacement"]["unit"] == "?"
    assert "channels.force, channels.displacement" in outcome.stdout


def test_names_stay_text(new):
    name = 'Load "A" \\ } # 😀'
    _, path = new("curve", {"a.tsv": f"{name} (kN)\tPot (mm)\n1\t2\n3\t4\n"})
    assert tables(path)["channels"]["force"]["column"] == name


def test_an_ambiguous_log_is_noted_with_its_remedy(new):
    outcome, path = new("curve", {"a.csv": "n;F\n1;1,234\n"})
    assert "decimal" in outcome.stderr
    assert '# file = "a.csv"' in path.read_text()


def test_it_never_overwrites(new):
    _, path = new("curve", {"daq.csv": DAQ})
    path.write_text("# mine")
    outcome, _ = new("curve", {})
    assert (outcome.status, path.read_text()) == (1, "# mine")


@pytest.mark.parametrize(
    ("rig", "status", "message"), [("curve", 1, "no logs"), ("cantilevr", 2, "'cantilever'")]
)
def test_refusals_write_nothing(new, rig, status, message):
    outcome, path = new(rig, {})
    assert (outcome.status, path.exists()) == (status, False)
    assert message in outcome.stderr


@pytest.mark.parametrize("rig", RIGS)
def test_every_rig_s_draft_loads_once_it_is_filled_in(new, rig):
    outcome, path = new(rig, {"daq.csv": DAQ})
    assert outcome.status == 0, outcome.stderr
    path.write_text(
        path.read_text().replace('thickness = "?', 'thickness = "0.2').replace('"?', '"20')
    )
    assert load_specimen(path).rig.kind == rig


def test_two_jacks_are_offered_as_a_sum_and_a_column_s_bow_is_no_shortening(new):
    log = "Time (s),Jack 1 (kN),Jack 2 (kN),LVDT mid (mm)\n0,0,0,0\n1,5,6,2\n2,9,10,4\n"
    _, path = new("axial", {"daq.csv": log})
    assert set(tables(path)["channels"]) == {"force", "lateral_displacement"}
    (offered,) = re.findall(r"(?m)^# (force = .*)", path.read_text())
    assert [part["column"] for part in tomllib.loads(offered)["force"]["sum"]] == [
        "Jack 1",
        "Jack 2",
    ]
