"""Labs archive raw logs. The store's parsed copies then stand in for them."""

import shutil

import pytest

from pipeline import Database
from tests.support.labs import edit, revisions, write_curve


@pytest.fixture(autouse=True, params=["fresh", "remembered"])
def age_of_files(request, monkeypatch):
    if request.param == "remembered":
        monkeypatch.setattr("pipeline.store.fingerprint._TOO_FRESH_NS", -1)


@pytest.fixture
def lab(tmp_path, process):
    lab = tmp_path / "lab"
    edit(write_curve(lab, "a"), "simulated = true", "")
    process(lab)
    shutil.move(lab / "raw/a", tmp_path / "archive")
    return lab


def test_it_stays_current_and_counts(lab, process, cftlab):
    assert process(lab) == {}
    (lab / "raw").rmdir()
    assert process(lab) == {}
    compared = Database(lab).compare("moment.psdm", "origin=processed")
    assert (compared.ratios["specimen"].tolist(), compared.stale) == (["a"], {})
    (lab / "raw").mkdir()
    checked = cftlab("verify", "-w", lab)
    assert (checked.status, "taken to be archived" in checked.stdout) == (0, True)


def test_a_changed_procedure_reruns_it_from_the_parsed_logs_with_a_note(lab, process, tmp_path):
    (lab / "configs/procedures").mkdir()
    (lab / "configs/procedures/standard.toml").write_text("points.failure_level = 0.7")
    assert process(lab)["a"]["status"] == "processed"
    shown = Database(lab).results("a")
    # The force falls from its peak at 40 mm to half of it at 60 mm.
    assert shown["points"]["positive"]["failure"]["displacement"] == pytest.approx(52, rel=0.005)
    assert [f["severity"] for f in shown["flags"] if f["code"] == "archived_log"] == ["info"]
    shutil.move(tmp_path / "archive", lab / "raw/a")
    assert process(lab) == {}


@pytest.mark.parametrize(
    ("new", "words"),
    [
        ('file = "other.csv"', "there is no folder"),
        ('file = "test.csv"\ndecimal = ","', "it must be read again: decimal changed"),
    ],
)
def test_a_parsed_log_does_not_stand_in_for_one_that_would_differ(lab, process, new, words):
    edit(lab / "configs/specimens/a.toml", 'file = "test.csv"', new)
    assert words in process(lab, status=1)["a"]["message"]
    assert len(revisions(lab, "a")) == 1


def test_a_damaged_parsed_log_asks_for_the_raw_files(lab, process):
    (log,) = (lab / "processed/logs").glob("*.nc")
    log.write_bytes(log.read_bytes()[:-100])
    assert "Put the raw files back" in process(lab, "--force", status=1)["a"]["message"]
