"""A filled tube in four-point bending, on elastomeric bearings and cotton-duck pads."""

from dataclasses import dataclass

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

_TUBE = Tube(20 * INCH, 0.25 * INCH, 52 * KSI, 6 * KSI)
# Percent drift at each stop, and the share of the time taken to reach it. Repeats are holds.
_STOPS = (0.15, 0.15, 0.32, 0.32, 1.0, 1.0, 4.0, 4.0, 9.4, 10.6)
_SHARES = (6, 3, 7, 3, 14, 3, 16, 3, 26, 12)
_YIELD_DRIFT = 0.3
"""In a flexural failure the bottom fibre yields before the curve bends."""


@dataclass(frozen=True)
class Beam:
    """Pairs are north, south."""

    tube: Tube = _TUBE
    shear_span: float = 15 * INCH
    cradle_width: float = 4 * INCH
    load_spacing: float = 20 * INCH
    pad_thickness: float = 0.375 * INCH
    bearing_stiffness: tuple[float, float] = (1500 * KIP / INCH, 1000 * KIP / INCH)
    pad_compression: tuple[float, float] = (0.14 * INCH, 0.22 * INCH)
    """At the largest load."""
    spread: tuple[float, float] = (0.62, 0.40)
    """How far each support rolls outward for a unit of deflection."""
    potentiometers: bool = False
    """Adds potentiometers at the load points and across the bearings and pads."""

    def scene(self):
        reach = self.shear_span + self.cradle_width
        span = 2 * reach + self.load_spacing
        nominal = through(_STOPS, _SHARES, eased=0.5)
        sag = nominal / 100 * span / 2
        moment = self.tube.plastic_moment() * _resistance(nominal) * (1 - _relaxed(nominal))

        # Places along the beam. The supports lie below the neutral axis, so they spread.
        north, south = -self.spread[0] * sag, span + self.spread[1] * sag
        start = {"north_load": reach, "midspan": span / 2, "south_load": span - reach}
        shift = (north + south - span) / 2
        place = {
            "north_load": reach + shift + 0.03 * sag,
            "midspan": span / 2 + shift + 0.02 * sag,
            "south_load": span - reach + shift + 0.09 * sag,
        }
        deflection = {"north_load": 0.80 * sag, "midspan": sag, "south_load": 0.74 * sag}

        # Statics for a unit load, shared equally by the two cradles: moments about the north.
        south_share = ((place["north_load"] + place["south_load"]) / 2 - north) / (south - north)
        shares = (1 - south_share, south_share)
        arms = (place["north_load"] - north, south - place["south_load"])
        force = moment / ((shares[0] * arms[0] + shares[1] * arms[1]) / 2)

        response = {"force": force, "shear": force / 2, "moment": moment, "displacement": sag}
        response["drift"] = 200 * sag / (south - north)
        response["load_displacement"] = (deflection["north_load"] + deflection["south_load"]) / 2
        sensors = {"Load": Sensor("force", force, "force")}
        supports, settled = {}, []
        for end, (side, x, moved) in enumerate(
            [("north", 0, north), ("south", span, south - span)]
        ):
            reaction = shares[end] * force
            bearing = reaction / self.bearing_stiffness[end] + 0.5 * np.tanh(reaction / (30 * KIP))
            pad = self.pad_compression[end] * _crushed(reaction / reaction.max())
            settled.append(bearing + pad)
            supports |= self._support(side, x, moved, bearing, pad)
            response[f"{side}_shear"] = reaction
            response[f"{side}_moment"] = reaction * arms[end]
            response[f"{side}_displacement"] = deflection[f"{side}_load"]
            response[f"{side}_drift"] = 100 * deflection[f"{side}_load"] / arms[end]
            for part, values in [("bearing", bearing), ("pad", pad)] * self.potentiometers:
                sensors[f"LP {side} {part}"] = Sensor(
                    "length", values, f"{side}_{part}_compression"
                )

        markers = {}
        for role in ("midspan", "north_load", "south_load"):
            along = (place[role] - north) / (south - north)
            down = deflection[role] + settled[0] * (1 - along) + settled[1] * along
            origin = (start[role], -self.tube.diameter / 2, 0.0)
            markers[role] = Marker(origin, place[role] - start[role], -down)
            if role == "midspan" or self.potentiometers:
                sensors[f"SP {role.split('_')[0]}"] = Sensor("length", down, f"{role}_displacement")
        strain = self.tube.yield_strain * _bottom_strain(nominal)
        sensors["SG bottom east"] = Sensor("strain", strain, "yield_strain")
        sensors["SG bottom west"] = Sensor("strain", 0.95 * strain, "yield_strain")
        return Scene(self.tube, self._table(), response, sensors, markers | supports)

    def _support(self, side, x, moved, bearing, pad):
        radius, still = self.tube.diameter / 2, np.zeros_like(bearing)
        return {
            f"{side}_base": Marker((x, -radius, -radius - 380), still, still),
            f"{side}_bearing": Marker((x, -radius, -radius - 200), moved, -bearing),
            f"{side}_cradle": Marker((x, -radius, -radius - 40), 0.9 * moved, -bearing),
            f"{side}_tube": Marker((x, -radius, -radius + 60), 0.8 * moved, -bearing - pad),
        }

    def _table(self):
        lengths = ("shear_span", "cradle_width", "load_spacing", "pad_thickness")
        sizes = {key: Quantity(getattr(self, key), "length") for key in lengths}
        return {"kind": "four-point-bending"} | sizes


