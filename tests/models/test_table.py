"""Which models apply, their ranges, and what they take from a specimen file."""

import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from pipeline.config.specimen import Specimen
from pipeline.errors import InputError
from pipeline.models import (
    Conditions,
    conditions_of,
    design_curves,
    plastic_moment,
    predict,
    reference_names,
    reference_shear,
    squash_load,
    tensile_capacity,
)
from pipeline.models.aisc import shear as aisc
from pipeline.models.bdm.corrosion import zone_loss
from pipeline.units.kinds import INCH, KINDS, KIP, KSI
from tests.conftest import REPOSITORY
from tests.support.sections import random_section, us_section

FILLED = us_section(20, 0.25, 50, 6)
DOUBLE = us_section(6, 0.117, 57.4, 5.4, inner=(2, 0.076, 46.98))
PILE = us_section(36, 0.75, 50, 4)
BEAM = {
    "kind": "four-point-bending",
    "shear_span": "7.5 in",
    "cradle_width": "4 in",
    "load_spacing": "20 in",
    "tail_length": "10 in",
}


def given(**tables):
    return conditions_of(Specimen.model_validate(tables))


def kip(name, section=FILLED, **conditions):
    return predict(section, Conditions(**conditions))[name].value / KIP


def test_a_model_that_does_not_apply_is_left_out():
    conditions = given(rig=BEAM)
    assert not [name for name in predict(FILLED, conditions) if "cfdst" in name]
    strengths = [name for name in predict(DOUBLE, conditions) if name.startswith(("mom", "shear"))]
    strengths = [name for name in strengths if "fibre" not in name]
    assert len(strengths) == 7
    assert all("cfdst" in name for name in strengths)
    assert not {"shear.maki-5.1", "axial.buckling", "corrosion.loss"} & set(predict(FILLED))


@pytest.mark.parametrize("section", [FILLED, DOUBLE])
@pytest.mark.parametrize("load", [0.0, 50 * KIP, -50 * KIP])
def test_the_references_are_the_predictions_that_they_name(section, load):
    found = predict(section, Conditions(axial_load=load))
    moment, shear = reference_names(section)
    assert plastic_moment(section, load) == found[moment].value
    assert reference_shear(section, load) == found[shear].value


@pytest.mark.parametrize("kind", ["filled", "reinforced", "double-skin"])
@pytest.mark.parametrize("has_fill", [True, False])
def test_every_load_that_the_section_carries_gives_sound_predictions(kind, has_fill):
    for seed in range(4):
        section = random_section(seed, kind)
        section = section if has_fill else section.model_copy(update={"fc": 0.0})
        for load in (0.0, *np.linspace(-tensile_capacity(section), squash_load(section), 6)):
            conditions = replace(given(rig=BEAM), axial_load=float(load))
            for found in predict(section, conditions).values():
                assert math.isfinite(found.value), found
                assert found.value >= 0, found
                assert found.kind in KINDS
                assert all((found.source, found.equation, found.validity))
                assert found.in_range or found.note
            for curve in design_curves(section, conditions).values():
                assert all(np.isfinite(column).all() for column in curve.columns.values())


@pytest.mark.parametrize("section", [FILLED, DOUBLE])
def test_a_load_beyond_the_sections_capacity_is_an_error(section):
    beyond = {
        "squash load": 1.001 * squash_load(section),
        "tensile capacity": -1.001 * tensile_capacity(section),
        "not a number": math.nan,
    }
    for words, load in beyond.items():
        with pytest.raises(InputError, match=words) as raised:
            predict(section, Conditions(axial_load=load))
        assert raised.value.place == "rig.axial_load"
        with pytest.raises(InputError, match=words):
            plastic_moment(section, load)


@pytest.mark.parametrize(
    ("section", "conditions", "name", "words"),
    [
        (us_section(20, 0.1, 50, 6), {}, "moment.psdm", "D/t = 200.0 is over 0.22 E/Fy = 127.6"),
        (us_section(20, 0.1, 50, 6), {}, "shear.aisc-2022", "over 0.31 E/Fy"),
        (us_section(20, 0.2, 50, 6), {}, "axial.squash", "over 0.15 E/Fy"),
        (FILLED, {"shear_span": 80 * INCH}, "shear.maki-5.1", "VD/M = 0.25"),
        (FILLED, {"axial_load": -KIP}, "stiffness.roeder", "tensile"),
        (DOUBLE, {"axial_load": KIP}, "moment.cfdst-approx", "pure bending"),
        (DOUBLE, {"axial_load": 230 * KIP}, "moment.cfdst-parabola", "over 0.7"),
        (DOUBLE, {"axial_load": 100 * KIP}, "moment.cfdst-yield", "neutral axis"),
        (us_section(8, 0.114, 50, 5, inner=(5, 0.09, 28)), {}, "moment.cfdst-yield", "inner tube"),
        (us_section(8, 0.04, 50, 5, inner=(5, 0.09, 50)), {}, "moment.cfdst", "D/t = 200"),
        (
            us_section(8, 0.1, 50, 5, inner=(2, 0.1, 50), bars=(1, 3, 60)),
            {},
            "moment.cfdst",
            "bars",
        ),
    ],
)
def test_a_prediction_outside_its_range_says_why(section, conditions, name, words):
    found = predict(section, Conditions(**conditions))[name]
    assert not found.in_range
    assert words in found.note


