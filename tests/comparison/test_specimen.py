"""One specimen: what it reached, its ratios, and its failure mode."""

import math

import numpy as np
import pytest
import xarray as xr

from pipeline.comparison import classify_specimen, compare_record, measured_of
from pipeline.comparison.validation.maki import classification_of
from pipeline.config.observations import Observations
from pipeline.config.specimen import Specimen
from pipeline.errors import InputError
from pipeline.models import conditions_of
from pipeline.published import SpecimenRecord, published_records
from pipeline.units.kinds import INCH, KIP

RECORDS = {record.id: record for record in published_records()}
SECTION = {"diameter": "20 in", "thickness": "0.25 in", "fy": "55.4 ksi", "fc": "8.6 ksi"}
BEAM = {"kind": "four-point-bending", "shear_span": "9 in", "load_spacing": "20 in"}
SHEARED = {"tear_inclined": True, "flexural_deformation_visible": False}


def specimen(rig=None, **observations):
    rig = rig or BEAM | {"tail_length": "40 in"}
    return Specimen.model_validate({"section": SECTION, "rig": rig, "observations": observations})


def groups(moments=(4900, 3500, 7200), shear=800, negative=math.nan, secant=1000.0):
    """Kip·in at yield, the proportional limit and the peak; Mp is 6910 and Vn 286 kip."""
    scale = np.array([[1], [-negative]])
    variables = {
        "moment": scale * np.array([*moments, 0.9 * moments[2]]) * KIP * INCH,
        "shear": scale * np.array([0.6, 0.4, 0.95, 1]) * shear * KIP,
    }
    coords = {
        "direction": ["positive", "negative"],
        "point": ["yield", "proportional", "ultimate", "peak_shear"],
    }
    return {
        "points": xr.Dataset({n: (list(coords), v) for n, v in variables.items()}, coords),
        "elastic": xr.Dataset({"secant_stiffness": ("direction", [secant, math.nan])}),
    }


def classified(specimen, groups):
    measured = measured_of(specimen, groups)
    record = SpecimenRecord(
        "x", "processed", "", specimen.section, conditions_of(specimen), measured
    )
    return classify_specimen(specimen, groups, compare_record(record))


def test_the_larger_direction_counts_and_the_peak_shear_is_its_own_point():
    measured = measured_of(specimen(), groups(negative=1.1))
    assert measured.moment == pytest.approx(1.1 * 7200 * KIP * INCH)
    assert measured.shear == pytest.approx(1.1 * 800 * KIP)
    assert measured_of(specimen(), {}).moment is None


def test_a_beams_ei_undoes_the_deflection_found_by_virtual_work():
    a, span, stiffness = 9 * INCH, 38 * INCH, 2e14
    x = np.linspace(0, span / 2, 2001)
    per_shear = 2 * np.trapezoid(np.minimum(x, a) * x / 2, x) / stiffness
    measured = measured_of(specimen(), groups(secant=1 / per_shear))
    assert measured.flexural_stiffness == pytest.approx(stiffness, rel=1e-5)


def test_a_columns_ei_undoes_the_exact_second_order_deflection():
    height, load, stiffness = 2000, 2e6, 1e14
    u = height * math.sqrt(load / stiffness)
    secant = load * u / (height * (math.tan(u) - u))
    column = specimen({"kind": "cantilever", "height": "2 m", "axial_load": "2000 kN"})
    measured = measured_of(column, groups(secant=secant))
    assert measured.flexural_stiffness == pytest.approx(stiffness, rel=1e-4)
    gauged = groups(secant=secant) | {"response": xr.Dataset(attrs={"axial_load": load})}
    unstated = specimen({"kind": "cantilever", "height": "2 m"})
    assert measured_of(unstated, gauged).flexural_stiffness == pytest.approx(stiffness, rel=1e-4)
    assert measured_of(specimen({"kind": "curve"}), groups()).flexural_stiffness is None


