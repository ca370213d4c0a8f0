"""Whatever happens to a run, the last good revision stays current and the next run finishes."""

import errno
import random
import sqlite3
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

from pipeline import Database, InputError
from pipeline.atomic import temporary_path
from pipeline.run import faults
from tests.support.labs import eventually, have_ended, revisions, run, start, write_curve

NAMES = [f"sim-{number}" for number in range(6)]
QUICK = ("process", "--direct", "--no-report")


def write_all(workspace, peak):
    for name in NAMES:
        write_curve(workspace, name, peak)


def peaks(workspace):
    """From the catalog and from the files, which must agree."""
    database = Database(workspace)
    listed = database.specimens(origin="processed").set_index("specimen")["peak_shear"] / 1e3
    for name in NAMES:
        with database.load(name) as tree:
            assert tree["response"]["shear"].max().item() / 1e3 == listed[name]
    return listed[NAMES].tolist()


def drafts(workspace):
    return list((workspace / "processed").rglob("*.partial"))


def workers_of(run):
    with suppress(psutil.AccessDenied, OSError):  # Windows cannot read a process that is starting.
        children = psutil.Process(run.pid).children()
        return [child for child in children if "spawn_main" in " ".join(child.cmdline())]
    return []


@pytest.fixture
def lab(tmp_path, process):
    """Processed with peaks of 60 kN; the logs now say 70."""
    write_all(tmp_path, 60)
    process(tmp_path)
    write_all(tmp_path, 70)
    return tmp_path


@pytest.fixture
def finish(process, cftlab):
    def next_run_finishes(lab, peak=70):
        process(lab)
        assert peaks(lab) == [peak] * len(NAMES)
        assert not drafts(lab)
        assert cftlab("verify", "--json", "-w", lab).json() == {"faults": []}

    return next_run_finishes


def test_killed_at_random_moments(lab, finish):
    chance, allowed = random.Random(7), {60}
    for peak, workers in ((70, 1), (71, 2), (72, 1), (73, 1), (74, 2)):
        write_all(lab, peak)
        allowed.add(peak)
        left = set(drafts(lab))
        killed = start(*QUICK, "--workers", workers, "-w", lab)
        eventually(lambda: set(drafts(lab)) - left, pause=0.001)  # noqa: B023
        children = psutil.Process(killed.pid).children()
        time.sleep(chance.uniform(0, 0.4))
        with killed:  # Its output is not read: on Windows a half-started worker may keep it open.
            killed.kill()
        eventually(lambda: have_ended(children))  # noqa: B023
        assert set(peaks(lab)) <= allowed
    finish(lab, 74)


def test_what_a_kill_left_half_written_is_removed_from_every_folder(lab, finish):
    for folder in (".", "logs", "runs", ".outlines", "specimens/sim-0"):
        (lab / "processed" / folder).mkdir(parents=True, exist_ok=True)
        temporary_path(lab / "processed" / folder / "any").touch()
    finish(lab)


def test_a_worker_dying_fails_one_specimen_only(lab, finish):
    running = start(*QUICK, "--workers", 2, "-w", lab)
    eventually(lambda: workers_of(running))[0].kill()
    _, stderr = running.communicate()
    assert (running.returncode, stderr.count("the process working on it died")) == (1, 1)
    assert sorted(peaks(lab)) == [60, 70, 70, 70, 70, 70]
    finish(lab)


@pytest.mark.parametrize("room", [1_000, 40_000])
def test_out_of_disk_space(lab, finish, room):
    """A limit on file size fails a write part-way, as a full disk does: a log's, a revision's."""
    resource = pytest.importorskip("resource")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    failed = run(*QUICK, "--workers", 1, "-w", lab, preexec_fn=limit)
    assert failed.returncode == 1, failed.stderr
    assert "disk" in failed.stderr
    assert "errno" not in failed.stderr
    assert "Traceback" not in failed.stderr
    assert peaks(lab) == [60] * len(NAMES)
    finish(lab)


def test_no_revision_refers_to_a_log_that_is_not_on_the_disk(lab, finish, process, monkeypatch):
    def fail(path):
        if path.parent.name == "logs":
            raise OSError(errno.ENOSPC, "No space left on device", str(path))

    with monkeypatch.context() as patched:
        patched.setattr("pipeline.run.publisher.flush", fail)
        found = process(lab, status=1)
    assert all("No space left" in found[name]["message"] for name in NAMES)
    assert peaks(lab) == [60] * len(NAMES)
    finish(lab)


