"""The functions for one's own data take quantities, and name a bad argument."""

from pathlib import Path

import numpy as np
import pandas as pd
import pint
import pytest
from scipy.ndimage import median_filter

from pipeline import InputError, Procedure, analyse_curve, load_specimen, read_log
from pipeline.analysis import analyse_response, backbone, split_cycles
from pipeline.analysis.dynamic import analyse_dynamic, free_decay
from pipeline.analysis.dynamic.decay import band_passed
from pipeline.analysis.instruments import plane_strain, plane_stress, surface_strains, von_mises
from pipeline.analysis.materials import analyse_coupon, coupon_results, strength_at_age
from pipeline.ingest import describe_log, find_channel, find_marker, read_table
from pipeline.quality import calibrated, prepare, survey
from pipeline.quality.signals.measures import median, running_median
from pipeline.rigs import respond
from tests.support import records

KSI = 6.894757293168361
X, Y = records.pushed()
PROCEDURE = Procedure()
SPECIMEN = load_specimen(Path(__file__).parents[2] / "configs/specimens/example-column.toml")


def test_a_coupon_in_ksi_and_percent_is_converted():
    percent = np.linspace(0, 20, 4001)
    ksi = np.interp(percent, [0, 100 * 50 / 29_000, 2, 20], [0, 50, 50, 70])
    coupon = analyse_coupon(pint.Quantity(percent, "percent"), pint.Quantity(ksi, "ksi"))
    expected = [29_000 * KSI, 50 * KSI, 70 * KSI]
    assert [coupon.es, coupon.fy, coupon.fu] == pytest.approx(expected, rel=1e-6)


def test_a_curve_of_pint_arrays_keeps_their_units():
    found = analyse_curve(pint.Quantity(X, "in"), pint.Quantity(Y, "kip")).summary()
    assert found["units"]["energy"] == "kip*in"
    assert found["peak"]["positive"] == pytest.approx({"x": records.AT_PEAK, "y": records.PEAK})


@pytest.mark.parametrize(
    "clock",
    [
        lambda seconds: pint.Quantity(seconds / 60, "min"),
        lambda seconds: pd.Series(pd.to_timedelta(seconds, "s")),
        lambda seconds: pd.Series(pd.Timestamp("2020-01-01") + pd.to_timedelta(seconds, "s")),
    ],
)
def test_a_flag_gives_seconds_whatever_the_form_of_the_time(clock):
    spiked = Y + 500 * (np.arange(len(Y)) == 100)
    flags = analyse_curve(X, spiked, time=clock(2.0 * np.arange(len(X)))).flags
    assert any("(200 s)" in flag.message for flag in flags)


def test_single_quantities_are_text_pint_quantities_or_numbers():
    assert von_mises("50 ksi", 0, pint.Quantity(0, "psi")) == pytest.approx(50 * KSI)
    expected = 6 * KSI * (90 / 80.5) / (28 / 27.8)
    assert strength_at_age("6 ksi", pint.Quantity(4, "week"), 90) == pytest.approx(expected)


def test_a_labelled_array_keeps_its_labels():
    assert von_mises(pd.Series({"top": -3.0}), 0, 0).to_dict() == {"top": 3.0}


@pytest.mark.parametrize("shape", [1, 2, 7, 4000, (3, 10), (3, 11)])
def test_the_median_is_numpy_s(shape):
    values = np.random.default_rng(1).normal(size=shape)
    np.testing.assert_array_equal(median(values), np.median(values, axis=-1))


def test_the_running_median_is_scipy_s():
    values = np.random.default_rng(1).normal(size=200)
    for width in (3, 61):
        expected = median_filter(values, width, mode="nearest")
        np.testing.assert_array_equal(running_median(values, width), expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: read_log(5), "paths: a value of type int"),
        (lambda: read_log([None]), "paths: a value of type NoneType"),
        (lambda: read_log(pd.DataFrame({"Load": Y})), "paths: a value of type DataFrame"),
        (lambda: read_log("a.csv", {"rate": "1 Hz"}), "options: .* LogFormat"),
        (lambda: read_table(None), "path: "),
        (lambda: describe_log("a.csv"), "log: .* read_log"),
        (lambda: find_channel(pd.DataFrame(), "Load"), "log: .* read_log"),
        (lambda: find_marker(None, 1), "log: .* read_log"),
        (lambda: survey("a.csv"), "log: .* read_log"),
        (lambda: calibrated("Load", None), "channel: "),
        (lambda: prepare("S1.toml", PROCEDURE.quality, {}), "specimen: .* load_specimen"),
        (lambda: prepare(SPECIMEN, PROCEDURE, {}), "settings: .* QualitySettings"),
        (lambda: prepare(SPECIMEN, PROCEDURE.quality, {}), "logs.daq: the specimen needs this"),
        (lambda: respond(SPECIMEN, PROCEDURE.corrections, {}), "measurements: .* prepare"),
        (lambda: analyse_dynamic(SPECIMEN, None), "logs: "),
        (lambda: analyse_curve("x", "y"), "x: this is not an array of numbers"),
        (lambda: analyse_curve(X, Y, median="5"), "median: "),
        (lambda: analyse_curve(X, Y, points={}), "points: .* PointSettings"),
        (lambda: analyse_curve(X, Y, names="xy"), "names: "),
        (lambda: analyse_curve(X, Y, time=[0, 1]), r"time has the shape \(2,\)"),
        (lambda: analyse_curve(pint.Quantity(X, "in"), Y, x_unit="mm"), "x_unit: .* not 'mm'"),
        (lambda: split_cycles(X, Y, 0.1), "settings: "),
        (lambda: analyse_response(X, PROCEDURE.points, PROCEDURE.cycles), "response: "),
        (lambda: backbone(analyse_curve(X, Y), "positive"), "dataset: .* 'backbones'"),
        (lambda: analyse_coupon(X, Y[1:]), "strain has the shape"),
        (lambda: analyse_coupon(X, pint.Quantity(Y, "kN")), "stress: .* not a quantity of stress"),
        (lambda: coupon_results({}), "there are 0 coupons"),
        (lambda: strength_at_age(40, 0, 28), "age: 0 is not above zero"),
        (lambda: free_decay(Y, "2 kN"), "rate: 'kN' is not a unit of frequency"),
        (lambda: free_decay(Y, 0), "rate: 0 is not above zero"),
        (lambda: free_decay(Y * np.nan, 100), "values: .* without gaps"),
        (lambda: band_passed(Y, 100, (30, 10)), "band: "),
        (lambda: plane_strain([1, 2], [0, 1, 2]), "for 3 angles"),
        (lambda: plane_strain([1, 2, 3], [0, np.pi / 2, np.pi]), "angles: fewer than three"),
        (lambda: plane_stress(0, 0, 0, "200 GPa", 30), "poisson: "),
        (lambda: von_mises([1, 2], [1, 2, 3], 0), "different shapes"),
        (lambda: surface_strains(X, X), "reference has the shape"),
    ],
)
def test_a_bad_argument_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
