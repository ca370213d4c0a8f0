"""Simulated rigs, from their log files to their curves, key points and energy."""

import shutil
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from pipeline.config.load import load_specimen
from pipeline.config.procedure import Procedure
from pipeline.ingest import read_log
from pipeline.run.chain import analyse_logs, cleaning_of
from tests.support.simulate import INCH, KIP, Beam, Column, Recording, write_specimen
from tests.support.simulate.examples import write_examples

REPOSITORY = Path(__file__).resolve().parents[2]
KIP_INCH = KIP * INCH
BEAM, COLUMN = Beam().scene(), Column().scene()
SCENES = {"beam": BEAM, "column": COLUMN}
PACE = {"beam": {"duration": 400, "rate": 5}, "column": {"duration": 1200, "rate": 5}}
PADS = (0.14 + 0.22) / 2
HIDDEN = {
    "beam": {"midspan": (0.300, 0.302), "south_tube": (0.55, 0.552)},
    "column": {"base_front": (0.4400, 0.4406)},
}


class Found(NamedTuple):
    """In N and mm."""

    response: pd.DataFrame
    peak_moment: float
    least_moment: float
    yield_moment: float
    energy: float
    alarms: list


def through_the_stages(workspace, name, **switches):
    """All but the store, which takes most of the time."""
    specimen = load_specimen(workspace / "configs" / "specimens" / f"{name}.toml")
    raw = workspace / "raw" / name
    logs = {key: read_log([raw / log.file[0]], log) for key, log in specimen.logs.items()}
    procedure = Procedure(corrections=switches)
    _, results = analyse_logs(specimen, procedure, logs, cleaning_of(specimen, procedure, logs))
    moment = results.groups["points"]["moment"].to_series()
    return Found(
        results.groups["response"].to_dataframe().reset_index(),
        moment["positive", "ultimate"],
        moment["negative", "ultimate"],
        moment["positive", "yield"],
        float(results.groups["energy"]["total"]),
        [flag for flag in results.flags if flag.severity != "info"],
    )


def through_the_commands(cftlab, workspace, name, *options):
    outcome = cftlab("process", name, "--direct", "--no-report", "-w", workspace, *options)
    assert outcome.status == 0, outcome.stderr
    where, table = ("-w", workspace, "--units", "si"), workspace / f"{name}.csv"
    assert cftlab("export", name, table, *where).status == 0
    shown = cftlab("show", name, "--json", *where).json()
    positive, negative = shown["points"]["positive"], shown["points"]["negative"]
    return Found(
        pd.read_csv(table).rename(columns=lambda head: head.split(" [")[0]),
        positive["ultimate"]["moment"] * 1e6,
        negative["ultimate"]["moment"] * 1e6 if negative else np.nan,
        positive["yield"]["moment"] * 1e6,
        shown["energy"]["total"] * 1e3,
        [flag for flag in shown["flags"] if flag["severity"] != "info"],
    )


def inches_off(truth, found, name="displacement"):
    return (found.response[name] - truth.at(name, found.response["time"])) / INCH


def assert_right(truth, found):
    for name in ("displacement", "north_displacement", "south_displacement"):
        if name in truth.scene.response:
            assert inches_off(truth, found, name).abs().max() < 0.01, name
            assert found.response[name].notna().mean() > 0.97
    assert found.peak_moment == pytest.approx(truth.peak_moment, rel=0.005)
    if truth.least_moment < 0:
        assert found.least_moment == pytest.approx(truth.least_moment, rel=0.005)
    assert found.energy == pytest.approx(truth.energy, rel=0.005)
    assert found.yield_moment == pytest.approx(truth.yield_moment, rel=0.01)


@pytest.mark.parametrize("rig", SCENES)
def test_units_and_camera_axes_change_nothing(tmp_path, rig):
    forms = {
        "us": {},
        "mixed": {"units": "mixed", "camera_unit": "m", "along": "-z", "up": "+y"},
        "si": {"units": "si", "camera_unit": "in", "along": "+y", "up": "-x", "force_sign": -1},
    }
    answers = []
    for name, form in forms.items():
        recording = Recording(clock_offset=3.3, **PACE[rig], **form)
        truth = write_specimen(tmp_path, name, SCENES[rig], recording)
        found = through_the_stages(tmp_path, name)
        assert_right(truth, found)
        assert not found.alarms
        answers.append([found.peak_moment, found.energy])
    # The logs are rounded in their own units, and the noise falls on other axes.
    np.testing.assert_allclose(answers, [answers[0]] * 3, rtol=1e-3)


