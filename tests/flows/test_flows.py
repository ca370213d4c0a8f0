"""The flows against a real Prefect server and a real Dask cluster, all on loopback."""

import json
import os
import re
import socket
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress
from pathlib import Path

import httpx
import psutil
import pytest

from flows.serving import served_url
from pipeline import Database
from pipeline.config.workspace import Workspace
from pipeline.run.drawer import CAN_FORK
from pipeline.store.layout import Store
from tests.support.labs import (
    edit,
    environment,
    eventually,
    python,
    revisions,
    run,
    serving,
    write_curve,
)


def flow_run(served, workspace):
    runs = served.api("flow_runs/filter", {"sort": "START_TIME_DESC"})
    return next(r for r in runs if r["parameters"].get("workspace") == str(workspace))


def of_run(served, what, found):
    return served.api(f"{what}/filter", {"flow_runs": {"id": {"any_": [found["id"]]}}})


def markdown_of(served, found):
    return "".join(a["data"] for a in of_run(served, "artifacts", found) if a["type"] == "markdown")


def task_states(served, found, count):
    def finished():
        states = {task["name"]: task["state_type"] for task in of_run(served, "task_runs", found)}
        final = [state for state in states.values() if state in ("COMPLETED", "FAILED")]
        return len(final) == count and states

    return eventually(finished, pause=0.5)


def test_serve_has_two_deployments_with_the_schedule_from_the_file_and_the_flags(served):
    deployments = eventually(lambda: len(found := served.api("deployments/filter")) == 2 and found)
    schedules = {d["name"]: d["schedules"][0]["schedule"] for d in deployments}
    assert {name: (s["cron"], s["timezone"]) for name, s in schedules.items()} == {
        "Prüf-lab-new-tests": ("* * * * *", "America/Los_Angeles"),
        "Prüf-lab-stale-reruns": ("0 0 29 2 *", "America/Los_Angeles"),
    }
    # Dropped now, so that the schedule can come round while the other tests run.
    write_curve(served.workspace, "dropped")
    (nightly,) = (d["id"] for d in deployments if d["name"].endswith("new-tests"))

    def pause_after_one_run():
        """A run every minute would swamp a slow machine."""
        while served.process.poll() is None and not revisions(served.workspace, "dropped"):
            time.sleep(0.5)
        with suppress(httpx.TransportError):  # The tests may have ended.
            served.api(f"deployments/{nightly}/pause_deployment")

    threading.Thread(target=pause_after_one_run, daemon=True).start()


def test_the_flow_has_named_tasks_logs_and_an_artifact_and_notifies(served, webhook, tmp_path):
    write_curve(tmp_path, "good")
    edit(write_curve(tmp_path, "bad"), '"Force"', '"Forse"')
    (tmp_path / "configs/lab.toml").write_text(
        '[schedule]\nsettle = "0 s"\nnotify = "custom-webhook/lab"'
    )
    done = run("process", "--scheduled", "--no-report", "-w", tmp_path, env=served.env)

    assert (done.returncode, done.stderr.count("Did you mean 'Force'")) == (1, 1)
    assert "Traceback" not in done.stderr + done.stdout
    assert [sent["subject"] for sent in webhook] == ["cftlab: 1 failed, 1 processed"]
    found = flow_run(served, tmp_path)
    assert found["state_type"] == "FAILED"
    assert task_states(served, found, 5) == {
        **dict.fromkeys(["ingest good", "analysis good", "comparison good"], "COMPLETED"),
        "ingest bad": "COMPLETED",
        "analysis bad": "FAILED",
    }
    assert {task["run_count"] for task in of_run(served, "task_runs", found)} == {1}
    assert "good (simulated)" in markdown_of(served, found)
    logs = served.api("logs/filter", {"logs": {"flow_run_id": {"any_": [found["id"]]}}})
    assert "good (simulated): processed." in [entry["message"] for entry in logs]


