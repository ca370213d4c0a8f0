import numpy as np
import pytest
from pytest import approx

from pipeline.analysis.materials import analyse_coupon
from pipeline.errors import InputError
from tests.support.coupons import ELONGATION, ES, FU, FY, broken, cold_formed, mild_steel


def clean(e, s):
    return e, s


def toe(e, s):
    return e + 8e-4 * np.minimum(np.maximum.accumulate(s) / 90, 1) ** 0.5, s


def preload(e, s):
    first = np.argmax(s > 80)
    return e[first:] - e[first], s[first:]


def idle_start(e, s):
    return np.append(np.linspace(0.003, 0, 2000), e), np.append(np.full(2000, 0.5), s)


def slip(size, at):
    return lambda e, s: (e + size * (np.maximum.accumulate(s) > at), s)


def loop(at_strain):
    def fault(e, s):
        i = np.argmax(e > at_strain)
        down = 0.9 * s[i] * np.sin(np.linspace(0, np.pi, 60))
        return np.insert(e, i, e[i] - down / ES), np.insert(s, i, s[i] - down)

    return fault


def pause_at_the_offset(e, s):
    i = np.argmax(e - s / ES > 0.00188)
    relaxed = np.linspace(0, 30, 200)
    return np.insert(e, i + 1, e[i] + 1e-6 * relaxed), np.insert(s, i + 1, s[i] - relaxed)


