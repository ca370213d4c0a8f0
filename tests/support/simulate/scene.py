"""What happens in a simulated test, free of noise, in N, mm and MPa."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

INCH = 25.4
KIP = 4448.2216152605
KSI = KIP / INCH**2

PROGRESS = np.linspace(0, 1, 8001)
"""The grid of every history: the fraction of the test's duration."""
QUIET = 0.04
"""Nothing moves before this."""


class Quantity(NamedTuple):
    """A value of the specimen file, to be written in the recording's units."""

    value: float
    kind: str


class Sensor(NamedTuple):
    kind: str
    values: np.ndarray
    role: str | None = None
    """Its key under [channels]."""


class Marker(NamedTuple):
    origin: tuple[float, float, float]
    """Along the rig, across it and upward."""
    u: np.ndarray
    w: np.ndarray


@dataclass(frozen=True)
class Tube:
    diameter: float
    thickness: float
    fy: float
    fc: float
    inner: tuple[float, float, float] | None = None
    """Diameter, thickness and yield stress of an inner tube."""

    @property
    def yield_strain(self):
        return self.fy / (29_000 * KSI)

    def plastic_moment(self, axial_load=0.0):
        """By strips, to give the simulated strength a likely size."""
        y, step = np.linspace(self.diameter / 2, -self.diameter / 2, 2000, retstep=True)

        def disc(diameter):
            return 2 * np.sqrt(np.maximum(diameter**2 / 4 - y**2, 0)) * -step

        hole, wall, inner_fy = self.inner or (0, 0, 0)
        core = disc(self.diameter - 2 * self.thickness)
        steel = self.fy * (disc(self.diameter) - core)
        steel += inner_fy * (disc(hole) - disc(hole - 2 * wall))
        switched = 2 * steel + 0.95 * self.fc * (core - disc(hole))
        compressed = np.cumsum(switched) - steel.sum() <= axial_load
        return float((switched * y)[compressed].sum())

    def table(self):
        def steel(diameter, thickness, fy):
            sizes = {"diameter": diameter, "thickness": thickness}
            lengths = {key: Quantity(size, "length") for key, size in sizes.items()}
            return lengths | {"fy": Quantity(fy, "stress")}

        table = steel(self.diameter, self.thickness, self.fy) | {"fc": Quantity(self.fc, "stress")}
        return table | ({"inner_tube": steel(*self.inner)} if self.inner else {})


@dataclass(frozen=True)
class Scene:
    tube: Tube
    rig: dict
    """The table [rig]."""
    response: dict[str, np.ndarray]
    """The right answer, under the names of the response's variables."""
    sensors: dict[str, Sensor]
    """By column name."""
    markers: dict[str, Marker]
    """By role, in the camera's order."""
    bystanders: dict[str, Marker] = field(default_factory=dict)
    """Markers with no role in the rig, which follow the others in the camera's log."""
    wires: dict[str, np.ndarray] = field(default_factory=dict)
    """Strains of vibrating-wire gauges, which have a slow log of their own."""

    def without(self, *roles):
        """The same test without the channels and markers of these roles."""
        sensors = {name: s for name, s in self.sensors.items() if s.role not in roles}
        markers = {role: m for role, m in self.markers.items() if role not in roles}
        return replace(self, sensors=sensors, markers=markers)

    def without_markers(self):
        return replace(self, markers={}, bystanders={})


@dataclass(frozen=True)
class Truth:
    """The right answer, on the clock of the log that holds the force."""

    scene: Scene
    duration: float

    def at(self, name, time):
        return np.interp(time, PROGRESS * self.duration, self.scene.response[name])

    @property
    def peak_moment(self):
        return float(self.scene.response["moment"].max())

    @property
    def least_moment(self):
        return float(self.scene.response["moment"].min())

    @property
    def peak_shear(self):
        return float(self.scene.response["shear"].max())

    @property
    def energy(self):
        """The work done: by a beam's loads on the deflections under them, or by the shear."""
        response = self.scene.response
        if "load_displacement" in response:
            return float(np.trapezoid(response["force"], response["load_displacement"]))
        return float(np.trapezoid(response["shear"], response["displacement"]))

    @property
    def yield_time(self):
        """When the first of the gauges reaches the yield strain."""
        gauges = [s.values for s in self.scene.sensors.values() if s.role == "yield_strain"]
        strain = np.abs(gauges).max(axis=0)
        limit = self.scene.tube.yield_strain
        after = int(np.argmax(strain >= limit))
        step = slice(after - 1, after + 1)
        return float(np.interp(limit, strain[step], PROGRESS[step]) * self.duration)

    @property
    def yield_moment(self):
        return float(self.at("moment", self.yield_time))


def through(stops, shares, eased=1.0):
    """A history that rests, then goes from stop to stop, each leg taking its share of the time.

    ``eased`` runs from 0, for legs at constant speed, to 1, for half cosines.
    """
    stops = np.array([0.0, *stops])
    knots = QUIET + (0.98 - QUIET) * np.cumsum([0, *shares]) / np.sum(shares)
    legs = np.interp(PROGRESS, knots, np.arange(len(stops)))
    legs -= eased * np.sin(2 * np.pi * legs) / (2 * np.pi)
    return np.interp(legs, np.arange(len(stops)), stops)


def smooth_step(x, start, end):
    part = np.clip((x - start) / (end - start), 0, 1)
    return part**2 * (3 - 2 * part)
