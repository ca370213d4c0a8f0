"""The bounds that tell a slip from a real test."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline import Section
from pipeline.config.accept import Accepted
from pipeline.models import Conditions, design_curves, predict, squash_load
from pipeline.published import Measured, SpecimenRecord, imported_records, published_records
from pipeline.published.importing import import_table
from pipeline.published.plausibility import INPUTS, RESULTS, plausibility_flags
from tests.support import public_tables

SIZES = {"diameter": "200 mm", "thickness": "4 mm", "fy": "350 MPa", "fc": "40 MPa"}
BEAM = Measured(moment=70e6)


def flags_of(measured=BEAM, conditions=None, **changes):
    section = Section(**SIZES | changes)
    return plausibility_flags(
        SpecimenRecord("A", "imported", "", section, conditions or Conditions(), measured)
    )


def test_no_shipped_specimen_warns():
    assert [r.id for r in published_records() if plausibility_flags(r)] == []


def test_under_two_percent_of_the_public_tests_warn(reference_data):
    records = list(public_tables.round_tests(reference_data))
    assert len(records) > 700
    assert sum(bool(plausibility_flags(record)) for record in records) < 0.02 * len(records)


def test_the_strengths_of_public_rectangular_tubes_pass_too(reference_data):
    names = ("rectangular-beams.csv", "rectangular-columns.csv")
    rows = [row for name in names for row in public_tables.rows(reference_data, name)]
    strengths = [(public_tables.value(r, "Fy"), public_tables.cylinder_strength(r)) for r in rows]
    warned = [flags_of(Measured(), fy=f"{fy} MPa", fc=f"{fc} MPa") for fy, fc in strengths]
    assert sum(map(bool, warned)) < 0.02 * len(rows)


@pytest.mark.parametrize(
    ("changes", "code", "slip"),
    [
        ({"fy": "350 ksi"}, "fy", "fy in MPa taken as ksi (a factor of 6.895)"),
        ({"fy": "50.8 MPa"}, "fy", "fy in ksi taken as MPa"),
        ({"fc": "5800 ksi"}, "fc", "fc in psi taken as ksi (a factor of 1000)"),
        ({"fc": "5.8 MPa"}, "fc", "fc in ksi taken as MPa"),
        ({"fc": "40 ksi"}, "fc", "fc in MPa taken as ksi"),
        ({"es": "29000 MPa"}, "modulus", "es in ksi taken as MPa"),
        ({"thickness": "0.157 mm"}, "d_over_t", "the wall in inches taken as mm"),
        ({"diameter": "100 mm"}, "strength", "the radius taken as the diameter"),
        ({"diameter": "7.87 mm", "thickness": "0.157 mm"}, "size", "every size of the section"),
        ({"measured": Measured(moment=12 * 70e6)}, "strength", "(a factor of 12)"),
        (
            {"measured": Measured(shear=4.448 * 70e3), "conditions": Conditions(shear_span=1e3)},
            "strength",
            "a force in kN taken as kip (a factor of 4.448)",
        ),
        (
            {"measured": Measured(axial_force=500e3), "conditions": Conditions(eccentricity=0)},
            "strength",
            "a force in kip taken as kN",
        ),
    ],
)
def test_a_slip_is_named(changes, code, slip):
    assert flags_of() == []
    (flag,) = (flag for flag in flags_of(**changes) if flag.code == f"implausible_{code}")
    assert slip in flag.message


def test_an_unusual_result_warns_and_a_far_one_is_an_error():
    plastic = predict(Section(**SIZES))["moment.psdm"].value
    found = [flags_of(Measured(moment=ratio * plastic)) for ratio in (0.4, 0.7, 1.8, 2.2)]
    assert [flag.severity for (flag,) in found] == ["error", "warning", "warning", "error"]


def test_a_small_moment_near_the_squash_load_is_no_slip():
    load = Conditions(axial_load=0.99 * squash_load(Section(**SIZES)))
    assert 10e6 / predict(Section(**SIZES), load)["moment.psdm"].value > 3
    assert flags_of(Measured(moment=10e6), load) == []


def test_every_bound_can_be_accepted():
    assert {bound.code for bound in (*INPUTS, *RESULTS)} <= set(Accepted.model_fields)


def test_an_imported_row_that_is_far_off_counts_only_with_a_reason(tmp_path):
    header = "Specimen,D [mm],t [mm],fy [MPa],fc [MPa],Mexp [kN*m],accepted"
    rows = [
        "A,200,4,350,40,70,",
        "B,200,4,350,40,20,",
        "C,200,4,350,40,21,a weld tore",
        "D,200,4,350,40,22,yes",
    ]
    (tmp_path / "t.csv").write_text("\n".join([header, *rows]))
    report = import_table(tmp_path / "t.csv", tmp_path / "imports")
    assert [note.specimen for note in report.warnings] == ["t/B"]
    assert "no reason" in report.rejected[0].message
    counted = [record.excluded is None for record in imported_records(tmp_path / "imports")]
    assert counted == [True, False, True]


def _decades(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


@given(_decades(0.5, 3.5), _decades(0, 5), _decades(-2, 5), st.floats(0, 1), st.booleans())
def test_no_prediction_is_negative_and_no_slip_breaks_the_rules(wall, fy, fc, share, double):
    inner = {"diameter": 50, "thickness": 1, "fy": fy} if double else None
    section = Section.from_base_units(
        diameter=200, thickness=200 / wall, fy=fy, fc=fc, inner_tube=inner
    )
    conditions = Conditions(share * squash_load(section), 1e3, 1e3, 1e3, 2.0, member="cantilever")
    assert all(found.value >= 0 for found in predict(section, conditions).values())
    assert all(
        (c.columns["moment"] >= 0).all() for c in design_curves(section, conditions).values()
    )
    record = SpecimenRecord(
        "A", "processed", "", section, conditions, Measured(7e7, 7e4, None, 3e12)
    )
    for each in (record, replace(record, measured=Measured())):
        assert any(f.code == "implausible_fc" for f in plausibility_flags(each)) != (
            7.5 <= fc <= 200
        )
