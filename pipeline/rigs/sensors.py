"""A rig's sensors by role: which are named, which can be used, and why the others cannot."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pipeline.config.roles import Channels, Markers
from pipeline.errors import InputError
from pipeline.quality.measurements import Measurements
from pipeline.results import Array, Flag

Mask = NDArray[np.bool_]

# Of the largest force. Below it the specimen is idle, and a camera that is off misses nothing.
_LOADED = 0.03
# Of the loaded samples.
_MUCH = 0.1
_AT_THE_ORIGIN = 5.0
"""In mm. A log that holds only movements puts every marker here, and shows no distance."""


@dataclass(frozen=True)
class Reading:
    """The history of one sensor, or one worked out from several."""

    source: str
    values: Array | None = None
    fault: str = ""
    """Why there are no values."""
    named: bool = True
    """Whether the specimen file names all that it needs."""
    unnamed: tuple[str, ...] = ()
    """The roles that it lacks."""
    at_frames: Callable[[], Array] | None = None
    """Works it out at the camera's own frames, if it comes from markers alone."""
    smoothed: bool = False


def combined(function: Callable[..., Array], *parts: Reading) -> Reading:
    """``function`` of the parts' values, if they all have them."""
    source = listed([part.source for part in parts])
    lacking = [part for part in parts if part.values is None]
    if lacking:
        unnamed = tuple(role for part in parts for role in part.unnamed)
        return Reading(source, None, _faults(lacking), not unnamed, unnamed)
    values = function(*(part.values for part in parts))
    framed = [part.at_frames for part in parts if part.at_frames]
    if len(framed) < len(parts):
        return Reading(source, values)
    return Reading(source, values, at_frames=lambda: function(*(read() for read in framed)))


def listed(words: Sequence[str], last: str = "and") -> str:
    """``"a, b and c"``."""
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def share(some: Mask, among: Mask) -> float:
    return int(np.count_nonzero(some & among)) / max(int(np.count_nonzero(among)), 1)


class Sensors:
    """Hands out readings by role, and keeps a flag for each time that it takes a second best."""

    def __init__(
        self,
        channels: Channels,
        markers: Markers | None,
        measurements: Measurements,
        least_coverage: float,
    ) -> None:
        self._channels, self._measured = channels, measurements
        self._marker_roles = markers.roles() if markers else {}
        self.has_camera = markers is not None
        self._least_coverage = least_coverage
        self.flags: list[Flag] = []
        self.time, self.timed = measurements.time, measurements.timed
        self.frame_time = measurements.frame_time
        force = self.channel("force")
        if force.values is None:
            raise InputError(
                force.fault,
                place="channels.force",
                remedy="Check the column with 'cftlab inspect', or name another load cell",
            )
        self.force: Array = force.values
        size = np.abs(self.force)
        self.loaded: Mask = size >= _LOADED * np.nanmax(size)

    def channel(self, role: str) -> Reading:
        channel = getattr(self._channels, role)
        if channel is None:
            return _unnamed(role)
        why = self._measured.unusable.get(channel)
        return _checked(f"channel {role}", self._measured.get(channel), why)

    def marker(self, role: str, axis: Literal["u", "w"]) -> Reading:
        if role not in self._marker_roles:
            return _unnamed(role)
        track = self._measured.tracks.get(role)
        values = None if track is None else getattr(track, axis)
        reading = _checked(f"marker {role}", values, self._measured.unusable.get(role))
        if track is None or (frames := track.frames) is None:
            return reading
        return replace(reading, at_frames=lambda: frames[axis])

    def distance(self, start: str, end: str, axis: Literal["u", "w"] = "u") -> float | None:
        """Along the rig or upward, from one marker to another, at the zero reference."""
        tracks = self._measured.tracks
        if start not in tracks or end not in tracks:
            return None
        if max(np.abs(tracks[role].origin).max() for role in (start, end)) < _AT_THE_ORIGIN:
            return None
        index = "uvw".index(axis)
        return tracks[end].origin[index] - tracks[start].origin[index]

    def covering(self, reading: Reading, among: Mask) -> Reading:
        """The reading, or none if it misses too many of the samples that count."""
        seen = 1.0 if reading.values is None else 1 - share(np.isnan(reading.values), among)
        if seen >= self._least_coverage:
            return reading
        fault = f"only {int(100 * seen)}% of the loaded samples have readings of {reading.source}"
        return replace(reading, values=None, fault=fault)

    def first_usable(self, *readings: Reading, among: Mask) -> Reading:
        """The first that covers enough of the test; else one that has all their faults."""
        named = [self.covering(reading, among) for reading in readings if reading.named]
        for reading in named:
            if reading.values is not None:
                return reading
        return Reading(readings[0].source, None, _faults(named or readings), bool(named))

    def displacement(self, *readings: Reading, of: str = "displacement") -> Reading:
        """The first usable one, else the most complete: part of a curve is better than none."""
        named = [reading for reading in readings if reading.named]
        chosen = self.first_usable(*readings, among=self.loaded)
        if chosen.values is None and any(reading.values is not None for reading in named):
            chosen = self.most_complete(*named)
        if chosen.values is not None and chosen.source != named[0].source:
            fault = self.covering(named[0], self.loaded).fault
            message = f"The {of} is taken from {chosen.source}, because {fault}."
            remedy = f"Check {named[0].source}, or leave it out of the specimen file."
            self.flags.append(Flag("warning", "second-choice-sensor", message, remedy))
        return chosen

    def unless_outlasted(self, reading: Reading, spare: Reading) -> Reading:
        """The reading, or none if it lost much of a test that its equal ``spare`` saw whole."""
        if reading.values is None or spare.values is None:
            return reading
        lost, spare_lost = (share(np.isnan(v), self.loaded) for v in (reading.values, spare.values))
        if lost < _MUCH or spare_lost > _MUCH / 10:
            return reading
        fault = f"{lost:.0%} of the loaded samples lack readings of {reading.source}"
        return replace(reading, values=None, fault=fault)

    def most_complete(self, *readings: Reading) -> Reading:
        def missing(reading: Reading) -> float:
            # To the nearest percent, so that a sample or two does not decide.
            values = reading.values
            return np.inf if values is None else round(share(np.isnan(values), self.loaded), 2)

        return min(readings, key=missing)

    def or_missing(self, reading: Reading) -> Array:
        return np.full(len(self.time), np.nan) if reading.values is None else reading.values


def _unnamed(role: str) -> Reading:
    return Reading(role, None, f"the specimen file does not name {role}", False, (role,))


def _faults(readings: Sequence[Reading]) -> str:
    faults = [reading.fault for reading in readings if not reading.unnamed]
    if roles := [role for reading in readings for role in reading.unnamed]:
        faults.append(f"the specimen file does not name {listed(roles, 'or')}")
    return "; ".join(faults)


def _checked(source: str, values: Array | None, why: str | None) -> Reading:
    if values is not None and not np.isnan(values).all():
        return Reading(source, values)
    return Reading(source, None, f"{source} is unusable ({(why or 'no readings').rstrip('.')})")
