"""The result of the quality stage, which the rigs and the analysis work from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from pipeline.config.channel import Channel
from pipeline.quality.camera.axes import RigAxes
from pipeline.quality.traces.trace import Doubt
from pipeline.results import Array, AuditLine


@dataclass(frozen=True)
class Track:
    """A marker's movement from its zero reference, on the master clock.

    Parameters
    ----------
    u : numpy.ndarray
        The movement along the rig, in mm.
    v : numpy.ndarray
        The movement out of the rig's plane, in mm. The axes u, v and w are right-handed.
    w : numpy.ndarray
        The movement upward, in mm.
    origin : tuple of float
        Where the marker stood at the zero reference, in mm along u, v and w.
    frames : dict of str to numpy.ndarray, optional
        The movements ``u`` and ``w`` at the camera's own frames, with NaN in an interpolated gap.
    """

    u: Array
    v: Array
    w: Array
    origin: tuple[float, float, float]
    frames: Mapping[str, Array] | None = None


@dataclass(frozen=True)
class Series:
    """A channel at the samples of its own log.

    Parameters
    ----------
    time : numpy.ndarray
        The time of each sample on the master clock, in s.
    values : numpy.ndarray
        The readings in base units, with NaN where there is none.
    """

    time: Array
    values: Array


MarkerField = Callable[[Sequence[int | str], Array], tuple[Array, Array]]
"""A function that reads any markers of the camera's log at given master times.

It returns their places at the zero reference, of shape (marker, 3), and at those times, of shape
(time, marker, 3). They are in mm along u, v and w, and NaN where a marker is hidden.
"""


@dataclass(frozen=True)
class Measurements:
    """The calibrated, cleaned and zeroed readings of one test, as ``prepare`` returns them.

    Values are in base units (N, mm, MPa and s), with NaN where there is no reading. A channel or
    marker that is excluded, dead or never seen is not in ``values`` or ``tracks``.

    Parameters
    ----------
    time : numpy.ndarray
        The master clock in s, strictly increasing. A record with no time counts its samples.
    values : dict of Channel to numpy.ndarray
        Each channel's readings on the master clock.
    tracks : dict of str to Track, optional
        Each marker's movement, by its role.
    native : dict of Channel to Series, optional
        Each channel's readings at the samples of its own log.
    unusable : dict, optional
        Why a channel or a marker's role cannot be used.
    marker_field : callable, optional
        A function of a list of markers and an array of master times. It returns the markers' places
        at the zero reference, of shape (marker, 3), and at those times, of shape (time, marker, 3).
        They are in mm along u, v and w.
    timed : bool, optional
        Whether ``time`` is in s, and not a count of samples.
    frame_time : numpy.ndarray, optional
        The times of the camera's frames on the master clock, in s.
    frame : object, optional
        The rig's axes as the markers show them. The rows of its ``axes`` are u, v and w in the
        camera's x, y and z. The tracks use them unless the specimen file states the axes.
    checks : sequence, optional
        The audit's lines on what was compared with a second sensor, and what had none.
    doubts : sequence, optional
        The repairs and zeros that could have been decided the other way. Each has a ``flag``.
    otherwise : callable, optional
        A function of some of the ``doubts``. It returns these measurements with each of them
        decided the other way.
    """

    time: Array
    values: Mapping[Channel, Array]
    tracks: Mapping[str, Track] = field(default_factory=dict)
    native: Mapping[Channel, Series] = field(default_factory=dict)
    unusable: Mapping[Channel | str, str] = field(default_factory=dict)
    marker_field: MarkerField | None = None
    timed: bool = True
    frame_time: Array | None = None
    frame: RigAxes | None = None
    checks: Sequence[AuditLine] = ()
    doubts: Sequence[Doubt] = ()
    otherwise: "Callable[[Sequence[Doubt]], Measurements] | None" = None

    def get(self, channel: Channel | None) -> Array | None:
        """Look up a channel's readings on the master clock.

        Parameters
        ----------
        channel : Channel or None
            One of the specimen's channels.

        Returns
        -------
        numpy.ndarray or None
            The readings in base units, or None if the channel is None or cannot be used.
        """
        return None if channel is None else self.values.get(channel)
