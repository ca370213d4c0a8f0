"""Holds all the traces of one test, and finds them by their roles."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from pipeline.config.quality_settings import QualitySettings
from pipeline.config.rig.role import ACTUATOR
from pipeline.config.roles import filled_roles
from pipeline.config.specimen import Specimen
from pipeline.quality.traces.timeline import Timeline
from pipeline.quality.traces.trace import Mark, Trace
from pipeline.results import Array


@dataclass
class TraceSet:
    """The channels and markers of one test, with the timeline of each log."""

    specimen: Specimen
    settings: QualitySettings
    timelines: dict[str, Timeline]
    channels: list[Trace]
    markers: dict[str, list[Trace]]
    """For each role, the marker and then its stand-ins."""

    @property
    def force(self) -> Trace:
        return next(trace for trace in self.channels if trace.key == ("channels", "force"))

    @property
    def master(self) -> Timeline:
        return self.force.timeline

    @property
    def as_logged(self) -> bool:
        """Return whether the record is a finished curve, to be taken as it is."""
        return self.specimen.rig is not None and self.specimen.rig.as_logged

    @cached_property
    def movement_roles(self) -> list[list[str]]:
        return movement_roles(self.specimen)

    def parts(self) -> list[Trace]:
        """Return the parts of every sum, mean and difference, each before its whole."""
        return [part for trace in self.channels for part in _parts_of(trace)]

    def all_traces(self) -> Iterator[Trace]:
        yield from self.parts()
        yield from self.channels
        for traces in self.markers.values():
            yield from traces

    def reported(self) -> list[Trace]:
        """Return the traces that are stored and flagged: all but the stand-ins."""
        return [*self.primary(), *self.parts()]

    def primary(self) -> list[Trace]:
        """Return every trace but the stand-ins and the parts."""
        return [*self.channels, *(traces[0] for traces in self.markers.values())]

    def drop_trimmed(self) -> None:
        for trace in self.reported() if self.specimen.trim else ():
            trace.drop(trace.marked(Mark.TRIMMED), Mark.TRIMMED)

    def role(self, name: str) -> Trace | None:
        """Return the channel or marker that has a role in the rig, if it can be used."""
        found = (t for t in self.primary() if t.key[:2] in (("channels", name), ("markers", name)))
        return next((trace for trace in found if not trace.unusable), None)

    def movements(self) -> list[Trace]:
        """Return the traces that measure the specimen's displacement, the most direct first."""
        return [trace for name in self.movement_roles[0] if (trace := self.role(name))]

    def second_sensor(self, trace: Trace) -> Trace | None:
        """Return the string pot that measures what a marker does, or the other way around."""
        roles = next((roles for roles in self.movement_roles if trace.role in roles), [])
        alike = (self.role(name) for name in roles if ACTUATOR not in (name, trace.role))
        return next((t for t in alike if t and t.is_marker != trace.is_marker), None)


def movement_roles(specimen: Specimen) -> list[list[str]]:
    """Return the roles in sets that each measure one movement, the displacement first."""
    if specimen.rig is None or specimen.channels is None:
        return [[]]
    return specimen.rig.roles.movements(filled_roles(specimen.channels, specimen.markers))


def _parts_of(trace: Trace) -> Iterator[Trace]:
    for part in trace.parts:
        yield from _parts_of(part)
        yield part


def load_axis(trace: Trace) -> tuple[int, int]:
    """Return the axis and sign of a trace that give the movement in the direction of the load."""
    if not trace.is_marker:
        return 0, 1
    return "uvw".index(trace.direction[1]), int(f"{trace.direction[0]}1")


def along_load(trace: Trace) -> Array:
    """Return a trace's values in the direction of the load."""
    axis, sign = load_axis(trace)
    values: Array = trace.values[axis] * sign
    return values


def at_samples_of(target: Trace, source: Trace, values: Array) -> Array:
    """Interpolate ``values`` from the samples of ``source`` to those of ``target``."""
    if source.timeline is target.timeline:
        return values
    return source.timeline.resampler(target.time)(values)