def test_ordinary_tests_are_in_range_throughout():
    assert all(found.in_range for found in predict(FILLED, given(rig=BEAM)).values())
    assert all(p.in_range for name, p in predict(DOUBLE).items() if "embedment" not in name)


def test_a_tube_right_at_a_limit_meets_it():
    assert predict(us_section(21.75, 0.25, 50, 6))["slenderness.aisc"].note == "Met."


def test_aisc_2022_for_a_tube_that_is_not_compact():
    assert kip("shear.aisc-2022", shear_span=5 * INCH) == pytest.approx(340.1, abs=0.05)


@pytest.mark.parametrize(("span", "strut"), [(None, 1), (8, 9), (10, 9), (12, 5), (14, 1), (60, 1)])
def test_aisc_2022_for_a_compact_tube(span, strut):
    # As = 30.631 in², Ac = 283.53 in².
    found = kip("shear.aisc-2022", us_section(20, 0.5, 50, 4), shear_span=span and span * INCH)
    assert found == pytest.approx(585.0 + strut * 34.023, rel=1e-5)


def test_wsdots_shears_by_hand():
    # 0.3 × 50 × 15.512 and 0.0316 × √6 × 298.65
    steel, concrete = 232.674, 23.116
    assert kip("shear.wsdot-bdm") == pytest.approx(2 * steel + 3 * concrete, rel=1e-5)
    assert kip("shear.wsdot-2012", axial_load=-KIP) == pytest.approx(steel, rel=1e-5)
    hoops = aisc.hoop_shear(0.4 * INCH**2, 60 * KSI, 20 * INCH, 6 * INCH)
    assert aisc.steel_method(FILLED, hoops) / KIP == pytest.approx(steel + 80, rel=1e-5)


def test_the_tests_own_shear_span_takes_the_place_of_the_rigs():
    spans = {"shear_span": 14 * INCH, "tested_shear_span": 10 * INCH}
    assert kip("shear.maki-5.1", **spans) == kip("shear.maki-5.1", shear_span=10 * INCH)
    assert kip("shear.maki-5.1", **spans) > kip("shear.maki-5.1", shear_span=14 * INCH)


def test_a_beams_conditions():
    found = given(rig=BEAM | {"axial_load": "200 kip"})
    lengths = np.array([found.shear_span, found.clear_span, found.length, found.tail_length])
    assert lengths / INCH == pytest.approx([11.5, 7.5, 43, 10])
    assert (found.axial_load / KIP, found.length_factor) == pytest.approx((200, 1))


@pytest.mark.parametrize("kind", ["cantilever", "curve"])
def test_a_column_buckles_over_twice_its_height_unless_told_otherwise(kind):
    def euler(**tables):
        return predict(FILLED, given(**tables))["axial.euler"].value

    rig, pinned = {"kind": kind, "height": "2 m"}, euler(buckling={"length": "2 m"})
    assert euler(rig=rig) == pytest.approx(pinned / 4)
    assert euler(rig=rig, buckling={"length_factor": 0.5}) == pytest.approx(pinned * 4)
    assert euler(rig=rig, buckling={"length": "1 m"}) == pytest.approx(pinned)


@pytest.mark.parametrize(
    ("zone", "inches"),
    [
        ("undisturbed-soil", 0.075),
        ("disturbed-soil", 0.225),
        ("fresh-water", 0.15),
        ("salt-water", 0.3),
        ("splash", 0.45),
        ("atmospheric", 0.3),
    ],
)
def test_corrosion_takes_the_zones_loss_off_the_outer_face(zone, inches):
    assert zone_loss(zone) / INCH == pytest.approx(inches)
    found = predict(PILE, given(corrosion={"zone": zone}))
    left = predict(us_section(36 - 2 * inches, 0.75 - inches, 50, 4))
    assert found["corrosion.thickness"].value / INCH == pytest.approx(0.75 - inches)
    assert found["corrosion.moment"].value == pytest.approx(left["moment.psdm"].value)
    assert found["corrosion.axial"].value == pytest.approx(left["axial.squash"].value)
    assert found["moment.psdm"] == predict(PILE)["moment.psdm"]


def test_corrosion_takes_a_sixteenth_at_least_and_flags_what_the_manual_forbids():
    exposure = {"zone": "fresh-water", "yearly_loss": "0.001 in", "years": 20}
    found = predict(FILLED, given(corrosion=exposure))["corrosion.loss"]
    assert (found.value / INCH, found.in_range) == (pytest.approx(1 / 16), False)
    assert all(words in found.note for words in ("20 years", "zone's", "3/8 in"))


def test_a_wall_that_corrodes_too_far_is_an_error():
    splash = {"zone": "splash"}
    with pytest.raises(InputError, match="leaves nothing of the wall"):
        predict(FILLED, given(corrosion=splash))
    with pytest.raises(InputError, match=r"once corroded.*squash"):
        predict(PILE, given(corrosion=splash, rig={"kind": "curve", "axial_load": "7000 kip"}))


def test_the_design_tables_survive_being_stored():
    tables = {"corrosion": {"yearly_loss": "0.1 mm"}, "buckling": {"length_factor": 1}}
    specimen = Specimen.model_validate(tables)
    assert Specimen.model_validate(specimen.model_dump(mode="json")) == specimen


def test_predicting_does_not_import_scipy():
    script = (
        "import sys; from tests.support.sections import random_section as section;"
        "from pipeline.models import predict;"
        "predict(section(0)); predict(section(0, 'double-skin')); sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=REPOSITORY).returncode == 0
