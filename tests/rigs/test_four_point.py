import numpy as np
import pytest

from pipeline.config.correction_settings import CorrectionSettings
from pipeline.config.load import load_procedure
from tests.support.rigs import by_hand, codes, respond_to, statuses
from tests.support.simulate import INCH, KIP, Beam

SCENE = Beam().scene()
WITH_POTS = Beam(potentiometers=True).scene()

# One instant, in inches and kips, on a'0 = 11.5 and L0 = 43. Then a'N = 12.5, a'S = 12, L = 45;
# the north support is down by 0.2 + 0.1 and the south one by 0.5 + 0.25.
RIG = {
    "kind": "four-point-bending",
    "shear_span": "7.5 in",
    "cradle_width": "4 in",
    "load_spacing": "20 in",
    "pad_thickness": "0.375 in",
}
MOVED = {
    "midspan": (0.9, -3.0),
    "north_load": (0.2, -2.0),
    "south_load": (0.7, -2.5),
    "north_base": (0, 0),
    "north_bearing": (-0.8, -0.2),
    "north_cradle": (0, -0.2),
    "north_tube": (0, -0.3),
    "south_base": (0, 0),
    "south_bearing": (1.2, -0.5),
    "south_cradle": (0, -0.5),
    "south_tube": (0, -0.75),
}


def test_one_instant_against_a_hand_calculation():
    at = by_hand(RIG, 900, MOVED)
    expected = {
        "north_span": 12.5,
        "south_span": 12,
        "span": 45,
        "shear": 450,
        "north_shear": 445,
        "south_shear": 455,
        "north_moment": 5562.5,
        "south_moment": 5460,
        "moment": 5511.25,
        "displacement": 2.475,
        "drift": 11,
        "north_displacement": 1.575,
        "north_drift": 12.6,
        "south_displacement": 1.87,
        "uncorrected_moment": 5175,
        "correction_bearings": 0.35,
        "correction_pads": 0.175,
    }
    assert {name: at[name] for name in expected} == pytest.approx(expected)


def test_maki_2015_follows_the_print_in_its_three_places():
    at = by_hand(RIG, 900, MOVED, load_procedure("maki-2015").corrections)
    assert at["north_moment"] == pytest.approx(455 * 12.5)
    assert at["south_displacement"] == pytest.approx(2.5 - (0.3 + 0.45 * 12 / 45))
    assert at["displacement"] == pytest.approx(3 - (0.3 + 0.45 * (22.5 - 0.9) / 45))
    assert (at["south_moment"], at["north_displacement"]) == pytest.approx((5460, 1.575))


def test_a_pad_is_not_compressed_by_more_than_its_thickness():
    at = by_hand(RIG, 900, MOVED | {"south_tube": (0, -1.4)})
    assert at["south_pad_compression"] == pytest.approx(0.375)
    assert at["displacement"] == pytest.approx(3 - 0.35 - (0.1 + 0.375) / 2)


def test_every_history_of_a_simulated_beam_is_recovered():
    response, results = respond_to(SCENE)
    for name, truth in SCENE.response.items():
        np.testing.assert_allclose(response[name], truth, atol=1e-4 * truth.max(), err_msg=name)
    assert set(statuses(results).values()) == {"applied"}
    assert not results.flags
    assert response.attrs["first_order"] == 0
    assert response.attrs["displacement_source"] == "marker midspan"


def test_the_corrections_add_up_to_what_was_taken_off():
    r, results = respond_to(SCENE)
    taken = r.correction_bearings + r.correction_pads
    np.testing.assert_allclose(r.uncorrected_displacement - taken, r.displacement, atol=1e-9)
    np.testing.assert_allclose(r.uncorrected_moment - r.correction_live_spans, r.moment, atol=1e-3)
    pads = results.groups["corrections"].sel(correction="pads")
    assert pads["history"] == "correction_pads"
    mean_pad = (0.14 + 0.22) / 2 * INCH
    assert float(pads["size"]) == pytest.approx(100 * mean_pad / float(r.displacement.max()), 1e-4)


