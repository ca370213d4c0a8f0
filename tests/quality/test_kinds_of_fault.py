"""Each kind of sensor fault, in every way of running a record. All records are simulated."""

from itertools import accumulate

import numpy as np
import pytest
from pytest import approx

from tests.support import records
from tests.support.as_specimen import WAYS, log_of, run_logs


def test_a_sound_record_raises_nothing(trial):
    assert not trial.run(*trial.measured(*records.cyclic())).warnings
    trial.has_the_usual_values()


@pytest.mark.parametrize("noise", [0, 0.15])
def test_coarse_digits_make_no_cycles_and_no_faults(trial, noise):
    x, y = trial.measured(*records.cyclic(step=0.2), x_noise=noise)
    assert not trial.run(np.round(x), y).warnings
    assert trial.found.cycles.sizes["cycle"] == 12


@pytest.mark.parametrize("code", [-1e6, -2e6, 1.234e7])
def test_an_overflow_code_is_missing(trial, code):
    x, y = trial.measured(*records.held())
    coded = np.arange(len(x)) >= len(x) - trial.place(20, 90)
    found = trial.run(x, y, code=(coded, code))
    assert trial.point("ultimate")[1] == approx(200, abs=1.5)
    np.testing.assert_array_equal(np.isnan(found.y), coded)


def test_the_sum_of_a_code_and_a_reading_is_missing(trial):
    x, y = trial.measured(*records.held())
    coded = np.abs(np.arange(len(x)) - trial.place(150, 800)) < 40
    found = trial.run(x, y, code=(coded, -1e6 + trial.force * y / 2))
    assert np.isnan(found.y[coded]).all()
    assert trial.point("ultimate")[1] == approx(200, abs=1.5)


@pytest.mark.parametrize("width", [20, 150])
@pytest.mark.parametrize("shape", [np.ones, np.hanning])
def test_a_blocked_laser_is_missing(trial, width, shape):
    x, y = trial.measured(*records.held())
    blocked = slice(start := trial.place(320, 520), start + width)
    x[blocked] += (190 if trial.seed % 2 else -60) * shape(width + 2)[1:-1]
    found = trial.run(x, y)
    missing = np.flatnonzero(np.isnan(found.x))
    assert blocked.start <= missing[0] and missing[-1] < blocked.stop
    assert len(missing) >= 0.8 * width
    assert abs(trial.idealised("ultimate_displacement")) == approx(20 * trial.length, rel=0.02)
    assert found.cycles.sizes["cycle"] == 1


@pytest.mark.parametrize("decay", [0.45, -0.5], ids=["tail", "ringing"])
def test_a_spike_with_a_tail_is_taken_out_and_both_peaks_are_given(trial, decay):
    x, y = trial.measured(*records.cyclic())
    start = trial.place(600, 630)
    y[start : start + 10] += 150 * decay ** np.arange(10)
    trial.run(x, y)
    trial.has_the_usual_values()
    assert trial.said(f"{start / 10:g}", f"the {trial.direction} peak is", "and not")


@pytest.mark.parametrize("shape", [np.ones, np.hanning])
def test_a_long_bump_in_the_force_is_taken_out_or_warned_of(trial, shape):
    x, y = trial.measured(*records.cyclic(step=0.1))
    start = trial.place(3000, 3120)
    y[start : start + 60] += 120 * shape(60)
    trial.run(x, y)
    assert trial.said(f"the {trial.direction} peak is")


@pytest.mark.parametrize("channel", [0, 1], ids=["displacement", "force"])
def test_a_frozen_stretch_is_missing_and_the_energy_says_so(trial, channel):
    pair = trial.measured(*records.cyclic())
    start = trial.place(1150, 2000)
    pair[channel][start : start + 400] = pair[channel][start]
    found = trial.run(*pair)
    missing = np.flatnonzero(np.isnan((found.x, found.y)[channel]))
    assert missing.tolist() == list(range(start + 1, start + 400))
    assert trial.said("the energy lacks")


def test_a_slow_false_peak_in_a_repeated_cycle_is_warned_of(trial):
    x, y = trial.measured(*records.cyclic(step=2))
    tip = int(np.flatnonzero(x > 39.5)[1])
    y[tip - 14 : tip + 15] += 120 * np.hanning(29)
    trial.run(x, y)
    assert trial.said(f"the {trial.direction} peak is")


def test_a_first_stroke_far_stronger_than_all_later_ones_is_warned_of(trial):
    x, y = trial.measured(*records.cyclic(step=2))
    tip = int(np.flatnonzero(np.diff(x[5:]) < 0)[0]) + 5
    y[: 2 * tip + 1] += 2 * y.max() * np.hanning(2 * tip + 1)
    trial.run(x, y)
    assert trial.said(f"the {trial.direction} peak is")


def test_the_outermost_of_wide_hardening_loops_is_real(trial):
    x = records.cyclic((5, 10, 20, 40, 60, 80))[0]
    plastic = accumulate(np.diff(x), lambda y, step: np.clip(y + 20 * step, -200, 200), initial=0)
    assert not trial.run(*trial.measured(x, np.array(list(plastic)) + 0.3 * x)).warnings


def test_a_force_that_grows_against_the_displacement_is_warned_of(trial):
    x, y = trial.measured(*records.cyclic(step=2))
    start = int(np.flatnonzero(x < -39.5)[1]) + 6
    y[start : start + 31] -= 330 * np.hanning(31)
    assert "suspect_readings" in trial.run(x, y).codes


