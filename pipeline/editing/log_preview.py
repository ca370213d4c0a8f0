"""What a person needs to see of a log, to tell which column or marker is which."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from pipeline.drafting.found_logs import FoundLog
from pipeline.errors import InputError
from pipeline.ingest import describe_log, find_channel, find_marker, marker_names
from pipeline.quality.signals.overflow import no_reading
from pipeline.report.thin import thin
from pipeline.results import Array

_SKETCH_SAMPLES = 450


class MarkerPreview(NamedTuple):
    number: int
    name: str
    reference: int | str
    """How a specimen file names it: by its name, unless another has the same."""
    place: Array
    """x, y and z where it was first seen, in the log's unit."""
    travel: float
    """How far it moved, in the same unit."""
    unit: str


@dataclass(eq=False)
class LogPreview:
    name: str
    log: xr.Dataset
    """The log, with its survey."""

    @cached_property
    def found(self) -> FoundLog:
        return FoundLog(self.name, [], describe_log(self.log))

    @property
    def columns(self) -> list[dict[str, Any]]:
        return list(self.found.facts["channels"])

    def row_of(self, column: Any) -> int | None:
        """Return the index of a column that a specimen file names, if the log has it."""
        with suppress(InputError):
            return find_channel(self.log, column) if isinstance(column, int | str) else None
        return None

    def reference(self, row: int) -> int | str:
        """Return how a specimen file names a column: by its name, unless that would find
        another.
        """
        column = self.columns[row]
        named: int | str = (
            column["name"] if self.row_of(column["name"]) == row else column["column"]
        )
        return named

    def trace(self, row: int) -> tuple[Array, Array]:
        """Return a few of a column's samples with its extremes: their share of the log, and
        readings.
        """
        if row not in self._traces:
            values = np.asarray(self.log.variables["reading"][row].values, dtype=float)
            values = np.where(no_reading(values), np.nan, values)
            kept = thin(values, most=_SKETCH_SAMPLES)
            self._traces[row] = kept / max(len(values) - 1, 1), values[kept]
        return self._traces[row]

    @cached_property
    def markers(self) -> list[MarkerPreview]:
        names, found = marker_names(self.log), []
        counts = Counter(names)
        first, low, high = (self.log[key].values for key in ("first", "minimum", "maximum"))
        for number, name in enumerate(names, 1):
            reference = name if counts[name] == 1 else number
            rows = list(find_marker(self.log, reference))
            # Some cameras write zeros for a marker that they do not see.
            place = first[rows] if first[rows].any() else np.full(3, np.nan)
            travel = float(np.linalg.norm(high[rows] - low[rows]))
            unit = self.columns[rows[0]]["unit"]
            found.append(MarkerPreview(number, name, reference, place, travel, unit))
        return found

    def marker_of(self, marker: Any) -> MarkerPreview | None:
        with suppress(InputError):
            rows = find_marker(self.log, marker)
            return next(m for m in self.markers if find_marker(self.log, m.reference) == rows)
        return None

    @cached_property
    def _traces(self) -> dict[int, tuple[Array, Array]]:
        return {}
