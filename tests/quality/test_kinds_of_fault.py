"""Each kind of faulty or awkward record, in every way of running it. All are simulated.

A ``trial`` sets the way, the seed, the scales of both channels and their common sign.
"""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
import pytest
from pytest import approx

from tests.support import records
from tests.support.as_specimen import WAYS, log_of, run_as, run_logs
from tests.support.curves import both_ways, plastic, polyline, protocol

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


@pytest.fixture(params=range(9), ids=lambda n: f"{WAYS[n % 3]}-{n // 3}")
def trial(request):
    return Trial(WAYS[request.param % 3], request.param, *SCALES[request.param // 3])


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


@pytest.mark.parametrize("tiny", [(0.6, 0.6, 1.5, 1.5), (0.3, 1), (0.69, 2), (1.2, 1.2)])
def test_tiny_first_cycles_do_not_shift_the_pairs(trial, tiny):
    x, y = records.cyclic((*tiny, *records.AMPLITUDES), step=0.25)
    cycles = trial.run(*trial.measured(x, y)).cycles
    up, down = (cycles[f"{way}_displacement"].values[-12:] for way in ("positive", "negative"))
    assert up / trial.length == approx(records.AMPLITUDES, abs=0.15)
    assert -down / trial.length == approx(records.AMPLITUDES, abs=0.15)
    # The first cycle to 40 mm goes from +240 to -240 kN.
    stiffness = cycles["secant_stiffness"].values[-6] / trial.found.force_size
    assert stiffness == approx(6 * trial.force / trial.length, rel=0.01)


def test_backward_slips_are_no_cycles(trial):
    x, y = records.cyclic()
    places = np.sort(np.random.default_rng(trial.seed).choice(np.arange(250, 3200, 37), 12, False))
    for at in places[::-1]:
        back = -np.sign(x[at] - x[at - 1]) * np.array([0.5, 1, 0.5, 0])
        x, y = np.insert(x, at + 1, x[at] + back), np.insert(y, at + 1, y[at] + 20 * back)
    assert trial.run(*trial.measured(x, y)).cycles.sizes["cycle"] == 12


def test_a_wandering_sensor_makes_no_cycles(trial):
    y = np.linspace(0, 100, 200)
    wander = np.convolve(
        np.random.default_rng(trial.seed).normal(size=211), np.hanning(12), "valid"
    )
    found = trial.run(*trial.measured(y / 10 + 0.3 * wander * np.hanning(200) ** 0.2, y))
    assert found.cycles.sizes["cycle"] == 1


def test_wander_through_a_long_hold_makes_no_cycles(trial):
    x, y = records.held(hold=3000)
    x[300:3300] += 1.5 * np.sin(np.arange(3000) / 9 + trial.seed)
    assert trial.run(*trial.measured(x, y, y_noise=0.1)).cycles.sizes["cycle"] == 1


def test_a_broken_specimen_that_is_cycled_on_keeps_its_cycles(trial):
    x, y = records.cyclic()
    y[2200:] = 3
    assert trial.run(*trial.measured(x, y)).cycles.sizes["cycle"] == 12


def test_noise_does_not_halve_a_cyclic_proportional_limit():
    record = records.cyclic(np.repeat([2.5, 5, 7.5, 10, 15, 20, 40], 2), step=0.25)
    limits = [
        run_as("analyze", *records.measured(*record, seed)).point("proportional")[1]
        for seed in range(40)
    ]
    assert limits == approx([200] * 40, rel=0.02)


@pytest.mark.parametrize("snap", [0, 3, 6])
def test_a_fracture_that_snaps_back_is_failure(trial, snap):
    legs = (0, 0), (10, 200, 50), (40, 240, 150), (40 - snap, 0, 1), (40 - snap, 0, 30)
    trial.run(*trial.measured(*polyline(*legs)))
    assert trial.point("failure")[0] == approx(40, abs=0.1)
    assert trial.idealised("lower_bound") == 0


def test_a_fracture_within_a_repeated_cycle_leaves_no_lower_bound(trial):
    x = protocol(5, -5, 20, -20, 35, -35, 50, -50, 49, step=0.5)
    y, at = plastic(x, 20, 200) + x, len(x) - trial.place(4, 14)
    y[at:] = 30
    trial.run(*trial.measured(x, y))
    assert trial.point("failure")[0] == approx(x[at], abs=0.5)
    assert trial.idealised("lower_bound") == 0


@pytest.mark.parametrize("last_elastic", [7.5, 8.5, 10])
def test_a_symmetric_specimen_has_one_ductility_or_a_reason(trial, last_elastic):
    x = both_ways(2.5, 5, last_elastic, 20, 40, 70, step=0.5)
    found = trial.run(*trial.measured(x, 0.6 * x + plastic(x, 19.4, 194)))
    # The peak is 236 kN at 70 mm, and the elastic line reaches it at 11.8 mm.
    assert trial.idealised("ductility", "park") == approx(70 / 11.8, rel=0.01)
    other = "negative" if trial.sign > 0 else "positive"
    ductility, reason = (found.idealised(name, "park", other) for name in ("ductility", "reason"))
    assert ductility == approx(70 / 11.8, rel=0.02) or (np.isnan(ductility) and reason)


@pytest.mark.parametrize("centre", [25, 40, 90])
def test_damping_is_about_the_centre_of_a_loop(trial, centre):
    x = protocol(*[centre + 20, centre - 20] * 4, step=0.5)
    found = trial.run(*trial.measured(x, plastic(x, 20, 200)))
    # An elastic-plastic loop of ductility 2 has 2(μ - 1)/(πμ).
    assert found.cycles["damping"].values[1:] == approx([1 / np.pi] * 3, rel=0.02)


def test_an_irregular_history_has_no_false_ratios(trial):
    time = np.arange(2000) / 50
    random = np.random.default_rng(trial.seed)
    waves = np.sin(np.outer(time, random.uniform(3, 9, 6)) + random.uniform(0, 6, 6)).sum(axis=1)
    x = 12 * waves * time / 5 * np.exp(1 - time / 5) + 25 * np.tanh(time / 8)
    cycles = trial.run(*trial.measured(x, plastic(x, 19.4, 194) + 0.6 * x)).cycles
    ratios = np.append(cycles["positive_strength_ratio"], cycles["negative_strength_ratio"])
    assert np.nanmin(ratios) > 0.85
    assert not (cycles["damping"] < 0).any()
    assert ((cycles["reason"] != "") == cycles["damping"].isnull()).all()
