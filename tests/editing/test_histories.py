"""What is drawn of a record, and where a warning leads."""

import numpy as np
import pytest
import xarray as xr

from pipeline.editing.histories import MOST_SAMPLES, History
from pipeline.editing.places import phrases
from pipeline.quality.traces.trace import Mark


@pytest.fixture(scope="module")
def million():
    """A slow wave of 1 kN, with a spike that was repaired, a lone dip that was kept, and a gap."""
    time = np.arange(1_000_000) / 100
    used, marks = 1000 * np.sin(time / 300), np.zeros(len(time), np.uint16)
    used[654_321] = -7000
    raw = used + 250
    raw[123_457], marks[123_457] = 9250, Mark.SPIKE
    used[800_000:800_003], marks[800_000:800_003] = np.nan, Mark.EXCLUDED
    variables = {
        "force": ("time", used, {"quantity": "force", "zero": 250.0}),
        "force_raw": ("time", raw),
        "force_flag": ("time", marks),
    }
    return History("Load", xr.Dataset(variables, {"time": time}), "force")


def test_a_million_samples_are_thinned_with_their_extremes_and_gaps(million):
    window = million.window(0, 10_000, "si")
    assert window.samples == 1_000_000 and len(window.time) <= MOST_SAMPLES
    assert (window.logged.max(), window.time[window.logged.argmax()]) == (9, 1234.57)
    assert (np.nanmin(window.used), window.time[np.nanargmin(window.used)]) == (-7, 6543.21)
    assert 8000 in window.time[np.isnan(window.used)]
    # One sample is shaded widely enough to be seen.
    assert window.flagged == [pytest.approx((1234.565, 1244.565))]
    assert [start for start, _ in window.left_out] == [pytest.approx(7999.995)]


def test_a_narrow_window_has_every_sample(million):
    window = million.window(1230, 1240, "us")
    np.testing.assert_array_equal(window.time, np.arange(122_999, 124_002) / 100)
    np.testing.assert_allclose(window.used, np.sin(window.time / 300) / 4.4482216152605)
    assert window.flagged == [pytest.approx((1234.565, 1234.575))]


@pytest.mark.parametrize(
    ("message", "places"),
    [
        (
            "has spikes in 5 samples (12.5 to 14 s, 20 s, -3 s and 2 more)",
            [(12.5, 14), (20, 20), (-3, -3)],
        ),
        ("is missing in 9 of 1,801 loaded samples, between 3.0 s and 7.5 s.", [(3, 7.5)]),
        ("Excluded all readings from 610 s to 655 s: pump", [(610, 655)]),
        ("jumps by up to 4 mm at 1.7e+09 s while the force does not", [(1.7e9, 1.7e9)]),
        ("is frozen in 4 samples (sample 3 to 5, sample 9)", [(102, 104), (108, 108)]),
        ("in 3 of the large cycles, first in cycle 2, and not in cycle 9", [(110, 120)]),
        ("between sample 2 and sample 4.", [(101, 103)]),
        ("Log 'camera' starts 8.30 s before it, and paused for 12 s, in 31 samples", []),
    ],
)
def test_the_times_that_a_message_names_are_found_and_durations_are_not(message, places):
    found = phrases(message, np.arange(100.0, 200.0), {2: (110, 120)})
    assert [(each.start, each.end) for each in found if each.start is not None] == places
    assert "".join(each.text for each in found) == message
