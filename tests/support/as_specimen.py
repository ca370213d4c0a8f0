"""Runs a bare force and displacement through a specimen's whole chain, in memory."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from pipeline.analysis import analyse_curve
from pipeline.config.procedure import Procedure
from pipeline.config.specimen import Specimen
from pipeline.run.chain import cleaning_of
from pipeline.run.main_curve import analyse_main_curve

WAYS = ("curve", "cantilever", "analyze")


def log_of(columns, time=None):
    """A parsed log. ``columns`` maps (name, unit) to the readings."""
    names, units = (np.array(texts, dtype=object) for texts in zip(*columns, strict=True))
    coords = {"name": ("channel", names), "unit": ("channel", units), "header": ("channel", names)}
    coords["column"] = ("channel", np.arange(1, len(names) + 1))
    coords |= {} if time is None else {"time": ("sample", np.asarray(time, dtype=float))}
    readings = np.array(list(columns.values()), dtype=float)
    attrs = {"flags": "[]", "markers": "[]", "text_columns": "[]", "files": ["simulated"]}
    return xr.Dataset({"reading": (("channel", "sample"), readings)}, coords, attrs)


@dataclass
class Found:
    """Forces are in kN and lengths in mm."""

    groups: dict
    flags: list
    x: np.ndarray
    y: np.ndarray
    force_size: float

    @property
    def warnings(self):
        return [flag for flag in self.flags if flag.severity != "info"]

    @property
    def codes(self):
        return {flag.code for flag in self.warnings}

    @property
    def cycles(self):
        return self.groups["cycles"]

    @property
    def energy(self):
        return self.groups["energy"]["total"].item() / self.force_size

    def point(self, name, direction="positive"):
        """The displacement and the force."""
        point = self.groups["points"].sel(direction=direction, point=name)
        return point["displacement"].item(), point["shear"].item() / self.force_size

    def idealised(self, name, rule="eeep", direction="positive"):
        rows = self.groups["idealised"]
        return rows[name].values[(rows["rule"] == rule) & (rows["direction"] == direction)].item()


def run_as(way, x, y, time=None, clean=True):
    """As a rig of that kind, or as ``analyze``. The units are mm and kN."""
    if way == "analyze":
        found = analyse_curve(x, y, x_unit="mm", y_unit="kN", clean=clean, time=time)
        return Found(found.groups, found.flags, found.x, found.y, 1.0)
    log = log_of({("Disp", "mm"): x, ("Load", "kN"): y}, time)
    return run_logs(way, {"daq": log})


def run_logs(kind, logs, force="Load", displacement="Disp", more=None):
    """The force is in the first log, and the displacement in the last."""
    first, last = next(iter(logs)), next(reversed(logs))

    def channel(log, column):
        return {"log": log} | (column if isinstance(column, dict) else {"column": column})

    channels = {"force": channel(first, force), "tip_displacement": channel(last, displacement)}
    specimen = Specimen.model_validate(
        {
            "rig": {"kind": kind, "height": "2000 mm"},
            "logs": {name: {"file": name} for name in logs},
            "channels": channels | (more or {}),
        }
    )
    cleaned = cleaning_of(specimen, Procedure(), logs)
    _, results = analyse_main_curve(specimen, Procedure(), logs, cleaned)
    response = results.groups["response"]
    x, y = response["displacement"].values, response["shear"].values / 1e3
    return Found(results.groups, results.flags, x, y, 1e3)
