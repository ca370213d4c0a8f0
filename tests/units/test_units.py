import pint
import pytest

from pipeline import InputError
from pipeline.units import KINDS, convert, factor, is_unit, parse_quantity, spelling

LBF = 4.4482216152605  # NIST SP 811, appendix B


@pytest.mark.parametrize(
    ("unit", "kind", "size"),
    [
        *[(unit, "force", 1000 * LBF) for unit in ("kip", "kips", "Kips", "k", "klbf")],
        *[(unit, "force", LBF) for unit in ("lb", "lbs", "LBF")],
        *[(unit, "force", 1e3) for unit in ("kN", "KN", "kn", "(kN)")],
        ("MN", "force", 1e6),
        ("mN", "force", 1e-3),
        ("kg", "force", 9.80665),
        *[(unit, "moment", 25400 * LBF) for unit in ("k-in", "kip-in", "in-kips", "kip*in")],
        *[(unit, "moment", 1e6) for unit in ("kNm", "kN-m", "kN·m", "kN m", "kN.m")],
        *[(unit, "strain", 1e-6) for unit in ("µε", "με", "ue", "microstrain", "µm/m")],
        ("mm/mm", "strain", 1),
        ("%", "strain", 0.01),
        *[(unit, "stress", 1) for unit in ("MPa", "Mpa", "mpa", "N/mm2", "N/mm²")],
        ("ksi", "stress", 6.894757293),
        ("sec", "time", 1),
        ("mil", "length", 0.0254),
        ("in²", "area", 645.16),
    ],
)
def test_units_as_people_type_them(unit, kind, size):
    assert factor(unit, kind) == pytest.approx(size, rel=1e-9)


def test_our_definitions_agree_with_pints_own():
    theirs = pint.UnitRegistry()
    for name in {*spelling._NAMES.values(), *spelling._CASED.values()}:
        ours = convert._registry().Quantity(7.0, name).to_root_units()
        expected = theirs.Quantity(7.0, name).m_as(f"{ours.units:D}")
        assert ours.magnitude == pytest.approx(expected, rel=1e-12), name


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "sample"])
def test_display_factors_agree_with_the_definitions(kind):
    for unit, size in (KINDS[kind].us, KINDS[kind].si):
        assert factor(unit, kind) == pytest.approx(size, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("20in", "length", 508),
        ("3/8 in", "length", 9.525),
        ("1 3/8 in", "length", 34.925),
        ("1-3/8 in", "length", 34.925),
        ("−2.5e1 mm", "length", -25),
        ("1,234.5 N", "force", 1234.5),
        ("68 °F", "temperature", 20),
        (pint.Quantity(2, "ft"), "length", 609.6),
    ],
)
def test_quantities(text, kind, value):
    assert parse_quantity(text, kind) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "kind", "complaint"),
    [
        (20, "length", "has no unit"),
        ("20 ksi", "length", "not a unit of length: it measures stress"),
        ("6,151 psi", "stress", "decimals or thousands"),
        ("2 tons", "force", "not a unit that cftlab knows"),
        ("2 deg", "strain", "not a unit of strain"),
        ("2 mV/V", "strain", "not a unit of strain"),
        ("1/0 in", "length", "not a finite number"),
        ("5 ft 3 in", "length", "not a unit"),
        (pint.Quantity(2, "s"), "length", "not a quantity of length"),
    ],
)
def test_doubtful_quantities_are_refused(text, kind, complaint):
    with pytest.raises(InputError, match=complaint):
        parse_quantity(text, kind)


@pytest.mark.parametrize("name", ["Time", "S1", "V2", "Load", "a", "9**9**9"])
def test_names_of_channels_are_not_units(name):
    assert not is_unit(name)


@pytest.mark.parametrize("unit", ["s", "mm", "m", "in", "N", "kN", "kip", "MPa", "ksi", "ue"])
def test_the_units_that_need_no_pint_have_exactly_its_sizes(unit, monkeypatch):
    """A last bit that differed would show as a changed setting in every stored specimen."""
    assert spelling.powers(unit) in convert._COMMON
    ours = [convert._line.__wrapped__(unit, kind) for kind in KINDS]
    monkeypatch.setattr(convert, "_COMMON", {})
    assert ours == [convert._line.__wrapped__(unit, kind) for kind in KINDS]
