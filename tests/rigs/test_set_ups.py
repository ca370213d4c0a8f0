"""Further set-ups, simulated from their kinematics, from the log files to the results."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from pipeline import Database, load_specimen
from pipeline.errors import InputError
from pipeline.report import plot, plot_kinds
from tests.rigs.test_known_answers import PACE, assert_right, through_the_stages
from tests.support.rigs import by_hand, codes, respond_to
from tests.support.simulate import (
    INCH,
    KIP,
    AxialColumn,
    Column,
    Recording,
    ThreePointBeam,
    write_specimen,
)
from tests.support.simulate.scene import Quantity, Sensor

POTS = {"slip_potentiometer": True, "uplift_potentiometers": True}
COLUMNS = {
    "uplift pots": Column(**POTS).scene().without_markers(),
    "inclinometer": Column(slip_potentiometer=True, inclinometer=True).scene().without_markers(),
    "every sensor": Column(**POTS, inclinometer=True).scene(),
    "rods at the base's top": Column(anchor=0, friction=0).scene(),
    "rods under the floor": Column(anchor=48 * INCH, axial_swing=0.1).scene(),
    "double curvature": Column(double_curvature=True, height=144 * INCH, rotation=0.0015).scene(),
}
ECCENTRIC = AxialColumn(180 * INCH, 4 * INCH, 1500 * KIP).scene()


@pytest.mark.parametrize("name", COLUMNS)
def test_a_column_comes_out_right(tmp_path, name):
    truth = write_specimen(tmp_path, "sim", COLUMNS[name], Recording(**PACE["column"]))
    found = through_the_stages(tmp_path, "sim")
    assert_right(truth, found)
    assert found.response["shear"].max() == pytest.approx(truth.peak_shear, rel=0.005)
    assert not found.alarms


def test_three_point_bending_comes_out_right(tmp_path):
    truth = write_specimen(tmp_path, "sim", ThreePointBeam().scene(), Recording(**PACE["beam"]))
    found = through_the_stages(tmp_path, "sim")
    assert_right(truth, found)
    assert not found.alarms


def test_a_beam_with_no_camera_gets_a_note_and_one_with_too_few_markers_a_warning():
    scene = ThreePointBeam(potentiometers=True).scene()
    response, results = respond_to(scene.without_markers())
    assert "first-order" in codes(results, "info")
    assert not codes(results, "warning")
    np.testing.assert_allclose(response["moment"], response["force"] * 90 * INCH / 4)
    assert "first-order" in codes(respond_to(scene.without("north_bearing"))[1], "warning")


def test_rods_by_hand():
    """The rods are 100 in long and lean by 0.06: they pull back with 30 kip."""
    height = f"{np.sqrt(100**2 - 6**2) - 20} in"
    rig = {"kind": "cantilever", "height": height, "axial_load": "500 kip", "axial_anchor": "20 in"}
    found = by_hand(rig, 130, {}, tip_displacement=6)
    assert found["shear"] == pytest.approx(100)
    assert found["moment"] == pytest.approx(130 * 79.8198 + 30 * 20, rel=1e-6)


def test_double_curvature_by_hand():
    rig = {"kind": "double-curvature", "height": "100 in", "axial_load": "200 kip"}
    found = by_hand(rig, 50, {}, tip_displacement=3)
    assert (found["moment"], found["drift"]) == pytest.approx(((5000 + 600) / 2, 3))


def test_uplift_pots_need_their_spacing(tmp_path):
    scene = COLUMNS["uplift pots"]
    rig = {key: value for key, value in scene.rig.items() if key != "base_length"}
    write_specimen(tmp_path, "sim", replace(scene, rig=rig), Recording(duration=10))
    with pytest.raises(InputError, match=r"rig\.base_length.*base_front_uplift needs it"):
        load_specimen(tmp_path / "configs/specimens/sim.toml")


def test_sensors_of_the_base_s_rotation_are_held_against_each_other_and_the_force():
    scene = Column(**POTS, inclinometer=True).scene().without_markers()
    backward = Sensor("angle", -scene.response["base_rotation"], "base_tilt")
    scene = replace(scene, sensors=scene.sensors | {"Base tilt": backward})
    assert codes(respond_to(scene)[1], "warning") == ["rotation_disagreement"]
    alone = scene.without("base_front_uplift", "base_back_uplift")
    assert codes(respond_to(alone)[1], "warning") == ["correction-sign"]


@pytest.mark.parametrize(
    ("scene", "key", "inches", "words"),
    [
        (Column().scene(), "height", 96, "1829 mm (72.0 in) above marker base_front"),
        (Column().scene(), "height", 6, "a factor of 12"),
        (ThreePointBeam().scene(), "span", 45, "a factor of 2"),
        (ThreePointBeam().scene(), "span", 120, "2286 mm (90.0 in) ahead of marker north_bearing"),
    ],
)
def test_the_camera_contradicts_a_wrong_length(scene, key, inches, words):
    wrong = replace(scene, rig=scene.rig | {key: Quantity(inches * INCH, "length")})
    (flag,) = (flag for flag in respond_to(wrong)[1].flags if flag.code == "marker-layout")
    assert words in flag.message


def test_friction_that_exceeds_the_force_is_an_error():
    results = respond_to(Column().scene(), rig={"friction": 0.16})[1]
    assert codes(results, "error") == ["implausible_friction"]


def processed(cftlab, workspace, scene, *options, **changes):
    truth = write_specimen(workspace, "sim", scene, Recording(**PACE["beam"]), **changes)
    outcome = cftlab("process", "--direct", "--workers", 1, "-w", workspace, *options)
    assert outcome.status == 0, outcome.stderr
    return truth, cftlab("show", "sim", "--json", "--units", "si", "-w", workspace).json()


def test_a_stub_gives_load_against_strain_and_no_shear(cftlab, tmp_path):
    scene = AxialColumn().scene()
    gauges = {f"R{n}": scene.sensors["SG1"]._replace(role=None) for n in range(3)}
    rosette = {"gauges": [{"log": "daq", "column": name} for name in gauges]}
    scene = replace(scene, sensors=scene.sensors | gauges)
    truth, shown = processed(cftlab, tmp_path, scene, rosettes={"mid": rosette})
    force, shortening = (truth.scene.response[name] for name in ("force", "displacement"))
    points = shown["points"]["positive"]
    assert points["ultimate"]["force"] * 1e3 == pytest.approx(force.max(), rel=0.005)
    assert points["yield"]["force"] * 1e3 == pytest.approx(
        truth.at("force", truth.yield_time), 0.01
    )
    assert points["failure"]["force"] * 1e3 == pytest.approx(0.8 * force.max(), rel=0.005)
    assert shown["energy"]["total"] * 1e3 == pytest.approx(np.trapezoid(force, shortening), 0.005)
    assert {(p["shear"], p["moment"]) for p in points.values() if p} == {(None, None)}
    # 15.512 in² of steel at 50 ksi, and 298.65 in² of concrete at 0.95 times 7 ksi.
    ratios = {name: p["ratio"] for name, p in shown["predictions"].items() if p["ratio"]}
    assert ratios["axial.squash"] == pytest.approx(force.max() / KIP / 2761.6, rel=0.005)
    assert all(name.startswith("axial.") for name in ratios)
    assert [flag for flag in shown["flags"] if flag["severity"] != "info"] == []

    tree = Database(tmp_path).load("sim")
    strain = truth.at("displacement", tree["response"]["time"]) / (60 * INCH)
    np.testing.assert_allclose(tree["response"]["axial_strain"], strain, atol=0.01 / 60)
    names = [name for g in ("response", "cycles", "backbones", "idealised") for name in tree[g]]
    assert not [name for name in names if "shear" in name]
    assert {"load-strain", "backbones", "rosettes"} <= set(plot_kinds(tree))
    curve = plot(tree, "load-strain", Figure().subplots()).lines[0].get_xydata()
    assert np.nanmax(curve, axis=0) == pytest.approx([1.5, force.max() / 1e3], rel=0.005)
    (page,) = (tmp_path / "processed").rglob("sim*.html")
    assert "could not be drawn" not in page.read_text("utf-8")


@pytest.mark.parametrize(("left_out", "travel"), [("", "displacement"), ("shortening", "bowing")])
def test_an_eccentric_column_has_its_second_order_moment(cftlab, tmp_path, left_out, travel):
    truth, shown = processed(cftlab, tmp_path, ECCENTRIC.without(left_out), "--no-report")
    response, points = truth.scene.response, shown["points"]["positive"]
    assert points["ultimate"]["moment"] * 1e6 == pytest.approx(truth.peak_moment, rel=0.005)
    assert points["peak_force"]["force"] * 1e3 == pytest.approx(response["force"].max(), rel=0.005)
    work = np.trapezoid(response["force"], response[travel])
    assert shown["energy"]["total"] * 1e3 == pytest.approx(work, rel=0.005)
    flags = {flag["code"]: flag["severity"] for flag in shown["flags"]}
    assert ("energy_from_bowing" in flags) == bool(left_out)
    assert set(flags.values()) <= {"info"}
    assert not any(p["ratio"] for n, p in shown["predictions"].items() if n.startswith("shear"))


def test_an_eccentric_column_says_what_its_moment_lacks():
    response, results = respond_to(ECCENTRIC.without("lateral_displacement"))
    assert (codes(results, "warning"), response.first_order) == (["correction-not-applied"], 1)
    backward = Sensor("length", -ECCENTRIC.response["bow"], "lateral_displacement")
    scene = replace(ECCENTRIC, sensors=ECCENTRIC.sensors | {"LVDT mid": backward})
    assert codes(respond_to(scene)[1], "error") == ["correction-sign"]