@pytest.mark.parametrize(("rig", "hidden_as"), [("beam", "sentinel"), ("column", "zeros")])
def test_spikes_hidden_markers_and_an_unknown_clock(tmp_path, rig, hidden_as):
    faults = {"spikes": 3, "hidden": HIDDEN[rig], "hidden_as": hidden_as}
    recording = Recording(clock_offset=6.37, auto_start=True, **PACE[rig], **faults)
    truth = write_specimen(tmp_path, "sim", SCENES[rig], recording)
    assert_right(truth, through_the_stages(tmp_path, "sim"))


@pytest.mark.parametrize(("smoothing", "within"), [(True, True), (False, False)])
def test_a_short_base_meets_the_tolerance_only_with_smoothing(tmp_path, smoothing, within):
    scene = Column(height=67.25 * INCH, base_length=16 * INCH, axial_load=400 * KIP).scene()
    truth = write_specimen(tmp_path, "sim", scene, Recording(noise=1.5, **PACE["column"]))
    found = through_the_stages(tmp_path, "sim", smoothing=smoothing)
    assert (inches_off(truth, found).abs().max() < 0.01) == within
    assert found.peak_moment == pytest.approx(truth.peak_moment, rel=0.005)
    assert found.energy == pytest.approx(truth.energy, rel=0.002)


def test_markers_that_were_never_seen_leave_their_correction_not_applied(tmp_path):
    hidden = dict.fromkeys(("north_tube", "south_tube"), (0, 1))
    truth = write_specimen(tmp_path, "sim", BEAM, Recording(hidden=hidden, **PACE["beam"]))
    found = through_the_stages(tmp_path, "sim")
    assert any("pads was not applied" in flag.message for flag in found.alarms)
    assert inches_off(truth, found).max() == pytest.approx(PADS, abs=0.01)


def switched_off(workspace, rig, switch):
    truth = write_specimen(workspace, "sim", SCENES[rig], Recording(**PACE[rig]))
    return truth, through_the_stages(workspace, "sim", **{switch: False})


@pytest.mark.parametrize(
    ("rig", "switch", "inches"),
    [
        # 390 kip on each of 1500 and 1000 kip/in, and 0.02 in of seating
        ("beam", "bearings", 0.345),
        ("beam", "pads", PADS),
        # 0.115 in at the plastic moment; the peak shear is 1.08 times that over the height
        ("column", "base_slip", 0.120),
        # 0.003 rad at the plastic moment, at 1.16 times that, over 72 in
        ("column", "base_rotation", 0.251),
    ],
)
def test_a_deflection_s_error_comes_back(tmp_path, rig, switch, inches):
    truth, found = switched_off(tmp_path, rig, switch)
    assert inches_off(truth, found).max() == pytest.approx(inches, abs=0.01)


@pytest.mark.parametrize(
    ("rig", "switch", "moment"),
    [
        ("beam", "live_spans", BEAM.response["shear"] * 19 * INCH),
        ("column", "p_delta", COLUMN.response["shear"] * 72 * INCH),
        ("column", "friction", COLUMN.response["moment"] + 0.016 * 350 * 72 * KIP_INCH),
    ],
    ids=["live_spans", "p_delta", "friction"],
)
def test_a_moment_s_error_comes_back(tmp_path, rig, switch, moment):
    truth, found = switched_off(tmp_path, rig, switch)
    assert found.peak_moment == pytest.approx(moment.max(), rel=0.005)
    assert found.peak_moment != pytest.approx(truth.peak_moment, rel=0.03)


def test_the_examples_are_what_their_generator_writes(tmp_path):
    write_examples(tmp_path)
    logs = [log.relative_to(tmp_path) for log in tmp_path.glob("raw/*/*")]
    assert 1e6 < sum((REPOSITORY / log).stat().st_size for log in logs) < 2.5e6
    for log in logs:
        lines = ((root / log).read_text().splitlines() for root in (tmp_path, REPOSITORY))
        # A last digit may round the other way on another processor.
        assert np.mean([a == b for a, b in zip(*lines, strict=True)]) > 0.99


def test_the_examples_come_out_right_and_raise_no_warning(cftlab, tmp_path):
    shutil.copytree(REPOSITORY / "configs", tmp_path / "configs")
    for name, truth in write_examples(tmp_path).items():
        found = through_the_commands(cftlab, tmp_path, name)
        assert_right(truth, found)
        assert not found.alarms
        if name == "example-double-skin":
            # Fouché leaves the strong beam's own movement in the displacement.
            found = through_the_commands(cftlab, tmp_path, name, "--procedure", "fouche-2015")
            left_in = truth.at("strong_beam", found.response["time"]) / INCH
            assert (inches_off(truth, found) - left_in).abs().max() < 0.01 < left_in.max()