def test_a_spike_in_a_log_of_tips_is_not_taken_for_a_tip(trial):
    x = np.append(np.zeros(5), np.outer(np.repeat([1, 2, 3, 4, 5], 20), [0, 1, 0, -1]))
    x, y = trial.measured(x, 100 * np.tanh(x / 2), x_noise=0.002, y_noise=0.1)
    y[trial.place(50, 350)] += 900
    trial.run(x, y)
    assert trial.said(f"the {trial.direction} peak is")


def test_zeros_to_the_end_are_missing(trial):
    x, y = trial.measured(*records.cyclic())
    start = trial.place(2290, 2330)
    y[start:] = 0
    assert np.flatnonzero(np.isnan(trial.run(x, y).y)).tolist() == list(range(start, len(x)))
    assert trial.said("the energy lacks")


def test_rows_of_zeros_are_bridged(trial):
    x, y = trial.measured(*records.cyclic())
    rows = np.random.default_rng(trial.seed).integers(100, 3200, 12)
    x[rows] = y[rows] = 0
    trial.run(x, y)
    trial.has_the_usual_values()


def test_sharp_peaks_at_every_tip_are_real(trial):
    amplitudes = np.repeat([1, 2, 3, 4], 3)
    stroke = 1 - np.abs(np.arange(20) / 10 - 1)
    x = np.append(np.zeros(20), np.outer(amplitudes, stroke))
    peaks = np.array([100, 65, 55, 150, 90, 80, 180, 110, 100, 202, 125, 115])
    y = np.append(np.zeros(20), np.outer(peaks, np.exp(18 * (stroke - 1))))
    x, y = trial.measured(x, y, x_noise=0.003)
    found = trial.run(x, y)
    assert not {"spike", "spikes"} & {flag.code for flag in found.flags}
    assert trial.point("ultimate")[1] == approx(202, abs=1.5)


def test_a_log_of_tips_alone_is_read(trial):
    x = np.append(np.zeros(5), np.outer(np.repeat([0.5, 1, 2, 3, 4, 5], 20), [1, -1]))
    found = trial.run(*trial.measured(x, 100 * np.tanh(x / 2), x_noise=0, y_noise=0.1))
    assert found.cycles.sizes["cycle"] == 120
    assert trial.point("ultimate")[1] == approx(100 * np.tanh(2.5), abs=0.5)


@pytest.mark.parametrize(("rows", "noise"), [(10, 0), (3, 0.02), (2, 0.02)])
@pytest.mark.parametrize("first", [0, 10])
def test_a_first_step_of_load_is_no_zero(trial, rows, noise, first):
    y = np.repeat([*range(first, 50, 10), *range(50, -1, -10)], rows).astype(float)
    found = trial.run(*trial.measured(y / 10, y, x_noise=noise / 10, y_noise=noise))
    assert trial.point("ultimate") == approx((5, 50), rel=0.005)
    assert first or not found.warnings


@pytest.mark.parametrize(
    ("record", "offset"), [(records.pushed, 25), (records.cyclic, 100), (records.cyclic, -5)]
)
def test_an_offset_of_the_stroke_is_taken_off_or_named(trial, record, offset):
    x, y = trial.measured(*record(), x_noise=0)
    trial.run(x + offset, y)
    if trial.way == "cantilever":
        assert trial.idealised("ductility") == approx(records.DUCTILITY, rel=0.025)
    else:
        assert trial.said(f"reads {trial.sign * trial.length * offset:g} mm at no load")


def test_a_record_that_starts_under_load_is_carried_back_or_named(trial):
    x, y = trial.measured(*records.pushed(), x_noise=0.005, y_noise=0.1)
    start = trial.place(5, 12)
    trial.run(x[start:] - x[start], y[start:])
    assert trial.point("ultimate")[1] == approx(records.PEAK, abs=1)
    if trial.way == "cantilever":
        assert trial.idealised("ductility") == approx(records.DUCTILITY, rel=0.025)
    else:
        assert trial.said("at no load, and that offset was left in")


@pytest.mark.parametrize("kind", WAYS[:2])
@pytest.mark.parametrize(("epoch", "later"), [(3.4e9, 8), (1.7e9, -5), (36_000, 21.5)])
def test_logs_on_one_clock_are_aligned_by_it(kind, epoch, later):
    def moved(time):
        return 10 * np.sin(2 * np.pi * np.clip(time - 30, 0, 300) / 100)

    time = np.arange(400.0)
    load = 5 * moved(time) + 20 * np.gradient(moved(time))
    x, y = records.measured(moved(time + later), load, 0, 0.01, 0.05)
    logs = {
        "load": log_of({("Load", "kN"): y}, epoch + time),
        "pot": log_of({("Disp", "mm"): x}, epoch + later + time),
    }
    # Three loops of a viscous force, each of π c ω a².
    assert run_logs(kind, logs).energy == approx(3 * np.pi * 20 * 0.02 * np.pi * 100, rel=0.01)


@pytest.mark.parametrize("at", [300, 480, 900])
def test_an_open_gauge_is_missing_from_there_on(at):
    x, y = records.measured(*records.pushed(step=0.075), at)
    strain = np.where(np.arange(len(x)) < at, 200 * x, 1.74e6)
    log = log_of({("Disp", "mm"): x, ("Load", "kN"): y, ("SG", "ue"): strain}, np.arange(len(x)))
    found = run_logs("curve", {"daq": log}, more={"yield_strain": {"log": "daq", "column": "SG"}})
    gauge = found.groups["channels"]["yield_strain_1"].values
    assert np.flatnonzero(np.isnan(gauge)).tolist() == list(range(at, len(x)))
