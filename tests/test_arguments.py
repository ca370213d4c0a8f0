"""Quantities are taken alike, and a bad argument raises the project's own error."""

import pickle

import numpy as np
import pandas as pd
import pint
import pydantic
import pytest

from pipeline import (
    Conditions,
    Database,
    InputError,
    Procedure,
    Section,
    load_specimen,
    plot,
    predict,
)
from pipeline import models as m
from pipeline.comparison import compare, compare_record, fit_shear
from pipeline.report import plot_kinds, save_figure
from pipeline.units import display_unit, parse_quantity, to_base, to_display

SIZES = {"diameter": "20 in", "thickness": "0.25 in", "fy": "50 ksi", "fc": "6 ksi"}
SECTION = Section(**SIZES)
NEWTONS = 200 * 4448.2216152605


@pytest.mark.parametrize(
    "use",
    [
        lambda load: Conditions(axial_load=load).axial_load,
        lambda load: predict(SECTION, Conditions(axial_load=load))["moment.psdm"].value,
        lambda load: m.plastic_moment(SECTION, load),
        lambda load: m.reference_stiffness(SECTION, load),
        lambda load: m.fibre_curve(SECTION, load)["moment"][-1],
    ],
)
def test_a_quantity_is_text_a_pint_quantity_or_a_number_in_base_units(use):
    expected = use(NEWTONS)
    assert expected != pytest.approx(use(0))
    for load in ("200 kip", pint.Quantity(200, "kip"), np.array(NEWTONS)):
        assert use(load) == pytest.approx(expected, rel=1e-9)


def test_lengths_and_sections_take_the_same_forms():
    assert Conditions(shear_span="2 ft", length=pint.Quantity(3, "m")) == Conditions(
        shear_span=parse_quantity("2 ft", "length"), length=3000
    )
    for build in (Section, Section.from_base_units):
        assert build(**SIZES | {"diameter": pint.Quantity(0.5, "m")}).diameter == 500


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Conditions(axial_load="200 in"), "axial_load: 'in' is not a unit of force"),
        (lambda: Conditions(axial_load="200"), "axial_load: '200' has no unit"),
        (lambda: Conditions(axial_load=None), "axial_load: None is not a number"),
        (lambda: Conditions(shear_span="-2 ft"), "shear_span: '-2 ft' is negative"),
        (lambda: Conditions(length_factor="2"), "length_factor: .* number without a unit"),
        (lambda: Conditions(member="cantilver"), "Did you mean 'cantilever'"),
        (lambda: Section(**SIZES | {"diameter": 20}), "diameter: 20 has no unit"),
        (lambda: Section(**SIZES, dimeter="1 m"), "dimeter: unknown key. Did you mean 'diameter'"),
        (lambda: Section(**SIZES, rebar={"count": 4}), "rebar.bar_area: this key is missing"),
        (lambda: Section.from_base_units(**SIZES | {"fy": [1]}), "fy: .* not a number"),
        (lambda: Procedure(points={"failure_level": 2}), "points.failure_level"),
        (lambda: predict(SIZES), "section: a value of type dict .* Give a Section"),
        (lambda: predict(SECTION, "200 kip"), "conditions: .* Give Conditions"),
        (lambda: m.squash_load(None), "section: "),
        (lambda: m.design_curves("S1"), "section: "),
        (lambda: m.interaction_curve(SECTION, 0), "points: "),
        (lambda: m.reference_shear(SECTION, shear_span="1 kN"), "shear_span: "),
        (lambda: m.ray_ratio("moment.psd", SECTION, Conditions(), 1e8), "mean 'moment.psdm'"),
        (lambda: m.conditions_of("S1.toml"), "specimen: .* load_specimen"),
        (lambda: Database(5), "workspace: "),
        (lambda: load_specimen({}), "path: "),
        (lambda: parse_quantity("1 m", "lenght"), "Did you mean 'length'"),
        (lambda: to_base(1.0, "m", "lenght"), "Did you mean 'length'"),
        (lambda: to_display(1.0, "force", "imperial"), "Choose 'us' or 'si'"),
        (lambda: compare([1.2]), "frame: .* Give Database.comparisons"),
        (lambda: fit_shear(pd.DataFrame({"ratio": []}), "5.1"), "ratios: .* no column"),
        (lambda: compare_record(SECTION), "record: "),
        (lambda: plot(5, "moment-drift"), "there is no specimen to draw"),
        (lambda: plot_kinds("S1"), "tree: "),
        (lambda: save_figure("a.png", None), "figure: "),
    ],
)
def test_a_bad_argument_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_system_of_units_is_read_whatever_its_case():
    assert [display_unit("force", system) for system in ("US", "SI")] == ["kip", "kN"]


def test_a_bad_section_is_still_the_error_that_the_first_release_raised():
    with pytest.raises(pydantic.ValidationError) as caught:
        Section(**SIZES | {"fy": "50 in"})
    assert [fault["loc"] for fault in caught.value.errors()] == [("fy",)]
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda db: db.load(1), "specimen: .* an id in quotes"),
        (lambda db: db.history(None), "specimen: "),
        (lambda db: db.query(["SELECT 1"]), "statement: "),
        (lambda db: db.backbones(drift=["1 %"]), "drift: "),
        (lambda db: db.results("S1", units="metric"), "units: "),
    ],
)
def test_a_bad_argument_of_the_database_is_named(tmp_path, call, message):
    (tmp_path / "configs").mkdir()
    with pytest.raises(InputError, match=message):
        call(Database(tmp_path))
