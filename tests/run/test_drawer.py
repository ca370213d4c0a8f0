"""The process that draws a page aside. It is a fork only where that cannot hang."""

import os
import subprocess
import sys

import psutil
import pytest

from pipeline.run.drawer import CAN_FORK
from tests.support.labs import environment, eventually, have_ended, run, write_curve

needs_fork = pytest.mark.skipif(
    not CAN_FORK or os.cpu_count() < 2, reason="needs Linux, and a core to spare"
)
COMMAND = "import flows.cli; flows.cli.script()"


def python(script, *arguments):
    return [sys.executable, "-P", "-c", script, *map(str, arguments)]


def test_the_page_of_one_new_test_is_the_same_from_the_process_that_draws_aside(tmp_path, cftlab):
    write_curve(tmp_path, "a")
    done = run("process", "--direct", "-w", tmp_path)
    assert (done.returncode, done.stderr) == (0, "[1/1] a: processed\n")
    assert done.stdout.endswith("index.html\n")
    pages = [tmp_path / "processed" / name for name in ("report/a.html", "index.html")]
    aside = [page.read_text("utf-8") for page in pages]
    assert cftlab("report", "--force", "-w", tmp_path).status == 0
    assert [page.read_text("utf-8") for page in pages] == aside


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
