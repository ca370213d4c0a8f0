"""Where a flag points: to times in the record, and to a key of the specimen file."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from pipeline.quality.signals.measures import runs
from pipeline.report.stored import group_of, load_name
from pipeline.results import Array

Span = tuple[float, float]
"""A start and an end on the master clock, in s."""
_OF_GAPS = ("energy_gaps", "peak_in_gap", "point_in_gap", "peak-missing")
_TIME = r"-?\d+(?:\.\d+)?(?:e[+-]?\d+)?"
# A time follows one of these words or stands in a list. Any other number of seconds is a duration.
_PLACE = re.compile(
    rf"(?:\b(?:at|from|between|in)\s|\(|(?<=\ds),\s|(?<=\d\ss),\s|(?<=\d),\s(?=sample))(?P<place>"
    rf"(?P<start>{_TIME})(?:(?: s)? (?:to|and) (?P<end>{_TIME}))? s\b"
    r"|sample (?P<first>\d+)(?: (?:to|and sample) (?P<last>\d+))?|cycle (?P<cycle>\d+))"
)
_KEYS = {
    "implausible_fy": "section.fy",
    "implausible_fu": "section.fu",
    "implausible_fc": "section.fc",
    "implausible_modulus": "section",
    "implausible_size": "section",
    "implausible_d_over_t": "section.thickness",
    **dict.fromkeys(("implausible_span", "implausible_stiffness", "implausible_drift"), "rig"),
    "implausible_friction": "rig.friction",
    "axial_tension": "rig.axial_load",
    "implausible_strength": "channels.force",
    "sign": "channels.force",
    "unused_column": "channels",
    "actuator-displacement": "channels",
    **dict.fromkeys(("camera_axes", "camera_frame", "camera_skew", "marker-layout"), "markers"),
    **dict.fromkeys(("clock", "coverage", "no_time", "same_logs"), "logs"),
}


class Phrase(NamedTuple):
    """Some words of a message, with the master times in s that they name, if they do."""

    text: str
    start: float | None = None
    end: float | None = None


def phrases(message: str, clock: Array, cycles: Mapping[int, Span]) -> list[Phrase]:
    """Return a message, cut round each time that it names.

    ``clock`` has the time of each sample, and ``cycles`` the times of each cycle by its number.
    """
    found, done = [], 0
    for match in _PLACE.finditer(message):
        if match["start"]:
            start, end = float(match["start"]), float(match["end"] or match["start"])
        elif match["cycle"]:
            if int(match["cycle"]) not in cycles:
                continue
            start, end = cycles[int(match["cycle"])]
        else:
            numbers = np.array([int(match["first"]), int(match["last"] or match["first"])])
            start, end = map(float, clock[np.clip(numbers - 1, 0, len(clock) - 1)])
        found += [Phrase(message[done : match.start("place")]), Phrase(match["place"], start, end)]
        done = match.end()
    return [*found, Phrase(message[done:])]


def gap_of(code: str, tree: xr.DataTree) -> Span | None:
    """The longest gap in the curve, for the flags that tell of gaps and name no time."""
    if code not in _OF_GAPS:
        return None
    response = group_of(tree, "response")
    starts, stops = runs(
        np.isnan(response[load_name(tree)].values + response["displacement"].values)
    )
    if not len(starts):
        return None
    longest, time = np.argmax(stops - starts), response["time"].values
    return float(time[starts[longest]]), float(time[stops[longest] - 1])


def key_of(code: str) -> str:
    """Return the dotted key that is the likely cause of a flag, or nothing."""
    return _KEYS.get(code, "")