def spiked(e, s):
    e, s = e.copy(), s.copy()
    s[len(s) // 2] = 900
    e[len(e) // 6] = 0.05
    return e, s


def gaps(e, s):
    index = np.arange(len(e))
    return np.where(index % 7 == 3, np.nan, e), np.where(index % 11 == 7, np.nan, s)


FAULTS = {
    "clean": clean,
    "toe": toe,
    "preload": preload,
    "idle start": idle_start,
    "slip forward": slip(0.003, 150),
    "small slip": slip(2e-4, 180),
    "slip back": slip(-0.001, 120),
    "slip after yield": slip(-0.01, 420),
    "elastic loop": loop(0.001),
    "loop before the offset": loop(0.003),
    "plastic loop": loop(0.03),
    "pause": pause_at_the_offset,
    "spikes": spiked,
    "gaps": gaps,
    "both negative": lambda e, s: (-e, -s),
    "strain negative": lambda e, s: (-e, s),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_mild_steel_withstands(fault):
    found = analyse_coupon(*FAULTS[fault](*broken(*mild_steel())))
    assert found.es == approx(ES, rel=0.002)
    assert (found.fy, found.fu) == approx((FY, FU), rel=0.002)
    assert found.elongation == approx(ELONGATION, abs=0.15)
    warned = {flag.code for flag in found.flags if flag.severity != "info"}
    assert warned == ({"spikes"} if fault == "spikes" else set())


@pytest.mark.parametrize("exponent", [8, 20])
@pytest.mark.parametrize("fault", FAULTS)
def test_proof_stress_of_a_rounded_curve_withstands(fault, exponent):
    found = analyse_coupon(*FAULTS[fault](*broken(*cold_formed(exponent))))
    # Such a curve is nowhere straight: above a toe its own chord is already softer than ES.
    low, high = found.fitted
    creep = 0.002 * ((high / FY) ** exponent - (low / FY) ** exponent)
    assert found.es == approx(1 / (1 / ES + creep / (high - low)), rel=0.003)
    assert high < 0.7 * FY if exponent == 8 else found.es == approx(ES, rel=0.002)
    assert found.fy == approx(FY, rel=0.005)


@pytest.mark.parametrize("samples", [300, 3000, 60_000])
@pytest.mark.parametrize("fault", ["clean", "toe", "slip forward", "plastic loop"])
def test_noise(samples, fault):
    strain, stress = FAULTS[fault](*broken(*mild_steel(samples)))
    noise = np.random.default_rng(samples).normal(size=(2, len(strain)))
    found = analyse_coupon(strain + 1e-5 * noise[0], stress + noise[1])
    assert found.es == approx(ES, rel=0.02)
    assert (found.fy, found.fu) == approx((FY, FU), rel=0.01)
    assert found.elongation == approx(ELONGATION, abs=0.3)
    assert "coupon_rounded" not in [flag.code for flag in found.flags]


@pytest.mark.parametrize("samples", [30, 100, 400, 2000])
def test_even_steps_of_strain_leave_few_elastic_samples(samples):
    strain = np.linspace(0, 0.02, samples)
    found = analyse_coupon(strain, np.minimum(ES * strain, FY + 2000 * (strain - FY / ES)))
    assert found.es == approx(ES, rel=1e-6)
    assert found.fy == approx(FY + 0.002 * ES * 2000 / (ES - 2000), rel=1e-6)


def test_upper_yield_point_is_not_the_proof_stress():
    strain, stress = mild_steel()
    stress = np.where(strain < 1.1 * FY / ES, ES * strain, stress)
    assert analyse_coupon(strain, stress).fy == approx(FY)


def test_yield_in_one_step_under_load_control_is_no_slip():
    stress = np.linspace(0, FU, 481)
    found = analyse_coupon(stress / ES + (stress > FY) * (0.015 + (stress - FY) / 2000), stress)
    assert found.fy == approx(FY, abs=1)


@pytest.mark.parametrize("after", ["blank", "frozen", "zero", "dangling", "over range"])
def test_extensometer_taken_off_leaves_no_elongation(after):
    strain, stress = broken(*mild_steel())
    off = np.argmax(strain > 0.03)
    dangling = 0.01 + 0.02 * np.cos(np.arange(len(strain) - off) / 9)
    readings = {"blank": np.nan, "frozen": strain[off], "zero": 0, "over range": 0.5}
    strain[off:] = readings.get(after, dangling)
    found = analyse_coupon(strain, stress)
    assert (found.es, found.fy, found.fu) == approx((ES, FY, FU), rel=1e-3)
    assert np.isnan(found.elongation) and np.isnan(found.strain_at_fu)
    assert "taken off" in found.reason


def test_a_coupon_that_stays_elastic_has_no_fy():
    strain = np.linspace(0, 0.001, 50)
    found = analyse_coupon(strain, ES * strain)
    assert found.es == approx(ES) and np.isnan(found.fy)
    assert "coupon_no_yield" in [flag.code for flag in found.flags]


def test_strain_in_percent_is_noticed():
    strain, stress = mild_steel()
    assert "coupon_modulus" in [flag.code for flag in analyse_coupon(100 * strain, stress).flags]


@pytest.mark.parametrize(
    ("strain", "stress"),
    [
        ([], []),
        (np.zeros(50), np.arange(50)),
        (np.arange(50), np.ones(50)),
        ([np.nan] * 9, range(9)),
    ],
)
def test_records_that_are_no_tension_test_are_refused(strain, stress):
    with pytest.raises(InputError):
        analyse_coupon(strain, stress)


@pytest.mark.parametrize("samples", [60, 100, 200, 1000])
@pytest.mark.parametrize("exponent", [4, 5, 6, 8, 12])
def test_a_rounded_curve_gives_its_modulus_or_a_warning(exponent, samples):
    fine_strain, fine_stress = cold_formed(exponent, 20_000)
    strain = np.linspace(0, 0.015, samples)
    found = analyse_coupon(strain, np.interp(strain, fine_strain, fine_stress))
    warned = any(flag.severity == "warning" for flag in found.flags)
    assert warned or found.es == approx(ES, rel=0.032)


@pytest.mark.parametrize("samples", [60, 200, 5000])
def test_a_straight_start_with_a_wide_knee_raises_no_warning(samples):
    """Residual stresses: straight up to 60% of fy, then rounded."""
    stress = np.linspace(0, 1.3 * FY, samples)
    strain = stress / ES + 0.002 * (np.maximum(stress / FY - 0.6, 0) / 0.4) ** 2
    found = analyse_coupon(strain, stress)
    assert found.es == approx(ES, rel=0.001)
    assert [flag.code for flag in found.flags if flag.severity == "warning"] == []
