"""What is stale, why, and what a re-run says has moved."""

import os
import shutil

import pytest

from pipeline import Database
from pipeline.config.workspace import Workspace
from pipeline.run import plan, stages
from pipeline.run.memo import FingerprintMemo
from pipeline.store.file_cache import release
from pipeline.store.fingerprint import code_digest
from pipeline.store.layout import Store
from tests.support.labs import contents, edit, revisions, write_curve


@pytest.fixture(autouse=True)
def trusting_fresh_files(monkeypatch):
    """So that remembered hashes and fingerprints are in play, as they are for older files."""
    monkeypatch.setattr("pipeline.store.fingerprint._TOO_FRESH_NS", -1)


@pytest.fixture
def status(cftlab):
    def reasons(workspace):
        found = cftlab("status", "--json", "-w", workspace).json()["specimens"]
        return {row["specimen"]: row["reasons"] for row in found if row["status"] != "up to date"}

    return reasons


def set_procedure(workspace, name, settings):
    path = workspace / "configs" / "procedures" / f"{name}.toml"
    path.write_text(f'extends = "standard"\n{settings}\n')


def test_a_changed_procedure_reruns_only_what_it_affects_and_parses_nothing(
    examples, process, status, cftlab
):
    logs = contents(examples / "processed" / "logs")
    set_procedure(examples, "standard", "[corrections]\nbearings = false")
    why = ["procedure: corrections.bearings changed from true to false"]
    assert status(examples) == {"example-beam": why}

    outcome = process(examples)
    assert list(outcome) == ["example-beam"]
    assert contents(examples / "processed" / "logs") == logs
    moved = {change["name"]: change for change in outcome["example-beam"]["changes"]}
    assert moved["points.positive.ultimate.drift"]["percent"] > 0
    assert status(examples) == {}

    history = cftlab("history", "example-beam", "--json", "-w", examples).json()
    assert [(entry["reasons"], entry["current"]) for entry in history] == [
        (["first run"], False),
        (why, True),
    ]
    diff = cftlab("diff", "example-beam", 1, 2, "--json", "-w", examples).json()
    old = cftlab("show", "example-beam", "--revision", 1, "--json", "-w", examples).json()
    drift = next(c for c in diff["changes"] if c["name"] == "points.positive.ultimate.drift")
    assert drift["before"] == old["points"]["positive"]["ultimate"]["drift"]


def test_comments_units_touches_and_a_move_rerun_nothing(examples, process, tmp_path):
    beam = examples / "configs" / "specimens" / "example-beam.toml"
    edit(beam, 'diameter = "20 in"', "# a remark")
    edit(beam, 'fc = "6000 psi"', 'fc = "6 ksi"\ndiameter = "508 mm"')
    set_procedure(examples, "standard", 'description = "Ours"\n[corrections]\npads = true')
    (examples / "raw" / "example-beam" / "daq.txt").touch()
    (examples / "raw" / "example-beam" / "photo.jpg").write_bytes(b"")
    assert process(shutil.move(examples, tmp_path / "elsewhere")) == {}


