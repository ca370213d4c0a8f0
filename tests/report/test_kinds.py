from contextlib import ExitStack
from functools import cache

import numpy as np
import pytest
from matplotlib.figure import Figure

from pipeline import Database, InputError
from pipeline.report import plot, plot_interaction, plot_kinds, plot_moment_drift
from pipeline.report import plot_shear_displacement as plot_shear
from tests.support.labs import write_curve
from tests.support.pages import ODD_ID


@pytest.fixture(scope="module")
def load(reported):
    database = Database(reported.parent)
    with ExitStack() as opened:
        yield cache(lambda name: opened.enter_context(database.load(name)))


def axes():
    return Figure().subplots()


def drawn(ax, label):
    return next(line for line in ax.lines if line.get_label() == label).get_xydata()


def test_the_axes_given_come_back_with_the_curve_in_the_units_asked_for(load):
    ax = axes()
    assert plot_shear(load(ODD_ID), ax, units="us") is ax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Displacement [in]", "Shear [kip]")
    assert drawn(ax, "C ultimate")[0] == pytest.approx([40 / 25.4, 90 / 4.4482216])
    assert drawn(ax, "flagged samples")[:, 0] == pytest.approx([25 / 25.4])
    assert ax.get_title("right") == "SIMULATED"


def test_the_elastic_line_is_that_of_the_record_and_mp_is_at_one(load):
    # Elastic at 81 kN m for each percent of drift, drawn up to the peak of 90 kN m.
    ax = plot_moment_drift(load(ODD_ID), axes(), normalised=False)
    line = np.array([[0, 0], [90 / 81, 90]])
    assert drawn(ax, "fitted elastic line") == pytest.approx(line, abs=1e-3)
    ax = plot_moment_drift(load(ODD_ID), axes())
    label = next(x.get_label() for x in ax.lines if x.get_label().startswith("moment.psdm, "))
    assert drawn(ax, label)[:, 1] == pytest.approx(1)


def test_the_test_is_on_the_pm_curve_at_its_axial_load(load):
    ax = plot_interaction(load("example-column"), axes(), units="us")
    assert drawn(ax, "test, at its peak moment")[0, 1] == pytest.approx(350)


def test_the_fibre_curve_is_drawn_as_far_as_the_gauges_went(load):
    tree = load("example-column")
    curve = drawn(plot(tree, "moment-curvature", axes()), "fibre analysis")
    assert curve[-1, 0] == pytest.approx(1e3 * float(tree["profiles"]["curvature"].min()), rel=1e-5)
    # Well past yield, it is near the plastic moment of about 7,830 kip in, or 885 kN m.
    assert curve[-1, 1] == pytest.approx(-885, rel=0.1)


def test_letters_of_points_that_coincide_are_set_apart(load):
    ax = plot_moment_drift(load("example-column"), axes())
    ax.figure.draw_without_rendering()
    boxes = [text.get_bbox_patch().get_window_extent() for text in ax.texts]
    assert sorted(text.get_text() for text in ax.texts) == sorted("ABCD" * 2)
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.mark.parametrize("kind", ["moment-drift", "backbones", "interaction", "protocol", "energy"])
def test_overlaid_specimens_differ_in_dashes_as_well_as_colour(load, kind):
    ax = plot([load("example-column"), load("example-double-skin")], kind, axes())
    lines = [line for line in ax.lines if line.get_label().endswith("(simulated)")]
    assert len({line.get_color() for line in lines}) == 2
    assert len({line.get_linestyle() for line in lines}) == 2


@pytest.fixture
def curve_drawn(tmp_path, process):
    def run(x, y):
        write_curve(tmp_path, "long")
        log, header = tmp_path / "raw/long/test.csv", "Stroke [mm],Force [kN]"
        np.savetxt(log, np.column_stack([x, y]), "%.6f", ",", header=header, comments="")
        process(tmp_path)
        with Database(tmp_path).load("long") as tree:
            return plot_shear(tree, axes()).lines[0]

    return run


def test_a_long_record_is_thinned_and_keeps_its_peak(curve_drawn):
    x = np.linspace(0, 60, 50_001)
    y = np.interp(x, [0, 10, 31.2, 31.26, 31.32, 60], [0, 50, 55, 57, 55, 56])
    curve = curve_drawn(x, y).get_xydata()
    assert len(curve) < 10_000
    assert curve[curve[:, 1].argmax()] == pytest.approx([31.26, 57])


def test_the_loops_of_a_fatigue_test_keep_their_area(curve_drawn):
    angle = np.linspace(0, 1000 * 2 * np.pi, 60_001)
    line = curve_drawn(10 * np.sin(angle), 50 * np.sin(angle + 0.2))
    x, y = line.get_xydata().T
    assert "of 1,000 cycles" in line.get_label()
    area = np.nansum(np.diff(x) * (y[1:] + y[:-1]) / 2) / np.isnan(x).sum()
    assert area == pytest.approx(np.pi * 10 * 50 * np.sin(0.2), rel=0.01)


def test_a_figure_that_cannot_be_had_says_why_and_what_can(load):
    assert list(plot_kinds(load("materials"))) == ["coupons", "coupon-yield", "push-through"]
    with pytest.raises(InputError, match=r"needs a drift.*It has shear-displacement"):
        plot_moment_drift(load("index"), axes())
    with pytest.raises(InputError, match="shows one specimen"):
        plot([load("example-beam"), load("example-column")], "markers", axes())
    with pytest.raises(InputError, match=r"Database\.load"):
        plot("example-beam", "markers", axes())
