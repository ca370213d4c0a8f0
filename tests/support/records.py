"""Simulated force-displacement records whose headline values are known by construction."""

import numpy as np

from tests.support.curves import protocol

# 20 kN/mm, yield at 10 mm, the peak at 40 mm, and 80% of it at 60 mm.
BACKBONE = ([0, 10, 40, 60, 100], [0, 200, 240, 192, 96])
AMPLITUDES = (5, 5, 10, 10, 20, 20, 40, 40, 60, 60, 70, 70)
STIFFNESS, PEAK, AT_PEAK, ULTIMATE = 20.0, 240.0, 40.0, 60.0
# ASTM E2126 by hand: the area to 60 mm is 1,000 + 6,600 + 4,320.
DUCTILITY = 60 / (60 - (60**2 - 2 * 11_920 / 20) ** 0.5)


def backbone(x):
    return np.sign(x) * np.interp(np.abs(x), *BACKBONE)


def peak_oriented(x):
    """A spring that unloads elastically, and reloads toward its furthest point that way."""
    furthest, crossing, force, found = {1: 10.0, -1: 10.0}, {1: 0.0, -1: 0.0}, 0.0, [0.0]
    for before, here in zip(x[:-1].tolist(), x[1:].tolist(), strict=True):
        way = 1 if here >= before else -1
        elastic = force + STIFFNESS * (here - before)
        if way * force < 0 <= way * elastic:
            crossing[way] = way * (before - force / STIFFNESS)
        furthest[way] = max(furthest[way], way * here)
        aim = float(np.interp(furthest[way], *BACKBONE))
        limit = aim * (way * here - crossing[way]) / (furthest[way] - crossing[way])
        force = elastic if way * elastic < 0 else way * min(way * elastic, max(limit, 0.0))
        found.append(force)
    return np.array(found)


def cyclic(amplitudes=AMPLITUDES, step=0.5):
    x = protocol(*(way * a for a in amplitudes for way in (1, -1)), 0, step=step)
    return x, peak_oriented(x)


def pushed(to=75.0, step=0.2):
    x = protocol(to, step=step)
    return x, backbone(x)


def held(hold=400, step=0.08):
    """At rest, an elastic loading to 200 kN at 20 mm, a hold, an unloading, and at rest."""
    ramp = protocol(20, step=step)
    x = np.concatenate([np.zeros(50), ramp, np.full(hold, 20.0), ramp[::-1], np.zeros(100)])
    return x, 10 * x


def measured(x, y, seed, x_noise=0.02, y_noise=0.3):
    """With noise, and rounded as a logger rounds."""
    random = np.random.default_rng(seed)
    noises = random.normal(0, [[x_noise], [y_noise]], (2, len(x)))
    return np.round(x + noises[0], 3), np.round(y + noises[1], 2)
