"""The result of the quality stage, which the rigs and the analysis work from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from pipeline.config.channel import Channel
from pipeline.quality.camera.axes import RigAxes
from pipeline.quality.traces.trace import Doubt
from pipeline.results import Array, AuditLine


@dataclass(frozen=True)
class Track:
    """A marker's movement from the zero reference, on the master clock, in mm."""

    u: Array
    """Along the rig."""
    v: Array
    """Out of its plane, such that u, v, w are right-handed."""
    w: Array
    """Upward."""
    origin: tuple[float, float, float]
    """Where it stood at the zero reference, in the same axes."""
    frames: Mapping[str, Array] | None = None
    """``u`` and ``w`` at the camera's own frames; NaN where a gap was bridged."""


@dataclass(frozen=True)
class Series:
    """A channel at its own samples, with their times on the master clock."""

    time: Array
    values: Array


MarkerField = Callable[[Sequence[int | str], Array], tuple[Array, Array]]
"""A function that reads any markers of the camera's log at given master times.

It returns their places at the zero reference, of shape (marker, 3), and at those times, of shape
(time, marker, 3). They are in mm along u, v and w, and NaN where a marker is hidden.
"""


@dataclass(frozen=True)
class Measurements:
    """Calibrated, cleaned and zeroed readings in base units; NaN where there is none.

    A channel or marker role that is excluded, dead or never seen is not in ``values`` or
    ``tracks``, and ``unusable`` says why.
    """

    time: Array
    """The master clock, strictly increasing. A record with no time counts its samples."""
    values: Mapping[Channel, Array]
    tracks: Mapping[str, Track] = field(default_factory=dict)
    """By marker role."""
    native: Mapping[Channel, Series] = field(default_factory=dict)
    unusable: Mapping[Channel | str, str] = field(default_factory=dict)
    marker_field: MarkerField | None = None
    timed: bool = True
    frame_time: Array | None = None
    """Of the camera's frames, on the master clock."""
    frame: RigAxes | None = None
    """The rig's axes as the markers show them. The tracks use them, if none are stated."""
    checks: Sequence[AuditLine] = ()
    """What was held against a second sensor, and what had none."""
    doubts: Sequence[Doubt] = ()
    otherwise: "Callable[[Sequence[Doubt]], Measurements] | None" = None
    """Gives these measurements with some of the doubts settled the other way."""

    def get(self, channel: Channel | None) -> Array | None:
        """Return the channel on the master clock, or None if it is not given or not usable."""
        return None if channel is None else self.values.get(channel)
