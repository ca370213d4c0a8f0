"""Work that is done ahead, or kept from the last run, gives what doing it afresh would."""

import hashlib
import sys
import threading
import warnings

import pytest

from pipeline import Database
from pipeline.config.workspace import Workspace
from pipeline.cores import using_cores
from pipeline.errors import InputError
from pipeline.ingest import find_channel
from pipeline.ingest.libraries import library_warnings
from pipeline.run import parsing
from pipeline.run.ahead import hash_ahead, read_ahead
from pipeline.run.head_start import parse_ahead
from pipeline.run.loading import loading
from pipeline.run.parsing import ingest_logs
from pipeline.run.plan import plan
from pipeline.store import fingerprint
from pipeline.store.layout import Store
from tests.support.labs import contents, edit, eventually, write_curve


def test_logs_parsed_ahead_are_not_parsed_again_and_a_bad_one_waits_for_the_run(tmp_path, process):
    for name, peak in (("a", 60), ("b", 70), ("c", 80), ("d", 90)):
        write_curve(tmp_path, name, peak)
    (tmp_path / "raw/a/test.csv").write_text("no readings")
    answers = iter([False, False, False, True])
    jobs = [status.job for status in plan(Store(Workspace(tmp_path)), list("abcd"))]
    parse_ahead(jobs, enough=lambda: next(answers))
    ahead = contents(tmp_path / "processed/logs")
    assert len(ahead) == 2

    found = process(tmp_path, status=1)
    assert [each["status"] for each in found.values()] == ["failed", *["processed"] * 3]
    assert ahead.items() < contents(tmp_path / "processed/logs").items()


def test_the_index_draws_again_only_the_statistics_that_changed(tmp_path, process, cftlab):
    def report(*options):
        assert cftlab("report", "-w", tmp_path, *options).status == 0
        drawn = {
            path.stem: found for path, found in contents(tmp_path / "processed/.drawn").items()
        }
        return drawn, (tmp_path / "processed/index.html").read_text("utf-8")

    # A simulated test counts in no statistics, so this one must go without its label.
    edit(write_curve(tmp_path, "made-up", 60), "simulated = true", "")
    process(tmp_path)
    first, _ = report()
    edit(write_curve(tmp_path, "made-up", 70), "simulated = true", "")
    process(tmp_path)
    second, page = report()
    same = {name for name in first if first[name] == second[name]}
    assert "ratios-2" in same  # It shows double skins.
    assert not same & {"statistics", "ratios-0", "interaction"}

    (tmp_path / "processed/index.html").unlink()
    assert report() == (second, page)
    assert report("--force")[1] == page

    # The catalog's file knows nothing of a changed config.
    edit(tmp_path / "configs/specimens/made-up.toml", "350 MPa", "360 MPa")
    assert "of which 1 were processed here" in page
    assert "of which 0 were processed here" in report()[1]


@pytest.mark.parametrize("cores", [1, 2])
def test_of_logs_read_at_once_the_first_bad_one_is_named_and_none_is_mixed_up(
    tmp_path, process, cores
):
    file = write_curve(tmp_path, "a")
    logs = {name: tmp_path / f"raw/a/{name}.csv" for name in ("first", "second")}
    for name, log in logs.items():
        log.write_text("no readings")
        edit(file, "[channels]", f'[logs.{name}]\nfile = "{name}.csv"\n[channels]')

    def ingest():
        with using_cores(cores):
            ingest_logs(plan(Store(Workspace(tmp_path)), ["a"])[0].job)

    with pytest.raises(InputError, match=r"first\.csv"):
        ingest()
    for number, log in enumerate(logs.values()):
        log.write_text("Time [s],Level [mm]\n" + "".join(f"{i},{number}.5\n" for i in range(9000)))
    ingest()
    process(tmp_path)
    for name, level in (("first", 0.5), ("second", 1.5)):
        with Database(tmp_path).log("a", name) as log:
            assert log["reading"].values[-1].tolist() == [level] * 9000


def test_a_warning_of_an_import_is_not_taken_for_one_about_a_log(tmp_path, monkeypatch):
    source = "import time, warnings\ntime.sleep(0.2)\nwarnings.warn('about code')"
    (tmp_path / "slow_and_loud.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.warns(match="about code"), loading("slow_and_loud") as is_loaded:
        eventually(lambda: "slow_and_loud" in sys.modules)
        with library_warnings() as warned:
            eventually(is_loaded)
            warnings.warn("about the log", stacklevel=1)
    assert warned == ["about the log"]


def test_hashes_taken_ahead_are_of_named_files_and_hold_until_a_change(tmp_path, monkeypatch):
    write_curve(tmp_path, "a")
    log, store, hashed = tmp_path / "raw/a/test.csv", Store(Workspace(tmp_path)), []
    log.with_name("film.mp4").write_bytes(b"not a log")
    digest = fingerprint.file_digest
    monkeypatch.setattr(fingerprint, "_TOO_FRESH_NS", 0)
    monkeypatch.setattr(fingerprint, "file_digest", lambda f: hashed.append(f) or digest(f))

    def planned():
        return plan(store, ["a"])[0].job.inputs["raw"]["test"][0]["sha256"]

    hash_ahead(store, "a")
    eventually(lambda: hashed)
    assert planned() == hashlib.sha256(log.read_bytes()).hexdigest()
    assert hashed == [log]

    log.write_bytes(log.read_bytes() * 1500)  # It is now longer than a block.
    assert planned() == hashlib.sha256(log.read_bytes()).hexdigest()


def logged_peak(lab):
    with Database(lab).log("a", "test") as log:
        return float(log["reading"][find_channel(log, "Force")].max())


def test_a_log_that_was_read_ahead_is_not_read_again(tmp_path, process, monkeypatch):
    write_curve(tmp_path, "a", 60)
    read_ahead(Store(Workspace(tmp_path)), "a")
    monkeypatch.setattr(parsing, "read_log", None)
    process(tmp_path, "--workers", 1)
    assert logged_peak(tmp_path) == 60


def finish_reading_ahead(lab):
    before = set(threading.enumerate())
    read_ahead(Store(Workspace(lab)), "a")
    for thread in set(threading.enumerate()) - before:
        thread.join()


def test_a_log_that_changed_after_it_was_read_ahead_is_read_again(tmp_path, process):
    write_curve(tmp_path, "a", 60)
    finish_reading_ahead(tmp_path)
    write_curve(tmp_path, "a", 700)
    process(tmp_path, "--workers", 1)
    assert logged_peak(tmp_path) == 700


def test_a_log_that_was_read_ahead_with_other_options_is_read_again(tmp_path, process):
    file = write_curve(tmp_path, "a", 60)
    edit(file, 'file = "test.csv"', 'missing = [60]\nfile = "test.csv"')
    finish_reading_ahead(tmp_path)
    edit(file, "missing = [60]\n", "")
    process(tmp_path, "--workers", 1)
    assert logged_peak(tmp_path) == 60
