"""Many specimens: selection, statistics, the refit and the figures."""

import io
import math

import numpy as np
import pytest
from matplotlib.figure import Figure

from pipeline.comparison import as_published, compare, fit_shear
from pipeline.comparison.frame import frame_of
from pipeline.errors import InputError
from pipeline.models import Conditions
from pipeline.published import Measured, SpecimenRecord, published_records
from pipeline.report.comparison_figures import plot_interaction, plot_ratios, ratio_figure
from tests.support.sections import us_section

MAKI = "programme=Maki 2015"
KIP = 4448.2216152605


@pytest.fixture(scope="module")
def frame():
    return frame_of(published_records())


def chosen(frame, *where):
    ratios = compare(frame, models="shear.wsdot-2012", where=[MAKI, *where]).ratios
    return [int(name.partition("/")[2]) for name in ratios["specimen"]]


@pytest.mark.parametrize(
    ("condition", "numbers"),
    [
        ("a/D=0.25", [14, 15, 20]),
        ("a_over_d=0.25,1", [1, 14, 15, 20, 22]),
        ("a_over_d > 0.5", [1, 22]),
        ("thickness=0.375 in", [18, 19]),
        ("thickness>=9.525 mm", [18, 19]),
        ("tail_length=12..20 in", [4, 15]),
        ("tail_length=..10 in", [3, 11, 13]),
        ("reinforcement_ratio>2%", [8]),
        ("axial_load!=0", [13]),
        ("Failure mode=BOND", [9, 11]),
        ("tags~spiral,greased", [6, 9, 22]),
        ("yield_moment=", [22]),
    ],
)
def test_conditions(frame, condition, numbers):
    assert chosen(frame, condition) == numbers


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("diameter>12", "has no unit"),
        ("diamter>12 in", "Did you mean 'diameter'"),
        ("failure_mode!=sheer", "Did you mean 'shear'"),
        ("programme>3", "holds text"),
        ("a_over_d=wide", "not a number"),
        ("shear", "not a condition"),
        ("a_over_d>50", "Loosen"),
    ],
)
def test_a_mistaken_condition_is_an_error(frame, condition, message):
    with pytest.raises(InputError, match=message):
        chosen(frame, condition)


def test_a_name_may_hold_a_comma(frame):
    compared = compare(frame, models="moment.cfdst", where="programme=Han, Tao and Zhao 2006")
    assert len(compared.ratios) == 8


def test_maki_table_2_5_by_programme(frame):
    where = ["source~reported by Maki", "axial_load=0", "tags!~expansive"]
    compared = compare(frame, models="shear.wsdot-2012", where=where, by="programme")
    table = compared.statistics.set_index("programme")[["count", "mean", "median", "std", "cov"]]
    assert table.loc["Xu et al. 2009"].tolist() == pytest.approx(
        [7, 2.01, 1.99, 0.21, 0.10], abs=0.01
    )
    assert table.loc["Xiao et al. 2012"].tolist() == pytest.approx(
        [18, 3.42, 3.37, 0.52, 0.15], abs=0.01
    )
    assert len(compared.left_out) == 3


def test_lower_bounds_are_never_pooled_with_strengths(frame):
    table = compare(frame, models="moment.psdm,shear.wsdot-2012", where=MAKI).statistics
    assert table[["basis", "count"]].to_numpy().tolist() == [
        ["measured", 16],
        ["lower bound", 5],
        ["measured", 10],
        ["lower bound", 11],
    ]


def test_bins_are_in_order_and_lose_nobody(frame):
    where = "basis=lower bound"
    table = compare(frame, models="shear.wsdot-2012", where=where, by="a/D:0.5,0.375").statistics
    assert table[["a_over_d", "count"]].to_numpy().tolist() == [
        ["up to 0.375", 1],
        ["over 0.375 to 0.5", 8],
        ["over 0.5", 2],
        ["not given", 16],
    ]
    quarters = compare(frame, models="shear.maki-5.1", where="basis=measured", by="fc").statistics
    assert (len(quarters), quarters["count"].sum()) == (4, 124)


