"""Reads and cleans any marker of the camera's log, only when an analysis asks for it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.config.quality_settings import QualitySettings
from pipeline.quality.camera.markers import Camera
from pipeline.quality.channels.edits import Exclusions, exclude
from pipeline.quality.faults.detection import without_spikes
from pipeline.quality.repairs.gaps import fill_gaps
from pipeline.quality.repairs.quiet_start import QuietStart
from pipeline.quality.traces.timeline import Resampler
from pipeline.results import Array


@dataclass(frozen=True)
class LazyField:
    """A ``MarkerField``. A marker that is not seen before the load has no reference place."""

    camera: Camera
    settings: QualitySettings
    exclusions: Exclusions
    quiet: QuietStart

    def __call__(self, markers: Sequence[int | str], times: Array) -> tuple[Array, Array]:
        sample = Resampler(self.camera.timeline, np.asarray(times, dtype=float))
        origins = np.full((len(markers), 3), np.nan)
        places = np.full((len(times), len(markers), 3), np.nan)
        for index, marker in enumerate(markers):
            trace = self.camera.read(marker, ("markers",))
            exclude(trace, self.exclusions)
            trace = without_spikes(trace, self.settings)
            fill_gaps(trace, self.settings)
            places[:, index] = sample(trace.values).T
            if (origin := self.quiet.reference(trace)) is not None:
                origins[index] = origin
        return origins, places