def test_two_runs_at_once_do_the_work_once_while_queries_go_on(lab):
    seen = set()
    with ThreadPoolExecutor() as threads:
        runs = [threads.submit(run, *QUICK, "--workers", 1, "-w", lab) for _ in range(2)]
        while not all(running.done() for running in runs):
            found = Database(lab).specimens(origin="processed")["peak_shear"]
            assert len(found) == len(NAMES)
            seen |= set(found)
            time.sleep(0.05)
    assert [running.result().returncode for running in runs] == [0, 0]
    assert seen <= {60_000, 70_000}
    assert peaks(lab) == [70] * len(NAMES)
    assert all(len(revisions(lab, name)) == 2 for name in NAMES)


def test_a_writer_killed_inside_the_catalog_loses_nothing(lab, finish):
    script = (
        "import os, sqlite3, sys\n"
        "catalog = sqlite3.connect(sys.argv[1])\n"
        "catalog.execute('PRAGMA cache_size = 1')\n"  # so the half-done change reaches the file
        "catalog.execute('DELETE FROM specimens'); catalog.execute('DELETE FROM predictions')\n"
        "os._exit(9)"
    )
    subprocess.run([sys.executable, "-c", script, lab / "processed" / "catalog.sqlite"])
    assert (lab / "processed" / "catalog.sqlite-journal").exists()
    assert peaks(lab) == [60] * len(NAMES)
    finish(lab)


def test_results_are_published_even_while_a_reader_holds_the_catalog(lab, cftlab, monkeypatch):
    monkeypatch.setattr("pipeline.store.catalog._PATIENCE_SECONDS", 0.01)
    reader = sqlite3.connect(lab / "processed" / "catalog.sqlite")
    reader.execute("BEGIN").execute("SELECT * FROM specimens").fetchone()
    outcome = cftlab(*QUICK, "--workers", 1, "-w", lab)
    assert (outcome.status, "catalog cannot be written" in outcome.stderr) == (1, True)
    assert peaks(lab) == [70] * len(NAMES)
    reader.close()


@pytest.mark.parametrize(
    ("error", "tries"),
    [(OSError(errno.EIO, "I/O"), 3), (OSError(errno.ENOSPC, "full"), 1), (InputError("bad"), 1)],
)
def test_only_passing_faults_are_tried_again(monkeypatch, error, tries):
    monkeypatch.setattr(faults, "RETRY_WAITS", (0, 0))
    calls = []

    def step():
        calls.append(error)
        raise error

    with pytest.raises(type(error)):
        faults.retrying(step)
    assert len(calls) == tries


def test_a_scheduled_run_waits_for_a_log_that_is_still_growing(tmp_path, process):
    write_curve(tmp_path, "a")
    (tmp_path / "configs" / "lab.toml").write_text('[schedule]\nsettle = "2 s"')
    log = tmp_path / "raw/a/test.csv"
    lines = log.read_text().splitlines(keepends=True)

    def copy_slowly():
        for count in range(41, len(lines) + 40, 40):
            log.write_text("".join(lines[:count]))
            time.sleep(0.2)

    copying = threading.Thread(target=copy_slowly)
    copying.start()
    process(tmp_path, "--scheduled")
    copying.join()
    assert Database(tmp_path).results("a")["energy"]["total"] == pytest.approx(48 * 60)


def test_the_morning_summary_lists_what_was_left_for_later(tmp_path, process):
    write_curve(tmp_path, "fresh")
    write_curve(tmp_path, "ahead")
    (tmp_path / "raw/ahead/test.csv").unlink()
    (tmp_path / "raw" / "no file").mkdir()
    (tmp_path / "configs" / "lab.toml").write_text('[schedule]\nsettle = "1 h"\nwait = "0 s"')
    outcome = process(tmp_path, "--scheduled")
    summary = (tmp_path / "processed" / "summary.md").read_text(encoding="utf-8")
    assert {found["status"] for found in outcome.values()} == {"waiting"}
    assert "fresh: its logs are still being written" in summary
    assert "raw/ahead has no logs yet" in summary
    assert "raw/no file" in summary
