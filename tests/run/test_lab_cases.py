"""A workspace of simulated slips and set-ups, which lies beside the real records."""

import shutil

import pytest

from pipeline.config.workspace import Workspace
from pipeline.run.check import check
from tests.rigs.test_known_answers import KIP_INCH, through_the_stages
from tests.support.labs import edit
from tests.support.simulate import INCH, KIP

ALARMS = {
    "kN-as-kip": "a force in kN taken as kip",
    "kip-as-kN": "a force in kip taken as kN",
    "mm-as-in-nocam": "a displacement in mm taken as inches",
    "height-6in": "in ft taken as inches",
    "height-72ft": "in inches taken as ft",
    "radius": "the radius taken as the diameter",
    "t-6-35in": "the wall in mm taken as inches",
    "fc-7psi": "fc in ksi taken as psi",
    "fc-7000ksi": "fc in psi taken as ksi",
    "fy-345ksi": "fy in MPa taken as ksi",
    "fy-50MPa": "fy in ksi taken as MPa",
    "axial-neg": "the likely slip is its sign",
    "friction-016": "exceeds the force",
    "beam3-span": "a whole span",
    "height-96": "(72.0 in) above",
    "up-y": 'up = "+z"',
    "no-axial": "'Axial'",
    "copy": "the same as those of good",
    "pots": "'Uplift N'",
    "two-one": "two jacks",
    "rods": "axial_anchor",
    "double-full": "double curvature",
    "stub": "where real tests have",
    "ecc": "where real tests have",
}
UPLIFTS = 'base_front_uplift = { log = "daq", column = "Uplift S" }\n'
UPLIFTS += 'base_back_uplift = { log = "daq", column = "Uplift N" }\nbase_slip'
# The edits that describe each set-up, and its peak moment in kip*in.
SET_UPS = {
    "pots": ([("base_slip", UPLIFTS), ("[logs", 'base_length = "40 in"\n[logs')], 8711),
    "two-one": ([('column = "Act 1 Load"', 'sum = ["Act 1 Load", "Act 2 Load"]')], 8711),
    "rods": ([("[logs", 'axial_anchor = "0 in"\n[logs')], 8711),
    "double-full": ([("cantilever", "double-curvature")], 8711),
    "ecc": (
        [
            ('"curve"\nheight', '"axial"\nlength = "180 in"\neccentricity'),
            ("\ndisplacement", "\nlateral_displacement"),
        ],
        8111,
    ),
}


@pytest.fixture
def lab(reference_data, tmp_path):
    if not (folder := reference_data.parent / "cases" / "lab").is_dir():
        pytest.skip("no workspace of cases beside the reference data")
    return shutil.copytree(folder, tmp_path / "lab", copy_function=shutil.copyfile)


def described(lab, name, changes):
    for old, new in changes:
        edit(lab / f"configs/specimens/{name}.toml", old, new)
    assert check(Workspace.open(lab), name).warnings == []
    return through_the_stages(lab, name)


@pytest.mark.parametrize("name", ALARMS)
def test_a_slip_raises_its_alarm(lab, name):
    assert ALARMS[name] in " ".join(check(Workspace.open(lab), name).warnings)


def test_the_sound_one_is_free_of_warnings_and_a_wrong_axis_fails(cftlab, lab):
    assert cftlab("check", "good", "-w", lab).stdout == "good: ok\n"
    assert cftlab("check", "along-y", "-w", lab).status == 1


@pytest.mark.parametrize("name", SET_UPS)
def test_a_set_up_gives_its_value(lab, name):
    changes, moment = SET_UPS[name]
    found = described(lab, name, changes)
    assert found.peak_moment / KIP_INCH == pytest.approx(moment, rel=0.002)
    if name == "pots":
        assert found.response["drift"].max() == pytest.approx(5, abs=0.01)
    if energy := {"pots": 2062, "double-full": 4186}.get(name):
        assert found.energy / KIP_INCH == pytest.approx(energy, rel=0.005)
    if name == "rods":
        assert found.response["shear"].max() / KIP == pytest.approx(103.5, rel=0.002)


def test_three_point_bending_and_a_stub(lab):
    beam = '"four-point-bending"\nshear_span = "60 in"\nload_spacing = "0 in"'
    found = described(lab, "beam3", [(beam, '"three-point-bending"\nspan = "120 in"')])
    assert found.energy / KIP_INCH == pytest.approx(658, rel=0.005)
    pots = (
        'displacement = { log = "daq", column = "LVDT 1"',
        'shortening = { log = "daq", mean = [3, 4, 5, 6]',
    )
    stub = described(lab, "stub", [('"curve"', '"axial"\nlength = "60 in"'), pots]).response
    assert stub["force"].max() / KIP == pytest.approx(2972, rel=0.002)
    assert stub["shortening"].max() / INCH == pytest.approx(0.9, abs=0.002)