def test_string_pots_alone_give_a_first_order_result():
    response, results = respond_to(SCENE.without_markers())
    np.testing.assert_allclose(response.moment, SCENE.response["force"] / 2 * 19 * INCH)
    np.testing.assert_allclose(response.displacement, SCENE.sensors["SP midspan"].values)
    assert response.north_displacement.isnull().all()
    assert response.attrs["first_order"] == 1
    assert "first-order" in codes(results, "info")
    assert set(statuses(results).values()) == {"not applied"}


def test_support_potentiometers_are_taken_off_the_string_pots():
    response, results = respond_to(WITH_POTS.without_markers())
    for name in ("displacement", "north_displacement", "south_displacement"):
        np.testing.assert_allclose(response[name], WITH_POTS.response[name], atol=0.01 * INCH)
    assert codes(results, "warning") == []


def test_bearings_need_no_marker_on_the_floor():
    response, results = respond_to(SCENE.without("north_base", "south_base"))
    np.testing.assert_allclose(response.displacement, SCENE.response["displacement"], atol=0.01)
    assert not results.flags


def test_the_supports_are_corrected_without_markers_at_the_loads():
    response, results = respond_to(SCENE.without("north_load", "south_load", "midspan"))
    np.testing.assert_allclose(response.displacement, SCENE.response["displacement"], atol=0.01)
    assert statuses(results)["live_spans"] == "not applied"


def test_a_correction_whose_markers_are_dead_is_not_applied():
    response, results = respond_to(SCENE, dead=("north_tube", "south_cradle"))
    assert statuses(results) == {
        "bearings": "applied",
        "pads": "not applied",
        "live_spans": "applied",
    }
    (flag,) = results.flags
    assert flag.severity == "warning"
    assert "not applied" in flag.message
    assert "north_tube is unusable (it was never seen)" in flag.message
    assert "correction_pads" not in response
    assert response.displacement.notnull().all()


def test_one_sound_support_is_still_corrected():
    response, results = respond_to(SCENE, dead=("north_tube",))
    assert statuses(results)["pads"] == "partly applied"
    assert float(response.correction_pads.max()) == pytest.approx(0.22 * INCH / 2)
    assert "not applied at the north support" in results.flags[0].message


def test_a_potentiometer_takes_over_from_dead_markers():
    response, results = respond_to(WITH_POTS, dead=("north_tube", "midspan"))
    np.testing.assert_allclose(response.displacement, SCENE.response["displacement"], atol=0.01)
    assert codes(results, "warning") == ["second-choice-sensor"]


def test_swapped_ends_are_noticed():
    swapped = {"north_bearing": 9, "south_bearing": 5}
    scene = SCENE.without("north_bearing", "south_bearing")
    scene.markers.update({role: list(SCENE.markers.values())[n - 1] for role, n in swapped.items()})
    assert "marker-layout" in codes(respond_to(scene)[1], "warning")


def test_a_potentiometer_that_reads_backwards_is_flagged():
    scene = WITH_POTS.without("south_tube")
    pad = scene.sensors["LP south pad"]
    scene.sensors["LP south pad"] = pad._replace(values=-pad.values)
    (flag,) = respond_to(scene)[1].flags
    assert (flag.code, "south pad compression" in flag.message) == ("correction-sign", True)


def test_switching_off_the_live_spans_is_no_fault():
    response, results = respond_to(SCENE, CorrectionSettings(live_spans=False))
    assert response.attrs["first_order"] == 1
    assert [(flag.severity, flag.code) for flag in results.flags] == [("info", "first-order")]


def test_the_axial_load_is_passed_on():
    response, _ = respond_to(SCENE, rig={"axial_load": "200 kip"})
    assert response.attrs["axial_load"] == pytest.approx(200 * KIP)
