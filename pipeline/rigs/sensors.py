"""A rig's sensors by role: which are named, which can be used, and why the others cannot."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pipeline.config.roles import Channels, Markers
from pipeline.errors import InputError
from pipeline.quality.measurements import Measurements
from pipeline.results import Array, Flag, Mask

# Below this fraction of the largest force, a camera that is off misses nothing.
_LOADED = 0.03
# A sensor that lacks this fraction of the loaded samples gives way to a complete spare.
_LARGE_LOSS = 0.1
_AT_THE_ORIGIN = 5.0
"""A log of movements alone puts every marker within this many mm of the origin."""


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
    """A function that computes it at the camera's own frames, if it is from markers alone."""
    smoothed: bool = False


def combine_readings(function: Callable[..., Array], *parts: Reading) -> Reading:
    """Apply ``function`` to the parts' values. If a part has none, the result says why."""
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
    """Join words as in ``"a, b and c"``."""
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def fraction_of(some: Mask, among: Mask) -> float:
    """Return the fraction of the samples ``among`` at which ``some`` is true."""
    return int(np.count_nonzero(some & among)) / max(int(np.count_nonzero(among)), 1)


class Sensors:
    """Gives readings by role, and keeps a flag for each time that it uses a second choice."""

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
        """Return how far marker ``end`` stands beyond ``start`` along an axis, in mm, at zero."""
        tracks = self._measured.tracks
        if start not in tracks or end not in tracks:
            return None
        if max(np.abs(tracks[role].origin).max() for role in (start, end)) < _AT_THE_ORIGIN:
            return None
        index = "uvw".index(axis)
        return tracks[end].origin[index] - tracks[start].origin[index]

    def if_enough_coverage(self, reading: Reading, among: Mask) -> Reading:
        """Return the reading, without values if it lacks too many of the samples ``among``."""
        seen = 1.0 if reading.values is None else 1 - fraction_of(np.isnan(reading.values), among)
        if seen >= self._least_coverage:
            return reading
        fault = f"only {int(100 * seen)}% of the loaded samples have readings of {reading.source}"
        return replace(reading, values=None, fault=fault)

    def first_usable(self, *readings: Reading, among: Mask) -> Reading:
        """Return the first reading that covers enough, or else one that lists their faults."""
        named = [self.if_enough_coverage(reading, among) for reading in readings if reading.named]
        for reading in named:
            if reading.values is not None:
                return reading
        return Reading(readings[0].source, None, _faults(named or readings), bool(named))

    def displacement(self, *readings: Reading, of: str = "displacement") -> Reading:
        """Return the first usable reading, or else the most complete one."""
        named = [reading for reading in readings if reading.named]
        chosen = self.first_usable(*readings, among=self.loaded)
        if chosen.values is None and any(reading.values is not None for reading in named):
            chosen = self.most_complete(*named)
        if chosen.values is not None and chosen.source != named[0].source:
            fault = self.if_enough_coverage(named[0], self.loaded).fault
            message = f"The {of} is taken from {chosen.source}, because {fault}."
            remedy = f"Check {named[0].source}, or leave it out of the specimen file."
            self.flags.append(Flag("warning", "second-choice-sensor", message, remedy))
        return chosen

    def unless_spare_is_better(self, reading: Reading, spare: Reading) -> Reading:
        """Return the reading, without values if it lost much that ``spare`` saw."""
        if reading.values is None or spare.values is None:
            return reading
        lost, spare_lost = (
            fraction_of(np.isnan(v), self.loaded) for v in (reading.values, spare.values)
        )
        if lost < _LARGE_LOSS or spare_lost > _LARGE_LOSS / 10:
            return reading
        fault = f"{lost:.0%} of the loaded samples lack readings of {reading.source}"
        return replace(reading, values=None, fault=fault)

    def most_complete(self, *readings: Reading) -> Reading:
        def missing(reading: Reading) -> float:
            # It is rounded to a percent, so that a sample or two does not decide.
            values = reading.values
            return (
                np.inf if values is None else round(fraction_of(np.isnan(values), self.loaded), 2)
            )

        return min(readings, key=missing)

    def values_or_nan(self, reading: Reading) -> Array:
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
