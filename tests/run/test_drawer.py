"""The process that draws a page aside. It is a fork only where that cannot hang."""

import os
import shutil
import struct
import subprocess
import sys

import psutil
import pytest

from pipeline.run.drawer import CAN_FORK
from tests.support.labs import edit, environment, eventually, have_ended, run, write_curve

needs_fork = pytest.mark.skipif(
    not CAN_FORK or os.cpu_count() < 2, reason="needs Linux, and a core to spare"
)
COMMAND = "import flows.cli; flows.cli.script()"


def python(script, *arguments):
    return [sys.executable, "-P", "-c", script, *map(str, arguments)]


def assert_pages_as_if_drawn_afresh(lab, cftlab, specimen="a"):
    pages = [lab / "processed" / name for name in (f"report/{specimen}.html", "index.html")]
    aside = [page.read_text("utf-8") for page in pages]
    assert cftlab("report", "--force", "-w", lab).status == 0
    assert [page.read_text("utf-8") for page in pages] == aside


def test_the_page_of_one_new_test_is_the_same_from_the_process_that_draws_aside(tmp_path, cftlab):
    write_curve(tmp_path, "a")
    done = run("process", "--direct", "-w", tmp_path)
    assert (done.returncode, done.stderr) == (0, "[1/1] a: processed\n")
    assert done.stdout.endswith("index.html\n")
    assert_pages_as_if_drawn_afresh(tmp_path, cftlab)


@needs_fork
def test_figures_drawn_ahead_are_those_of_the_stored_revision(examples, cftlab):
    name = "example-column"
    shutil.rmtree(examples / "processed/specimens")
    # Only the drawing from memory can then give the page.
    script = f"from pipeline.store import netcdf; netcdf.open_tree = None; {COMMAND}"
    subprocess.run(python(script, "process", name, "--direct", "-w", examples), check=True)
    assert_pages_as_if_drawn_afresh(examples, cftlab, name)


@needs_fork
@pytest.mark.parametrize(
    ("before_the_run", "other_threads", "forked"),
    [(True, 0, True), (True, 1, False), (False, 0, False)],
)
def test_it_is_forked_only_before_the_run_and_beside_no_thread(
    before_the_run, other_threads, forked
):
    script = f"""
import sys, threading
from pipeline.run.drawer import drawer
from pipeline.startup import start_lean

start_lean()
sys.inherited = True
for _ in range({other_threads}):
    threading.Thread(target=threading.Event().wait, daemon=True).start()
with drawer(True, before_the_run={before_the_run}) as process:
    print(process.call(eval, "hasattr(__import__('sys'), 'inherited')"))
"""
    assert subprocess.check_output(python(script), text=True) == f"{forked}\n"


@needs_fork
def test_a_command_on_a_screen_forks_once_and_leaves_no_thread_in_its_way(tmp_path):
    write_curve(tmp_path, "a")
    script = f"import os; os.register_at_fork(after_in_parent=lambda: print('Forked.')); {COMMAND}"
    command = python(script, "process", "--direct", "-w", tmp_path)
    done = subprocess.run(
        command, env=environment(FORCE_COLOR="1"), capture_output=True, text=True, check=True
    )
    assert done.stderr.startswith("Reading the logs.")
    assert done.stdout.count("Forked.") == 1


@needs_fork
def test_a_refused_fork_costs_only_time(tmp_path):
    write_curve(tmp_path, "a")
    script = f"import os\ndef refuse(): raise OSError(12, 'no memory')\nos.fork = refuse\n{COMMAND}"
    subprocess.run(python(script, "process", "--direct", "-w", tmp_path), check=True)
    assert "Moment and drift" in (tmp_path / "processed/report/a.html").read_text("utf-8")


@needs_fork
def test_a_fork_ends_with_its_killed_run(tmp_path, cftlab):
    write_curve(tmp_path, "a")
    with subprocess.Popen(python(COMMAND, "process", "--direct", "-w", tmp_path)) as running:
        (fork,) = eventually(psutil.Process(running.pid).children)
        running.kill()
    eventually(lambda: have_ended([fork]))
    assert cftlab("process", "--direct", "-w", tmp_path).status == 0
    assert (tmp_path / "processed/report/a.html").is_file()


