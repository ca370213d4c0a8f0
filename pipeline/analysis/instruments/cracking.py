"""Cracking of the fill, as jumps in the strain of embedded gauges (Maki Table 4.2)."""

import math
from dataclasses import dataclass

import numpy as np
import xarray as xr

from pipeline.analysis.instruments.record import Record, largest
from pipeline.analysis.instruments.variables import history, numbers, words
from pipeline.config.instruments import VibratingWire
from pipeline.quality.measurements import Series
from pipeline.results import Array, Results

_SUDDEN = 2.0
"""Seconds within which a jump is over, however fast it is logged."""
_NEIGHBOURS = 5
_NOISE_MARGIN = 6


@dataclass(frozen=True)
class Jump:
    """A crack formed between the readings at ``before`` and ``after``."""

    before: float = math.nan
    after: float = math.nan
    size: float = math.nan

    @property
    def time(self) -> float:
        return (self.before + self.after) / 2


def first_jump(time: Array, strain: Array, load: Array, least: float) -> Jump | None:
    """The first lasting rise into tension that neither the load nor the trend accounts for."""
    seen = np.isfinite(strain)
    time, strain, load = time[seen], strain[seen], load[seen]
    if len(time) < 3:
        return None
    span = int(np.clip(_SUDDEN / np.median(np.diff(time)), 1, max(1, len(time) // 200)))
    rise = strain[span:] - strain[:-span]
    least = max(least, _NOISE_MARGIN * float(np.median(np.abs(np.diff(strain, 2)))))
    candidates = np.flatnonzero((rise >= least) & (strain[span:] > 0))
    if not len(candidates):
        return None
    # A fast logger repeats a slow gauge's reading, so the load is taken from when it changed.
    changed = np.flatnonzero(np.diff(strain, prepend=np.nan) != 0)
    strain_range, load_range = _range_so_far(strain), _range_so_far(load)
    for start in candidates:
        end = start + span
        run, last_run = np.searchsorted(changed, [start, end], side="right") - 1
        stride = last_run - run
        step = abs(load[end] - load[changed[run]])
        if load_range[start] > step:
            by_load = step * strain_range[start] / load_range[start]
        else:  # too early to know how this gauge follows the load, but for what comes next
            by_load = _typical(strain[changed[last_run::stride][: _NEIGHBOURS + 1]])
        earlier = changed[run::-stride][: _NEIGHBOURS + 1]
        expected = np.fmax(by_load, _typical(strain[earlier]))
        lasting = np.median(strain[end : end + 3]) - np.median(
            strain[max(start - 2, 0) : start + 1]
        )
        if min(rise[start], lasting) - expected >= max(least, expected):
            steepest = start + int(np.diff(strain[start : end + 1]).argmax())
            size = rise[start : steepest + 1].max()
            return Jump(float(time[steepest]), float(time[steepest + 1]), float(size))
    return None


def _range_so_far(values: Array) -> Array:
    return np.asarray(np.fmax.accumulate(values) - np.fmin.accumulate(values))


def _typical(readings: Array) -> float:
    return float(np.median(np.abs(np.diff(readings)))) if len(readings) > 1 else 0.0


def analyse_cracking(record: Record) -> Results:
    gauges = record.specimen.vibrating_wires
    if not gauges:
        return Results()
    places = {name: gauge.location or name for name, gauge in gauges.items()}
    found = {name: _crack(record, gauge) for name, gauge in gauges.items()}
    locations = list(dict.fromkeys(places.values()))
    firsts = [
        min(
            (name for name in gauges if places[name] == location),
            key=lambda name: np.nan_to_num(found[name][0].time, nan=math.inf),
        )
        for location in locations
    ]
    jumps = [found[name][0] for name in firsts]
    dim = "location"
    variables = {
        **record.state(dim, "crack", "cracking", [jump.time for jump in jumps]),
        f"{record.load}_tolerance": numbers(
            dim,
            [_tolerance(record, jump) for jump in jumps],
            "force",
            f"± {record.load}, between readings",
        ),
        "jump": numbers(dim, [jump.size for jump in jumps], "strain", "Jump in strain"),
        "seen_by": words(dim, firsts, "Gauge"),
        "reason": words(dim, [found[name][1] for name in firsts], "Why there is no crack"),
        "gauge_location": words("gauge", list(places.values()), "Location of the gauge"),
        "strain": history(
            "gauge", record.readings(list(gauges.values())), "strain", "Concrete strain"
        ),
    }
    coords = {
        dim: words(dim, locations, "Crack location"),
        "gauge": words("gauge", list(gauges), "Gauge"),
        "time": record.time_axis(),
    }
    flags = [
        flag
        for name, gauge in gauges.items()
        for flag in record.unusable([gauge], f"Cracking at {places[name]!r}")
    ]
    return Results({"cracking": xr.Dataset(variables, coords, {"table": dim})}, flags)


def _crack(record: Record, gauge: VibratingWire) -> tuple[Jump, str]:
    """The gauge's first jump, or an empty one and why."""
    values = record.measurements.get(gauge)
    if values is None or np.isnan(values).all():
        return Jump(), "unknown: the gauge is not usable"
    # On the master clock a slow gauge's jump is smeared into a ramp.
    series = record.measurements.native.get(gauge) or Series(record.time, values)
    during = (series.time >= record.time[0]) & (series.time <= record.time[-1])
    time, strain = series.time[during], series.values[during]
    jump = first_jump(time, strain, record.response_at(record.load, time), gauge.jump)
    if jump:
        return jump, ""
    last = largest(time[np.isfinite(strain)])
    return Jump(), f"no jump up to the gauge's last reading, at {last:.1f} s"


def _tolerance(record: Record, jump: Jump) -> float:
    """How far the shear strays, between the two readings, from the value that is given."""
    between = record.time[(record.time > jump.before) & (record.time < jump.after)]
    shear = record.response_at(
        record.load, np.append([jump.time, jump.before, jump.after], between)
    )
    return float(largest(np.abs(shear - shear[0])))
