"""[analyses.NAME], on simulated tests, and a rectangle's way through a run."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from pipeline import Database
from pipeline.analysis.finite_element import LoadCurve, compare_curves
from pipeline.report import plot
from tests.support.labs import edit, write_curve

# The test is elastic at 5.4 kN/mm to 10 mm, and reaches 60 kN at 40 mm: 1980 kN mm so far.
MODEL = ((0, 0), (10, 45), (40, 50))
RIGHT = {"peak": 1.2, "stiffness": 1.2, "energy": 1980 / 1650}


def with_model(workspace, text, keys=""):
    file = write_curve(workspace, "a")
    (workspace / "raw/a/fe.txt").write_text(text)
    file.write_text(f'{file.read_text()}\n[analyses.Shell]\nfile = "fe.txt"\n{keys}\n')
    return file


def table(header, row):
    return header + "".join(f"\n{row(x, y)}" for x, y in MODEL) + "\n"


def ratios(workspace):
    rows = Database(workspace).comparisons(specimen="a").set_index("prediction")["ratio"]
    return {measure: rows[f"analysis.Shell.{measure}"] for measure in RIGHT}


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (table("U [mm],RF [kN]", lambda x, y: f"{x},{y}"), ""),
        (table("RF (N);U (cm)", lambda x, y: f"{-1000 * y};{x // 10}"), ""),
        (table("U [mm],RF [kN]", lambda x, y: f"{-x},{-y / 2}"), "scale = 2"),
        (
            table("", lambda x, y: f"{-x} {y}"),
            'displacement = 1\ndisplacement_unit = "mm"\nforce_unit = "kN"',
        ),
    ],
    ids=["plain", "a reaction first", "half a model, downward", "no header"],
)
def test_a_curve_is_compared_like_any_prediction(process, tmp_path, text, keys):
    with_model(tmp_path, text, keys)
    assert not process(tmp_path)["a"]["warnings"]
    assert ratios(tmp_path) == pytest.approx(RIGHT, rel=0.002)


def test_a_changed_curve_makes_the_specimen_stale_and_a_far_one_warns(process, tmp_path):
    with_model(tmp_path, table("U [mm],RF [kN]", lambda x, y: f"{x},{y}"))
    process(tmp_path)
    edit(tmp_path / "raw/a/fe.txt", "[kN]", "[kip]")
    assert "times that of 'Shell'" in process(tmp_path)["a"]["warnings"][0]
    assert ratios(tmp_path)["peak"] == pytest.approx(1.2 / 4.448, rel=0.001)
    edit(tmp_path / "raw/a/fe.txt", "10,45", "10,")
    assert "lacks a value in 1 row" in process(tmp_path)["a"]["warnings"][0]


@pytest.mark.parametrize(
    ("keys", "words"), [("", "displacement = 1"), ("force = 2", "analyses.Shell.displacement_unit")]
)
def test_neither_the_order_nor_the_units_of_bare_columns_are_guessed(
    process, tmp_path, keys, words
):
    with_model(tmp_path, table("X,Y", lambda x, y: f"{x},{y}"), keys)
    assert words in process(tmp_path, status=1)["a"]["message"]


def test_a_rectangle_and_its_analysis_reach_the_page_and_the_catalog(cftlab, tmp_path):
    file = with_model(tmp_path, table("U [mm],RF [kN]", lambda x, y: f"{x},{y}"))
    edit(file, 'diameter = "200 mm"', 'shape = "rectangular"\ndepth = "180 mm"\nwidth = "90 mm"')
    assert cftlab("process", "--direct", "--workers", 1, "-w", tmp_path).status == 0
    database = Database(tmp_path)
    row = database.specimens(shape="rectangular").iloc[0]
    assert (row["specimen"], row["depth"], row["width"], row["d_over_t"]) == ("a", 180, 90, 45)
    page = next((tmp_path / "processed").rglob("a.html")).read_text("utf-8")
    assert "could not be drawn" not in page
    assert '<rect x="-50.0" y="-100.0" width="100.0" height="200.0"' in page
    lines = plot(database.load("a"), "analyses", Figure().subplots()).lines
    assert lines[1].get_xydata() == pytest.approx(np.array(MODEL))


def loops(amplitudes, strength):
    """Rigid-plastic, so the energy is the strength times the travel."""
    tips = [0, *(sign * a for a in amplitudes for sign in (1, -1)), 0]
    x = np.interp(np.linspace(0, len(tips) - 1, 400 * (len(tips) - 1) + 1), range(len(tips)), tips)
    return LoadCurve(x, strength * np.sign(np.diff(x, prepend=0.0)))


def test_cyclic_energies_are_taken_as_far_as_both_curves_go():
    energy = compare_curves(loops([10, 20], 4), loops([10, 20, 30, 40], 5), 0.4)["energy"]
    assert (energy.model, energy.test, energy.doubt) == (
        pytest.approx(4 * 100, rel=0.005),
        pytest.approx(5 * 100, rel=0.005),
        "",
    )
    assert (
        "amplitudes" in compare_curves(loops([20, 40], 4), loops([10, 20], 5), 0.4)["energy"].doubt
    )


def test_a_pushover_is_set_against_the_envelope_and_a_short_one_is_doubted():
    push = LoadCurve(np.array([0, 0.01, 15]), np.array([0, 4, 4]))
    energy = compare_curves(push, loops([10, 20], 5), 0.4)["energy"]
    assert (energy.model, energy.test) == pytest.approx((60, 75), rel=0.005)
    test = LoadCurve(*np.array(MODEL, dtype=float).T)
    assert "stops" in compare_curves(LoadCurve(test.x[:2], test.y[:2]), test, 0.4)["peak"].doubt


def test_a_test_that_carried_more_than_the_squash_load_is_processed(cftlab, process, tmp_path):
    edit(write_curve(tmp_path, "a", peak=20), "[logs.test]", 'axial_load = "2050 kN"\n[logs.test]')
    assert cftlab("process", "--direct", "--workers", 1, "-w", tmp_path).status == 0
    psdm = cftlab("show", "a", "--json", "-w", tmp_path).json()["predictions"]["moment.psdm"]
    assert (psdm["value"], psdm["ratio"]) == (0, None)
    assert psdm["ray_ratio"] > 2050 / 1962.3
    assert "could not be drawn" not in next(tmp_path.rglob("a.html")).read_text("utf-8")
