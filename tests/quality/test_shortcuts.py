"""The quick forms of some searches give what the plain ones do."""

import numpy as np
import pytest

from pipeline.quality.clocks.matching import MovementSignal
from pipeline.quality.faults import departures


@pytest.mark.parametrize("size", [5, 11, 12, 100])
def test_a_signal_is_continued_as_numpy_mirrors_it(size):
    values = np.random.default_rng(size).normal(size=size)
    expected = np.pad(values, 11, mode="reflect", reflect_type="odd")
    np.testing.assert_array_equal(departures._continued(values, 11), expected)


def test_departures_of_any_length_are_found_in_batches_of_any_size(monkeypatch):
    values = np.linspace(0, 100, 4000) + np.random.default_rng(1).normal(0, 0.01, 4000)
    values[500] += 5
    values[2000:2100] += 20 * np.hanning(100)
    signal = departures.Signal(values, np.arange(4000), 0.01)
    found = signal.departures(0.1, any_length=True)
    assert any(w.before < 500 < w.after and w.stride == 1 for w in found)
    assert any(w.before < 2050 < w.after and w.stride > 8 for w in found)
    monkeypatch.setattr(departures, "_BATCH", 7)
    assert signal.departures(0.1, any_length=True) == found


@pytest.mark.parametrize("uneven", [0, 1])
def test_the_movement_in_a_window_is_that_of_the_straight_lines_between_samples(uneven):
    random = np.random.default_rng(1)
    time = np.cumsum(0.1 + uneven * random.uniform(0, 0.3, 500))
    values, window = np.sin(time / 3), 2.0
    at = np.append(random.uniform(time[0] + window, time[-1] - window, 50), time[100:105])

    def mean(start):
        return np.interp(start + (np.arange(4000) + 0.5) / 4000 * window, time, values).mean()

    expected = [mean(each) - mean(each - window) for each in at]
    np.testing.assert_allclose(MovementSignal(time, values).moved(at, window), expected, atol=1e-7)