def test_each_prediction_meets_the_measurement_of_its_own_kind():
    found = {c.prediction.name: c for c in compare_record(RECORDS["fouche-2015/S2"])}
    assert found["moment.cfdst"].ratio == pytest.approx(634.84 / 514.981, rel=1e-4)
    assert found["moment.cfdst-yield"].measured == pytest.approx(5.85 * 67.25 * KIP * INCH, 1e-3)
    assert found["stiffness.cfdst"].measured == pytest.approx(6.5 * 67.25**3 / 3 * KIP * INCH**2)
    assert "not the section's EI" in found["stiffness.cfdst"].prediction.note
    assert found["axial.squash"].ratio is None
    assert "lower bound" in found["shear.cfdst"].prediction.note
    assert "lower bound" not in found["moment.cfdst"].prediction.note


def test_maki_table_5_2_scores():
    printed = {1: 0, 2: 0, 3: 0, 4: 0, 5: 0, 6: 0, 17: 1, 18: 0, 7: 3, 10: 1, 12: 2, 16: 2, 19: 1}
    printed |= {8: 4, 15: 5, 20: 5, 21: 4}
    found = {n: classification_of(RECORDS[f"maki-2015/{n}"]) for n in range(1, 23)}
    assert {n: list(found[n].scores) for n in printed} == {n: [s] for n, s in printed.items()}
    # Printed as 3 and 0 with one criterion "N/A"; and as 5 with a moment ratio of 1.11.
    assert [list(found[n].scores) for n in (13, 22, 14)] == [[2, 3], [0, 1], [4]]
    assert [n for n in found if found[n].mode == "bond"] == [9, 11]


def test_five_signs_are_a_shear_failure_and_the_group_can_be_stored(tmp_path):
    results = classified(specimen(**SHEARED), groups())
    results.groups["failure_mode"].to_netcdf(tmp_path / "group.nc")
    group = xr.load_dataset(tmp_path / "group.nc")
    assert (group["mode"], group["lowest_score"], results.flags) == ("shear", 5, [])
    assert group["met"].values.tolist() == ["yes"] * 5


def test_missing_observations_give_a_range_not_a_guess():
    results = classified(specimen(), groups())
    group = results.groups["failure_mode"]
    assert (group["mode"], group["lowest_score"], group["highest_score"]) == ("", 3, 5)
    (flag,) = results.flags
    assert flag.severity == "info" and "tear_inclined" in flag.remedy


def test_a_range_within_one_mode_settles_it():
    results = classified(specimen(), groups(moments=(3000, 3500, 8500)))
    assert results.groups["failure_mode"]["mode"] == "flexure-shear"


@pytest.mark.parametrize(
    ("gauged", "seen", "mode"),
    [
        (9.0, {}, "bond"),
        (3.0, {}, "shear"),
        (3.0, {"bond_slip_limit": "2 %"}, "bond"),
        (math.nan, {"end_slip": "4 in"}, "bond"),
    ],
)
def test_slip_exempts_a_specimen_from_its_score(gauged, seen, mode):
    slip = {"slip": xr.Dataset({"slip_over_tail": gauged})}
    results = classified(specimen(**SHEARED, **seen), groups() | slip)
    assert results.groups["failure_mode"]["mode"] == mode


def test_staff_override_with_a_reason_and_the_criteria_stay_in_view():
    results = classified(specimen(**SHEARED, failure_mode="bond", reason="core slid"), groups())
    group = results.groups["failure_mode"]
    assert (group["mode"], group["by_criteria"]) == ("bond", "shear")
    assert group["override_reason"] == "core slid"
    with pytest.raises(InputError, match="reason"):
        Observations.from_base_units(failure_mode="bond")


def test_a_column_has_a_mode_only_if_staff_give_one():
    rig = {"kind": "cantilever", "height": "2 m"}
    assert classified(specimen(rig), groups()).groups == {}
    results = classified(specimen(rig, failure_mode="flexure", reason="buckled"), groups())
    assert results.groups["failure_mode"]["mode"] == "flexure"
