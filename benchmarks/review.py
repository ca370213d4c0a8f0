"""How soon the review page gets its plots of a million samples."""

import threading
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import httpx
import numpy as np
import pandas as pd

from benchmarks.measure import Cost, Row, side_by_side
from flows.review.server import ReviewServer
from pipeline.config.workspace import Workspace
from pipeline.store.layout import Store
from tests.support.labs import write_curve

_SAMPLES = 1_000_000
_CYCLES = 20
_RATE = 100


def write_long_test(lab: Path) -> None:
    write_curve(lab, "long")
    noise = np.random.default_rng(0).normal
    phase = np.linspace(0, 2 * np.pi * _CYCLES, _SAMPLES)
    amplitude = np.linspace(0, 60, _SAMPLES)
    columns = {
        "Time [s]": np.arange(_SAMPLES) / _RATE,
        "Stroke [mm]": amplitude * np.sin(phase) + noise(0, 0.02, _SAMPLES),
        "Force [kN]": 60 * np.tanh(amplitude * np.sin(phase + 0.3) / 15) + noise(0, 0.1, _SAMPLES),
    }
    pd.DataFrame(columns).round(3).to_csv(lab / "raw" / "long" / "test.csv", index=False)


def review(scratch: Path) -> Iterator[Row]:
    """Through a real server, against a window so narrow that nothing in it is thinned."""
    write_long_test(lab := scratch / "review")
    server = ReviewServer(Store(Workspace.open(lab)), "si", specimen="long")
    threading.Thread(target=server.run, daemon=True).start()
    with httpx.Client(trust_env=False, follow_redirects=True, timeout=None) as client:
        address = client.get(server.address).raise_for_status().url.join("figures")

        def plots(**window: float) -> Cost:
            started = time.perf_counter()
            query = {"show": ["force", "displacement"], **window}
            client.get(address, params=query).raise_for_status()
            return Cost(time.perf_counter() - started, 0)

        whole, narrow = side_by_side(plots, partial(plots, start=5000, end=5050), rounds=5)
    server.stop()
    what = "`review`: the plots of a million samples, over those of 5,000 of them"
    yield Row(what, whole.seconds / narrow.seconds, "", whole.seconds, narrow.seconds)
