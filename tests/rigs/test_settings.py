import random
from dataclasses import replace

import pytest

from pipeline.config.correction_settings import CorrectionSettings, corrections_that_matter
from pipeline.config.load import load_specimen
from pipeline.config.roles import ROLES, Channels, Markers
from pipeline.errors import InputError
from pipeline.rigs import respond
from tests.support.simulate import AxialColumn, Beam, Column, ThreePointBeam
from tests.support.simulate.ideal import measure

BEAM = Beam(potentiometers=True).scene()
COLUMN = Column(axial_swing=0.1, strong_beam_marker=True, slip_potentiometer=True).scene()
MORE = [
    ThreePointBeam(potentiometers=True).scene(),
    Column(double_curvature=True, anchor=0, uplift_potentiometers=True, inclinometer=True).scene(),
    AxialColumn(eccentricity=100).scene(),
]
OTHER = {name: not value for name, value in CorrectionSettings()}
OTHER |= {"least_coverage": 0.95, "slip_reference": "strong-beam"}


def same(one, other):
    groups = all(one.groups[name].identical(other.groups[name]) for name in one.groups)
    return groups and one.flags == other.flags


def matter(specimen):
    return corrections_that_matter(specimen.rig, specimen.channels, specimen.markers)


@pytest.mark.parametrize("seed", range(100))
def test_settings_that_do_not_matter_change_nothing(seed):
    dice = random.Random(seed)
    plain = [Column(axial_load=0).scene(), Column(friction=0).scene()]
    scene = dice.choice([BEAM, COLUMN, *plain, *MORE])
    roles = sorted({s.role for s in scene.sensors.values()} - {"force"} | set(scene.markers))
    kept = dice.choice([role for role in ROLES[scene.rig["kind"]].displacements if role in roles])
    dropped = set(dice.sample(roles, dice.randrange(len(roles) + 1))) - {kept}
    hidden = {role: (0.3, dice.choice([0.5, 0.95])) for role in roles if dice.random() < 0.3}
    specimen, measured = measure(scene.without(*dropped), hidden, dead=dice.sample(roles, 1))
    idle = {name: value for name, value in OTHER.items() if name not in matter(specimen)}
    start = {name: OTHER[name] for name in sorted(matter(specimen)) if dice.random() < 0.3}
    before = respond(specimen, CorrectionSettings(**start), measured)
    assert same(before, respond(specimen, CorrectionSettings(**start, **idle), measured))


@pytest.mark.parametrize(
    ("scene", "hidden"), [(BEAM, "north_tube"), (COLUMN, "base_back")], ids=["beam", "column"]
)
def test_each_setting_that_matters_can_change_the_result(scene, hidden):
    for name in matter(measure(scene)[0]):
        end = 0.95 if name == "one_marker_rotation" else 0.4
        specimen, measured = measure(scene, {hidden: (0.2, end)}, marker_noise=0.02)
        before = respond(specimen, CorrectionSettings(), measured)
        after = respond(specimen, CorrectionSettings(**{name: OTHER[name]}), measured)
        assert not same(before, after), name


def test_nothing_matters_to_a_curve():
    sensors = {name: COLUMN.sensors[name] for name in ("Load", "SP tip")}
    scene = replace(COLUMN.without_markers(), rig={"kind": "curve"}, sensors=sensors)
    assert matter(measure(scene)[0]) == set()


def test_no_name_is_both_a_channel_s_role_and_a_marker_s():
    assert not set(Channels.model_fields) & set(Markers.model_fields)


FILE = """
rig = { kind = "cantilever", height = "2 m" }
logs.a = { file = "a.txt" }
channels.force = { log = "a", column = 1 }
"""
CAMERA = 'markers = { log = "a", along = "+x", up = "+z", tip = 1'


@pytest.mark.parametrize(
    ("lines", "place", "words"),
    [
        ("", "channels", "tip_displacement under [channels], or tip under [markers]"),
        (
            'channels.displacement = { log = "a", column = 2 }',
            "channels.displacement",
            "Did you mean 'tip_displacement'",
        ),
        (CAMERA + ", midspan = 2 }", "markers.midspan", "a cantilever rig has no such role"),
        (CAMERA.replace("+z", "-x") + " }", "markers.up", "two different axes"),
        (CAMERA + ", base_front = 2, base_back = 2 }", "markers.base_back", "also base_front"),
    ],
)
def test_a_wrong_role_names_its_key_and_the_remedy(tmp_path, lines, place, words):
    (tmp_path / "S1.toml").write_text(FILE + lines)
    with pytest.raises(InputError) as refused:
        load_specimen(tmp_path / "S1.toml")
    assert refused.value.place == place
    assert words in str(refused.value)
