"""A new test is analysed from memory while its logs are stored, with the same results."""

import errno
import gc
import os
import weakref

import pytest
import xarray as xr

from pipeline import Database
from pipeline.ingest.read import read_log
from pipeline.run import chain, parsing, stages
from pipeline.store import netcdf
from tests.run.test_analyse_test import assert_same_results
from tests.support.labs import edit, revisions, write_curve

TWO_CORES = ("--workers", 2)


@pytest.fixture
def opened(monkeypatch):
    """The stored logs that an analysis has opened."""
    open_log, paths = stages.opened_log, []
    monkeypatch.setattr(stages, "opened_log", lambda path: paths.append(path) or open_log(path))
    return paths


def write_two_logs(lab, second="Time [s],Level [mm]\n0,1.5\n1,2.5\n2,2.0\n"):
    file = write_curve(lab, "a")
    edit(file, "[channels]", '[logs.second]\nfile = "second.csv"\n[channels]')
    (lab / "raw/a/second.csv").write_text(second)


@pytest.mark.parametrize("name", ["example-beam", "example-column", "example-double-skin"])
def test_the_examples_give_what_one_core_gives(examples, processed_examples, process, opened, name):
    process(examples, name, "--force", *TWO_CORES)
    assert (opened, len(revisions(examples, name))) == ([], 2)
    held, usual = Database(examples), Database(processed_examples)
    with held.load(name) as tree, usual.load(name) as expected:
        assert_same_results(tree, expected)
        assert tree.attrs["summary_json"] == expected.attrs["summary_json"]
        logs = set(expected["health"]["log"].values)
    for log in logs:
        with held.log(name, log) as stored, usual.log(name, log) as expected:
            xr.testing.assert_identical(stored, expected)


def test_the_cleaning_is_final_before_it_is_written(tmp_path, process, monkeypatch):
    """With no time in the log, the times in its groups are labelled as numbers of samples."""
    write_curve(tmp_path, "a")
    edit(tmp_path / "raw/a/test.csv", "Time [s]", "Other [mm]")
    analyse, labels = stages.analyse_logs, []

    def noting(specimen, procedure, logs, cleaned):
        labels.append(cleaned.results.groups["channels"]["time"].attrs["quantity"])
        return analyse(specimen, procedure, logs, cleaned)

    monkeypatch.setattr(stages, "analyse_logs", noting)
    process(tmp_path, *TWO_CORES)
    with Database(tmp_path).load("a") as tree:
        labels += [tree[group]["time"].attrs["quantity"] for group in ("channels", "response")]
    assert labels == ["sample"] * 3


def test_large_logs_are_not_held(tmp_path, process, opened, monkeypatch):
    write_two_logs(tmp_path)
    size = sum(log.stat().st_size for log in tmp_path.glob("raw/a/*"))
    for most, from_the_store in ((size, 0), (size - 1, 2)):
        monkeypatch.setattr(parsing, "_MOST_BYTES_HELD", most)
        process(tmp_path, "--force", *TWO_CORES)
        assert len(opened) == from_the_store


def test_a_bad_log_does_not_cost_the_parsing_of_a_good_one(tmp_path, process, opened):
    write_two_logs(tmp_path, second="no readings")
    assert "second.csv" in process(tmp_path, *TWO_CORES, status=1)["a"]["message"]
    (good,) = tmp_path.glob("processed/logs/*.nc")
    stored = good.stat().st_mtime_ns
    write_two_logs(tmp_path)
    process(tmp_path, *TWO_CORES)
    assert (good in opened, good.stat().st_mtime_ns) == (True, stored)


def test_a_fault_of_the_cleaning_is_reported_and_the_log_is_kept(tmp_path, process):
    edit(write_curve(tmp_path, "a"), '"Force"', '"Forse"')
    assert "Did you mean 'Force'" in process(tmp_path, *TWO_CORES, status=1)["a"]["message"]
    assert len(list(tmp_path.glob("processed/logs/*.nc"))) == 1


@pytest.mark.parametrize("group", ["/", "channels"], ids=["the log", "the cleaning"])
def test_a_write_that_fails_aside_fails_the_test(tmp_path, process, monkeypatch, group):
    write_curve(tmp_path, "a")
    write = netcdf.write_groups

    def failing(path, groups, *attrs):
        write(path, groups, *attrs)
        if group in groups:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patched:
        patched.setattr(netcdf, "write_groups", failing)
        assert "Free some disk space" in process(tmp_path, *TWO_CORES, status=1)["a"]["message"]
    assert (revisions(tmp_path, "a"), list(tmp_path.rglob("*.partial*"))) == ([], [])
    assert process(tmp_path, *TWO_CORES)["a"]["status"] == "processed"


def test_the_cleaning_cannot_change_a_log_that_is_being_stored(tmp_path, process, monkeypatch):
    write_curve(tmp_path, "a", 60)
    clean = chain.clean

    def spoiling(specimen, settings, logs, survey_of):
        if survey_of:
            logs["test"]["reading"].values *= 2
        return clean(specimen, settings, logs, survey_of)

    monkeypatch.setattr(chain, "clean", spoiling)
    process(tmp_path, *TWO_CORES)
    assert Database(tmp_path).specimens(specimen="a")["peak_shear"].item() == 60_000


def test_a_log_leaves_the_memory_without_a_garbage_collection(tmp_path, process, monkeypatch):
    write_curve(tmp_path, "a")
    read = []

    def watched(*arguments):
        log = read_log(*arguments)
        read.append(weakref.ref(log["reading"].values))
        return log

    monkeypatch.setattr(parsing, "read_log", watched)
    monkeypatch.setattr(parsing, "read_already", lambda *_: None)
    gc.disable()
    try:
        process(tmp_path, *TWO_CORES)
        assert [readings() is None for readings in read] == [True]
    finally:
        gc.enable()
