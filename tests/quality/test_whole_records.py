"""Simulated rigs with faults added, and real records."""

import numpy as np
import pandas as pd
import pytest

from pipeline.config.correction_settings import CorrectionSettings
from pipeline.config.specimen import Specimen
from pipeline.ingest import read_log
from pipeline.rigs import respond
from tests.conftest import REPOSITORY
from tests.support.quality import from_workspace, prepared
from tests.support.simulate import INCH, Beam, Column, Recording, write_specimen


@pytest.mark.parametrize("name", ["example-beam", "example-column", "example-double-skin"])
def test_the_examples_raise_no_warning(name):
    assert not from_workspace(REPOSITORY, name).warnings


@pytest.mark.parametrize(
    ("rig", "roles", "seconds", "hidden_as"),
    [
        (Beam, ("midspan", "south_tube"), 500, "sentinel"),
        (Beam, ("midspan", "south_tube"), 500, "frozen"),
        (Column, ("tip", "base_back"), 1500, "empty"),
        (Column, ("tip", "base_back"), 1500, "zeros"),
    ],
)
def test_a_faulty_record_still_gives_the_right_answer(tmp_path, rig, roles, seconds, hidden_as):
    scene = rig().scene()
    recording = Recording(
        duration=seconds,
        rate=5,
        along="-y",
        up="+x",
        clock_offset=11.37,
        auto_start=True,
        spikes=6,
        hidden={roles[0]: (0.5, 0.5 + 1 / seconds), roles[1]: (0.7, 0.7 + 1 / seconds)},
        hidden_as=hidden_as,
    )
    truth = write_specimen(tmp_path, "simulated", scene, recording)
    done = from_workspace(tmp_path, "simulated")
    assert {code for code, _ in done.warnings} == {"spikes"}
    assert done.rows("clocks")[1]["start"] == pytest.approx(11.37, abs=0.02)

    response = respond(done.specimen, CorrectionSettings(), done.measurements).groups["response"]
    response = response.sel(time=slice(12, seconds - 1))
    time, moved, moment = (response[name].values for name in ("time", "displacement", "moment"))
    np.testing.assert_allclose(moved, truth.at("displacement", time), atol=0.01 * INCH)
    assert moment.max() == pytest.approx(truth.peak_moment, rel=0.005)
    beam = "load_displacement" in response
    work = ("force", "load_displacement") if beam else ("shear", "displacement")
    assert np.trapezoid(*(response[name] for name in work)) == pytest.approx(truth.energy, 0.005)
    gauges = [done.measurements.values[gauge] for gauge in done.specimen.channels.yield_strain]
    strain = np.abs(gauges).max(axis=0)
    after = np.argmax(strain >= scene.tube.yield_strain)
    step = slice(after - 1, after + 1)
    yielded = np.interp(scene.tube.yield_strain, strain[step], done.measurements.time[step])
    assert np.interp(yielded, time, moment) == pytest.approx(truth.yield_moment, rel=0.01)


def as_curve(path, displacement, force):
    channels = {"force": force, "displacement": displacement}
    specimen = Specimen.model_validate(
        {
            "rig": {"kind": "curve"},
            "logs": {"log": {"file": path.name}},
            "channels": {role: {"log": "log", "column": name} for role, name in channels.items()},
        }
    )
    done = prepared(specimen, {"log": read_log(path)})
    both = ~np.isnan(done["displacement"] + done["force"])
    return done["force"] / 1e3, np.trapezoid(done["force"][both], done["displacement"][both]) / 1e3


def test_peer_columns_keep_their_peak_and_work(reference_data):
    index = pd.read_csv(reference_data / "columns" / "index.csv")
    assert len(index) == 36
    for row in index.itertuples():
        force, work = as_curve(reference_data / "columns" / row.file, 1, 2)
        assert np.nanmax(np.abs(force)) == pytest.approx(row.published_peak_kN, rel=0.01), row.file
        assert work == pytest.approx(row.trapezoid_work_kN_mm, rel=0.002), row.file


def test_cyclic_records_keep_their_peaks_and_work(reference_data):
    force, work = as_curve(reference_data / "cyclic" / "actuator-log.csv", 2, 1)
    assert (force.max(), force.min()) == pytest.approx((51.41, -52.46), abs=0.005)
    assert work == pytest.approx(28_036, abs=1)
    force, _ = as_curve(reference_data / "cyclic" / "wall-with-gaps.csv", "u", "Fh")
    assert (force.max(), force.min()) == pytest.approx((54.27, -51.77), abs=0.005)


def test_two_loggers_align_within_one_sample(reference_data):
    files = {"catman": "catman.XLSX", "machine": "test-machine.xlsx"}
    logs = {name: read_log(reference_data / "two-loggers" / file) for name, file in files.items()}
    specimen = Specimen.model_validate(
        {
            "rig": {"kind": "curve"},
            "logs": {
                "catman": {"file": "catman.XLSX"},
                "machine": {"file": "machine", "start": "auto", "match": {"column": "C_1_Force"}},
            },
            "channels": {
                "force": {"log": "catman", "column": "Load"},
                "displacement": {"log": "machine", "column": "C_1_Déplacement"},
            },
        }
    )
    assert prepared(specimen, logs).rows("clocks")[1]["offset"] == pytest.approx(16.96, abs=0.05)
