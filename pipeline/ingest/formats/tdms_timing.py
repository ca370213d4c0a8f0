"""The timing of TDMS waveforms, which any segment of the file may state anew."""

from typing import Any, BinaryIO, NamedTuple

import numpy as np

from pipeline.ingest.time_columns import is_time_name, unit_seconds
from pipeline.results import Array

_KEYS = ("wf_start_time", "wf_start_offset", "wf_increment")
_EARLIEST_DATE = np.datetime64("1971")
"""An earlier start is a relative time, which LabVIEW counts from 1904."""
_LABVIEW_EPOCH = np.datetime64("1904")
_SECOND = np.timedelta64(1, "s")
Changes = dict[int, dict[str, Any]]
"""The properties of timing that are stated at each sample of a channel."""


class TimingSegment(NamedTuple):
    """A run of samples at even steps."""

    first: int
    """The sample at which it begins."""
    start: float
    step: float
    """The time between samples. It and ``start`` are in s."""


Timing = tuple[TimingSegment, ...]


def timing_changes(file: BinaryIO) -> dict[str, Changes]:
    """Return the changes of timing, by each channel's path.

    npTDMS keeps only a property's last value, so its reader is watched as it works.
    """
    from nptdms.reader import TdmsReader

    changes: dict[str, Changes] = {}
    lengths: dict[str, int] = {}

    class Watched(TdmsReader):  # type: ignore[misc]
        def _update_object_metadata(self, *arguments: Any) -> None:
            lengths.update({path: each.num_values for path, each in self.object_metadata.items()})
            super()._update_object_metadata(*arguments)

        def _update_object_properties(self, by_path: Any, *arguments: Any) -> None:
            for path, properties in (by_path or {}).items():
                if stated := {key: value for key, value in properties if key in _KEYS}:
                    changes.setdefault(path, {}).setdefault(lengths.get(path, 0), {}).update(stated)
            super()._update_object_properties(by_path, *arguments)

    file.seek(0)
    Watched(file).read_metadata()
    return changes


def first_date(changes: Changes) -> np.datetime64 | None:
    dates = (_start_time(stated) for stated in changes.values())
    return next((date for date in dates if date is not None and date > _EARLIEST_DATE), None)


def seconds_from_1970(date: np.datetime64) -> float:
    return float((date - np.datetime64("1970")) / _SECOND)


def timing_of(channel: Any, changes: Changes, zero: np.datetime64 | None) -> Timing:
    """Return a channel's stretches of even steps, counted from the date ``zero``; empty if it has
    none.
    """
    properties = channel.properties
    unit, name = (str(properties.get(key, "")).strip() for key in ("wf_xunit_string", "wf_xname"))
    size = unit_seconds(unit) if unit else float(not name or is_time_name(name))
    # A start or step that is first stated late, as when the file is closed, held from the start.
    now = {key: value for stated in reversed(changes.values()) for key, value in stated.items()}
    now["wf_start_offset"] = 0
    stretches: list[TimingSegment] = []
    for first, stated in ({0: dict[str, Any]()} | changes).items():
        now |= stated
        step = float(now.get("wf_increment", 0)) * (size or 0)
        if not 1e-12 < step < 1e12:
            return ()
        start = _seconds(_start_time(now), zero) + float(now.get("wf_start_offset", 0)) * (
            size or 0
        )
        stretch = TimingSegment(first, round(start, 9), float(f"{step:.12g}"))
        if not stretches or (first < len(channel) and stretch[1:] != stretches[-1][1:]):
            stretches.append(stretch)
    # LabVIEW gives data with no timing of its own a step of 1, no start time and no unit.
    unset = len(stretches) == 1 and step == 1 and not unit and first_date(changes) is None
    return () if unset else tuple(stretches)


def times(timing: Timing, samples: int) -> tuple[Array, list[float]]:
    """Return the time of each sample, and the times at which a stated start could not be true."""
    time, doubts = np.empty(samples), []
    kept = [stretch for stretch in timing if stretch.first < samples]
    stops = [*(stretch.first for stretch in kept[1:]), samples]
    for before, stretch, stop in zip([None, *kept], kept, stops, strict=False):
        start = stretch.start
        if before is not None:
            last = float(time[stretch.first - 1])
            # Stamps jitter, so one that is nearly on time only confirms the steps.
            on_time = abs(start - last - before.step) <= before.step / 2
            if start != before.start and start < (last + float(time[before.first])) / 2:
                doubts.append(last)
            if start == before.start or on_time or start <= last:
                start = last + before.step
        time[stretch.first : stop] = start + stretch.step * np.arange(stop - stretch.first)
    return time, doubts


def _start_time(stated: dict[str, Any]) -> np.datetime64 | None:
    start = stated.get("wf_start_time")
    start = start.as_datetime64() if start is not None and hasattr(start, "seconds") else start
    return start if isinstance(start, np.datetime64) else None


def _seconds(start: np.datetime64 | None, zero: np.datetime64 | None) -> float:
    if start is None:
        return 0.0
    if start > _EARLIEST_DATE and zero is not None:
        return float((start - zero) / _SECOND)
    relative = float((start - _LABVIEW_EPOCH) / _SECOND)
    return relative if relative < 1e9 else 0.0  # A date of 1970 is one that was never set.
