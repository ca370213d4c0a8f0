"""Tables of rectangles, columns and push-out tests. Every specimen typed here is made up."""

import json
import math

import pytest

from pipeline import Database
from pipeline.comparison import compare, compare_record, specimen_row
from pipeline.comparison.frame import frame_of
from pipeline.errors import InputError
from pipeline.published import imported_records
from pipeline.published.importing import import_table

ROUND = "Specimen,D [mm],t [mm],fy [MPa],fc [MPa]"
BOX = "Specimen,H [mm],B [mm],t [mm],fy [MPa],fc [MPa]"
HIGH_LOADS = f"""{ROUND},L [mm],P [kN],Mexp [kN*m]
H1,200,4,350,40,700,600,72
H2,200,4,350,40,700,1900,19
H3,200,4,350,40,700,2050,20
H4,200,4,350,40,3500,1700,25
"""


@pytest.fixture
def load(tmp_path):
    """Imports a table; gives its records by name."""

    def run(text, name="made-up", rejected=0, **options):
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        report = import_table(tmp_path / f"{name}.csv", tmp_path / "imports", **options)
        assert len(report.rejected) == rejected, report.rejected
        return {r.id.partition("/")[2]: r for r in imported_records(tmp_path / "imports")}

    return run


def ratios(record):
    return {c.prediction.name: c.ratio for c in compare_record(record) if c.measured}


def test_rectangles_are_not_circles(load):
    found = load(
        "Specimen,Shape,D [mm],B [mm],t [mm],fy [MPa],fc [MPa],Mexp [kN*m]\n"
        "R1,Square,200,200,5,350,40,118\nR2,Rectangular,250,150,6,350,40,172\n"
        "R3,SHS,200,,5,350,40,118\nC,Round,200,0,4,350,40,70\n"
    )
    psdm = [ratios(found[name])["moment.psdm"] for name in ("R1", "R2", "R3")]
    assert psdm == pytest.approx([1.03, 1.09, 1.03], abs=0.005)
    row = specimen_row(found["R2"])
    assert [row[n] for n in ("shape", "diameter", "depth", "width")] == [
        "rectangular",
        None,
        250,
        150,
    ]
    assert found["C"].section.diameter == 200


def test_the_weak_axis_turns_the_section_but_not_a_length_in_depths(load):
    found = load(
        f"{BOX},BendingAxis,SteelTubeType,L,L_units,Pexp [kN]\n"
        "A,250,150,6,350,40,weak,ColdFormed,3,ratio_H,2900\nB,250,150,6,350,40,x,WeldedBox,3,ratio_B,2900\n"
    )
    seen = [(r.section.depth, r.conditions.length, r.section.cold_formed) for r in found.values()]
    assert seen == [(150, 750, True), (250, 450, None)]


@pytest.mark.parametrize(
    "cells", ["Elliptical,200,100", "Circular,200,100", "Square,200,100", "Rectangular,200,"]
)
def test_a_shape_that_does_not_fit_its_sizes_is_refused(load, cells):
    header = "Specimen,Shape,D [mm],B [mm],t [mm],fy [MPa],fc [MPa],Mexp [kN*m]"
    assert not load(f"{header}\nA,{cells},5,350,40,90\n", rejected=1)


def test_nu_is_the_axial_load(load):
    found = load(f"{ROUND},Nu [kN],Mu [kN*m]\nA,300,3,300,60,1900,176\nB,300,3,300,60,1200,166\n")
    assert [ratios(r)["moment.psdm"] for r in found.values()] == pytest.approx(
        [0.88, 0.89], abs=0.005
    )


