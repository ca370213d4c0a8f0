from datetime import datetime

import pytest

from pipeline import Database
from pipeline.report.markup import number
from tests.support.pages import MARKUP, ODD_ID, Page


@pytest.fixture
def page(reported):
    return lambda name: Page(reported / "report" / f"{name}.html")


def test_every_figure_is_drawn_once_and_labelled_simulated(reported):
    pages = {file.stem: Page(file) for file in (reported / "report").glob("*.html")}
    assert len(pages) == 8
    for name, page in pages.items():
        assert "could not be drawn" not in page.text, name
        assert len(page.ids) == len(set(page.ids)), name
        assert page.figures, name
        assert all("SIMULATED" in page.of[f"figure-{figure}"] for figure in page.figures), name


def test_key_points_and_energy_are_those_of_the_record(page):
    # 90 kN at 40 mm on a height of 1 m, and an area of 48 * 90 kN mm.
    shown = page(ODD_ID)
    assert shown.row("C Ultimate")[:6] == [
        "C Ultimate",
        "160.0",
        "90.00",
        "90.00",
        "40.00",
        "4.000",
    ]
    assert "Energy 4,320 kN·mm" in shown.text
    assert "No strain gauges" in shown.row("A Yield")[-1]


def test_a_sound_beam_says_what_was_checked_and_is_lettered(page):
    beam = page("example-beam")
    assert "No check raised a warning" in beam.of["verdict"]
    assert "D = 508 mm" in beam.of["results"]
    for label in ("M/Mp", "A yield", "B proportional", "C ultimate", "D failure", "elastic line"):
        assert label in beam.of["figure-moment-drift"]
    for label in ("Shear [kN]", "north load", "south load", "shear.wsdot-2012"):
        assert label in beam.of["figure-shear-displacement"]
    assert {"interaction", "corrections", "correction-sizes", "sensors"} <= set(beam.figures)
    assert "4 north_base" in beam.of["figure-markers"]
    assert beam.row("bearings")[1] == "applied"


def test_a_cyclic_test_has_its_figures_and_a_row_for_each_cycle(page, reported):
    column = page("example-column")
    assert {"backbones", "protocol", "energy", "stiffness", "damping"} <= set(column.figures)
    cycles = Database(reported.parent).results("example-column")["cycles"]
    assert column.row(str(len(cycles)))[-2] == number(cycles[-1]["energy"])
    assert "cycles" not in page("example-beam").of


@pytest.mark.parametrize("name", ["example-beam", "example-column", "dynamic", "materials"])
def test_each_further_result_is_on_the_page(page, reported, name):
    topics, text = Database(reported.parent).results(name)["results"], page(name).text.lower()
    for own_table in ("cycles", "idealised", "corrections", "energy", "audit"):
        topics.pop(own_table, None)
    assert topics
    for topic in topics.values():
        for values in (topic["values"], *topic["rows"]):
            for key in (key for key, value in values.items() if value not in (None, "")):
                assert topic["labels"][key].lower() in text


def test_warnings_come_first_with_what_to_do(page):
    pots = page("pots")
    assert "before using these results" in pots.of["verdict"]
    assert "first-order" in pots.of["verdict"]
    assert "What to do: Check the sensor" in pots.of["verdict"]
    assert "spike" in pots.of["figure-channel-0"]
    assert pots.row("daq")[1:4] == ["Load", "force", "spikes"]


def test_a_bare_curve_keeps_its_sign_and_counts_samples(page):
    bare = page("index")
    assert bare.row("C Ultimate")[:5] == ["C Ultimate", "negative", "160", "-1,200", "-40.00"]
    assert "moment-drift" not in bare.figures
    assert "Sample" in bare.of["figure-history"]
    # On Windows the page's date ends in the name of its zone, such as "Coordinated Universal Time".
    assert "Time" not in bare.text.replace(datetime.now().astimezone().strftime("%Z"), "")


def test_markup_stays_text(page, reported):
    odd = page(ODD_ID)
    assert "img" not in odd.tags | Page(reported / "index.html").tags
    assert odd.row("test")[1] == MARKUP
    assert MARKUP in odd.of["figure-channel-0"]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.25, "0.2500"),
        (9.99996, "10.00"),
        (999.96, "1,000"),
        (-7881.4, "-7,881"),
        (28_184_407.0, "28,180,000"),
        (1_440_001, "1,440,001"),
        (-0.0, "0"),
        (3.2e-7, "3.200e-07"),
        (float("nan"), "–"),
    ],
)
def test_numbers(value, text):
    assert number(value) == text
