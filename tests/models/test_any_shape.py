"""The models for every shape, against slices and hand calculations over random sections."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from pipeline import Section
from pipeline.errors import InputError
from pipeline.models import Conditions, fibre_curve, interaction_curve, predict, ray_ratio
from pipeline.published import published_records
from pipeline.units.kinds import INCH, KIP, KSI
from tests.support.slices import KINDS, Slices, random_section, sides

SEEDS = range(6)
SINGLE = KINDS[:4]
SHARES = {"circular": 0.95, "double skin": 1.0}
BOX = {"shape": "rectangular", "depth": 250, "width": 150, "thickness": 6, "fy": 350, "fc": 40}


def values(section, **conditions):
    return {name: p.value for name, p in predict(section, Conditions(**conditions)).items()}


def modulus(section):
    return 4733 * math.sqrt(section.fc)  # 57,000 √f'c in psi


@pytest.mark.parametrize("kind", KINDS[1:])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_plastic_moment_is_that_of_the_true_walls(kind, seed):
    section = random_section(kind, seed)
    slices, stress = Slices(section), SHARES.get(kind, 0.85) * section.fc
    squash = slices.forces(slices.fy, stress)[0]
    name = "moment.cfdst-annulus" if kind == "double skin" else "moment.psdm"
    assert values(section)["axial.squash"] == pytest.approx(squash, rel=5e-5)
    for load in (-0.7 * slices.steel @ slices.fy, 0.0, 0.3 * squash, 0.9 * squash):
        expected = slices.plastic_moment(stress, load)
        assert values(section, axial_load=load)[name] == pytest.approx(expected, rel=2e-4)


def test_a_rectangles_curve_runs_from_tension_to_squash_through_its_largest_moment():
    axial, moment = interaction_curve(Section.from_base_units(**BOX))
    assert (axial[0], axial[-1]) == pytest.approx((-4656 * 350, 4656 * 350 + 34 * 32844))
    # With the neutral axis at the centre: Fy Zs + 0.85 f'c Zc/2.
    core = 138 * 238**2 / 4
    assert moment.max() == pytest.approx(350 * (150 * 250**2 / 4 - core) + 34 * core / 2)


def test_thin_rings_are_noted_where_they_overstate_by_over_five_percent():
    excess = []
    for record in published_records():
        if record.section and record.section.inner_tube and record.measured.moment:
            found = predict(record.section, record.conditions)
            excess.append(found["moment.cfdst"].value / found["moment.cfdst-annulus"].value - 1)
            assert ("annulus" in found["moment.cfdst"].note) == (excess[-1] > 0.05)
    assert (len(excess), round(min(excess), 2), round(max(excess), 2)) == (27, 0.02, 0.42)


def wall_ratios(section):
    depth, width, radius = sides(section)
    corners = 2 * max(radius, section.thickness) * (section.shape != "circular")
    return (width - corners) / section.thickness, (depth - corners) / section.thickness


def by_hand(section, length):
    """Pno, EIeff and Pn in the plane of bending, by I2.2b."""
    slices, fy, fc, ec = Slices(section), section.fy, section.fc, modulus(section)
    bars = section.rebar.area if section.rebar else 0.0
    steel, concrete = slices.steel.sum() - bars, slices.concrete.sum()
    ratio, scale = max(wall_ratios(section)), 2e5 / fy
    if section.shape == "circular":
        c2, low, high, fn = 0.95, 0.15 * scale, 0.19 * scale, 0.72 * fy / (ratio / scale) ** 0.2
    else:
        c2, low, high, fn = 0.85, 2.26 * scale**0.5, 3 * scale**0.5, 9 * 2e5 / ratio**2
    pp, py = (fy * steel + c * fc * (concrete + bars * 2e5 / ec) for c in (c2, 0.7))
    pno = pp - (pp - py) * (max(ratio - low, 0) / (high - low)) ** 2
    pno = pno if ratio <= high else py - (fy - fn) * steel
    c3 = min(0.45 + 3 * (steel + bars) / (steel + bars + concrete), 0.9)
    ei = (2e5 * slices.steel + c3 * ec * slices.concrete) @ slices.y**2
    pe = math.pi**2 * ei / length**2
    return pno, ei, pno * 0.658 ** (pno / pe) if pno / pe <= 2.25 else 0.877 * pe


def turned(section):
    sizes = {"depth": section.width, "width": section.depth}
    return Section.from_base_units(**section.model_dump() | sizes) if section.width else section


@pytest.mark.parametrize("kind", SINGLE)
@pytest.mark.parametrize("seed", SEEDS)
def test_aisc_columns_buckle_about_the_weaker_axis(kind, seed):
    section = random_section(kind, seed)
    for length in sides(section)[0] * np.array([3, 20, 70]):
        found = values(section, length=length)
        weaker = min(by_hand(each, length)[2] for each in (section, turned(section)))
        assert found["axial.aisc-2022"] == pytest.approx(weaker, rel=2e-4)
        assert found["stiffness.aisc-2022"] == pytest.approx(by_hand(section, length)[1], rel=2e-4)


def flexure_by_hand(section):
    """Mn by I3.4b, and its class."""
    s, fy, (flange, web) = Slices(section), section.fy, wall_ratios(section)
    r = math.sqrt(2e5 / fy)
    if section.shape == "circular":
        share, fn = (flange / r**2 - 0.09) / 0.22, 0.72 * fy / (flange / r**2) ** 0.2
    else:
        share = max((flange / r - 2.26) / 0.74, (web / r - 3) / 2.7)
        fn = min(9 * 2e5 / flange**2, fy)

    def stresses(axis):
        steel = (fn if share > 1 else fy) * (s.y - axis) / (s.top - axis)
        if share > 1:
            steel = np.where(s.y > axis, steel, fy * (s.y - axis) / (s.top + axis))
        return steel.clip(-s.fy, s.fy), 0.7 * section.fc * ((s.y - axis) / (s.bore - axis)).clip(0)

    elastic = s.moment_at(0.0, stresses, -0.9 * s.bore, 0.99 * s.bore)
    plastic = s.plastic_moment((0.95 if section.shape == "circular" else 0.85) * section.fc)
    name = "Slender" if share > 1 else "Noncompact" if share > 0 else "Compact"
    return plastic - np.clip(share, 0, 1) * (plastic - elastic), name


def test_aisc_beams_of_every_class():
    classes = set()
    for section in (random_section(kind, seed) for kind in SINGLE for seed in SEEDS):
        (expected, name), found = flexure_by_hand(section), predict(section)["moment.aisc-2022"]
        assert found.value == pytest.approx(expected, rel=1e-3)
        assert f"{name} in flexure" in found.note
        classes.add((section.shape, name))
    assert len(classes) >= 5


@pytest.mark.parametrize("kind", SINGLE[:2])
@pytest.mark.parametrize("seed", SEEDS)
def test_thin_aisc_beam_columns_follow_equation_i5_1(kind, seed):
    section = random_section(kind, seed, slenderness=(110, 150))
    slices, pno, mn = Slices(section), by_hand(section, 1)[0], flexure_by_hand(section)[0]
    csr = slices.steel.sum() * section.fy / (slices.concrete.sum() * section.fc)
    if kind == "circular":
        cp, cm = 0.27 / csr**0.4, 1.1 / csr**0.08 if csr >= 0.5 else 0.95 / csr**0.32
    else:
        cp, cm = 0.17 / csr**0.4, 1.06 / csr**0.11 if csr >= 0.5 else 0.9 / csr**0.36
    for used in (0.1, 0.5, 0.9):
        expected = mn * np.interp(used, [0, cp, 1], [1, np.clip(cm, 1, 1.67), 0])
        found = values(section, axial_load=used * pno)["moment.aisc-2022"]
        assert found == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("kind", SINGLE[1:3])
@pytest.mark.parametrize("seed", SEEDS)
def test_aisc_shear_and_bond_of_rectangles(kind, seed):
    section = random_section(kind, seed, slenderness=(15, 25))
    webs = 2 * wall_ratios(section)[1] * section.thickness**2 / INCH**2
    fill = Slices(section).concrete.sum() / INCH**2
    for span, kc in ((0.4, 10), (0.6, 5.5), (2, 1)):
        found = values(section, shear_span=span * section.depth)
        kips = 0.6 * webs * section.fy / KSI + 0.06 * kc * fill * math.sqrt(section.fc / KSI)
        assert found["shear.aisc-2022"] == pytest.approx(kips * KIP, rel=1e-4)
    ksi = 12 * (section.thickness / INCH) / (max(section.depth, section.width) / INCH) ** 2
    assert found["bond.aisc-2022"] == pytest.approx(min(ksi, 0.1) * KSI)


@pytest.mark.parametrize(("diameter", "ksi"), [("20 in", 0.01875), ("5 in", 0.2)])
def test_aisc_bond_of_round_tubes(diameter, ksi):
    section = Section(diameter=diameter, thickness="0.25 in", fy="50 ksi", fc="6 ksi")
    assert values(section)["bond.aisc-2022"] == pytest.approx(ksi * KSI)


@pytest.mark.parametrize(
    ("change", "words"),
    [({"fc": 20}, "f'c"), ({"fc": 70}, "f'c"), ({"fy": 530}, "Fy"), ({"thickness": 1.5}, "λ")],
)
def test_aisc_marks_what_is_outside_its_range(change, words):
    inside, outside = (predict(Section.from_base_units(**BOX | c)) for c in ({}, change))
    for family in ("axial", "moment", "shear", "stiffness"):
        assert inside[f"{family}.aisc-2022"].in_range
        assert not outside[f"{family}.aisc-2022"].in_range
        assert words in outside[f"{family}.aisc-2022"].note


@pytest.mark.parametrize(
    ("corners", "flat"), [({}, 138), ({"cold_formed": True}, 132), ({"corner_radius": 15}, 120)]
)
def test_a_walls_flat_width_depends_on_its_corners(corners, flat):
    section = Section.from_base_units(**BOX, **corners)
    assert values(section)["slenderness.flange"] == pytest.approx(flat / 6)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("end_ratio", [1.0, 0.0, -1.0])
def test_an_eccentric_columns_amplified_moment_lies_on_its_curve(seed, end_ratio):
    section = random_section("square corners", seed, slenderness=(15, 25))
    section = section if section.depth < section.width else turned(section)
    length, arm, slices = 18 * section.depth, 0.3 * section.depth, Slices(section)
    pno, ei, pn = by_hand(section, length)
    found = values(section, length=length, eccentricity=arm, end_ratio=end_ratio)
    for name, lowered in (("psdm", 1.0), ("aisc-2022", pn / pno)):

        def reserve(load, lowered=lowered):
            b1 = max((0.6 + 0.4 * end_ratio) / (1 - load * length**2 / (math.pi**2 * ei)), 1)
            moments = (slices.plastic_moment(0.85 * section.fc, p) for p in (load, load / lowered))
            return min(moments) - b1 * load * arm

        expected = brentq(reserve, 1.0, 0.99 * pn, rtol=1e-7)
        assert found[f"eccentric.{name}"] == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize("kind", SINGLE[:3])
def test_a_vanishing_eccentricity_gives_the_concentric_strength(kind):
    section = random_section(kind, 0)
    found = values(section, length=20 * sides(section)[0], eccentricity=1e-4)
    assert found["eccentric.aisc-2022"] == pytest.approx(found["axial.aisc-2022"], rel=1e-4)


def fibre_stresses(section, slices, strain):
    fc, pressure = section.fc, 0.0
    if section.shape == "circular" and not section.inner_tube:
        pressure = 0.19 * section.fy * section.thickness / slices.bore
    k = 1 + 4.1 * pressure / fc
    at_peak = 0.94e-3 * fc**0.25 * (1 + 4.7 * (k - 1) if k <= 1.5 else 3.35 + 20 * (k - 1.5))
    power = modulus(section) * at_peak / (k * fc)
    steel = np.minimum(2e5 * abs(strain), slices.fy + 2e3 * (abs(strain) - slices.fy / 2e5))
    return np.sign(strain) * steel, k * fc * (1 - (1 - (strain / at_peak).clip(0, 1)) ** power)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", SEEDS[:4])
def test_fibres_at_the_limit_states_of_table_2_3(kind, seed):
    section = random_section(kind, seed)
    s, strain = Slices(section), section.fy / 2e5
    load = 0.15 * seed * s.forces(s.fy, 0.85 * section.fc)[0]
    planes = {
        "curvature": (lambda x: x + 0.015 * s.y / s.top, -0.1),
        "concrete": (lambda x: 0.003 + x * (s.y - s.bore), 0),
        "compression": (lambda x: 5 * strain + x * (s.y - s.top), 0),
        "tension": (lambda x: -10 * strain + x * (s.y + s.top), 0),
    }
    found = values(section, axial_load=load)
    for state, (plane, low) in planes.items():
        expected = s.moment_at(load, lambda x, p=plane: fibre_stresses(section, s, p(x)), low, 0.1)
        assert found[f"moment.fibre-{state}"] == pytest.approx(expected, rel=2e-3)
    curve = fibre_curve(section, load)
    assert curve["moment"][-1] == pytest.approx(found["moment.fibre-curvature"])
    assert (np.diff(curve["moment"]) > 0).all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("share", [-0.1, 0.2, 0.6])
def test_a_point_on_a_curve_scaled_along_its_ray_has_that_scale_as_its_ratio(kind, share):
    section = random_section(kind, 1)
    load, length = share * values(section)["axial.squash"], 5 * sides(section)[0]
    for name, moment in values(section, axial_load=load, length=length).items():
        if name.startswith("moment.") and moment:
            tested = Conditions(axial_load=1.8 * load, length=length)
            assert ray_ratio(name, section, tested, 1.8 * moment) == pytest.approx(1.8, rel=1e-5)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"width": None}, "width: this key is missing"),
        ({"diameter": 200}, "a rectangular tube has no diameter"),
        ({"shape": "circular", "diameter": 200}, 'set shape = "rectangular"'),
        ({"thickness": 75}, "half the width"),
        ({"corner_radius": 80}, "corner radius is half the width"),
        ({"inner_tube": {"diameter": 50, "thickness": 2, "fy": 300}}, "two circular tubes"),
        ({"rebar": {"count": 4, "bar_area": 100, "radius": 80, "fy": 400}}, "do not fit"),
    ],
)
def test_sizes_that_make_no_section_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        Section.from_base_units(**BOX | change)


@pytest.mark.parametrize("table", ['[corrosion]\nzone = "splash"', '[connection]\nfc = "6 ksi"'])
def test_a_table_for_circles_is_refused_for_a_rectangle(cftlab, tmp_path, table):
    sizes = 'shape = "rectangular"\ndepth = "20 in"\nwidth = "20 in"\nthickness = "1 in"'
    (tmp_path / "a.toml").write_text(f'[section]\n{sizes}\nfy = "50 ksi"\nfc = "6 ksi"\n{table}')
    assert "only for circular tubes" in cftlab("predict", tmp_path / "a.toml").stderr


def test_a_circle_is_written_as_it_always_was():
    keys = ["diameter", "thickness", "fy", "fu", "es", "fc", "ec", "rebar", "inner_tube"]
    assert list(random_section("circular", 0).model_dump()) == keys
