"""A cantilever under cyclic sideways load, on a base that slips and rocks."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from tests.support.simulate.scene import (
    INCH,
    KIP,
    KSI,
    Marker,
    Quantity,
    Scene,
    Sensor,
    Tube,
    smooth_step,
    through,
)

_TUBE = Tube(20 * INCH, 0.25 * INCH, 50 * KSI, 7 * KSI)
# Springs in parallel, each elastic and then plastic: where it yields, in yield drifts, and its
# share of the plastic moment. The first is the fill cracking.
_SPRINGS = ((0.12, 0.04), (0.9, 0.2), (1.15, 0.22), (1.5, 0.22), (2.0, 0.2), (3.0, 0.14), (5, 0.1))


@dataclass(frozen=True)
class Column:
    tube: Tube = _TUBE
    height: float = 72 * INCH
    base_length: float = 40 * INCH
    axial_load: float = 350 * KIP
    axial_swing: float | None = None
    """Logs the axial force, which then varies with the drift by this fraction."""
    friction: float = 0.016
    yield_drift: float = 0.7
    amplitudes: tuple[float, ...] = (0.25, 0.5, 1.0, 1.5, 2.5, 4.0, 5.5, 7.0, 8.5)
    """Percent drift; each is run ``repeats`` times."""
    repeats: int = 2
    tear_drift: float = 7.2
    slip: float = 0.1 * INCH
    """Of the base on the strong beam. This and the next three are at the plastic moment."""
    strong_beam: float = 0.015 * INCH
    rotation: float = 0.003
    frame_stretch: float = 0.15 * INCH
    eased: float = 1.0
    strong_beam_marker: bool = False
    slip_potentiometer: bool = False
    uplift_potentiometers: bool = False
    inclinometer: bool = False
    anchor: float | None = None
    """The axial load is in rods, anchored this far under the top of the base."""
    double_curvature: bool = False
    """A cap holds the top as the base holds the foot, and gives way as much."""

    def scene(self):
        drift = self._protocol()
        sway = drift / 100 * self.height
        strength = self.tube.plastic_moment(self.axial_load)
        ratio = _resistance(self)
        moment = strength * ratio
        axial = self.axial_load * (1 + (self.axial_swing or 0) * drift / max(self.amplitudes))

        rocking = self.rotation * ratio
        lean = sway + self.height * np.sin(rocking)
        # The rods pull the tip toward their anchor: sideways, and down.
        slope = 0.0 if self.anchor is None else np.arctan2(lean, self.height + self.anchor)
        hinges = 2 if self.double_curvature else 1
        shear = (hinges * moment - axial * np.cos(slope) * lean) / self.height
        load = shear * self.height / strength / hinges
        beam = self.strong_beam * load
        # The bolts' clearance is taken up early; the rest is elastic.
        base = beam + self.slip * (0.6 * load + 0.4 * np.tanh(3 * load))
        tip = base + lean
        force = shear + axial * np.sin(slope) + self.friction * axial * _heading(tip)
        actuator = tip + self.frame_stretch * force * self.height / strength

        sensors = {
            "Load": Sensor("force", force, "force"),
            "Stroke": Sensor("length", actuator, "actuator_displacement"),
            "SP tip": Sensor("length", tip, "tip_displacement"),
        }
        if self.axial_swing is not None:
            sensors["Axial"] = Sensor("force", axial, "axial_force")
        if self.slip_potentiometer:
            sensors["LP base"] = Sensor("length", base, "base_slip")
        for name, side in (("SG back", 1), ("SG front", -1)):
            sensors[name] = Sensor("strain", self.strain(side * drift), "yield_strain")

        markers = {"tip": Marker((0.0, 0.0, self.height), tip, -(lean**2) / (2 * self.height))}
        for role, side in (("base_front", 1), ("base_back", -1)):
            x = side * self.base_length / 2
            # The base lifts as it rocks, since it turns about a point towards its toe.
            lift = 0.2 * self.base_length * (np.hypot(rocking, 1e-4) - 1e-4)
            u, w = base + x * (np.cos(rocking) - 1), lift - x * np.sin(rocking)
            markers[role] = Marker((x, 0.0, 0.0), u, w)
            if self.uplift_potentiometers:
                sensors[f"Uplift {role[5:]}"] = Sensor("length", w, f"{role}_uplift")
        if self.inclinometer:
            sensors["Base tilt"] = Sensor("angle", rocking, "base_tilt")
        if self.strong_beam_marker:
            markers["strong_beam"] = Marker((0.0, 0.0, -300.0), beam, np.zeros_like(beam))
        response = {"force": force, "shear": shear, "moment": moment, "displacement": sway}
        response |= {"drift": drift, "base_rotation": rocking, "strong_beam": beam}
        return Scene(self.tube, self._table(), response, sensors, markers)

    def strain(self, drift):
        """At the foot of the face that a positive ``drift`` stretches."""
        bending = drift / self.yield_drift
        # The fill shares the compression, which moves the neutral axis.
        elastic = np.where(bending > 0, bending, 0.7 * bending)
        beyond = np.maximum(np.abs(elastic) - 1, 0)
        size = np.minimum(np.abs(elastic), 1) + 12 * np.tanh(beyond / 12)
        return self.tube.yield_strain * np.sign(elastic) * size

    def _protocol(self):
        stops, shares = [], []
        for amplitude in self.amplitudes:
            pace = amplitude**0.35
            for repeat in range(self.repeats):
                for peak in (amplitude, -amplitude):
                    # The first peaks of each amplitude are held while the specimen is looked at.
                    held = repeat == 0
                    stops += [peak, peak][: 1 + held]
                    shares += [pace, 0.2][: 1 + held]
        return through([*stops, 0.0], [*shares, pace / 2], self.eased)

    def _table(self):
        kind = "double-curvature" if self.double_curvature else "cantilever"
        table = {"kind": kind, "height": Quantity(self.height, "length")}
        if self.anchor is not None:
            table["axial_anchor"] = Quantity(self.anchor, "length")
        table["base_length"] = Quantity(self.base_length, "length")
        if self.axial_load and self.axial_swing is None:
            table["axial_load"] = Quantity(self.axial_load, "force")
        return table | ({"friction": self.friction} if self.axial_load and self.friction else {})


@cache
def _resistance(column):
    """Moment over the plastic moment, with pinching, loss of strength and tearing."""
    drift = column._protocol()
    x = drift / column.yield_drift
    steps = np.diff(x, prepend=0).tolist()
    ratio = sum(share * _spring(steps, limit) for limit, share in _SPRINGS) + 0.008 * x

    reached = np.maximum.accumulate(np.abs(x))
    # The fill bears again only when its cracks have closed, late in each excursion.
    closed = smooth_step(np.sign(ratio) * x / (reached + 1e-9), -0.5, 0.9)
    pinch = 0.42 * smooth_step(reached, 2, 10) * (1 - closed)
    # Each face buckles, and then tears, with the plastic travel that stretches it.
    side = {}
    for sign, late in ((1, 0.0), (-1, 0.3)):
        outward = np.maximum(np.diff(sign * drift, prepend=0), 0)
        buckled = np.cumsum(outward * (sign * x > 4)) / column.yield_drift
        torn = np.cumsum(outward * (sign * drift > column.tear_drift + late))
        side[sign] = (1 - 0.004 * buckled) * (1 - 0.55 * (1 - np.exp(-((torn / 1.2) ** 2))))
    return ratio * (1 - pinch) * np.where(ratio > 0, side[1], 0.97 * side[-1])


def _spring(steps, limit):
    stretch, history = 0.0, []
    for step in steps:
        stretch = min(max(stretch + step, -limit), limit)
        history.append(stretch)
    return np.array(history) / limit


def _heading(position):
    """The way that a slider last moved: at rest, its friction stays as it was."""
    step = np.diff(position, prepend=0)
    moving = np.where(np.abs(step) > 1e-9, np.arange(len(step)), 0)
    return np.sign(step[np.maximum.accumulate(moving)])
