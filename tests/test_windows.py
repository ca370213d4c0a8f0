"""What went wrong on Windows. Each test runs everywhere, and ``make test-wine`` runs it there."""

import errno
import os
import subprocess
import sys
import urllib.request
from pathlib import Path

import netCDF4
import pytest
import xarray as xr

from flows import server
from pipeline import Database
from tests.support.labs import COMMAND, environment, run, write_curve


def test_any_letters_work_in_the_workspace_and_an_id_with_workers_and_the_report(tmp_path, cftlab):
    lab, names = tmp_path / "José 试验室", ["试件 1", "Säule Ж"]
    for peak, name in enumerate(names, 60):
        write_curve(lab, name, peak)
    done = run("process", "--direct", "--workers", 2, "-w", lab)
    assert done.returncode == 0, done.stderr
    folder = Path.cwd()
    with Database(lab).load("试件 1") as tree, Database(lab).log("Säule Ж", "test") as log:
        assert (tree["response"]["shear"].max(), log["reading"].max()) == (60_000, 240)
    assert tree["response"]["drift"].max() == 6  # This opens the file again.
    tree.close()
    assert Path.cwd() == folder
    assert "试件 1" in (lab / "processed/index.html").read_text("utf-8")
    for command in (["verify"], ["export", "试件 1", lab / "结果.nc"]):
        assert cftlab(*command, "-w", lab).status == 0


def test_loading_starts_no_search_for_plug_ins_and_leaves_other_files_alone(
    processed_examples, tmp_path
):
    """Asking a variable for its filters starts the search, and fills in its ``encoding``."""
    before = dict(os.environ)
    xr.Dataset({"a": ("x", [1.0] * 99)}).to_netcdf(tmp_path / "a.nc", encoding={"a": {"zlib": 1}})
    (file,) = processed_examples.glob("processed/specimens/example-beam/*.nc")
    with Database(processed_examples).load("example-beam") as tree:
        asked = [n for g in tree.subtree for n, v in g.variables.items() if "zlib" in v.encoding]
        assert asked == []
        with netCDF4.Dataset(file) as plain:
            assert set(tree.children) == set(plain.groups)
        with xr.open_dataset(file, group="energy") as plain:
            xr.testing.assert_identical(tree["energy"].to_dataset(), plain)
    with xr.open_dataset(tmp_path / "a.nc") as other:
        assert other["a"].encoding["zlib"]
    assert dict(os.environ) == before


def test_redirected_output_is_utf_8(processed_examples):
    command = [*COMMAND, "query", "SELECT 'D/t ≤ 50 µε' AS limits", "--csv"]
    as_on_windows = environment(PYTHONIOENCODING="cp1252")
    done = subprocess.run(command, cwd=processed_examples, env=as_on_windows, capture_output=True)
    assert done.stdout.decode("utf-8").splitlines() == ["limits", "D/t ≤ 50 µε"]


def test_brackets_in_an_argument_are_part_of_the_name_and_a_star_is_a_pattern(tmp_path):
    (tmp_path / "run[1].csv").write_text("Time [s],Wanted [kN]\n0,1\n1,2\n")
    (tmp_path / "run1.csv").write_text("Time [s],Other [kN]\n0,1\n1,2\n")
    assert "Wanted" in run("inspect", "run[1].csv", cwd=tmp_path).stdout
    assert "Other" in run("inspect", "run?.csv", cwd=tmp_path).stdout


def test_the_systems_proxy_still_serves_notifications_but_not_our_own_server(monkeypatch):
    """As on Windows, the system's settings count only while no proxy variable is set."""
    system = {"https": "http://proxy.example:3128"}
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setattr(
        urllib.request, "getproxies", lambda: urllib.request.getproxies_environment() or {**system}
    )
    for name, value in server.proxy_settings().items():
        monkeypatch.setenv(name, value)
    assert urllib.request.getproxies()["https"] == system["https"]
    assert urllib.request.proxy_bypass_environment("127.0.0.1:4200")


@pytest.mark.parametrize("code", [53, 67])
@pytest.mark.parametrize("gone", ["lab", "lab/raw", "lab/configs/specimens/a.toml"])
def test_a_share_that_is_gone_for_a_moment_is_tried_again(
    tmp_path, process, monkeypatch, code, gone
):
    """Windows reports it as a missing file. It is back after the first pause."""
    write_curve(tmp_path / "lab", "a")
    paused = []

    def on_the_share(method):
        def call(path, *arguments, **keywords):
            # The specimen file is lost between being found and being opened.
            spared = gone.endswith(".toml") and method.__name__ == "stat"
            if path.is_relative_to(tmp_path / gone) and not paused and not spared:
                error = FileNotFoundError(errno.ENOENT, "The network path was not found", str(path))
                error.winerror = code
                raise error
            return method(path, *arguments, **keywords)

        return call

    for method in ("stat", "open"):
        monkeypatch.setattr(Path, method, on_the_share(getattr(Path, method)))
    monkeypatch.setattr("pipeline.run.faults.time.sleep", paused.append)
    assert process(tmp_path / "lab")["a"]["status"] == "processed"
    assert len(paused) == 1


def test_numpy_can_be_imported_while_the_server_watches_its_parent():
    script = """
import os, sys, threading, time
from flows import server_process

arguments = [server_process.take_input(), threading.Event(), []]
threading.Thread(target=server_process._watch_parent, args=arguments, daemon=True).start()
time.sleep(0.5)
import numpy, scipy.linalg
print(os.read(0, 1), flush=True)
time.sleep(120)
print("It outlived its parent.")
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], text=True, **pipes) as child:
        assert child.stdout.readline() == "b''\n"
        assert child.communicate()[0] == ""
