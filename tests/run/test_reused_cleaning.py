"""A re-run takes over the last cleaning only if it would be the same, and the results are too."""

import json

import numpy as np
import pytest

from pipeline import Database, flags_of
from pipeline.run import chain
from pipeline.store import netcdf
from tests.run.test_analyse_test import assert_same_results
from tests.run.test_reruns import set_procedure
from tests.support.labs import contents, edit, write_curve
from tests.support.quality import TIME, camera, logger, write_log

OTHER_POINTS = "[points]\nfailure_level = 0.7"
FAULTY = """\
simulated = true
rig = { kind = "cantilever", height = "1500 mm" }
trim = { start = "10.05 s", end = "280.1 s", reason = "the rest is idle" }
exclude = [{ channel = "Gauge", start = "100 s", end = "110 s", reason = "it was touched" }]
logs = { daq = { file = "daq-0.csv" }, cam = { file = "cam-0.csv" } }
markers = { log = "cam", tip = ["Tip", "Near"] }

[channels]
force = { log = "daq", sum = ["Load", "Second jack"] }
tip_displacement = { log = "daq", column = "Pot" }
yield_strain = { log = "daq", column = "Gauge" }
"""


@pytest.fixture
def cleanings(monkeypatch):
    """The specimens that were cleaned since the list was last emptied."""
    clean, cleaned = chain.clean, []

    def counted(specimen, *arguments):
        cleaned.append(specimen.id)
        return clean(specimen, *arguments)

    monkeypatch.setattr(chain, "clean", counted)
    return cleaned


@pytest.fixture
def lab(tmp_path, process, cleanings):
    """One processed curve with a peak of 60 kN, which another key point has made stale."""
    write_curve(tmp_path, "a")
    (tmp_path / "configs" / "procedures").mkdir()
    process(tmp_path)
    set_procedure(tmp_path, "standard", OTHER_POINTS)
    cleanings.clear()
    return tmp_path


def peak(lab):
    with Database(lab).load("a") as tree:
        return tree["response"]["shear"].max()


def assert_as_if_forced(lab, process, name):
    with Database(lab).load(name) as reused:
        process(lab, name, "--force")
        with Database(lab).load(name) as fresh:
            assert reused.attrs["revision"] != fresh.attrs["revision"]
            assert_same_results(reused, fresh)
            assert json.loads(reused.attrs["summary_json"]) == json.loads(
                fresh.attrs["summary_json"]
            )
            return flags_of(reused)


def test_the_examples_are_not_cleaned_again_for_other_corrections(examples, process, cleanings):
    set_procedure(examples, "standard", f"[corrections]\nbase_slip = false\n{OTHER_POINTS}")
    names = process(examples)
    assert (len(names), cleanings) == (3, [])
    for name in names:
        assert_as_if_forced(examples, process, name)
    assert cleanings == list(names)


def test_a_faulty_test_has_its_doubts_weighed_again(tmp_path, process, cleanings):
    daq, cam = logger(), camera(start=3.1)
    daq["Second jack [kN]"] = 0.5 * daq["Load [kN]"]
    daq["Load [kN]"][1200] += 400
    daq["Pot [mm]"][TIME > 150] += 12
    cam["Tip x"][400] += 90
    cam["Tip x"][600:603] = np.nan
    (folder := tmp_path / "raw" / "faulty").mkdir(parents=True)
    write_log(folder, "daq", daq)
    write_log(folder, "cam", {name: np.delete(v, np.s_[800:830]) for name, v in cam.items()})
    for name in ("specimens", "procedures"):
        (tmp_path / "configs" / name).mkdir(parents=True)
    (tmp_path / "configs/specimens/faulty.toml").write_text(FAULTY)
    process(tmp_path)
    for level in (0.7, 0.75):  # The second takes over from a revision that had itself taken over.
        set_procedure(tmp_path, "standard", f"[points]\nfailure_level = {level}")
        assert process(tmp_path)["faulty"]["status"] == "processed"
    assert cleanings == ["faulty"]
    flags = {(f.code, f.channel): f for f in assert_as_if_forced(tmp_path, process, "faulty")}
    assert "With those readings left in" in flags["spikes", "Load"].message
    assert {("sudden_offset", "Pot"), ("spikes", "Tip"), ("trimmed", None)} <= flags.keys()


def test_a_log_with_no_time_still_counts_in_samples(tmp_path, process, cleanings):
    write_curve(tmp_path, "a")
    edit(tmp_path / "raw/a/test.csv", "Time [s]", "Other [mm]")
    process(tmp_path)
    (tmp_path / "configs" / "procedures").mkdir()
    set_procedure(tmp_path, "standard", OTHER_POINTS)
    process(tmp_path)
    assert cleanings == ["a"]
    assert "no_time" in {flag.code for flag in assert_as_if_forced(tmp_path, process, "a")}


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("configs/procedures/standard.toml", "[points]", "[quality]\nzero = false\n[points]", 60e3),
        ("configs/specimens/a.toml", '"Force"', '"Force", scale = 2', 120e3),
        ("raw/a/test.csv", "[kN]", "[N]", 60),
    ],
)
def test_whatever_bears_on_the_cleaning_repeats_it(
    lab, process, cleanings, file, old, new, expected
):
    edit(lab / file, old, new)
    process(lab)
    assert (cleanings, peak(lab)) == (["a"], expected)


@pytest.mark.parametrize("changed", ["stages.library_versions", "plan.code_digest"])
def test_an_upgrade_repeats_it(lab, process, cleanings, monkeypatch, changed):
    monkeypatch.setattr(f"pipeline.run.{changed}", lambda *_: "another")
    process(lab)
    assert cleanings == ["a"]


def with_one_bit_changed(content, place):
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda note: b"",
        lambda note: note[: len(note) // 2],
        lambda note: with_one_bit_changed(note, note.index(b'"label": "Force') + 11),
    ],
    ids=["empty", "cut short", "one bit"],
)
def test_a_damaged_note_is_ignored(lab, process, cleanings, spoil):
    note = lab / "processed/specimens/a/.cleaning"
    note.write_bytes(spoil(note.read_bytes()))
    process(lab)
    assert (cleanings, peak(lab)) == (["a"], 60e3)


def test_damaged_readings_are_not_copied_into_the_next_revision(lab, process, cleanings):
    (revision,) = lab.glob("processed/specimens/a/*.nc")
    content = revision.read_bytes()
    revision.write_bytes(with_one_bit_changed(content, content.index(np.float64(60e3).tobytes())))
    process(lab)
    assert (cleanings, peak(lab)) == (["a"], 60e3)
    netcdf.read_everything(max(lab.glob("processed/specimens/a/*.nc")))


def test_a_note_is_not_used_with_a_revision_of_another_cleaning(lab, process, cleanings):
    """A run may be killed after it has published a revision, and before it has left its note."""
    note, file = lab / "processed/specimens/a/.cleaning", lab / "configs/specimens/a.toml"
    first = note.read_bytes()
    edit(file, '"Force"', '"Force", scale = 2')
    process(lab)
    note.write_bytes(first)
    edit(file, '"Force", scale = 2', '"Force"')
    process(lab)
    assert (cleanings, peak(lab)) == (["a", "a"], 60e3)


def test_a_dry_run_leaves_the_note_as_it_is(lab, process, cleanings):
    before = contents(lab / "processed/specimens")
    set_procedure(lab, "trial", "[quality]\nzero = false")
    process(lab, "--dry-run", "--procedure", "trial")
    assert contents(lab / "processed/specimens") == before
    process(lab)
    assert cleanings == ["a"]