def test_as_published_moves_specimen_13_alone(frame):
    ours = frame[frame["programme"] == "Maki 2015"].reset_index(drop=True)
    theirs = as_published(ours)
    assert set(ours["specimen"][theirs["value"] != ours["value"]]) == {"maki-2015/13"}


def simulated_tests(alpha=2.3, beta=7.0, scale=(1, 1, 1), noise=0.0, **changes):
    """Three programmes whose shear is Maki's Eq. 5.1 with p = 1, worked here in kip and inch."""
    generator, records = np.random.default_rng(1), []
    for index in range(30):
        wall, fy, fc = generator.uniform([0.2, 40, 3], [0.5, 70, 12])
        steel = 0.3 * fy * math.pi * wall * (20 - wall)
        concrete = math.sqrt(1000 * fc) * math.pi * (10 - wall) ** 2 / 1000
        shear = (alpha * steel + beta * concrete) * scale[index % 3] * generator.normal(1, noise)
        loading, programme = Conditions(shear_span=254.0), "ABC"[index % 3]
        section, measured = us_section(20, wall, fy, fc), Measured(shear=shear * KIP)
        records.append(
            SpecimenRecord(
                f"t/{index}", "imported", programme, section, loading, measured, **changes
            )
        )
    return frame_of(records)


def fitted(frame, **options):
    return fit_shear(compare(frame).ratios, "5.1", **options)


def test_the_fit_finds_known_coefficients():
    fit = fitted(simulated_tests())
    assert (fit.alpha.value, fit.beta.value) == pytest.approx((2.3, 7.0))
    assert fit.held_out.rms_error == pytest.approx(0, abs=1e-9)
    assert "no failure mode" in fit.notes[0]


def test_the_intervals_hold_the_truth_and_follow_the_seed():
    tests = simulated_tests(noise=0.03)
    fit = fitted(tests)
    assert 2.0 < fit.alpha.low < 2.3 < fit.alpha.high < 2.6
    assert fit.beta.low < 7.0 < fit.beta.high
    assert fit == fitted(tests) and fit.alpha != fitted(tests, seed=1).alpha


def test_a_programme_left_out_shows_its_own_bias():
    fit = fitted(simulated_tests(scale=(1, 1, 1.2)))
    assert fit.programmes["C"].mean == pytest.approx(1.2)
    assert fit.held_out.rms_error > fit.fitted.rms_error


def test_the_fit_refuses_what_cannot_determine_it(frame):
    with pytest.raises(InputError, match="too few"):
        fitted(simulated_tests(failure_mode="flexure"))
    alike = compare(frame, where=["programme~Xu", "fc=4.88 ksi"]).ratios
    with pytest.raises(InputError, match="told apart"):
        fit_shear(alike, "shear.maki-5.1")
    assert fit_shear(compare(frame, where=MAKI).ratios, "5.2").held_out is None


def test_simulated_specimens_count_in_nothing():
    with pytest.raises(InputError, match="30 simulated or excluded"):
        compare(simulated_tests(simulated=True))


def test_lower_bounds_are_drawn_open(frame):
    ratios = compare(frame, models="shear.wsdot-2012", where=MAKI).ratios
    axes = plot_ratios(Figure().add_subplot(), ratios, "thickness", units="us")
    counts = {line.get_fillstyle(): len(line.get_xdata()) for line in axes.lines[1:]}
    assert (counts, axes.get_xlabel()) == ({"full": 10, "none": 11}, "thickness [in]")


def test_a_test_stands_at_its_normalised_load_and_moment(frame):
    ratios = compare(frame, where="specimen=maki-2015/14").ratios
    point = plot_interaction(Figure().add_subplot(), ratios).lines[-1].get_xydata()
    assert point.tolist() == [pytest.approx([7678 / 6910, 0], abs=1e-3)]


def test_users_text_is_no_formula():
    tests = simulated_tests().assign(programme=r"_cost $\bad{ $")
    figure = ratio_figure(compare(tests, models="shear.maki-5.1"), "programme")
    figure.savefig(io.BytesIO(), format="png", dpi=30)
    assert "cost" in figure.legends[0].texts[0].get_text()
