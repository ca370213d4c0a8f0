"""Measures the slip of the fill at the ends of the tube (Maki 5.2)."""

import math

import numpy as np

from pipeline.analysis.instruments.processed_test import ProcessedTest, nan_max, time_of_peak
from pipeline.analysis.variables import history, numbers, words
from pipeline.results import Results, dataset_of


def analyse_slip(test: ProcessedTest) -> Results:
    ends, rig = test.specimen.end_slip, test.specimen.rig
    if not ends:
        return Results()
    slip = test.readings(list(ends.values()))
    peaks = nan_max(np.abs(slip))
    most, dim = float(nan_max(peaks)), "end"
    variables = {
        "largest_slip": numbers((), most, "length", "Largest end slip"),
        "peak_slip": numbers(dim, peaks, "length", "Largest slip"),
        **test.state(dim, "peak", "largest slip", [time_of_peak(test.time, s) for s in slip]),
        "slip": history(dim, slip, "length", "Slip of the fill"),
    }
    if tail := rig.statics().tail_length if rig else None:
        variables["slip_over_tail"] = numbers(
            (), 100 * most / tail, "percent", "Largest slip over tail length"
        )
    if math.isnan(most):
        variables["reason"] = words((), "no slip channel is usable", "Why there is no slip")
    coords = {dim: words(dim, list(ends), "End"), "time": test.time_axis()}
    flags = test.unusable(list(ends.values()), "End slip")
    return Results({"slip": dataset_of(variables, coords, {"table": dim})}, flags)
