"""A camera that is not square to the rig, from the log files to the results."""

import numpy as np
import pytest

from pipeline import Database
from pipeline.errors import InputError
from tests.rigs.test_known_answers import PACE, SCENES, assert_right, through_the_stages
from tests.support.simulate import Column, Recording, write_specimen

BY_MARKER = Column().scene().without("tip_displacement", "actuator_displacement")


def run(workspace, rig, scene=None, markers=None, **recording):
    recorded = Recording(**PACE[rig], **recording)
    changes = {"markers": markers} if markers else {}
    truth = write_specimen(workspace, "sim", scene or SCENES[rig], recorded, **changes)
    return truth, through_the_stages(workspace, "sim")


@pytest.mark.parametrize("rig", SCENES)
@pytest.mark.parametrize(
    "camera",
    [
        {"turned": (30, 30, 30), "auto_start": True, "clock_offset": 4.3},
        {"turned": (-30, 12, -25), "along": "-z", "up": "+y", "camera_unit": "m"},
    ],
    ids=["30 degrees", "other axes"],
)
def test_the_frame_is_found(tmp_path, rig, camera):
    truth, found = run(tmp_path, rig, states_axes=False, **camera)
    assert_right(truth, found)
    assert not found.alarms


def test_the_frame_is_found_with_no_string_pot_and_through_spikes(tmp_path):
    faults = {"spikes": 3, "hidden": {"base_front": (0.4400, 0.4406)}, "hidden_as": "zeros"}
    camera = {"turned": (20, -30, 170), "states_axes": False}
    assert_right(*run(tmp_path, "column", BY_MARKER, **camera, **faults))


def test_the_frame_is_stored_and_shown(cftlab, process, tmp_path):
    recording = Recording(turned=(0, 0, 30), states_axes=False, **PACE["beam"])
    write_specimen(tmp_path, "sim", SCENES["beam"], recording)
    process(tmp_path)
    frame = Database(tmp_path).load("sim")["camera_frame"]
    along = [float(frame[axis].sel(axis="along")) for axis in "xyz"]
    assert along == pytest.approx([np.sqrt(3) / 2, 0.5, 0], abs=0.003)
    assert (
        "south_bearing" in cftlab("show", "sim", "--topic", "camera_frame", "-w", tmp_path).stdout
    )


@pytest.mark.parametrize("rig", SCENES)
def test_stated_axes_warn_only_if_the_skew_matters(tmp_path, rig):
    scene = BY_MARKER if rig == "column" else None
    assert not run(tmp_path, rig, scene, turned=(0.5, 0.2, 1.5))[1].alarms
    found = run(tmp_path, rig, scene, turned=(10, 0, 10))[1]
    (flag,) = (flag for flag in found.alarms if flag.code == "camera_skew")
    assert "10.0°" in flag.message


@pytest.mark.parametrize("up", ["+y", "-z"])
def test_a_wrong_up_is_an_error_that_names_the_right_one(tmp_path, up):
    found = run(tmp_path, "column", markers={"up": up})[1]
    (flag,) = (flag for flag in found.alarms if flag.code == "camera_axes")
    assert (flag.severity, 'up = "+z"' in flag.remedy) == ("error", True)


def test_an_axis_that_leaves_no_movement_stops_the_run(tmp_path):
    with pytest.raises(InputError, match=r'markers\.along.*along = "\+x"'):
        run(tmp_path, "column", markers={"along": "+y"})


def test_a_tip_alone_gives_the_displacement_and_nothing_out_of_plane(process, tmp_path):
    scene = BY_MARKER.without("base_front", "base_back")
    recording = Recording(turned=(25, -20, 30), states_axes=False, duration=600, rate=4)
    write_specimen(tmp_path, "sim", scene, recording)
    assert process(tmp_path)["sim"]["warnings"] == []
    tree = Database(tmp_path).load("sim")
    moved = float(tree["response"]["displacement"].max())
    assert moved == pytest.approx(scene.markers["tip"].u.max(), abs=0.25)
    assert "out_of_plane" not in tree
