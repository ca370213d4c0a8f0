"""The spread of yielding along a member, from profiles at several positions (Fouché 6.6.1)."""

import math

import numpy as np

from pipeline.analysis.instruments.processed_test import (
    ProcessedTest,
    at_times,
    first_reaching,
    last_reading,
    nan_max,
)
from pipeline.analysis.instruments.profile import position_of
from pipeline.analysis.variables import numbers, words
from pipeline.results import Array, Results, dataset_of


def yielded_zone(positions: Array, demands: Array) -> tuple[float, float, str]:
    """Return the ends of the zone in which strain over yield strain has reached 1, with any caveat.

    Positions ascend. An end lies between the last section that yielded and the next one.
    """
    known = np.isfinite(demands)
    positions, demands = positions[known], demands[known]
    yielded = np.flatnonzero(demands >= 1)
    if not len(yielded):
        return math.nan, math.nan, "no gauge has yielded"
    ends, open_ends = [], []
    for side, inner, outer in (
        ("lowest", yielded[0], yielded[0] - 1),
        ("highest", yielded[-1], yielded[-1] + 1),
    ):
        if 0 <= outer < len(positions):
            ends.append(float(np.interp(1, demands[[outer, inner]], positions[[outer, inner]])))
        else:
            ends.append(float(positions[inner]))
            open_ends.append(side)
    caveat = f"it may go on past the {' and '.join(open_ends)} gauge" if open_ends else ""
    return ends[0], ends[1], caveat


def analyse_spread(test: ProcessedTest) -> Results:
    specimen, time = test.specimen, test.time
    places = [(position_of(p, specimen.rig), p.gauges) for p in specimen.profiles.values()]
    positions = np.unique([position for position, _ in places])
    if len(positions) < 2 or specimen.section is None:
        return Results()
    times = np.append(test.key_times, time[-1])
    yield_times, demands = [], []
    for position in positions:
        gauges = [gauge for place, group in places if place == position for gauge in group]
        demand = nan_max(np.abs(test.readings(gauges)), axis=0) / test.yield_strain
        yield_times.append(first_reaching(time, demand, 1.0))
        so_far = at_times(times, time, np.fmax.accumulate(demand))
        # A section that had yielded stays yielded; one whose gauges failed first is unknown.
        lost = (times > last_reading(time, demand)) & (so_far < 1)
        demands.append(np.where(lost, np.nan, so_far))
    zones = [yielded_zone(positions, column) for column in np.transpose(demands)]
    start, end, caveat = zip(*zones, strict=True)
    dim = "position"
    variables = {
        "yielded_from": numbers((), start[-1], "length", "Yielding spread from"),
        "yielded_to": numbers((), end[-1], "length", "Yielding spread to"),
        "yielded_length": numbers((), end[-1] - start[-1], "length", "Length that yielded"),
        "reason": words((), caveat[-1], "Limit of the yielded length"),
        **test.state(dim, "yield", "first yield", yield_times),
        "largest_demand": numbers(
            dim, [row[-1] for row in demands], "ratio", "Largest strain over yield strain"
        ),
        "demand": numbers(
            (dim, "key_point"),
            [row[:-1] for row in demands],
            "ratio",
            "Largest strain so far over yield strain",
        ),
        "zone_start": numbers("key_point", start[:-1], "length", "Yielding spread from"),
        "zone_end": numbers("key_point", end[:-1], "length", "Yielding spread to"),
    }
    coords = {
        dim: numbers(dim, positions, "length", "Position along the member"),
        "key_point": test.key_point_axis(),
    }
    return Results({"yield_spread": dataset_of(variables, coords, {"table": dim})})
