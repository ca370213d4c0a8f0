"""Finds which channels are the x, y and z of a camera's markers."""

import re

from pipeline.config.log_format import LogFormat
from pipeline.errors import InputError, counted
from pipeline.ingest.messages import option_remedy
from pipeline.ingest.names import name_key
from pipeline.ingest.record import Marker, Record
from pipeline.ingest.time_columns import is_time_name, steps_evenly
from pipeline.units import fits

_LOAD = re.compile(r"(?:^|[\s_.])[FM]$")
_AXIS_PATTERNS = (
    re.compile(r"(?P<name>.*?)[\s_.:(\[-]*(?P<axis>[xyz])[)\]]?", re.IGNORECASE),
    re.compile(r"(?P<axis>[xyz])[\s_.:-]*(?P<name>.+)", re.IGNORECASE),
    re.compile(r"(?P<name>.*[\s_.])(?P<axis>[xyz])(?P<rest>[\s_.].+)", re.IGNORECASE),
)


def find_markers(record: Record, options: LogFormat, expected: bool = False) -> list[Marker]:
    """Find the markers by the stated layout, by names such as ``LED1 x``, or as bare triples.

    ``expected`` says that the file is known to be a camera's, whatever its columns are called.
    """
    stated = options.columns_per_marker != 3 or options.marker_order != "by-marker"
    if options.first_marker_column is not None:
        after = [c.position >= options.first_marker_column for c in record.channels]
        return _by_position(record, after.count(False), options, strict=True)
    if named := _by_name(record):
        return named
    unnamed = [index for index, column in enumerate(record.channels) if not column.name]
    if unnamed and len(unnamed) < len(record.channels) and len(unnamed) % 3 == 0:
        # This may be a matrix beside its time vector.
        clocks = [c.name for c in record.channels if c.name]
        if all(is_time_name(name) or name == "t" for name in clocks) and not stated:
            return _with_default_names([Marker("", (x, x + 1, x + 2)) for x in unnamed[::3]])
    if expected or stated or len(unnamed) == len(record.channels):
        return _by_position(
            record, _count_leading_columns(record, options), options, strict=expected or stated
        )
    return []


def give_markers_unit(record: Record, unit: str) -> None:
    for marker in record.markers:
        for index in marker.channels:
            column = record.channels[index]
            record.channels[index] = column._replace(unit=column.unit or unit)


def _by_name(record: Record) -> list[Marker]:
    found: list[list[Marker]] = []
    for pattern in _AXIS_PATTERNS:
        stems: dict[str, tuple[str, dict[str, list[int]]]] = {}
        for index, column in enumerate(record.channels):
            if match := pattern.fullmatch(column.name):
                stem = match["name"] + match.groupdict().get("rest", "").strip()
                blank = (stem, {axis: list[int]() for axis in "xyz"})
                stems.setdefault(name_key(stem), blank)[1][match["axis"].lower()] += [index]
        markers = [
            Marker(name, (x, y, z))
            for name, axes in stems.values()
            if len(axes["x"]) == len(axes["y"]) == len(axes["z"])
            for x, y, z in zip(*axes.values(), strict=True)
        ]
        found.append(sorted(markers, key=lambda marker: min(marker.channels)))
    markers = max(found, key=len)
    # The components of a load cell are named like coordinates: Fx, Fy, Fz, Mx, My, Mz.
    if all(_LOAD.search(marker.name) for marker in markers):
        markers = [m for m in markers if fits(record.channels[m.channels[0]].unit, "length")]
    return _with_default_names(markers)


def _count_leading_columns(record: Record, options: LogFormat) -> int:
    """Return the number of frame and time columns in front of the coordinates."""
    count = 0
    for column, values in zip(record.channels[:2], record.readings, strict=False):
        if column.position != options.time and not steps_evenly(values):
            break
        count += 1
    spare = len(record.channels) % options.columns_per_marker
    # A marker on an actuator may climb evenly too, so the count of columns has the last word.
    return spare if spare <= count and (spare or options.time is None) else count


def _by_position(record: Record, first: int, options: LogFormat, strict: bool) -> list[Marker]:
    each = options.columns_per_marker
    count, spare = divmod(len(record.channels) - first, each)
    if not count or (
        spare and (options.first_marker_column is None or options.marker_order == "by-axis")
    ):
        if not strict:
            return []
        raise InputError(
            f"markers of {each} columns each cannot be made of "
            + counted(len(record.channels) - first, "column"),
            remedy=option_remedy("first_marker_column", "the column of the first x")
            + ", and columns_per_marker if there are more than x, y and z",
        )
    stride, gap = (each, 1) if options.marker_order == "by-marker" else (1, count)
    starts = (first + stride * index for index in range(count))
    return _with_default_names([Marker("", (x, x + gap, x + 2 * gap)) for x in starts])


def _with_default_names(markers: list[Marker]) -> list[Marker]:
    return [m._replace(name=m.name or f"Marker {number}") for number, m in enumerate(markers, 1)]
