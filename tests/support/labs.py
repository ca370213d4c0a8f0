"""Small workspaces, and the command in a process of its own."""

import hashlib
import os
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil

COMMAND = [sys.executable, "-P", "-m", "flows"]
CURVE = """\
simulated = true
{head}
[section]
diameter = "200 mm"
thickness = "4 mm"
fy = "350 MPa"
fc = "40 MPa"

[rig]
kind = "curve"
height = "1000 mm"

[logs.test]
file = "test.csv"

[channels]
force = {{ log = "test", column = "Force" }}
displacement = {{ log = "test", column = "Stroke" }}
"""


def write_curve(workspace, name, peak=60.0, head=""):
    """Elastic to 10 mm, hardening from 0.9 of ``peak`` kN to ``peak`` at 40 mm, then down to half.

    Its area is peak * (0.45 * 10 + 0.95 * 30 + 0.75 * 20) = 48 * peak kN mm.
    """
    stroke = np.linspace(0, 60, 241)
    force = peak * np.interp(stroke, [0, 10, 40, 60], [0, 0.9, 1, 0.5])
    raw, configs = Path(workspace, "raw", name), Path(workspace, "configs", "specimens")
    raw.mkdir(parents=True, exist_ok=True)
    configs.mkdir(parents=True, exist_ok=True)
    rows = [f"{i},{x},{y:.9g}" for i, (x, y) in enumerate(zip(stroke, force, strict=True))]
    (raw / "test.csv").write_text("\n".join(["Time [s],Stroke [mm],Force [kN]", *rows, ""]))
    file = configs / f"{name}.toml"
    file.write_text(CURVE.format(head=head), encoding="utf-8")
    return file


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def contents(folder):
    """Each file under a folder, with its hash and modification time."""
    return {
        path.relative_to(folder): (
            hashlib.sha256(path.read_bytes()).hexdigest(),
            path.stat().st_mtime_ns,
        )
        for path in Path(folder).rglob("*")
        if path.is_file()
    }


def revisions(workspace, name):
    return sorted(path.stem for path in Path(workspace, "processed/specimens", name).glob("*.nc"))


def environment(**values):
    """With none of the Prefect settings of whoever runs the tests."""
    return {k: v for k, v in os.environ.items() if not k.startswith("PREFECT_")} | values


def start(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": environment()} | options
    return subprocess.Popen([*COMMAND, *map(str, arguments)], encoding="utf-8", **options)


def run(*arguments, **options):
    process = start(*arguments, **options)
    try:
        stdout, stderr = process.communicate(timeout=400)
    finally:
        process.kill()
    return subprocess.CompletedProcess(arguments, process.returncode, stdout, stderr)


def python(script, env, *arguments):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=400)
    assert done.returncode == 0, done.stderr
    return done.stdout


@contextmanager
def serving(*arguments, **options):
    """``cftlab serve`` once it is ready, and the lines that it has printed."""
    process, lines = start("serve", *arguments, stderr=subprocess.STDOUT, **options), []
    threading.Thread(target=lines.extend, args=[process.stdout], daemon=True).start()
    try:
        eventually(lambda: "dashboard" in "".join(lines) or process.poll() is not None, pause=0.2)
        assert process.poll() is None, "".join(lines)
        yield process, lines
    finally:
        if process.poll() is None:
            children = psutil.Process(process.pid).children(recursive=True)
            process.terminate()
            process.wait(120)
            for child in children:  # Windows gave it no chance to end them.
                with suppress(psutil.Error):
                    child.kill()


def eventually(condition, patience=240, pause=0.02):
    """The first true value of ``condition()``. The limit is only there to end a hang."""
    deadline = time.monotonic() + patience
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)
    return found


def have_ended(processes):
    try:
        return all(not p.is_running() or p.status() == psutil.STATUS_ZOMBIE for p in processes)
    except psutil.NoSuchProcess:
        return False
