"""Failed sensors, and sensors that contradict one another."""

import numpy as np
import pytest

from pipeline.errors import InputError
from tests.support.quality import TIME, camera, cyclic, logger, noise, resistance, run, zigzag


@pytest.mark.parametrize("spread", [0, 0.01])
def test_a_dead_channel_is_not_used(tmp_path, spread):
    done = run(tmp_path, logger() | {"Pot [mm]": 3 + noise(len(TIME), spread, 0)})
    assert done["tip_displacement"] is None
    assert "dead" in done.measurements.unusable[done.specimen.channels.tip_displacement]
    assert done.warnings == {("dead", "Pot")}


def test_a_dead_force_stops_the_specimen(tmp_path):
    with pytest.raises(InputError, match=r"channels\.force.*'Load' is dead"):
        run(tmp_path, logger() | {"Load [kN]": np.zeros(len(TIME))})


def test_a_saturated_pot_is_missing_there(tmp_path):
    daq = logger()
    clipped = np.flatnonzero(daq["Pot [mm]"] >= 150).tolist()
    daq["Pot [mm]"][clipped] = 150
    done = run(tmp_path, daq)
    assert done.flagged("tip_displacement", "saturated") == clipped
    assert np.isnan(done["tip_displacement"][clipped]).all()
    assert done.warnings == {("saturated", "Pot")}


def test_a_saturated_force_is_an_error(tmp_path):
    daq = logger()
    daq["Load [kN]"] = np.minimum(daq["Load [kN]"], 85)
    flags = run(tmp_path, daq).results.flags
    assert [(f.severity, f.code) for f in flags if f.severity != "info"] == [("error", "saturated")]


@pytest.mark.parametrize("history", [cyclic(), zigzag([80])])
@pytest.mark.parametrize("left", [0.0, 0.1])
def test_a_debonded_gauge_is_dropped_from_there(tmp_path, history, left):
    daq = logger(history)
    daq["Gauge [ue]"][1800:] -= (1 - left) * 50 * history[1800:]
    done = run(tmp_path, daq)
    assert done.flagged("yield_strain_1", "debonded") == list(range(1800, len(TIME)))
    assert done.warnings == {("debonded", "Gauge")}


def test_a_gauge_that_unloads_with_a_fracture_is_sound(tmp_path):
    daq = logger(zigzag([40]))
    daq["Load [kN]"][2500:] -= 0.9 * resistance(zigzag([40]))[2500:]
    daq["Gauge [ue]"][2500:] -= 45 * zigzag([40])[2500:]
    daq["Pot [mm]"][2500:] += 8
    assert not run(tmp_path, daq).warnings


def test_a_stuck_pot_is_dropped_from_there(tmp_path):
    daq = logger()
    daq["Pot [mm]"][1500:] += cyclic()[1500] - cyclic()[1500:]
    done = run(tmp_path, daq)
    assert done.flagged("tip_displacement", "dead")[0] == pytest.approx(1500, abs=3)


def test_a_snagged_string_is_flagged_and_can_be_taken_off(tmp_path):
    daq = logger()
    daq["Pot [mm]"][1500:] += 3
    done = run(tmp_path, daq)
    assert done.flagged("tip_displacement", "sudden_offset") == [1500]
    assert done["tip_displacement"][-1] == pytest.approx(3, abs=0.05)
    mended = run(tmp_path, daq, settings={"remove_offsets": True})
    np.testing.assert_allclose(mended["tip_displacement"], cyclic(), atol=0.08)


def test_a_bumped_camera_is_flagged_on_its_markers(tmp_path):
    cam = camera()
    for name in ("Tip", "Near", "Base"):
        cam[f"{name} z"][700:] += 1.5
    done = run(tmp_path, logger(), cam, markers={"base_front": "Base"})
    assert done.warnings == {("sudden_offset", "Tip"), ("sudden_offset", "Base")}


def test_a_force_of_the_wrong_sign_is_flagged(tmp_path):
    done = run(tmp_path, logger(), camera(), channels={"force": {"scale": -1}})
    assert done.warnings == {("sign", "Load")}


def test_the_one_sensor_of_the_wrong_sign_is_named(tmp_path):
    assert run(tmp_path, logger(), camera(), markers={"along": "-x"}).warnings == {("sign", "Tip")}


def test_a_pot_with_the_wrong_calibration_disagrees_with_its_marker(tmp_path):
    done = run(tmp_path, logger(), camera(), channels={"tip_displacement": {"scale": 1.1}})
    assert done.warnings == {("disagreement", "Pot")}


@pytest.mark.parametrize(("gain", "expected"), [(1, set()), (1.5, {("disagreement", "Pot")})])
def test_an_actuator_may_differ_by_its_frame_alone(tmp_path, gain, expected):
    daq = logger() | {"Ram [mm]": gain * cyclic() + 0.15 * resistance(cyclic())}
    done = run(tmp_path, daq, channels={"actuator_displacement": {"log": "daq", "column": "Ram"}})
    assert done.warnings == expected


def test_health_lists_unused_columns_too(tmp_path):
    spare = {
        "Dead [V]": np.ones(len(TIME)),
        "Clipped [V]": np.minimum(cyclic() + noise(len(TIME), 0.01, 0), 30),
        "Gappy [V]": np.where(TIME > 299, np.nan, cyclic()),
    }
    rows = {row["name"]: row for row in run(tmp_path, logger() | spare).rows("health")}
    statuses = [rows[name]["status"] for name in ("Load", "Dead", "Clipped", "Gappy")]
    assert statuses == ["ok", "dead", "saturated", "gaps"]
    assert (rows["Gappy"]["missing"], rows["Gauge"]["role"]) == (10, "yield_strain[1]")


def test_a_gauge_that_ends_a_cycle_at_no_strain_under_load_is_sound(tmp_path):
    time = np.arange(330.0)
    moved = cyclic(time)
    daq = logger(moved, time)
    daq["Load [kN]"][np.argmin(moved) + 8 :] = 90 + noise(322 - np.argmin(moved), 0.03, 0)
    assert not run(tmp_path, daq).warnings
