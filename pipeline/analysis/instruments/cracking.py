"""Cracking of the fill, as jumps in the strain of embedded gauges (Maki Table 4.2)."""

import math
from dataclasses import dataclass

import numpy as np

from pipeline.analysis.instruments.processed_test import ProcessedTest, nan_max
from pipeline.analysis.variables import history, numbers, words
from pipeline.config.instruments import VibratingWire
from pipeline.quality.measurements import Series
from pipeline.results import Array, Results, dataset_of

_SUDDEN = 2.0
"""A jump is over within this many seconds, however fast it is logged."""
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
    """Return the first lasting rise into tension that the load and trend do not explain."""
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
        # It is too early to know how this gauge follows the load, so the next steps are used.
        else:
            by_load = _typical_step(strain[changed[last_run::stride][: _NEIGHBOURS + 1]])
        earlier = changed[run::-stride][: _NEIGHBOURS + 1]
        expected = np.fmax(by_load, _typical_step(strain[earlier]))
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


def _typical_step(readings: Array) -> float:
    return float(np.median(np.abs(np.diff(readings)))) if len(readings) > 1 else 0.0


def analyse_cracking(test: ProcessedTest) -> Results:
    gauges = test.specimen.vibrating_wires
    if not gauges:
        return Results()
    places = {name: gauge.location or name for name, gauge in gauges.items()}
    found = {name: _crack(test, gauge) for name, gauge in gauges.items()}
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
        **test.state(dim, "crack", "cracking", [jump.time for jump in jumps]),
        f"{test.load}_tolerance": numbers(
            dim,
            [_tolerance(test, jump) for jump in jumps],
            "force",
            f"± {test.load}, between readings",
        ),
        "jump": numbers(dim, [jump.size for jump in jumps], "strain", "Jump in strain"),
        "seen_by": words(dim, firsts, "Gauge"),
        "reason": words(dim, [found[name][1] for name in firsts], "Why there is no crack"),
        "gauge_location": words("gauge", list(places.values()), "Location of the gauge"),
        "strain": history(
            "gauge", test.readings(list(gauges.values())), "strain", "Concrete strain"
        ),
    }
    coords = {
        dim: words(dim, locations, "Crack location"),
        "gauge": words("gauge", list(gauges), "Gauge"),
        "time": test.time_axis(),
    }
    flags = [
        flag
        for name, gauge in gauges.items()
        for flag in test.unusable([gauge], f"Cracking at {places[name]!r}")
    ]
    return Results({"cracking": dataset_of(variables, coords, {"table": dim})}, flags)


def _crack(test: ProcessedTest, gauge: VibratingWire) -> tuple[Jump, str]:
    """Return the gauge's first jump, or an empty one and why."""
    values = test.measurements.get(gauge)
    if values is None or np.isnan(values).all():
        return Jump(), "unknown: the gauge is not usable"
    # On the master clock a slow gauge's jump is smeared into a ramp.
    series = test.measurements.native.get(gauge) or Series(test.time, values)
    during = (series.time >= test.time[0]) & (series.time <= test.time[-1])
    time, strain = series.time[during], series.values[during]
    jump = first_jump(time, strain, test.response_at(test.load, time), gauge.jump)
    if jump:
        return jump, ""
    last = nan_max(time[np.isfinite(strain)])
    return Jump(), f"no jump up to the gauge's last reading, at {last:.1f} s"


def _tolerance(test: ProcessedTest, jump: Jump) -> float:
    """Return how far the shear strays, between the two readings, from the value that is given."""
    between = test.time[(test.time > jump.before) & (test.time < jump.after)]
    shear = test.response_at(test.load, np.append([jump.time, jump.before, jump.after], between))
    return float(nan_max(np.abs(shear - shear[0])))