def test_faults_of_the_run_are_notified_and_a_failed_notification_is_shown(
    served, webhook, tmp_path
):
    script = """
import sys
from flows.process import process_flow

for workspace in sys.argv[1:]:
    options = {"scheduled": True, "report": False, "notify": "custom-webhook/lab"}
    print(process_flow(workspace, **options, return_state=True).is_failed())
"""
    for lab, block in ((tmp_path / "a", "lab"), (tmp_path / "b", "no-such-block")):
        (lab / "configs").mkdir(parents=True)
        (lab / "configs/lab.toml").write_text(f'schedule.notify = "custom-webhook/{block}"')
        (lab / "imports").mkdir()
        (lab / "imports/settings.json").write_text("{}")
    webhook.clear()
    labs = [tmp_path / name for name in ("a", "b", "gone")]
    assert python(script, served.env, *labs).split() == ["True"] * 3
    assert [sent["subject"] for sent in webhook] == [
        "cftlab: 1 fault",
        "cftlab: the workspace cannot be opened",
    ]
    assert "settings.json" in webhook[0]["text"]
    assert "was not sent" in (tmp_path / "b/processed/summary.md").read_text("utf-8")


def test_a_task_is_retried_after_a_passing_fault_and_compare_is_a_flow(served, tmp_path):
    (tmp_path / "configs").mkdir()
    script = """
import sys
from flows.compare import compare_flow
from flows.tasks import TASKS
from prefect import flow

faults = [OSError(5, "Input/output error")]
def read():
    if faults:
        raise faults.pop()
    return "read"

print(flow(lambda: TASKS["ingest"]("a", read), name="retry")())
groups = compare_flow(sys.argv[1], models=["moment.psdm"], where=["programme=Maki 2015"])
print(sum(group["count"] for group in groups))
"""
    assert python(script, served.env, tmp_path).split() == ["read", "21"]  # one had no fill
    assert "moment.psdm" in markdown_of(served, flow_run(served, tmp_path))


def test_two_dask_workers_give_the_same_values_as_a_local_run(served, examples, cftlab):
    distributed = pytest.importorskip("distributed")
    edit(write_curve(examples, "bad"), '"Force"', '"Forse"')
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        env={"PREFECT_HOME": served.env["PREFECT_HOME"], "DO_NOT_TRACK": "1"},
    ) as cluster:
        arguments = ("--force", "--no-report", "--dask", cluster.scheduler_address, "-w", examples)
        done = run("process", *arguments, env=served.env)
        with distributed.Client(cluster) as client:
            worked = client.run(lambda: "pipeline.run.stages" in sys.modules)
    assert (done.returncode, done.stderr.count("Did you mean 'Force'")) == (1, 1), done.stderr
    assert list(worked.values()) == [True, True]
    for name in ("example-beam", "example-column", "example-double-skin"):
        found = cftlab("diff", name, "--json", "-w", examples).json()
        assert (found["to"][:4], found["changes"]) == ("0002", [])


