"""All the traces of one test, by the part that each plays."""

from collections.abc import Iterator
from dataclasses import dataclass

from pipeline.config.quality_settings import QualitySettings
from pipeline.config.specimen import Specimen
from pipeline.quality.timeline import Sampler, Timeline
from pipeline.quality.trace import Trace
from pipeline.results import Array

U, V, W = 0, 1, 2
MAIN_MOVEMENTS = (
    "displacement",
    "midspan_displacement",
    "tip_displacement",
    "midspan",
    "tip",
    "actuator_displacement",
)
"""The roles that measure the specimen's displacement, the most direct first."""
TWINS = (
    ("midspan_displacement", "midspan"),
    ("tip_displacement", "tip"),
    ("north_load_displacement", "north_load"),
    ("south_load_displacement", "south_load"),
)
"""A string pot and a marker that measure the same movement."""


@dataclass
class Bench:
    specimen: Specimen
    settings: QualitySettings
    timelines: dict[str, Timeline]
    channels: list[Trace]
    markers: dict[str, list[Trace]]
    """By role: the marker, then its stand-ins."""

    @property
    def force(self) -> Trace:
        return next(trace for trace in self.channels if trace.key == ("channels", "force"))

    @property
    def master(self) -> Timeline:
        return self.force.timeline

    @property
    def as_logged(self) -> bool:
        """Whether the record is a finished curve, to be taken as it is."""
        return self.specimen.rig is not None and self.specimen.rig.as_logged

    def everything(self) -> Iterator[Trace]:
        yield from self.channels
        for traces in self.markers.values():
            yield from traces

    def leading(self) -> list[Trace]:
        """Every trace but the stand-ins."""
        return [*self.channels, *(traces[0] for traces in self.markers.values())]

    def role(self, name: str) -> Trace | None:
        """The channel or marker that plays a part in the rig, if it can be used."""
        found = (t for t in self.leading() if t.key[:2] in (("channels", name), ("markers", name)))
        return next((trace for trace in found if not trace.unusable), None)

    def movements(self) -> list[Trace]:
        return [trace for name in MAIN_MOVEMENTS if (trace := self.role(name))]

    def twin(self, trace: Trace) -> Trace | None:
        pair = next((pair for pair in TWINS if trace.role in pair), None)
        return self.role(pair[1 - pair.index(trace.role)]) if pair else None


def sense(trace: Trace) -> tuple[int, int]:
    """The axis and sign of a trace that give the movement in the direction of the load."""
    if not trace.is_marker:
        return 0, 1
    return (U, 1) if trace.role == "tip" else (W, -1)


def movement(trace: Trace) -> Array:
    axis, sign = sense(trace)
    values: Array = trace.values[axis] * sign
    return values


def at_samples_of(target: Trace, source: Trace, values: Array) -> Array:
    """``values``, which belong to ``source``'s samples, at ``target``'s."""
    if source.timeline is target.timeline:
        return values
    return Sampler(source.timeline, target.time)(values)