@pytest.mark.parametrize(
    ("heading", "cell", "field"),
    [
        ("type", "Cube 150", "fc_type"),
        ("Section", "SHS200x4", "shape"),
        ("Tube width [mm]", "150", "width"),
        ("bf", "150 mm", "width"),
        ("H [mm]", "900", "depth"),
        ("Preload [kN]", "300", "axial_load"),
        ("Pu [kN]", "300", "axial_load"),
        ("ey [mm]", "20", "eccentricity"),
        ("Le [mm]", "4000", "buckling_length"),
        ("N/Npl", "0.3", "axial_load_ratio"),
        ("Thrust (tons)", "30", "axial_load"),
        ("Offset [mm]", "20", "eccentricity"),
        ("Kind", "Push-out", "test"),
    ],
)
def test_an_unclaimed_column_that_could_matter_stops_the_import(
    load, tmp_path, heading, cell, field
):
    text = f"{ROUND},{heading},Mexp [kN*m]\nA,200,4,350,40,{cell},70\n"
    with pytest.raises(InputError) as stopped:
        load(text)
    assert f'--column "{heading}={field}"' in str(stopped.value)
    assert not (tmp_path / "imports").exists()
    assert "moment.psdm" in ratios(load(text, columns={heading: "other"})["A"])


def test_harmless_columns_do_not(load):
    extra = "No.,E [GPa],D/t,Age [d],Load type,Width [mm],Drift [%],d_at_Pexp [mm],Remarks"
    found = load(
        f"{ROUND},Mexp [kN*m],{extra}\nA,200,4,350,40,70,1,200,50,28,cyclic,,3,9,box rig\n"
    )
    assert found["A"].conditions.eccentricity is None


def test_a_settled_cube_column_converts_the_strength(load):
    text = f"{ROUND},type,P [kN],Mexp [kN*m]\nK1,300,3,300,60,Cube 150,3000,100\n"
    assert load(text, columns={"type": "fc_type"})["K1"].section.fc == pytest.approx(48)


def test_columns_are_set_against_their_own_strengths(load):
    found = load(
        f"{ROUND},L [mm],et [mm],eb [mm],Pexp [kN]\nA,200,4,350,40,700,0,,2250\n"
        "B,200,4,350,40,2000,40,,1250\nC,200,4,350,40,2000,20,-40,1250\n"
    )
    assert set(ratios(found["A"])) == {"axial.squash", "axial.buckling", "axial.aisc-2022"}
    squash = math.pi * (4 * 196 * 350 + 96**2 * 38)
    assert ratios(found["A"])["axial.squash"] == pytest.approx(2250e3 / squash)
    assert set(ratios(found["B"])) == {"eccentric.psdm", "eccentric.aisc-2022"}
    ends = [(r.conditions.eccentricity, r.conditions.end_ratio) for r in found.values()]
    assert ends == [(0, 1), (40, 1), (40, -0.5)]
    assert ratios(found["C"])["eccentric.psdm"] < ratios(found["B"])["eccentric.psdm"]


def test_an_empty_moment_does_not_make_a_column_but_a_zero_does(load):
    results = {"A": "900,,", "B": "2100,,0", "C": "1200,48,", "D": "1200,48,60"}
    rows = "".join(f"{name},200,4,350,40,{cells}\n" for name, cells in results.items())
    found = load(f"{ROUND},Pexp [kN],M1exp [kN*m],M2exp [kN*m]\n{rows}", rejected=1)
    assert [r.conditions.eccentricity for r in found.values()] == [0, 40, None]
    assert found["D"].measured.moment == 60e6


@pytest.mark.parametrize("columns", ["P [kN],L [mm]", "Pexp [kN],a [mm]", "Pexp [kN],Mtop [kN*m]"])
def test_a_load_that_may_not_have_crushed_it_makes_no_column(load, columns):
    with pytest.raises(InputError, match="--column"):
        load(f"{ROUND},{columns}\nA,200,4,350,40,1500,600\n")


def test_kl_is_the_buckling_length_whatever_the_test(load):
    found = load(
        f"{ROUND},test,KL [mm],P [kN],Mexp [kN*m]\nS,150,4,350,40,cantilever,4000,400,30\n"
    )
    assert specimen_row(found["S"])["buckling_length"] == 4000
    assert "moment.stability" in ratios(found["S"])


