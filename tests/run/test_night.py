"""Whatever goes wrong at night, the other specimens run, and every way of telling says so."""

import os
import re
import shutil
import sqlite3
from contextlib import closing, contextmanager

import pytest

from pipeline import Database
from pipeline.config.workspace import Workspace
from pipeline.run.engine import Listener, direct
from pipeline.run.process import Request, process
from pipeline.store.layout import Store
from pipeline.store.lock import writing
from tests.support.labs import edit, revisions, write_curve
from tests.support.pages import Page


@pytest.fixture
def lab(tmp_path):
    write_curve(tmp_path, "good")
    (tmp_path / "configs/lab.toml").write_text('[schedule]\nsettle = "0 s"\nnotify = "hook/lab"\n')
    return tmp_path


def night(lab, *, report=False, only=None, **options):
    """A scheduled run."""
    request = Request(scheduled=True, workers=1, report=report, only=only)
    return process(Store(Workspace.open(lab)), request, **options)


def summary(lab):
    return unescaped((lab / "processed/summary.md").read_text("utf-8"))


def unescaped(markdown):
    return re.sub(r"\\(.)", r"\1", markdown)


def to_fix(lab):
    return summary(lab).partition("## Run of")[0]


def statuses(outcome):
    return {found.specimen: found.status for found in outcome.specimens}


def stray_specimen_file(lab):
    shutil.copy(lab / "configs/specimens/good.toml", lab / "configs/specimens/S3 .toml")


def stray_import(lab):
    (lab / "imports").mkdir()
    (lab / "imports/settings.json").write_text('{"theme": "dark"}')


def catalog_that_cannot_be_opened(lab):
    (lab / "processed/catalog.sqlite").mkdir(parents=True)


def catalog_of_a_later_release(lab):
    (lab / "processed").mkdir()
    with closing(sqlite3.connect(lab / "processed/catalog.sqlite")) as connection:
        connection.execute("PRAGMA user_version = 2")


def misspelt_settings(lab):
    edit(lab / "configs/lab.toml", "[schedule]", '[schedule]\nwiat = "1 s"')


def file_in_place_of_the_runs(lab):
    (lab / "processed").mkdir()
    (lab / "processed/runs").touch()


def results_that_cannot_be_listed(lab):
    write_curve(lab, "unlisted", 70)
    (lab / "processed/specimens").mkdir(parents=True)
    (lab / "processed/specimens/unlisted").touch()


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (stray_specimen_file, "'S3 ' cannot be a specimen's id"),
        (stray_import, "settings.json: this is not a file of imported specimens"),
        (catalog_that_cannot_be_opened, "catalog.sqlite: the catalog cannot be written"),
        (catalog_of_a_later_release, "catalog.sqlite: this has format version 2"),
        (misspelt_settings, "wiat"),
        (file_in_place_of_the_runs, f"processed{os.sep}runs"),
        (results_that_cannot_be_listed, "unlisted"),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_a_fault_stops_no_other_specimen_and_is_told_everywhere(lab, spoil, words, monkeypatch):
    monkeypatch.setattr("pipeline.run.settle._age", lambda files: 1e9)  # For the default settings.
    spoil(lab)
    sent = []
    outcome = night(lab, report=True, notify=lambda *message: sent.append(message))
    assert (outcome.failed, len(revisions(lab, "good"))) == (True, 1)
    assert words in to_fix(lab)
    assert words in Page(lab / "processed/index.html").text
    ((block, subject, text),) = sent
    assert (block, words in unescaped(text)) == ("hook/lab", True)
    assert "1 processed" in subject


def test_a_run_with_only_problems_notifies_and_a_quiet_one_does_not(lab):
    night(lab)
    sent = []
    night(lab, notify=lambda *message: sent.append(message[1]))
    assert (sent, "nothing to fix" in to_fix(lab)) == ([], True)
    stray_import(lab)
    night(lab, notify=lambda *message: sent.append(message[1]))
    assert sent == ["cftlab: 1 fault, 1 up to date"]


def test_a_store_that_cannot_be_written_still_notifies(lab):
    (lab / "processed").touch()
    sent = []
    assert night(lab, notify=lambda *message: sent.append(message[2])).failed
    assert "processed" in sent[0].partition("## Run of")[0]


def test_a_notification_that_failed_is_shown_until_one_is_sent(lab, cftlab):
    def refuse(*_):
        raise ConnectionError("no route")

    assert night(lab, report=True, notify=refuse).failed
    assert "was not sent (no route)" in Page(lab / "processed/index.html").text
    cftlab("process", "--direct", "--no-report", "--force", "-w", lab)
    assert "was not sent (no route)" in to_fix(lab)
    sent = []
    night(lab, notify=lambda *message: sent.append(message[2]))
    assert ("was not sent" in sent[0], "nothing to fix" in to_fix(lab)) == (True, True)


def test_an_engine_that_does_not_start_leaves_its_specimens_waiting(lab):
    def broken(_workers):
        raise OSError(5, "no workers today")

    assert statuses(night(lab, start_engine=broken)) == {"good": "waiting"}
    assert "no workers today" in to_fix(lab)


def test_a_run_that_is_stopped_does_not_leave_good_news(lab):
    night(lab)
    write_curve(lab, "good", 70)

    def stopped(_workers):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        night(lab, start_engine=stopped)
    assert "This run has not finished" in to_fix(lab)


