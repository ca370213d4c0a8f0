"""Channels that are the sum, mean or difference of others."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from pipeline import Database, ingest
from pipeline.config.channel import ForceChannel, LengthChannel
from pipeline.config.instruments import ProfileGauge
from pipeline.config.material_tests import MachineForce
from pipeline.errors import InputError
from pipeline.quality import calibrated
from tests.rigs.test_known_answers import PACE, assert_right, through_the_stages
from tests.support.labs import edit
from tests.support.simulate import Column, Recording, write_specimen
from tests.support.simulate.logs import write_logger
from tests.support.simulate.scene import PROGRESS, Sensor

COLUMN = Column().scene()
FORCE, TIP = (COLUMN.sensors[name].values for name in ("Load", "SP tip"))
TWIST, SWAY = 0.04 * TIP, 0.01 * FORCE / 1e3
PARTS = {
    "Jack 1": Sensor("force", 0.55 * FORCE),
    "Jack 2": Sensor("force", 0.45 * FORCE),
    "East": Sensor("length", TIP + TWIST),
    "West": Sensor("length", TIP - TWIST),
    "From frame": Sensor("length", TIP + SWAY),
    "Frame": Sensor("length", SWAY),
}
JACKS = {"sum": [{"log": "daq", "column": "Jack 1"}, {"log": "daq", "column": "Jack 2"}]}
POTS = {"log": "daq", "mean": ["East", "West"]}


def write(workspace, parts=None, force=JACKS, tip=POTS, logs=None, **recording):
    scene = COLUMN.without("force", "tip_displacement", "actuator_displacement")
    scene = replace(scene, sensors=scene.sensors | PARTS | (parts or {}))
    channels = {"force": force, "tip_displacement": tip}
    recorded = Recording(**PACE["column"], **recording)
    truth = write_specimen(workspace, "sim", scene, recorded, channels=channels, logs=logs or {})
    return replace(truth, scene=COLUMN)


def alarms(workspace):
    return {flag.code: flag for flag in through_the_stages(workspace, "sim").alarms}


@pytest.mark.parametrize("tip", [POTS, {"log": "daq", "difference": ["From frame", "Frame"]}])
def test_the_whole_is_right(tmp_path, tip):
    truth = write(tmp_path, tip=tip, auto_start=True, clock_offset=2.2)
    found = through_the_stages(tmp_path, "sim")
    assert_right(truth, found)
    assert not found.alarms


def test_each_part_is_repaired_by_itself(process, tmp_path):
    truth = write(tmp_path, spikes=3)
    assert_right(truth, through_the_stages(tmp_path, "sim"))
    process(tmp_path)
    health = Database(tmp_path).load("sim")["health"].to_dataset().to_dataframe().set_index("name")
    assert health.loc["Jack 2", ["role", "spikes"]].tolist() == ["force.sum[2]", 3]


def test_the_parts_may_be_in_two_logs(tmp_path):
    second = {"log": "other", "column": "Jack 2"}
    logs = {"other": {"file": "other.txt"}}
    truth = write(tmp_path, force={"sum": [JACKS["sum"][0], second]}, logs=logs)
    scene = replace(COLUMN, sensors=PARTS | {"SG": COLUMN.sensors["SG back"]})
    write_logger(tmp_path / "raw/sim/other.txt", scene, Recording(1200, 8, units="si", seed=1))
    assert_right(truth, through_the_stages(tmp_path, "sim"))


@pytest.mark.parametrize(("gain", "words"), [(-1, "against"), (25.4, "25"), (0.3, "0.3 times")])
def test_the_parts_of_a_mean_are_held_against_each_other(tmp_path, gain, words):
    write(tmp_path, {"West": Sensor("length", gain * (TIP + TWIST))})
    assert words in alarms(tmp_path)["parts_disagree"].message


def test_a_part_of_a_mean_that_slips_on_the_way_is_found(tmp_path):
    write(tmp_path, {"West": Sensor("length", TIP + 600 * np.maximum(PROGRESS - 0.6, 0))})
    assert "parts_disagree" in alarms(tmp_path)


def test_a_jack_with_the_wrong_sign_is_found(tmp_path):
    write(tmp_path, {"Jack 2": Sensor("force", -0.45 * FORCE)})
    assert "against" in alarms(tmp_path)["parts_disagree"].message


def test_a_mean_goes_on_without_a_dead_part_and_a_sum_does_not(tmp_path):
    write(tmp_path, {"West": Sensor("length", 0 * TIP)})
    assert "'West'" in alarms(tmp_path)["part_unusable"].message
    write(tmp_path)
    file = tmp_path / "configs/specimens/sim.toml"
    edit(file, "[section]", '[[exclude]]\nchannel = "Jack 2"\nreason = "leaked"\n[section]')
    with pytest.raises(InputError, match=r"channels\.force.*Jack 2"):
        through_the_stages(tmp_path, "sim")


def test_a_wrong_part_is_named_by_its_place(cftlab, tmp_path):
    write(tmp_path, tip={"log": "daq", "mean": ["East", "Wset"]})
    (error,) = cftlab("check", "-w", tmp_path).stdout.split("Error:")[1:]
    assert "channels.tip_displacement.mean[2].column" in error


def test_a_channel_outside_the_main_test_may_be_a_sum(tmp_path):
    (tmp_path / "a.csv").write_text("A [kN],B [N]\n1,500\n2,700\n3,9.9e37\n")
    channel = MachineForce(log="a", sum=["A", {"column": "B", "scale": 2}], scale=-1)
    found = calibrated(channel, ingest.read_log(tmp_path / "a.csv"))
    np.testing.assert_allclose(found, [-2000, -3400, np.nan])


def test_a_whole_is_stored_and_read_again():
    nested = LengthChannel(log="a", unit="mm", difference=["A", {"mean": [2, 3]}], zero="1 mm")
    for channel in (nested, ProfileGauge(log="a", level="1 in", mean=[1, 2])):
        assert type(channel).model_validate(channel.model_dump(mode="json")) == channel
        assert pickle.loads(pickle.dumps(channel)) == channel
    assert nested.parts[1].parts[0].unit == "mm"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sum": [1]}, "sum: a sum needs two or more"),
        ({"difference": [1, 2, 3]}, "needs two channels"),
        ({"sum": [1, 1]}, r"sum\[2\]: column 1 is listed twice"),
        ({"sum": [1, 2], "mean": [3, 4]}, "is a sum already"),
        ({"sum": [1, 2], "column": 3}, "no column of its own"),
        ({"sum": [1, {"column": 2, "zero": True}]}, r"sum\[2\].zero"),
    ],
)
def test_a_malformed_whole_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        ForceChannel.from_base_units(log="a", **keys)


@pytest.mark.parametrize(
    ("name", "peak", "hold"), [("5mm", 75.6, 5.2), ("20mm", 213.4, 20.4), ("60mm", 396.8, 60.6)]
)
def test_a_real_bridge_in_three_point_bending(
    cftlab, process, tmp_path, reference_data, name, peak, hold
):
    """The logs do not give the span. Any length will do, for the moment is then PL/4."""
    for folder in ("raw/bridge", "configs/specimens"):
        (tmp_path / folder).mkdir(parents=True)
    log = reference_data / f"raw-logs/bridge/to-{name}.txt"
    (tmp_path / "raw/bridge/log.txt").write_bytes(log.read_bytes())
    (tmp_path / "configs/specimens/bridge.toml").write_text(
        'rig = { kind = "three-point-bending", span = "15 m" }\nlogs.a.file = "log.txt"\n'
        'channels.force = { log = "a", sum = [4, 5] }\n'
        'channels.midspan_displacement = { log = "a", column = "LWA_4 CH=45", zero = false }\n'
    )
    process(tmp_path)
    shown = cftlab("show", "bridge", "--json", "--units", "si", "-w", tmp_path).json()
    ultimate = shown["points"]["positive"]["ultimate"]
    assert (ultimate["force"], ultimate["moment"]) == pytest.approx((peak, peak * 15 / 4), rel=0.01)
    moved = Database(tmp_path).load("bridge")["response"]["displacement"]
    assert float(moved.quantile(0.9)) == pytest.approx(hold, abs=0.3)
    assert (len(shown["cycles"]), shown["energy"]["total"] > 0) == (1, True)
    assert not [flag for flag in shown["flags"] if flag["severity"] == "error"]
