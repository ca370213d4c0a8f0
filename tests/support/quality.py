"""Small simulated records for the quality stage, written as files and read as users' are."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.config.load import load_specimen
from pipeline.config.quality_settings import QualitySettings
from pipeline.config.specimen import Specimen
from pipeline.ingest import read_log
from pipeline.quality import Measurements, prepare
from pipeline.results import Results

TIME = np.arange(3001) / 10
QUIET = 20.0


def zigzag(peaks, time=TIME, begins=QUIET, ends=290.0):
    """At rest, then through the peaks at a steady speed, then at rest."""
    stops = np.array([0.0, *peaks])
    travel = np.append(0, np.cumsum(np.abs(np.diff(stops))))
    return np.interp(time, begins + (ends - begins) * travel / travel[-1], stops)


def cyclic(time=TIME):
    return zigzag([10, -10, 20, -20, 40, -40, 0], time)


def resistance(displacement):
    """In kN, for mm."""
    return 100 * np.tanh(displacement / 20)


def noise(size, spread, seed):
    return np.random.default_rng(seed).normal(0, spread, size)


def logger(moved=None, time=TIME):
    """A column's logger, with offsets and noise. The gauge reads 50 microstrain a mm."""
    moved = cyclic(time) if moved is None else moved
    return {
        "Time [s]": time.copy(),
        "Load [kN]": resistance(moved) + 2 + noise(len(time), 0.03, 1),
        "Pot [mm]": moved + 120 + noise(len(time), 0.01, 2),
        "Gauge [ue]": 50 * moved - 300 + noise(len(time), 2, 3),
    }


def camera(start=0.0, history=cyclic, seconds=300.0, drift=0.0, rate=4, spread=0.01):
    """Markers Tip and, a little lower, Near; Base stands still."""
    own = np.arange(int(seconds * rate) + 1) / rate
    moved = history(start + own * (1 + drift))
    columns = {"Time [s]": own}
    for number, (name, share) in enumerate({"Tip": 1.0, "Near": 0.9, "Base": 0.0}.items()):
        for index, place in enumerate((500 + share * moved, -2000, 100 + 1500 * share)):
            jitter = noise(len(own), spread, 10 + 3 * number + index)
            columns[f"{name} {'xyz'[index]}"] = place + jitter
    return columns


def write_log(folder, name, parts):
    parts = parts if isinstance(parts, list) else [parts]
    paths = [folder / f"{name}-{number}.csv" for number in range(len(parts))]
    for path, columns in zip(paths, parts, strict=True):
        pd.DataFrame(columns).to_csv(path, index=False, float_format="%.5f")
    return paths


def describe(folder, daq, cam=None, others=None, **changes):
    """The specimen and its logs. ``changes`` are merged into the specimen file; None removes."""
    records = {"daq": daq} | ({"cam": cam} if cam else {}) | (others or {})
    paths = {name: write_log(folder, name, parts) for name, parts in records.items()}
    tables = {
        "rig": {"kind": "cantilever", "height": "1500 mm"},
        "logs": {name: {"file": [path.name for path in paths[name]]} for name in records},
        "channels": {
            "force": {"log": "daq", "column": "Load"},
            "tip_displacement": {"log": "daq", "column": "Pot"},
            "yield_strain": {"log": "daq", "column": "Gauge"},
        },
    }
    if cam:
        tables["markers"] = {"log": "cam", "along": "+x", "up": "+z", "tip": "Tip"}
    specimen = Specimen.model_validate(_merged(tables, changes))
    return specimen, {name: read_log(paths[name], specimen.logs[name]) for name in records}


def _merged(base, changes):
    merged = dict(base)
    for key, value in changes.items():
        both = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if both else value
    return {key: value for key, value in merged.items() if value is not None}


@dataclass
class Prepared:
    specimen: Specimen
    measurements: Measurements
    results: Results
    logs: dict

    def __getitem__(self, role):
        """A channel on the master clock, or None."""
        channel = getattr(self.specimen.channels, role)
        return self.measurements.get(channel[0] if isinstance(channel, tuple) else channel)

    @property
    def warnings(self):
        return {(f.code, f.channel) for f in self.results.flags if f.severity != "info"}

    def flagged(self, name, meaning):
        """The samples whose CF flag has this meaning."""
        flag = self.results.groups["channels"][f"{name}_flag"]
        mask = flag.flag_masks[flag.flag_meanings.split().index(meaning)]
        return np.flatnonzero(flag.values & mask).tolist()

    def rows(self, group):
        return self.results.groups[group].to_dataframe().to_dict("records")


def prepared(specimen, logs, **settings):
    return Prepared(specimen, *prepare(specimen, QualitySettings(**settings), logs), logs)


def run(folder, daq, cam=None, others=None, settings=None, **changes):
    return prepared(*describe(folder, daq, cam, others, **changes), **(settings or {}))


def from_workspace(workspace, name):
    specimen = load_specimen(workspace / "configs" / "specimens" / f"{name}.toml")
    logs = {
        key: read_log([workspace / "raw" / name / file for file in log.file], log)
        for key, log in specimen.logs.items()
    }
    return prepared(specimen, logs)
