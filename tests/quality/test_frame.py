"""The rig's axes, found from a camera at any angle."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pipeline.config.roles import ROLES
from pipeline.quality.camera.axes import find_rig_axes
from tests.support.simulate import Beam, Column, ThreePointBeam

SCENES = {
    "column": Column().scene(),
    "pushed once": Column(amplitudes=(8.0,), repeats=1).scene(),
    "beam": Beam().scene(),
    "three-point": ThreePointBeam().scene(),
}


def degrees_off(scene, seed, roles=None, moved=None, frames=slice(None, None, 10), stray=False):
    """Of the found u, v and w from the true ones, for a camera that is turned at random."""
    dice = np.random.default_rng(seed)
    camera = Rotation.random(random_state=seed).as_matrix()
    places = {}
    for role in roles or scene.markers:
        marker = scene.markers[role]
        origin = np.add(marker.origin, (moved or {}).get(role, 0.0))[:, np.newaxis]
        path = (origin + np.array([marker.u, 0 * marker.u, marker.w]))[:, frames]
        places[role] = camera @ path + dice.normal(0, 0.02, path.shape) + 2000
        places[role][1, 300:320] += 900 * stray
        places[role][0, 50::97] -= 200 * stray
    frame = find_rig_axes(places, scene.response["force"][frames], ROLES[scene.rig["kind"]].clues)
    return np.degrees(np.arccos(np.diag(frame.axes @ camera).clip(-1, 1))), frame


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("name", SCENES)
def test_any_angle_is_found(name, seed):
    assert degrees_off(SCENES[name], seed)[0].max() < 0.3


def test_the_arc_of_a_tip_that_goes_one_way_does_not_tilt_the_frame():
    off, frame = degrees_off(SCENES["pushed once"], 0, ["tip"], frames=slice(0, 2800, 5))
    assert off[0] < 0.3  # Its chord dips by 2.3°.
    assert (frame.evidence["w"], frame.errors[0] > 1) == ([], True)


@pytest.mark.parametrize("name", SCENES)
def test_reflections_and_spikes_do_not_turn_it(name):
    assert degrees_off(SCENES[name], 3, stray=True)[0].max() < 0.3


def test_markers_on_other_faces_and_corners_count_little():
    moved = {"tip": (0, -250, 0), "base_front": (0, -600, 0), "base_back": (0, 400, 20)}
    assert degrees_off(SCENES["column"], 1, moved=moved)[0].max() < 1


@pytest.mark.parametrize(
    ("name", "roles"),
    [
        ("column", ["base_front", "base_back"]),
        ("column", ["tip", "base_back"]),
        ("beam", ["midspan", "north_bearing", "south_bearing"]),
        ("beam", ["midspan", "north_base", "north_bearing", "north_tube"]),
    ],
)
def test_a_few_markers_are_enough(name, roles):
    assert degrees_off(SCENES[name], 2, roles)[0].max() < 2
