"""Times whole processes."""

import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

CFTLAB = [sys.executable, "-m", "flows"]
Command = Sequence[object]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


class Row(NamedTuple):
    what: str
    ratio: float
    target: str
    """``"<= 3"`` or ``">= 1.6"``; empty where there is none."""
    seconds: float
    against: float
    megabytes: float | None = None

    @property
    def met(self) -> str:
        if not self.target:
            return ""
        sign, limit = self.target.split()
        within = self.ratio <= float(limit) if sign == "<=" else self.ratio >= float(limit)
        return "yes" if within else "no"


def cost(command: Command, **environment: str) -> Cost:
    """Wall time, and the peak of the resident memory of the process and its children together."""
    # An installed package has its bytecode; without it each start would compile the source.
    env = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"} | environment
    peak, done = [0], threading.Event()

    def watch(process: psutil.Process) -> None:
        family, looks = [process], 0
        while not done.wait(0.05):
            with suppress(psutil.Error):
                if (looks := looks + 1) % 10 == 0:  # listing children is slow
                    family = [process, *process.children(recursive=True)]
                peak[0] = max(peak[0], sum(member.memory_info().rss for member in family))

    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        child = subprocess.Popen(list(map(str, command)), stdout=output, stderr=output, env=env)
        threading.Thread(target=watch, args=[psutil.Process(child.pid)], daemon=True).start()
        child.wait()
        seconds = time.perf_counter() - started
        done.set()
        if child.returncode:
            output.seek(0)
            raise RuntimeError(f"{command} failed:\n{output.read().decode(errors='replace')}")
    return Cost(seconds, peak[0] / 1e6)


def side_by_side(*trials: Callable[[], Cost], rounds: int = 3) -> list[Cost]:
    """Each trial's median time and highest memory. They take turns, so drift touches all alike."""
    results = zip(*([trial() for trial in trials] for _ in range(rounds)), strict=True)
    return [
        Cost(statistics.median(c.seconds for c in costs), max(c.megabytes for c in costs))
        for costs in results
    ]


def yardstick(raw: Path) -> Cost:
    """A Python process that only reads the test's two logs with ``pandas.read_csv``.

    pandas imports pyarrow where it is installed. So this is the faster of two processes, of which
    one hides pyarrow.
    """
    script = (
        "import pandas\n"
        "a = pandas.read_csv(sys.argv[1], sep='\\t', skiprows={0})\n"
        "b = pandas.read_csv(sys.argv[2], skiprows={1}, header=None)\n"
        "assert a.shape[1] >= 65 and b.shape[1] >= 406 and (a.dtypes != object).all()"
    )
    logs = (raw / "daq.txt", raw / "camera.csv")
    script = script.format(*map(_lines_before_numbers, logs))
    starts = ("import sys\n", "import sys\nsys.modules['pyarrow'] = None\n")
    return min(cost([sys.executable, "-c", start + script, *logs]) for start in starts)


def _lines_before_numbers(log: Path) -> int:
    with log.open(encoding="utf-8") as file:
        return next(number for number, line in enumerate(file) if line[:1].isdigit())
