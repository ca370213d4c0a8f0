"""Awkward cycles and failures, in every way of running a record. All records are simulated."""

import numpy as np
import pytest
from pytest import approx

from tests.support import records
from tests.support.as_specimen import run_as
from tests.support.curves import both_ways, plastic, polyline, protocol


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