def test_a_push_out_load_is_no_shear_and_needs_no_strengths(load):
    found = load(
        "Specimen,L [mm],D [mm],t [mm],fy [MPa],fc [MPa],Vmax [kN],Fin [MPa]\n"
        "A,600,200,5,350,40,310,0.87\nB,600,200,5,,,310,\n"
    )
    fin = 30 * 5 * 25.4 / 200**2 * 6.894757
    assert ratios(found["A"]) == {"bond.aisc-2022": pytest.approx(0.87 / fin)}
    assert found["B"].measured.bond_stress == pytest.approx(310e3 / (math.pi * 190 * 600))
    assert specimen_row(found["B"])["peak_shear"] is None


@pytest.mark.parametrize(("name", "heading"), [("Push-outs", "Pu"), ("tests", "Vmax")])
def test_what_may_be_a_push_out_load_must_be_settled(load, name, heading):
    text = f"{BOX},L [mm],{heading} [kN]\nA,200,110,5,350,40,500,145\n"
    with pytest.raises(InputError, match="push_out_load"):
        load(text, name)
    found = load(text, name, columns={heading: "push_out_load"})
    assert found["A"].measured.bond_stress == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("fy", "force", "mpa", "newtons"),
    [
        ("3500,kgscm", "200,tonne", 343.23, 1961330),
        ("3.5,tscm", "200,longton", 343.23, 1992803),
        ("22,long ton/in^2", "200,tf", 339.77, 1961330),
        ("3500,kg/cm2", "200000,kgf", 343.23, 1961330),
    ],
)
def test_the_units_of_old_papers(load, fy, force, mpa, newtons):
    header = "Specimen,D [cm],t [cm],Fy,Fy_units,fc [MPa],fc_type,Pexp,Pexp_units"
    record = load(f"{header}\nA,20,0.4,{fy},40,Prism/100mm,{force}\n")["A"]
    found = (record.section.fy, record.measured.axial_force, record.section.fc)
    assert found == pytest.approx((mpa, newtons, 40), rel=1e-4)


def test_no_row_leaves_a_statistic_unlisted(load):
    frame = frame_of(load(HIGH_LOADS).values())
    level = compare(frame, models="moment.psdm,moment.stability")
    assert level.statistics["count"].tolist() == [3, 2]
    assert "moment.psdm, moment.stability" in level.left_out["made-up/H3"]
    assert "moment.psdm" not in level.left_out["made-up/H4"]
    assert level.ratios["ratio"][1] == pytest.approx(3.16, abs=0.005)
    ray = compare(frame, models="moment.psdm,moment.stability", along_ray=True)
    assert (ray.statistics["count"].tolist(), ray.left_out) == ([4, 4], {})
    assert ray.ratios["ratio"][1:3].tolist() == pytest.approx([1.07, 1.15], abs=0.005)


