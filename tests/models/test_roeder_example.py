"""Roeder and Lehman (2012): the 60 in caisson of chapter 5, and Eq. 1 to 7 worked by hand."""

import numpy as np
import pytest

from pipeline.models import Conditions, backbone_curve, design_curves, plastic_moment, predict
from pipeline.models.roeder import stability, stiffness
from pipeline.models.roeder.backbone import beam_stiffness, cantilever_stiffness, smooth_backbone
from pipeline.units import to_display
from pipeline.units.kinds import INCH, KIP
from tests.support.sections import KIP_IN, annulus, plastic_curve, us_section

CAISSON = us_section(60, 0.625, 50, 4)
# By hand, in kip and inch.
STEEL_AREA, CONCRETE_AREA = 116.583, 2710.85
STEEL_INERTIA, CONCRETE_INERTIA = 51_380.7, 584_791.8
ES, EC = 29_000, 3605


def shown(section=CAISSON, **conditions):
    found = predict(section, Conditions(**conditions))
    return {name: to_display(p.value, p.kind, "us") for name, p in found.items()}


def test_the_examples_squash_load():
    assert shown()["axial.squash"] == pytest.approx(16_130, abs=1)


def test_equation_9_gives_12243_kip_ft_where_the_example_prints_12430():
    assert shown(axial_load=800 * KIP)["moment.psdm"] / 12 == pytest.approx(12_243, abs=1)


def test_the_printed_slenderness_limits_at_50_ksi():
    found = shown()
    limits = [found[f"slenderness.{name}"] for name in ("aisc", "aci", "aashto", "bdm-axial")]
    assert limits == pytest.approx([87, 68, 48, 87], abs=0.5)
    assert found["slenderness.bdm-flexure"] == pytest.approx(127.6)


def test_the_examples_concrete_share_with_the_full_wall():
    section = us_section(60, 1, 50, 4)
    load = 0.05 * shown(section)["axial.squash"] * KIP
    assert stiffness.concrete_share(section, load) == pytest.approx(0.265, abs=0.001)


def test_the_concrete_share_stays_between_0_and_0_9():
    assert stiffness.concrete_share(CAISSON, 15_000 * KIP) == 0.9
    assert stiffness.concrete_share(CAISSON, -5_000 * KIP) == 0.0


def test_equations_3_and_5():
    steel, concrete = ES * STEEL_INERTIA, EC * CONCRETE_INERTIA
    ratio = STEEL_AREA / (STEEL_AREA + CONCRETE_AREA)
    expected = {
        "roeder": steel + (0.15 + 800 / 16_130 + ratio) * concrete,
        "aisc": steel + (0.6 + ratio) * concrete,
        "aisc-2010": steel + (0.6 + 2 * ratio) * concrete,
        "aci": steel + 0.1 * concrete,
        "aashto": steel + 0.4 * EC * CONCRETE_AREA / STEEL_AREA * STEEL_INERTIA,
    }
    found = shown(axial_load=800 * KIP)
    assert {name: found[f"stiffness.{name}"] for name in expected} == pytest.approx(expected, 1e-4)


def test_a_measured_modulus_takes_the_place_of_the_estimate():
    measured = CAISSON.model_copy(update={"ec": 0.1 * CAISSON.es})
    expected = ES * (STEEL_INERTIA + 0.01 * CONCRETE_INERTIA)
    assert shown(measured)["stiffness.aci"] == pytest.approx(expected, rel=1e-5)
    assert predict(measured)["stiffness.aci"].note == ""


@pytest.mark.parametrize(
    ("euler", "critical"), [(1e9, 1.0), (1.0, 0.658), (0.5, 0.432964), (0.25, 0.21925)]
)
def test_equation_2_has_the_stocky_column_on_the_inelastic_branch(euler, critical):
    assert stability.critical_load(1.0, euler) == pytest.approx(critical)


def test_step_5_for_the_44_ft_cantilever():
    # EI = 1.9979e9 kip·in² at 800 kip; Pe = π² EI/1056²; Pcr = 0.658^(16130/17682) × 16130.
    conditions = {"axial_load": 800 * KIP, "length": 528 * INCH, "length_factor": 2.0}
    found = shown(**conditions)
    assert found["axial.euler"] == pytest.approx(17_682, rel=2e-4)
    assert found["axial.buckling"] == pytest.approx(11_011, rel=2e-4)

    curve = design_curves(CAISSON, Conditions(**conditions))["stability"]
    assert curve.points == ("B", "D", "A''", "A'")
    # At point C the fill's whole strength is the axial load.
    loads = [0, 0.95 * 4 * CONCRETE_AREA * 11_011 / 16_130 / 2, 11_011, 11_011]
    assert curve.columns["axial"] / KIP == pytest.approx(loads, rel=2e-4)
    strips = plastic_curve([(annulus(30, 29.375), 50, -50), (annulus(29.375), 3.8, 0)])
    moments = [*np.interp(loads[:3], *strips), 0]
    assert curve.columns["moment"] / KIP_IN == pytest.approx(moments, rel=0.003)
    on_line = np.interp(800, loads[:2], moments[:2])
    assert found["moment.stability"] == pytest.approx(on_line, rel=0.003)


def test_past_the_buckling_load_no_moment_is_left():
    found = predict(CAISSON, Conditions(axial_load=9000 * KIP, length=3000 * INCH))
    assert (found["moment.stability"].value, found["moment.stability"].in_range) == (0, False)
    assert found["moment.psdm"].value > 0


def test_equation_7():
    found = smooth_backbone([-2.0, 0.0, 0.002, 2.0, 4.0, 2000.0], strength=100.0, stiffness=50.0)
    assert found == pytest.approx([-84.0896, 0, 0.1, 84.0896, 98.4958, 100], rel=1e-6)
    assert smooth_backbone([1.0], strength=0.0, stiffness=50.0) == [0]


@pytest.mark.parametrize(("member", "length"), [("cantilever", 4000.0), ("beam", 11_000.0)])
def test_the_backbone_starts_at_the_deflection_of_an_elastic_member(member, length):
    conditions = Conditions(member=member, length=length, shear_span=4000.0)
    curve = backbone_curve(CAISSON, conditions)
    # The first moment of the curvature diagram, from the tip or from a support to midspan.
    arm = length if member == "cantilever" else length / 2
    x = np.linspace(0, arm, 2001)
    curvature = curve["moment"][1] / predict(CAISSON)["stiffness.roeder"].value
    deflection = np.trapezoid(curvature * np.minimum(x / 4000, 1) * x, x)
    assert curve["displacement"][1] == pytest.approx(deflection, rel=1e-4)
    assert curve["drift"][1] == pytest.approx(100 * deflection / arm, rel=1e-4)
    assert curve["moment"][-1] == pytest.approx(plastic_moment(CAISSON), rel=4e-4)


def test_a_members_stiffness_is_its_moment_over_the_deflection_of_beam_tables():
    ei, length = 2e13, 3000.0
    # The loads are 1 N each: at a tip, both at midspan, and at the third points.
    assert cantilever_stiffness(ei, length) == pytest.approx(length / (length**3 / (3 * ei)))
    for shear_span, factor in ((length / 2, 2 / 48), (length / 3, 23 / 648)):
        deflection = factor * length**3 / ei
        assert beam_stiffness(ei, length, shear_span) == pytest.approx(shear_span / deflection)
