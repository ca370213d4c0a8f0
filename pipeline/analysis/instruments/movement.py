"""End slip of the fill (Maki 5.2) and a column's movement out of plane (Fouché 6.6.3)."""

import math

import numpy as np
import xarray as xr

from pipeline.analysis.instruments.record import Record, largest
from pipeline.analysis.instruments.variables import history, numbers, words
from pipeline.results import Array, Flag, Results, described

_MOST_OUT_OF_PLANE = 10.0
"""Percent of the movement in plane, past which the test is hardly a plane one."""


def analyse_slip(record: Record) -> Results:
    ends, rig = record.specimen.end_slip, record.specimen.rig
    if not ends:
        return Results()
    slip = record.readings(list(ends.values()))
    peaks = largest(np.abs(slip))
    most, dim = float(largest(peaks)), "end"
    variables = {
        "largest_slip": numbers((), most, "length", "Largest end slip"),
        "peak_slip": numbers(dim, peaks, "length", "Largest slip"),
        **record.state(dim, "peak", "largest slip", [_peak_time(record.time, s) for s in slip]),
        "slip": history(dim, slip, "length", "Slip of the fill"),
    }
    if tail := rig.statics().tail_length if rig else None:
        variables["slip_over_tail"] = numbers(
            (), 100 * most / tail, "percent", "Largest slip over tail length"
        )
    if math.isnan(most):
        variables["reason"] = words((), "no slip channel is usable", "Why there is no slip")
    coords = {dim: words(dim, list(ends), "End"), "time": record.time_axis()}
    flags = record.unusable(list(ends.values()), "End slip")
    return Results({"slip": xr.Dataset(variables, coords, {"table": dim})}, flags)


def analyse_out_of_plane(record: Record) -> Results:
    tip = record.measurements.tracks.get("tip")
    if tip is None or not largest(np.abs(tip.u)) > 0 or np.isnan(tip.v).all():
        return Results()
    frame, markers = record.measurements.frame, record.specimen.markers
    if frame and markers and not markers.up and not frame.evidence["w"]:
        return Results()  # Nothing shows which way is up, and so which is out of plane.
    most = float(largest(np.abs(tip.v)))
    share = 100 * most / float(largest(np.abs(tip.u)))
    skew = math.atan2(np.nansum(tip.u * tip.v), np.nansum(tip.u**2))
    variables = {
        "largest_movement": numbers((), most, "length", "Largest movement out of plane"),
        "peak_time": numbers((), _peak_time(record.time, tip.v), "time", "Time of that movement"),
        "share": numbers((), share, "percent", "Out of plane over in plane"),
        "skew": numbers((), skew, "angle", "Angle of the tip's path in plan"),
        "in_plane": ("time", tip.u.astype(np.float32), described("length", "Tip, in plane")),
        "movement": ("time", tip.v.astype(np.float32), described("length", "Tip, out of plane")),
    }
    results = Results({"out_of_plane": xr.Dataset(variables, {"time": record.time_axis()})})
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


def _peak_time(time: Array, values: Array) -> float:
    return math.nan if np.isnan(values).all() else float(time[np.nanargmax(np.abs(values))])