def test_the_summary_leads_with_what_is_still_to_fix_and_drops_what_was_mended(lab, cftlab):
    bad = write_curve(lab, "bad", 70)
    edit(bad, '"Force"', '"Forse"')
    stray_specimen_file(lab)
    night(lab, only="new")
    write_curve(lab, "good", 65)
    assert statuses(night(lab, only="processed")) == {"good": "processed"}
    assert summary(lab).startswith("# cftlab: 2 to fix")
    assert ("Forse" in to_fix(lab), "S3" in to_fix(lab)) == (True, True)

    edit(bad, '"Forse"', '"Force"')
    cftlab("process", "bad", "--direct", "--no-report", "-w", lab)
    assert ("Forse" in summary(lab), "S3" in to_fix(lab)) == (False, True)
    (lab / "configs/specimens/S3 .toml").unlink()
    cftlab("process", "--direct", "--no-report", "-w", lab)  # It has nothing to process.
    assert summary(lab).startswith("# cftlab: nothing to fix")
    assert "good (simulated)" in summary(lab)


def share_the_log(lab, name):
    (lab / "raw" / name).rename(lab / "raw/shared")
    edit(lab / f"configs/specimens/{name}.toml", '"test.csv"', '"../shared/test.csv"')
    return lab / "raw/shared/test.csv"


def copy_half(log):
    lines = log.read_text().splitlines(keepends=True)
    log.write_text("".join(lines[:150]))


def test_a_shared_log_is_waited_for_and_its_folder_needs_no_specimen_file(lab):
    share_the_log(lab, "good")
    (lab / "raw/good").mkdir()
    (lab / "raw/unclaimed").mkdir()
    (lab / "configs/lab.toml").write_text('[schedule]\nsettle = "1 h"\nwait = "0 s"')
    outcome = night(lab)
    assert "still being written" in outcome.specimens[0].message
    assert outcome.without_specimen_file == ["unclaimed"]
    (lab / "configs/lab.toml").write_text('[schedule]\nsettle = "0 s"')
    assert statuses(night(lab)) == {"good": "processed"}


def test_a_specimen_with_only_its_shared_log_so_far_is_waiting(lab):
    share_the_log(lab, "good")
    with (lab / "configs/specimens/good.toml").open("a") as file:
        file.write('[logs.own]\nfile = "own.csv"\n')
    assert night(lab).specimens[0].message == "raw/good has no logs yet"


@pytest.mark.parametrize("shared", [False, True])
def test_a_copy_that_begins_during_the_wait_for_another_specimen_is_not_published(
    lab, monkeypatch, shared
):
    log = share_the_log(lab, "good") if shared else lab / "raw/good/test.csv"
    (lab / "raw/good").mkdir(exist_ok=True)
    (lab / "raw/good/photo.jpg").touch()
    write_curve(lab, "slow", 70)
    (lab / "configs/lab.toml").write_text('[schedule]\nsettle = "1 h"\nwait = "0.1 s"')
    # Only the log of `slow` is fresh. A file's time of change cannot be set back.
    monkeypatch.setattr(
        "pipeline.run.settle._age", lambda files: 1e9 * all("slow" not in f.parts for f in files)
    )

    class Copier(Listener):
        def note(self, text):
            if "slow" in text:
                copy_half(log)

    assert statuses(night(lab, listener=Copier())) == {"good": "waiting", "slow": "waiting"}
    assert revisions(lab, "good") == []


@pytest.mark.parametrize("stage", ["ingest", "analysis", "comparison"])
def test_a_copy_that_begins_before_publishing_is_not_published(lab, stage):
    edit(lab / "configs/specimens/good.toml", '"test.csv"', '"test*.csv"')
    log = lab / "raw/good/test.csv"
    header, *rows = log.read_text().splitlines(keepends=True)
    copy_half(log)

    class Copier(Listener):
        def stage(self, specimen, name):
            if name == stage:
                log.with_name("test2.csv").write_text("".join([header, *rows[149:]]))

    assert statuses(night(lab, listener=Copier())) == {"good": "waiting"}
    assert revisions(lab, "good") == []
    night(lab)
    assert Database(lab).results("good")["energy"]["total"] == pytest.approx(48 * 60)


def test_a_log_that_the_config_names_only_after_the_wait_is_not_published(lab, monkeypatch):
    @contextmanager
    def after_another_run(*arguments):
        copy_half(shutil.copy(lab / "raw/good/test.csv", lab / "raw/good/again.csv"))
        edit(lab / "configs/specimens/good.toml", "test.csv", "again.csv")
        with writing(*arguments):
            yield

    monkeypatch.setattr("pipeline.run.process.writing", after_another_run)
    assert statuses(night(lab)) == {"good": "waiting"}


def test_a_run_by_day_fails_a_log_that_changes_under_it(lab):
    class Copier(Listener):
        def stage(self, specimen, name):
            if name == "comparison":
                copy_half(lab / "raw/good/test.csv")

    outcome = process(Store(Workspace.open(lab)), Request(report=False), direct, Copier())
    assert "its logs changed while it was being processed" in outcome.specimens[0].message
    assert revisions(lab, "good") == []
