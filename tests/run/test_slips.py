"""Slips in a workspace, as ``check``, ``process`` and ``predict`` report them."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

from pipeline import Database
from pipeline.store.runs import RunOutcome, SpecimenOutcome
from tests.rigs.test_known_answers import through_the_stages
from tests.support.labs import edit, write_curve
from tests.support.simulate import KIP, Beam, Column, Recording, write_specimen
from tests.support.simulate.scene import Sensor

QUICK = Recording(duration=300, rate=4)
COLUMN = Column(amplitudes=(0.5, 2.0, 5.0), repeats=1, friction=0).scene().without_markers()


def real_curve(workspace, name, peak=60.0):
    """It is not marked as simulated, so that only a slip keeps it out of statistics."""
    file = write_curve(workspace, name, peak)
    edit(file, "simulated = true", "")
    return file


def counted(workspace):
    rows = Database(workspace).specimens(origin="processed")
    return sorted(rows.loc[rows["excluded"].isna(), "specimen"])


def checked(cftlab, workspace, name):
    outcome = cftlab("check", name, "--json", "-w", workspace)
    return outcome.status, json.loads(outcome.stdout)[0]


def test_a_far_off_result_counts_only_once_it_is_accepted(cftlab, process, tmp_path):
    file = real_curve(tmp_path, "a", 60 * 4.448)
    assert "a force in kN taken as kip" in process(tmp_path)["a"]["warnings"][0]
    assert counted(tmp_path) == []
    status, findings = checked(cftlab, tmp_path, "a")
    assert (status, findings["trusted"]) == (0, False)

    text = file.read_text()
    file.write_text(f'{text}[accept]\nimplausible_strength = " "\n')
    assert "accept.implausible_strength" in process(tmp_path, status=1)["a"]["message"]
    file.write_text(f'{text}[accept]\nimplausible_strength = "It has a collar."\n')
    process(tmp_path)
    assert counted(tmp_path) == ["a"]
    assert "Accepted: It has a collar." in cftlab("show", "a", "-w", tmp_path).stdout


def test_predict_and_check_name_a_slip_before_the_test(cftlab, tmp_path):
    edit(write_curve(tmp_path, "a"), '"40 MPa"', '"5800 ksi"')
    shutil.rmtree(tmp_path / "raw/a")
    outcome = cftlab("predict", "a", "--json", "-w", tmp_path)
    assert "fc in psi taken as ksi" in outcome.stderr
    assert [flag["code"] for flag in outcome.json()["flags"]] == ["implausible_fc"]
    assert min(found["value"] for found in outcome.json()["predictions"].values()) >= 0
    assert "fc in psi taken as ksi" in checked(cftlab, tmp_path, "a")[1]["warnings"][1]


def test_one_test_counts_once_and_the_first_keeps_its_place(cftlab, process, tmp_path):
    real_curve(tmp_path, "b")
    process(tmp_path)
    real_curve(tmp_path, "a")
    assert "the same as those of b" in checked(cftlab, tmp_path, "a")[1]["warnings"][0]
    (outcome,) = process(tmp_path).values()
    assert "the same as those of b" in outcome["warnings"][0]
    assert (counted(tmp_path), process(tmp_path)) == (["b"], {})

    real_curve(tmp_path, "b", peak=62)
    assert process(tmp_path)["a"]["reasons"] == ["it no longer has the same logs as b"]
    assert counted(tmp_path) == ["a", "b"]


def test_one_log_may_hold_two_tests(process, tmp_path):
    for name, end in (("a", 'end = "120 s"'), ("b", 'start = "120 s"')):
        file = write_curve(tmp_path, name)
        file.write_text(f'{file.read_text()}[trim]\n{end}\nreason = "two tests"\n')
    assert "same as" not in str(process(tmp_path))


def dead_force(workspace, file):
    rows = "".join(f"{n},{n},0\n" for n in range(50))
    (workspace / "raw/a/test.csv").write_text(f"Time [s],Stroke [mm],Force [kN]\n{rows}")


def add(text):
    return lambda _, file: file.write_text(file.read_text() + text)


def empty_second_log(workspace, file):
    (workspace / "raw/a/more.csv").write_text("Time [s],SG [ue]\n")
    add('[logs.more]\nfile = "more.csv"\n')(workspace, file)


@pytest.mark.parametrize(
    "spoil",
    [
        dead_force,
        empty_second_log,
        add('[[set_point]]\npoint = "yield"\ntime = "9 h"\nreason = "by eye"\n'),
        lambda _, file: file.write_text(file.read_text().partition("[logs")[0]),
        lambda _, file: edit(file, "[logs.test]", 'axial_load = "9 MN"\n[logs.test]'),
    ],
    ids=["dead force", "empty log", "point off the record", "no logs", "over the squash load"],
)
def test_check_fails_whenever_process_does(cftlab, process, tmp_path, spoil):
    spoil(tmp_path, write_curve(tmp_path, "a"))
    process(tmp_path, status=1)
    status, findings = checked(cftlab, tmp_path, "a")
    assert (status, len(findings["errors"])) == (1, 1)


def unused(workspace, scene, **columns):
    sensors = scene.sensors | {name.replace("_", " "): s for name, s in columns.items()}
    write_specimen(workspace, "sim", replace(scene, sensors=sensors), QUICK)
    alarms = through_the_stages(workspace, "sim").alarms
    return [flag.message for flag in alarms if flag.code == "unused_column"]


def steady(kips):
    return Sensor("force", np.full_like(COLUMN.response["force"], kips * KIP))


def test_a_logged_axial_load_that_the_file_lacks_or_contradicts(tmp_path):
    rig = {key: value for key, value in COLUMN.rig.items() if key != "axial_load"}
    assert "no axial load" in unused(tmp_path, replace(COLUMN, rig=rig), CH7=steady(350))[0]
    assert "an axial_load of 350.0 kip" in unused(tmp_path, COLUMN, Axial=steady(500))[0]
    assert unused(tmp_path, COLUMN, Axial=steady(355)) == []
    assert unused(tmp_path, COLUMN, Axial_1=steady(175), Axial_2=steady(175)) == []
    assert "axial_anchor" in unused(tmp_path, COLUMN, Rod_load=steady(350))[0]


def test_a_copy_of_the_force_or_an_idle_cell_is_no_axial_load(tmp_path):
    beam = Beam().scene()
    copy = beam.sensors["Load"]._replace(role=None)
    assert unused(tmp_path, beam, Vertical_load=copy, Spare=steady(2)) == []


def test_a_second_jack_and_the_base_s_sensors_are_noticed(tmp_path):
    half = Sensor("force", COLUMN.response["force"] / 2)
    scene = COLUMN.without("force")
    assert (
        "two jacks" in unused(tmp_path, scene, Jack_1=half._replace(role="force"), Jack_2=half)[0]
    )
    tilt = Sensor("angle", COLUMN.response["base_rotation"])
    assert "base rotation is left" in unused(tmp_path, COLUMN, Base_tilt=tilt)[0]
    assert unused(tmp_path, Column().scene(), Base_tilt=tilt) == []


def test_the_closing_table_gives_magnitudes_and_the_outcome_keeps_its_signs():
    done = SpecimenOutcome("a", "processed", peak_shear=-3.0, peak_moment=-2.0, peak_drift=-1.0)
    assert RunOutcome("", {"force": "kN", "moment": "kN*m"}, [done]).table()[1][0][1:4] == [3, 2, 1]
    assert done.peak_shear == -3