@dataclass(frozen=True)
class ThreePointBeam:
    """The same beam and supports under one load, which travels with the tube."""

    span: float = 90 * INCH
    potentiometers: bool = False

    def scene(self):
        scene = Beam(_TUBE, self.span / 2, 0, 0, potentiometers=self.potentiometers).scene()
        sag, moment = scene.response["displacement"], scene.response["moment"]
        north, south = -0.62 * sag, self.span + 0.40 * sag
        load = self.span / 2 - 0.05 * sag
        along = (load - north) / (south - north)
        force = moment / ((1 - along) * (load - north))
        sensors = {n: s for n, s in scene.sensors.items() if "_load_" not in s.role}
        markers = {role: m for role, m in scene.markers.items() if not role.endswith("_load")}
        down = sag - (1 - along) * markers["north_tube"].w - along * markers["south_tube"].w
        markers["midspan"] = markers["midspan"]._replace(u=load - self.span / 2, w=-down)
        sensors["Load"] = Sensor("force", force, "force")
        sensors["SP midspan"] = Sensor("length", down, "midspan_displacement")
        response = {"force": force, "shear": force / 2, "moment": moment, "displacement": sag}
        response["load_displacement"] = sag
        table = {"kind": "three-point-bending", "span": Quantity(self.span, "length")}
        return Scene(_TUBE, table, response, sensors, markers)


def _resistance(drift):
    """Moment over the plastic moment: cracking at 0.15, smooth yielding, hardening, a tear."""
    cracked = 1.55 * drift + 0.065 * np.minimum(drift / 0.055, 1)
    plateau = 1.0 + 0.24 * np.sin(np.pi / 2 * np.minimum(drift / 8.0, 1.4))
    rounded = cracked / (1 + (cracked / plateau) ** 4) ** 0.25
    return rounded * (1 - 0.5 * smooth_step(drift, 9.5, 10.7))


def _relaxed(drift):
    """The share of the load that is lost in a hold beyond yield, and regained after it."""
    held = (np.diff(drift, prepend=0) == 0) & (drift > 2 * _YIELD_DRIFT)
    fading = np.exp(-np.arange(300) / 40)
    return 0.025 * np.convolve(held, fading / fading.sum())[: len(drift)]


def _crushed(load):
    """Cotton duck stiffens as it is pressed, and gives back little."""
    return 0.8 * np.tanh(2 * np.maximum.accumulate(load)) / np.tanh(2) + 0.2 * load


def _bottom_strain(drift):
    """In yield strains. It stops growing once the tube necks elsewhere."""
    elastic = drift / _YIELD_DRIFT
    return np.where(elastic < 1, elastic, 1 + 15 * np.tanh((elastic - 1) / 15))