def test_with_every_dask_worker_dead_a_run_gives_up_and_frees_the_lock(served, tmp_path, process):
    distributed = pytest.importorskip("distributed")
    script = (
        "import sys\nfrom flows import cli, tasks\n"
        "tasks.WITHOUT_WORKERS_SECONDS = 1\ncli.main(sys.argv[1:])"
    )
    for peak, name in enumerate("ab", 60):
        write_curve(tmp_path, name, peak)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    # Under Wine the scheduler may learn of a worker's death only from its silence.
    silence = {"worker_ttl": "20s"}
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs=silence, **local) as cluster:
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        command += ["--no-dashboard", "--host", "127.0.0.1", "--nthreads", "1"]
        quiet = {"env": served.env, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with subprocess.Popen(command, **quiet) as worker:
            eventually(lambda: cluster.scheduler.workers)
            arguments = ["process", "--no-report", "--dask", address, "-w", tmp_path]
            running = subprocess.Popen([sys.executable, "-c", script, *arguments], **quiet)
            try:
                eventually(lambda: cluster.scheduler.tasks or running.poll() is not None)
                worker.kill()
                printed = running.communicate(timeout=240)[0].decode()
            finally:
                worker.kill()
                running.kill()
    failed = re.findall("Error, (.): .* has had no worker for 1 s", printed)
    assert (running.returncode, failed) == (1, ["a", "b"]), printed
    assert "has had no worker" in (tmp_path / "processed/summary.md").read_text("utf-8")
    assert set(process(tmp_path)) == {"a", "b"}


def project_with_its_own_flows(folder):
    (folder / "flows").mkdir(parents=True)
    (folder / "flows/__init__.py").touch()
    return folder


def test_a_second_workspace_of_one_name_gets_its_own_deployments_and_makes_up_a_missed_run(
    served, tmp_path
):
    lab = tmp_path / served.workspace.name
    write_curve(lab, "missed")
    leap_day = "0 0 29 2 *"
    (lab / "configs/lab.toml").write_text(
        f'[schedule]\ncron = "{leap_day}"\nrerun_cron = "{leap_day}"\nsettle = "0 s"'
    )
    env = served.env | {"PREFECT_RUNNER_POLL_FREQUENCY": "2"}
    options = {"env": env, "cwd": project_with_its_own_flows(tmp_path / "project")}

    def deployments_of(workspace):
        found = served.api("deployments/filter", {"sort": "NAME_ASC"})
        return [d for d in found if d["parameters"].get("workspace") == str(workspace)]

    with serving("-w", lab, **options) as (_, printed):
        assert "missed a run" not in "".join(printed)
    assert len(deployments_of(served.workspace)) == 2
    new_tests, reruns = deployments_of(lab)

    # Its last run was before a leap day on which nothing served it.
    state = {"type": "SCHEDULED", "state_details": {"scheduled_time": "2020-03-01T00:00:00Z"}}
    last = served.api(f"deployments/{new_tests['id']}/create_flow_run", {"state": state})
    served.api(f"flow_runs/{last['id']}/set_state", {"state": {"type": "COMPLETED"}, "force": True})
    with serving("-w", lab, **options) as (_, printed):
        missed = [line.split()[0] for line in printed if "missed a run" in line]
        assert missed == [new_tests["name"]]
        eventually(lambda: revisions(lab, "missed"), pause=0.5)
    assert [d["id"] for d in deployments_of(lab)] == [new_tests["id"], reruns["id"]]


def test_the_manuals_work_pool_recipe_runs_in_a_project_with_its_own_flows(served, tmp_path):
    manual = (Path(__file__).parents[2] / "docs/overnight.md").read_text("utf-8")
    recipe = manual.partition("## On a work pool")[2].partition("\n## ")[0]
    blocks = dict(re.findall(r"^```(\w+)\n(.*?)^```", recipe, re.S | re.M))
    lab, project = tmp_path / "lab", project_with_its_own_flows(tmp_path / "project")
    write_curve(lab, "pooled")
    (lab / "configs/lab.toml").write_text('schedule.settle = "0 s"')
    (project / "prefect.yaml").write_text(blocks["yaml"].replace("/srv/lab", lab.as_posix()))
    (project / "cftlab_night.py").write_text(blocks.get("py", ""))

    def prefect(line):
        command = [sys.executable, "-m", "prefect", "--no-prompt", *line.split()[1:]]
        env = served.env | {"PYTHONUTF8": "1"}  # The manual asks for this on Windows.
        done = subprocess.run(command, cwd=project, env=env, capture_output=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return (done.stdout + done.stderr).decode(errors="replace")

    *preparing, working = blocks["text"].splitlines()
    for line in preparing:
        prefect(line)
    (pooled,) = served.api("deployments/filter", {"work_pools": {"name": {"any_": ["lab"]}}})
    started = served.api(f"deployments/{pooled['id']}/create_flow_run")
    printed = prefect(f"{working} --run-once")
    (ended,) = served.api("flow_runs/filter", {"flow_runs": {"id": {"any_": [started["id"]]}}})
    assert (ended["state_type"], len(revisions(lab, "pooled"))) == ("COMPLETED", 1), printed


def test_a_scheduled_run_processes_a_newly_dropped_test(served):
    if not (served.workspace / "raw" / "dropped").exists():
        write_curve(served.workspace, "dropped")
    summary = served.workspace / "processed" / "summary.md"
    eventually(lambda: summary.exists() and "dropped (sim" in summary.read_text("utf-8"), pause=0.5)
    assert Database(served.workspace).specimens(specimen="dropped")["peak_shear"].item() == 60_000
    eventually(
        lambda: any("dropped (sim" in str(a["data"]) for a in served.api("artifacts/filter")),
        pause=0.5,
    )
    assert (served.workspace / "processed" / "index.html").is_file()


def test_a_command_uses_the_server_that_serves_its_workspace(served, prefect_home):
    write_curve(served.workspace, "by-hand")
    done = run("process", "by-hand", "--force", "-w", served.workspace, env=prefect_home)
    assert (done.returncode, "Starting Prefect" in done.stderr) == (0, False)
    runs = served.api("flow_runs/filter")
    (found,) = (r for r in runs if r["parameters"].get("specimens") == ["by-hand"])
    assert task_states(served, found, 4)["report by-hand"] == "COMPLETED"
    assert (served.workspace / "processed/report/by-hand.html").is_file()


@pytest.mark.skipif(not CAN_FORK or os.cpu_count() < 2, reason="needs Linux, and a core to spare")
def test_one_new_test_is_analysed_once_and_aside(served, tmp_path):
    script = """
import os, flows.cli
from pipeline.run import stages

def told(job, begin, analyse=stages._results_of, command=os.getpid()):
    print("Analysed", "here." if os.getpid() == command else "aside.", flush=True)
    return analyse(job, begin)

stages._results_of = told
flows.cli.script()
"""
    write_curve(tmp_path, "a", 60)
    printed = python(script, served.env, "process", "-w", tmp_path)
    assert re.findall("Analysed .*", printed) == ["Analysed aside."]
    assert Database(tmp_path).specimens(specimen="a")["peak_shear"].item() == 60_000
    assert set(task_states(served, flow_run(served, tmp_path), 4).values()) == {"COMPLETED"}


def test_a_server_that_another_process_announced_is_not_used(served, tmp_path):
    told = json.loads((served.workspace / "processed/.serving.json").read_text())
    (tmp_path / "processed").mkdir()
    for since, url in ((told["since"], served.url), (told["since"] - 60, None)):
        (tmp_path / "processed/.serving.json").write_text(json.dumps(told | {"since": since}))
        assert served_url(Store(Workspace(tmp_path))) == url


def test_a_server_named_in_prefects_settings_is_used(served, prefect_home, tmp_path):
    write_curve(tmp_path, "a")
    (tmp_path / "prefect.toml").write_text(f'api.url = "{served.url}"')
    assert run("process", "--no-report", env=prefect_home, cwd=tmp_path).returncode == 0
    assert flow_run(served, tmp_path)["state_type"] == "COMPLETED"


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot ask a process to stop by signal")
def test_serve_stops_with_its_children(served):
    children = served.stop()
    assert (served.process.returncode, bool(children)) == (0, True)
    assert psutil.wait_procs(children, timeout=30)[1] == []


def test_with_no_server_set_process_starts_a_temporary_one(prefect_home, tmp_path):
    write_curve(tmp_path, "a")
    done = run("process", "--json", "--no-report", "-w", tmp_path, env=prefect_home)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["specimens"][0]["revision"] == revisions(tmp_path, "a")[0]
    assert done.stderr.splitlines()[1:] == ["[1/1] a: processed"]
    # The server keeps events in memory for some seconds, and must store them before it ends.
    with closing(sqlite3.connect(Path(prefect_home["PREFECT_HOME"], "prefect.db"))) as database:
        ended = database.execute(
            "SELECT event FROM events, flow_run WHERE instr(resource_id || related, flow_run.id) "
            "AND json_extract(parameters, '$.workspace') = ? AND event LIKE '%.Completed'",
            [str(tmp_path)],
        ).fetchall()
    assert sorted(ended) == [
        ("prefect.flow-run.Completed",),
        *[("prefect.task-run.Completed",)] * 3,
    ]


def test_a_server_started_for_a_test_that_cannot_run_leaves_no_database(tmp_path):
    edit(write_curve(tmp_path / "lab", "a"), "200 mm", "200")
    env = environment(PREFECT_HOME=str(tmp_path / "prefect"))
    done = run("process", "-w", tmp_path / "lab", env=env)
    assert (done.returncode, "has no unit" in done.stderr) == (1, True)
    assert "Prefect" not in done.stderr
    assert not list(tmp_path.rglob("prefect.db*"))


def test_a_scheduled_run_does_without_a_server_that_is_down(prefect_home, tmp_path):
    write_curve(tmp_path, "a")
    (tmp_path / "configs/lab.toml").write_text('schedule.settle = "0 s"')
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}/api"
        env = prefect_home | {"PREFECT_API_URL": url, "PREFECT_CLIENT_MAX_RETRIES": "0"}
        done = run("process", "--scheduled", "--no-report", "-w", tmp_path, env=env)
    assert (done.returncode, len(revisions(tmp_path, "a"))) == (1, 1)
    assert "could send no notification" in (tmp_path / "processed/summary.md").read_text("utf-8")


def test_telemetry_is_off_unless_the_user_turns_it_on():
    script = "import flows, os; print(os.getenv('DO_NOT_TRACK'), os.getenv('{}'))"
    name = "PREFECT_SERVER_ANALYTICS_ENABLED"
    plain = {key: value for key, value in environment().items() if key != "DO_NOT_TRACK"}
    assert python(script.format(name), plain).split() == ["1", "false"]
    assert python(script.format(name), plain | {name: "true"}).split() == ["None", "true"]
