"""One way to run a simulated record, with a seed, the scales of both channels and their sign."""

from dataclasses import dataclass

import numpy as np
from pytest import approx

from tests.support import records
from tests.support.as_specimen import run_as

SCALES = [(1, 1, 1), (0.1, 30, -1), (4, 0.02, 1)]


@dataclass
class Trial:
    way: str
    seed: int
    length: float
    force: float
    sign: int

    @property
    def direction(self):
        return "positive" if self.sign > 0 else "negative"

    def place(self, low, high):
        return int(np.random.default_rng(self.seed).integers(low, high))

    def measured(self, x, y, **noise):
        return records.measured(x, y, self.seed, **noise)

    def run(self, x, y, code=None, **options):
        """``code`` is a mask and a number that replaces the force there, at any scale."""
        x, y = self.sign * self.length * x, self.sign * self.force * y
        y = y if code is None else np.where(*code, y)
        self.found = run_as(self.way, x, y, np.arange(len(x)) / 10, **options)
        return self.found

    def point(self, name):
        x, y = self.found.point(name, self.direction)
        return self.sign * x / self.length, self.sign * y / self.force

    def idealised(self, name, rule="eeep"):
        return self.found.idealised(name, rule, self.direction)

    @property
    def energy(self):
        return self.found.energy / self.length / self.force

    def has_the_usual_values(self):
        assert self.point("ultimate") == approx((records.AT_PEAK, records.PEAK), rel=0.015)
        assert self.point("failure")[0] == approx(records.ULTIMATE, rel=0.015)
        assert self.idealised("ductility") == approx(records.DUCTILITY, rel=0.025)
        assert self.found.cycles.sizes["cycle"] == 12
        x, y = records.cyclic()
        assert self.energy == approx(np.trapezoid(y, x), rel=0.005)

    def said(self, *words):
        return any(all(word in flag.message for word in words) for flag in self.found.warnings)