@pytest.mark.skipif(os.name == "nt", reason="Windows keeps no time of last change")
def test_new_content_is_seen_even_at_the_same_size_and_time(tmp_path, process, status):
    write_curve(tmp_path, "a")
    process(tmp_path)
    log = tmp_path / "raw/a/test.csv"
    before = log.stat()
    edit(log, "160,40.0,60\n", "160,40.0,61\n")
    os.utime(log, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert status(tmp_path) == {"a": ["raw file test.csv changed"]}


def test_a_change_of_code_or_setting_is_named(tmp_path, process, status, monkeypatch):
    file = write_curve(tmp_path, "a")
    process(tmp_path)
    edit(file, '"350 MPa"', '"400 MPa"')
    monkeypatch.setattr(plan, "code_digest", lambda parts: code_digest(parts[:1]))
    assert status(tmp_path)["a"] == [
        'specimen file: section.fy changed from "350 MPa" to "400 MPa"',
        "the processing code changed",
    ]


@pytest.mark.parametrize(
    ("file", "text", "reason"),
    [
        ("configs/shared.toml", 'programme = "B"', "programme changed"),
        ("configs/procedures/standard.toml", "points.failure_level = 0.7", "failure_level changed"),
        ("raw/a/test2.csv", "", "raw file test2.csv is new"),
    ],
)
def test_a_remembered_fingerprint_hides_no_change(tmp_path, process, status, file, text, reason):
    edit(write_curve(tmp_path, "a", head='extends = "../shared.toml"'), "test.csv", "test*.csv")
    (tmp_path / "configs/shared.toml").write_text('programme = "A"')
    (tmp_path / "configs/procedures").mkdir()
    process(tmp_path)
    assert (
        FingerprintMemo(Store(Workspace(tmp_path)), None).recall("a") in revisions(tmp_path, "a")[0]
    )
    (tmp_path / file).write_text(text)
    assert reason in status(tmp_path)["a"][0]


def test_the_change_summary_says_how_far_a_ratio_moved(tmp_path, process, cftlab):
    write_curve(tmp_path, "a", peak=60)
    process(tmp_path)
    write_curve(tmp_path, "a", peak=66)
    printed = cftlab("process", "--direct", "--no-report", "-w", tmp_path).stdout
    ratio = next(line for line in printed.splitlines() if "moment.psdm.ratio" in line)
    assert "because raw file test.csv changed" in printed
    assert ratio.endswith("(+10.00%)")


def test_the_change_summary_names_a_change_of_failure_mode(examples, process):
    beam = examples / "configs" / "specimens" / "example-beam.toml"
    edit(beam, "tear_inclined = false", "tear_inclined = true")
    edit(beam, "visible = true", "visible = false")
    first = process(examples)["example-beam"]["changes"][0]
    assert (first["name"], first["before"]) == ("failure_mode", "flexure")
    assert first["after"] != "flexure"


def test_a_dry_run_shows_the_changes_and_keeps_nothing(examples, process):
    set_procedure(examples, "trial", "[corrections]\np_delta = false")
    before = contents(examples / "processed" / "specimens")
    outcome = process(examples, "--procedure", "trial", "--dry-run")
    moved = {change["name"]: change for change in outcome["example-column"]["changes"]}
    assert [(name, found["status"]) for name, found in outcome.items()] == [
        ("example-column", "proposed")
    ]
    assert moved["predictions.moment.psdm.ratio"]["percent"] < 0
    assert contents(examples / "processed" / "specimens") == before
    assert set(Database(examples).query("SELECT procedure FROM revisions")["procedure"]) == {
        "standard"
    }


def test_a_failed_rerun_keeps_the_old_results_marked_stale(tmp_path, process, cftlab):
    file = write_curve(tmp_path, "a")
    process(tmp_path)
    edit(file, '"Force"', '"Load"')
    assert "are kept, marked stale" in process(tmp_path, status=1)["a"]["message"]
    row = Database(tmp_path).specimens(specimen="a").iloc[0]
    assert (row["stale"], row["peak_shear"]) == (1, 60_000)
    assert "Load" in row["stale_reason"]
    assert "These results are stale" in cftlab("show", "a", "-w", tmp_path).stdout

    edit(file, '"Load"', '"Force"')
    assert process(tmp_path) == {}
    assert Database(tmp_path).specimens(specimen="a")["stale"].item() == 0
    assert len(revisions(tmp_path, "a")) == 1


def test_a_revision_records_its_inputs(tmp_path, process):
    write_curve(tmp_path, "a")
    process(tmp_path)
    provenance = Database(tmp_path).results("a")["provenance"]
    (content_hash, _), *_ = contents(tmp_path / "raw" / "a").values()
    assert provenance["raw"] == {"test.csv": content_hash}
    with Database(tmp_path).load("a") as tree:
        assert '"fy": "350 MPa"' in tree.attrs["inputs_json"]
        assert '"bearings": true' in tree.attrs["procedure_json"]


def test_a_renamed_specimen_does_not_count_twice(tmp_path, process):
    file = write_curve(tmp_path, "a")
    edit(file, "simulated = true", "")
    process(tmp_path)
    shutil.copytree(tmp_path / "raw/a", tmp_path / "raw/b")
    file.rename(file.with_stem("b"))
    process(tmp_path)
    database = Database(tmp_path)
    compared = database.compare("moment.psdm", "origin=processed")
    assert compared.ratios["specimen"].tolist() == ["b"]
    assert "a.toml is gone" in compared.left_out["a"]
    with database.load("a") as tree:
        assert "a.toml is gone" in tree.attrs["stale"]

    shutil.copy(file.with_stem("b"), file)
    assert process(tmp_path) == {}
    assert database.specimens(specimen="a", excluded=None)["stale"].tolist() == [0]


def test_show_and_export_say_when_a_file_has_changed_since_the_run(tmp_path, process, cftlab):
    file = write_curve(tmp_path, "a")
    process(tmp_path)
    assert "stale" not in cftlab("show", "a", "-w", tmp_path).stdout
    edit(file, '"350 MPa"', '"400 MPa"')
    assert "section.fy changed" in cftlab("show", "a", "-w", tmp_path).stdout
    assert "section.fy changed" in cftlab("export", "a", tmp_path / "a.csv", "-w", tmp_path).stderr


def test_a_procedure_given_for_one_run_is_named(tmp_path, process, status):
    write_curve(tmp_path, "a")
    process(tmp_path)
    (tmp_path / "configs/procedures").mkdir()
    set_procedure(tmp_path, "trial", "points.failure_level = 0.7")
    reasons = process(tmp_path, "--procedure", "trial")["a"]["reasons"]
    assert reasons[0] == 'the procedure changed from "standard" to "trial" (--procedure)'
    assert Database(tmp_path).history("a")["reasons"][1] == reasons
    assert 'from "trial" to "standard"' in status(tmp_path)["a"][0]


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege there")
def test_a_shared_file_reached_through_a_link_is_the_one_watched(tmp_path, process, status):
    lab, share = tmp_path / "lab", tmp_path / "share"
    write_curve(lab, "a", head='extends = "../rig.toml"')
    shutil.move(lab / "configs/specimens", share / "specimens")
    (lab / "configs/specimens").symlink_to(share / "specimens")
    for folder in (lab / "configs", share):
        (folder / "rig.toml").write_text('programme = "A"')
    process(lab)
    (share / "rig.toml").write_text('programme = "B"')
    assert "programme changed" in status(lab)["a"][0]


def test_damaged_bookkeeping_stops_nothing(tmp_path, process, status):
    file = write_curve(tmp_path, "a")
    process(tmp_path)
    failure = f'{{"after": "{revisions(tmp_path, "a")[0]}", "message": [1]}}'
    (tmp_path / "processed/specimens/a/failure.json").write_text(failure)
    (tmp_path / "processed/runs/0Z.json").write_text('{"format": 1, "specimens": [3]}')
    edit(file, '"350 MPa"', '"400 MPa"')
    assert "its last run failed" in status(tmp_path)["a"][-1]
    assert process(tmp_path)["a"]["status"] == "processed"


def test_force_keeps_a_sound_log_that_windows_will_not_replace(tmp_path, process, monkeypatch):
    def held_open(finished, target):
        if target.parent.name == "logs":
            raise PermissionError(13, "Access is denied")
        finished.replace(target)

    write_curve(tmp_path, "a")
    process(tmp_path)
    monkeypatch.setattr("pipeline.atomic.publish", held_open)
    assert process(tmp_path, "--force")["a"]["status"] == "processed"


def test_a_rerun_gives_back_the_memory_of_the_superseded_revision(tmp_path, process, monkeypatch):
    released = []
    monkeypatch.setattr(stages, "release", lambda file: released.append(file) or release(file))
    write_curve(tmp_path, "a", 60)
    process(tmp_path)
    (first,) = tmp_path.glob("processed/specimens/a/*.nc")
    content = first.read_bytes()
    write_curve(tmp_path, "a", 700)
    process(tmp_path)
    assert released == [first]
    assert first.read_bytes() == content
    release(tmp_path / "pruned meanwhile.nc")