def test_the_commands_and_the_database_filter_alike(cftlab, load, tmp_path):
    cftlab("init", tmp_path)
    load(HIGH_LOADS)
    load(f"{BOX},L [mm],e [mm],Pu [kN]\nE,200,200,5,350,40,2000,50,1500\n", "boxes")
    load(f"{BOX},Mexp [kN*m]\nR,200,200,5,350,40,118\n", "beams")
    database = Database(tmp_path)
    for where, filters in (
        ("L/D=10", {"l_over_d": 10}),
        ("eccentricity=45..55 mm", {"eccentricity": slice("4.5 cm", 55)}),
        ("length=2 m", {"length": "2 m"}),
        ("programme=BOXES", {"programme": "BOXES"}),
    ):
        for chosen in (database.specimens(where), database.specimens(**filters)):
            assert chosen["specimen"].tolist() == ["boxes/E"]
        for chosen in (database.compare(where=where), database.compare(where=filters)):
            assert set(chosen.ratios["specimen"]) == {"boxes/E"}
    inside = database.comparisons("in_range=yes", specimen="boxes/E")
    assert len(inside) == database.comparisons(specimen="boxes/E")["in_range"].sum() > 0
    for mistyped in ({"shape": "rectanglar"}, {"programme": ["boxs"]}, {"depth": 7.874}):
        with pytest.warns(UserWarning, match="no specimen has"):
            assert database.specimens(**mistyped).empty
    options = ("--where", "origin=imported", "--by", "shape", "--json", "-w", tmp_path)
    shown = cftlab("compare", "--model", "moment.psdm*", "--along-ray", *options).json()
    assert [row["count"] for row in shown["statistics"]] == [4, 1, 4]
    assert shown["not_covered"] == {"moment.psdm-bdm": ["beams/R"]}
    plots = ("--plot", tmp_path / "a.png", "--plot-pm", tmp_path / "b.png")
    assert cftlab("compare", "--model", "moment.psdm", "--along-ray", *options, *plots).status == 0


def test_one_name_for_two_shapes_in_two_tables_is_two_specimens(load):
    load(f"{ROUND},Nu [kN]\nA,200,4,350,40,2250\n", "round", programme="p")
    for _ in range(2):
        found = load(f"{BOX},Nu [kN]\nA,200,200,5,350,40,2800\n", "boxes", programme="p")
        assert list(found) == ["A", "A (rectangular, column)"]


def test_like_refusals_are_given_once(cftlab, tmp_path):
    cftlab("init", tmp_path)
    rows = "".join(f"S{n},200,4,350,40,x{n}\n" for n in range(20))
    (tmp_path / "t.csv").write_text(
        f"{ROUND},Mexp [kN*m]\nA,200,4,350,40,70\n{rows}B,200,,350,40,70\n"
    )
    lines = cftlab("import", tmp_path / "t.csv", "-w", tmp_path).stderr.splitlines()
    assert len(lines) == 2
    assert "Likewise 19 more, on lines 4, 5," in lines[0]


def test_imports_of_format_1_open_whole_and_misread_rows_stop_counting(load, tmp_path):
    sizes = {"diameter": 200.0, "thickness": 5.0, "fy": 350.0, "fc": 40.0, "peak_moment": 9e7}
    extras = {
        "plain": {"shape": ["Round", "text"], "depth": [300.0, "length"]},
        "square": {"shape": ["Square", "text"]},
        "wide": {"b": [150.0, "length"]},
        "loaded": {"nu": [1e6, "force"]},
        "cubes": {"type": ["Cube 150", "text"]},
    }
    rows = [
        {"id": [f"old/{name}", "text"], "programme": ["old", "text"], **extra}
        | {key: [value, "length"] for key, value in sizes.items()}
        for name, extra in extras.items()
    ]
    (tmp_path / "imports").mkdir()
    (tmp_path / "imports/specimens-old.json").write_text(
        json.dumps({"format": 1, "specimens": rows})
    )
    found = load(f"{BOX},Mexp [kN*m]\nwide,200,150,5,350,40,90\n", "old", replace=True)
    assert [name for name, record in found.items() if not record.excluded] == ["plain", "wide"]
    assert found["plain"].results["table_depth"] == (300.0, "length")
    assert (found["square"].section.diameter, found["wide"].section.width) == (200, 150)


def test_the_public_tables_import_unedited(reference_data, tmp_path):
    for table in sorted((reference_data / "tables").glob("*.csv")):
        report = import_table(table, tmp_path)
        assert len(report.added) >= 0.97 * (len(table.read_bytes().splitlines()) - 1)
        assert all("same name" in note.message for note in report.rejected)
    records = imported_records(tmp_path)
    assert sum(bool(record.excluded) for record in records) <= 0.005 * len(records)
