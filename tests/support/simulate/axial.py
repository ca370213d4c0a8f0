"""A filled tube in compression: a stub, or a pinned column that bows into a half sine wave."""

from dataclasses import dataclass

import numpy as np

from tests.support.simulate.scene import (
    INCH,
    KIP,
    KSI,
    Quantity,
    Scene,
    Sensor,
    Tube,
    smooth_step,
    through,
)

_TUBE = Tube(20 * INCH, 0.25 * INCH, 50 * KSI, 7 * KSI)
_AXIAL_STIFFNESS = 1.7e6 * KIP


@dataclass(frozen=True)
class AxialColumn:
    length: float = 60 * INCH
    eccentricity: float = 0.0
    strength: float = 2950 * KIP

    def scene(self):
        progress = through((0.1, 0.1, 1.0), (3, 1, 10), eased=0.5)
        rising = progress / 0.12 / (1 + (progress / 0.12) ** 4) ** 0.25
        force = self.strength * rising * (1 - 0.3 * smooth_step(progress, 0.3, 1.0))
        if self.eccentricity:
            bow = 0.02 * self.length * progress
            shortening = self._by_bowing(bow) + force * self.length / _AXIAL_STIFFNESS
        else:
            bow, shortening = 0 * progress, 0.015 * self.length * progress
        sensors = {
            "Load": Sensor("force", force, "force"),
            "LVDT axial": Sensor("length", shortening, "shortening"),
            "SG1": Sensor("strain", -0.012 * progress, "yield_strain"),
        }
        table = {"kind": "axial", "length": Quantity(self.length, "length")}
        if self.eccentricity:
            sensors["LVDT mid"] = Sensor("length", bow, "lateral_displacement")
            table["eccentricity"] = Quantity(self.eccentricity, "length")
        response = {"force": force, "displacement": shortening, "bow": bow}
        response["moment"] = force * (self.eccentricity + bow)
        response["bowing"] = self._by_bowing(bow)
        return Scene(_TUBE, table, response, sensors, {})

    def _by_bowing(self, bow):
        """How far the pins approach, from the arc's length and the turn of its rigid end arms."""
        along = np.linspace(0, self.length, 41)
        slope = np.outer(np.pi * bow / self.length, np.cos(np.pi * along / self.length))
        chord = np.trapezoid(np.sqrt(1 - slope**2), along)
        return self.length - chord + 2 * self.eccentricity * slope[:, 0]
