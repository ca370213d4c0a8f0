import numpy as np
import xarray as xr

from pipeline.quality import survey
from pipeline.quality.signals.overflow import no_reading
from pipeline.quality.signals.survey import saturated

SAMPLES = 400
STRAYS = [np.nan, np.inf, -3.7e28, 1e308, 999, -999, 9999, -6999, 32767, 1e6, 5e4, -4e7, 0]


def column(random):
    """A ramp, a cycle or noise, of any size and offset. It may be clipped, dead or have strays."""
    phase = np.linspace(0, random.choice([0, 1, 20]), SAMPLES)
    values = np.sin(phase) + random.choice([0, 0, 1.05, -1.05, 3, -3])
    values += random.normal(size=SAMPLES) * random.choice([0, 1e-3, 1e-3])
    if random.random() < 0.3:
        values = np.clip(values, *np.quantile(values, [random.choice([0, 0.1]), 0.9]))
    values *= random.choice([1, 50, 1200, 2e4])
    if random.random() < 0.6:
        values[random.integers(SAMPLES, size=random.choice([1, 3]))] = random.choice(STRAYS)
    return values


def test_columns_that_are_surveyed_together_get_what_each_would_alone():
    random = np.random.default_rng(4)
    columns = np.array([column(random) for _ in range(1500)])
    found = survey(xr.Dataset({"reading": (("channel", "sample"), columns)}))

    readings = [values[~no_reading(values)] for values in columns]
    dead = [len(set(values)) == 1 for values in readings]
    expected = {
        "missing": [SAMPLES - len(values) for values in readings],
        "dead": dead,
        "saturated": [0 if d else saturated(v).sum() for d, v in zip(dead, readings, strict=True)],
        "first": [values[0] for values in readings],
        "minimum": [min(values) for values in readings],
        "maximum": [max(values) for values in readings],
    }
    for name, values in expected.items():
        np.testing.assert_array_equal(found[name], values, err_msg=name)
    for name in ("missing", "dead", "saturated"):
        assert 50 < np.count_nonzero(expected[name]) < 1000
