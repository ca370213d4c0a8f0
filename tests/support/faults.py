"""Simulated faults, each put into a sound record at a random size and place.

Each takes a displacement, a force and a random generator, and gives the spoiled pair.
"""

import numpy as np

FAULTS = {}


def fault(name, *channels):
    """Register a fault of one channel, for each of the ``channels`` that it can strike."""

    def register(spoil):
        for channel in channels:

            def apply(x, y, random, channel=channel):
                pair = {"displacement": x.copy(), "force": y.copy()}
                spoil(pair[channel], random)
                return pair["displacement"], pair["force"]

            FAULTS[f"{channel}: {name}"] = apply
        return spoil

    return register


def _between(random, low, high):
    """Evenly on a logarithmic scale."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _height(values, random, low=0.05, high=5.0):
    return (
        random.choice([-1, 1])
        * _between(random, low, high)
        * (np.nanmax(values) - np.nanmin(values))
    )


def _stretch(values, random, low, high):
    """At least ``low`` samples long, and at most the share ``high`` of the record."""
    width = round(_between(random, low, max(high * len(values), low + 1)))
    start = random.integers(1, len(values) - width)
    return slice(start, start + width)


def _add(values, random, shape):
    start = random.integers(1, len(values) - len(shape))
    values[start : start + len(shape)] += _height(values, random) * np.asarray(shape)


BOTH = ("force", "displacement")


@fault("spikes of 1 to 3 samples", *BOTH)
def spikes(values, random):
    span = values.copy()
    for _ in range(random.integers(1, 6)):
        start = random.integers(1, len(values) - 4)
        values[start : start + random.integers(1, 4)] += _height(span, random)


@fault("spike with a tail", *BOTH)
def tail(values, random):
    _add(values, random, random.uniform(0.2, 0.7) ** np.arange(15))


@fault("ringing", *BOTH)
def ringing(values, random):
    _add(values, random, (-random.uniform(0.3, 0.7)) ** np.arange(15))


@fault("opposite pair", *BOTH)
def doublet(values, random):
    _add(values, random, [1, -random.uniform(0.5, 1)])


@fault("long excursion, sharp edges", *BOTH)
def box(values, random):
    values[_stretch(values, random, 5, 0.1)] += _height(values, random)


@fault("long excursion, smooth", *BOTH)
def bump(values, random):
    stretch = _stretch(values, random, 5, 0.02)
    angle = np.linspace(0, np.pi, stretch.stop - stretch.start + 2)[1:-1]
    values[stretch] += _height(values, random) * np.sin(angle)


@fault("frozen", *BOTH)
def frozen(values, random):
    stretch = _stretch(values, random, 5, 0.2)
    values[stretch] = values[stretch.start]


@fault("zeros", *BOTH)
def zeros(values, random):
    stretch = _stretch(values, random, 1, 0.2)
    values[stretch.start : None if random.random() < 0.3 else stretch.stop] = 0.0


@fault("overflow code", *BOTH)
def overflow(values, random):
    stretch = _stretch(values, random, 1, 0.2)
    code = random.choice([-1e6, -2e6, 9.9e37, -99999, 1.234e7, 8388607])
    values[stretch] = code + values[stretch] * (random.random() < 0.3)


@fault("offset from the start", *BOTH)
def offset(values, random):
    values += _height(values, random, 0.03, 2.0)


def rows_of_zeros(x, y, random):
    x, y = x.copy(), y.copy()
    rows = random.integers(1, len(x) - 1, random.integers(1, 13))
    x[rows] = y[rows] = 0.0
    return x, y


FAULTS["both: rows of zeros"] = rows_of_zeros
