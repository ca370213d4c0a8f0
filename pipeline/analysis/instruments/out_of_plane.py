"""Measures a column's movement out of the plane of loading (Fouché 6.6.3)."""

import math

import numpy as np

from pipeline.analysis.instruments.processed_test import ProcessedTest, nan_max, time_of_peak
from pipeline.analysis.variables import numbers
from pipeline.results import Flag, Results, dataset_of, described

_MOST_OUT_OF_PLANE = 10.0
"""A warning is given above this percentage of the movement in plane."""


def analyse_out_of_plane(test: ProcessedTest) -> Results:
    tip = test.measurements.tracks.get("tip")
    if tip is None or not nan_max(np.abs(tip.u)) > 0 or np.isnan(tip.v).all():
        return Results()
    frame, markers = test.measurements.frame, test.specimen.markers
    if frame and markers and not markers.up and not frame.evidence["w"]:
        return Results()  # Nothing shows which way is up, and so which is out of plane.
    most = float(nan_max(np.abs(tip.v)))
    share = 100 * most / float(nan_max(np.abs(tip.u)))
    skew = math.atan2(np.nansum(tip.u * tip.v), np.nansum(tip.u**2))
    variables = {
        "largest_movement": numbers((), most, "length", "Largest movement out of plane"),
        "peak_time": numbers((), time_of_peak(test.time, tip.v), "time", "Time of that movement"),
        "share": numbers((), share, "percent", "Out of plane over in plane"),
        "skew": numbers((), skew, "angle", "Angle of the tip's path in plan"),
        "in_plane": ("time", tip.u.astype(np.float32), described("length", "Tip, in plane")),
        "movement": ("time", tip.v.astype(np.float32), described("length", "Tip, out of plane")),
    }
    results = Results({"out_of_plane": dataset_of(variables, {"time": test.time_axis()})})
    if share > _MOST_OUT_OF_PLANE:
        results.flags.append(
            Flag(
                "warning",
                "out_of_plane",
                f"The tip moved out of plane by {share:.0f}% of its movement in plane; its path "
                f"lies {abs(math.degrees(skew)):.1f}° off the camera's axis.",
                "Look at the plan of its path: a straight, skewed one means that the camera's "
                "axes do not follow the actuator.",
            )
        )
    return results