AHEAD = """
import sys
from pipeline.config.workspace import Workspace
from pipeline.run import drawer, head_start, stages
from pipeline.run.process import Request, process
from pipeline.startup import start_lean
from pipeline.store.layout import Store
from tests.support.labs import edit, write_curve

def counted(job, begin, analyse=stages._results_of):
    print("Analysed.", flush=True)
    return analyse(job, begin)

start_lean()
stages._results_of = counted
store = Store(Workspace.open(sys.argv[1]))
{before}
with head_start.head_start(store, Request(), {modules}):
    drawer._started[0].call(int)  # It answers once it has done all that it was given.
    {meanwhile}
    (done,) = process(store, Request()).specimens
print(done.message if done.status == "failed" else f"{{done.peak_shear:g}}")
"""


def run_after_a_head_start(lab, before="", meanwhile="", direct=False):
    """Return how often the test was analysed, and its peak in kN or else its error.

    The fork analyses it, unless the run is ``direct``, and so has nothing more to import.
    """
    (lab / "configs/lab.toml").write_text('units = "si"')
    script = AHEAD.format(before=before, meanwhile=meanwhile, modules=[] if direct else ["json"])
    *analyses, last = subprocess.check_output(python(script, lab), text=True).splitlines()
    return analyses.count("Analysed."), last


@needs_fork
@pytest.mark.parametrize("direct", [False, True])
def test_a_test_that_was_analysed_ahead_is_not_analysed_again(tmp_path, direct):
    write_curve(tmp_path, "a", 60)
    refuse_here = "stages._results_of = None"
    assert run_after_a_head_start(tmp_path, meanwhile=refuse_here, direct=direct) == (1, "60")


@needs_fork
@pytest.mark.parametrize(
    ("change", "peak", "direct"),
    [
        ("write_curve(sys.argv[1], 'a', 700)", "700", False),
        (
            "edit(store.workspace.specimen_file('a'), '\"Force\"', '\"Force\", scale = 2')",
            "120",
            True,
        ),
    ],
)
def test_a_change_after_the_analysis_ahead_is_in_the_results(
    tmp_path, cftlab, change, peak, direct
):
    write_curve(tmp_path, "a", 60)
    assert run_after_a_head_start(tmp_path, meanwhile=change, direct=direct) == (2, peak)
    assert_pages_as_if_drawn_afresh(tmp_path, cftlab)


@needs_fork
def test_a_fault_of_the_analysis_ahead_is_reported_by_the_run(tmp_path):
    edit(write_curve(tmp_path, "a"), '"Force"', '"Forse"')
    count, error = run_after_a_head_start(tmp_path, direct=True)
    assert count == 2
    assert "Did you mean 'Force'" in error


@needs_fork
def test_a_stored_log_that_could_not_be_checked_is_not_analysed_ahead(tmp_path, process):
    write_curve(tmp_path, "a", 60)
    process(tmp_path)
    shutil.rmtree(tmp_path / "processed/specimens")
    (log,) = tmp_path.glob("processed/logs/*.nc")
    peak, damaged = struct.pack("d", 60), struct.pack("d", 60.5)
    assert peak in log.read_bytes()
    log.write_bytes(log.read_bytes().replace(peak, damaged))
    assert run_after_a_head_start(tmp_path, before="head_start.ingest = None") == (1, "60")


@needs_fork
def test_the_index_is_drawn_even_if_the_fork_dies(tmp_path):
    write_curve(tmp_path, "a", 60)
    kill = "import psutil; psutil.Process().children()[0].kill()"
    run_after_a_head_start(tmp_path, meanwhile=kill)
    assert "Test / predicted" in (tmp_path / "processed/index.html").read_text("utf-8")


@needs_fork
def test_a_log_that_the_disk_refused_is_parsed_again(tmp_path):
    write_curve(tmp_path, "a", 60)
    refuse = "def refuse(path): raise OSError(5, 'Input/output error')"
    before = f"from pipeline.run import parsing\n{refuse}\nparsing.flush = refuse"
    gone = "assert not any(store.logs.iterdir())"
    assert run_after_a_head_start(tmp_path, before, meanwhile=gone)[1] == "60"
    assert len(list(tmp_path.glob("processed/logs/*.nc"))) == 1
