"""Conversion of typed units and quantities to base units."""

import math
import re
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, TypeVar, cast

from pipeline.errors import InputError
from pipeline.units.kinds import INCH, KINDS, KIP, KSI, find_kind
from pipeline.units.spelling import Powers, powers

_Value = TypeVar("_Value")
_QUANTITY = re.compile(
    r"(?P<sign>[+-]?)\s*(?:(?:(?P<whole>\d+)[ -]+)?(?P<top>\d+)/(?P<bottom>\d+)"
    r"|(?P<number>(?:\d[\d,]*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?))\s*(?P<unit>.*)",
    re.DOTALL,
)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:(?:,\d{3}){2,}|(?:,\d{3})+\.\d*)")
_ANGLES = {"radian", "milliradian", "degree"}
_OTHER_UNITS = {"strain": "'ue' or 'mm/mm'", "ratio": "'%'", "percent": "'%'"}
# The commonest units, each with its size in every kind that it measures. They spare most runs
# the making of pint's registry, whose values they equal to the last bit.
_COMMON: dict[Powers, dict[str, float]] = {
    ((name, 1),): sizes
    for name, sizes in {
        "second": {"time": 1.0},
        "millimeter": {"length": 1.0},
        "meter": {"length": 1e3},
        "inch": {"length": INCH},
        "newton": {"force": 1.0, "line_moment": 1.0},
        "kilonewton": {"force": 1e3, "line_moment": 1e3},
        "kip": {"force": KIP, "line_moment": KIP},
        "megapascal": {"stress": 1.0},
        "ksi": {"stress": KSI},
        "ppm": {"strain": 1e-6, "ratio": 1e-6, "percent": 1e-6 / 1e-2, "sample": 1e-6},
    }.items()
}


def is_unit(text: str) -> bool:
    """Tell whether a text is a unit that cftlab reads.

    Parameters
    ----------
    text : str
        The text, such as ``"kips"``.

    Returns
    -------
    bool
        True for any known spelling.
    """
    return powers(text) is not None


def fits(unit: str, kind: str) -> bool:
    """Tell whether a unit measures a kind of quantity.

    Parameters
    ----------
    unit : str
        A unit in any spelling that cftlab reads, such as ``"kip"`` or ``"kN*m"``.
    kind : str
        The kind of quantity, such as ``"force"``. The kinds are the keys of ``KINDS``.

    Returns
    -------
    bool
        False also for a text that is no unit.
    """
    return _line(unit, kind) is not None


def kind_of(unit: str) -> str | None:
    """Return the commonest kind of quantity that a unit measures.

    Parameters
    ----------
    unit : str
        A unit in any spelling that cftlab reads, such as ``"kip"`` or ``"kN*m"``.

    Returns
    -------
    str or None
        A key of ``KINDS``, or None if no kind fits.
    """
    if powers(unit) in ((("kilogram", 1),), (("metric_ton", 1),)):
        return "mass"
    return next((kind for kind in KINDS if fits(unit, kind)), None)


def factor(unit: str, kind: str) -> float:
    """Return the size of a unit.

    Parameters
    ----------
    unit : str
        A unit in any spelling that cftlab reads, such as ``"kip"`` or ``"kN*m"``.
    kind : str
        The kind of quantity, such as ``"force"``. The kinds are the keys of ``KINDS``.

    Returns
    -------
    float
        The size of one ``unit`` in the base unit of ``kind``.
    """
    return _checked_line(unit, kind)[0]


def to_base(values: _Value, unit: str, kind: str) -> _Value:
    """Convert values to the base units: N, mm, MPa, s and tonne.

    Parameters
    ----------
    values : float or numpy.ndarray
        The values, in ``unit``.
    unit : str
        A unit in any spelling that cftlab reads, such as ``"kip"`` or ``"kN*m"``.
    kind : str
        The kind of quantity, such as ``"force"``. The kinds are the keys of ``KINDS``.

    Returns
    -------
    float or numpy.ndarray
        The values in the base unit of ``kind``.
    """
    slope, intercept = _checked_line(unit, kind)
    scaled = cast(Any, values) * slope
    return cast(_Value, scaled + intercept if intercept else scaled)


def parse_quantity(text: object, kind: str) -> float:
    """Read a quantity that has its unit.

    Parameters
    ----------
    text : str or pint.Quantity
        The quantity, such as ``"20 in"`` or ``"3/8 in"``.
    kind : str
        The kind of quantity, such as ``"force"``. The kinds are the keys of ``KINDS``.

    Returns
    -------
    float
        The value in the base unit of ``kind``.

    Raises
    ------
    InputError
        If it has no unit, or a unit of another kind.

    Examples
    --------
    >>> from pipeline.units import parse_quantity
    >>> parse_quantity("1/2 in", "length")
    12.7
    """
    if hasattr(text, "magnitude") and hasattr(text, "units"):
        return _from_pint(text, kind)
    number, unit = split_quantity(text, find_kind(kind).us[0])
    return to_base(number, unit, kind)


def as_base(value: object, kind: str, name: str) -> float:
    """Take an argument that is either a quantity with its unit or a number in base units.

    Parameters
    ----------
    value : float, str or pint.Quantity
        A number in N, mm, MPa and s, or a quantity such as ``"200 kip"``.
    kind : str
        The kind of quantity, such as ``"force"``. The kinds are the keys of ``KINDS``.
    name : str
        The name of the argument, for an error to give.

    Returns
    -------
    float
        The value in the base unit of ``kind``.
    """
    if isinstance(value, float):
        return value
    if not (isinstance(value, str | bool) or hasattr(value, "magnitude")):
        with suppress(TypeError, ValueError):
            return float(cast(Any, value))
    try:
        return parse_quantity(value, kind)
    except InputError as error:
        raise error.at(place=name) from None


def split_quantity(text: object, example_unit: str) -> tuple[float, str]:
    """Return the number and the unit of a typed quantity."""
    match = _QUANTITY.fullmatch(str(text).strip().replace("−", "-"))
    if match is None:
        raise InputError(
            f"{text!r} is not a number with a unit", remedy=f'Write it like "20 {example_unit}"'
        )
    if not match["unit"]:
        raise InputError(
            f"{text!r} has no unit", remedy=f'Write it in quotes, like "{text} {example_unit}"'
        )
    value = _number(match, str(text))
    if not math.isfinite(value):
        raise InputError(f"{text!r} is not a finite number", remedy="Check the digits")
    return (-value if match["sign"] == "-" else value), match["unit"]


def _number(match: re.Match[str], text: str) -> float:
    if match["top"]:
        bottom = float(match["bottom"])
        return float(match["whole"] or 0) + (float(match["top"]) / bottom if bottom else math.inf)
    digits = match["number"]
    if _THOUSANDS.fullmatch(digits):
        return float(digits.replace(",", ""))
    if "," in digits:
        raise InputError(
            f"the comma in {text!r} could mark decimals or thousands",
            remedy="Write the number with a decimal point and no thousands separator",
        )
    return float(digits)


def _from_pint(quantity: Any, kind: str) -> float:
    try:
        return float(quantity.m_as(_expression(_base(kind))))
    except TypeError:
        raise InputError(f"{quantity} is not {_a(kind)}", remedy=_suggestion(kind)) from None


def _checked_line(unit: str, kind: str) -> tuple[float, float]:
    line = _line(unit, kind)
    if line is not None:
        return line
    other = kind_of(unit)
    if other is None and not is_unit(unit):
        raise InputError(f"{unit!r} is not a unit that cftlab knows", remedy=_suggestion(kind))
    measures = f": it measures {other.replace('_', ' ')}" if other else ""
    raise InputError(
        f"{unit!r} is not a unit of {kind.replace('_', ' ')}{measures}", remedy=_suggestion(kind)
    )


@lru_cache(maxsize=4096)
def _line(unit: str, kind: str) -> tuple[float, float] | None:
    """Return the slope and intercept to the base unit. Only temperatures have an intercept."""
    base, found = _base(kind), powers(unit, kind)
    if found is None:
        return None
    if found == base:
        return 1.0, 0.0
    if found in _COMMON:
        return (_COMMON[found][kind], 0.0) if kind in _COMMON[found] else None
    names = {name for name, _ in found}
    # Pint counts angles and mV/V as pure numbers, but neither is a strain.
    if kind in ("angle", "strain", "ratio", "percent") and (
        bool(names & _ANGLES) != (kind == "angle") or any("volt" in name for name in names)
    ):
        return None
    quantity = _registry().Quantity
    try:
        zero, one = (quantity(x, _expression(found)).m_as(_expression(base)) for x in (0.0, 1.0))
    except TypeError:  # pint's errors of dimension and of offset units are TypeErrors
        return None
    return float(one - zero), float(zero)


def _base(kind: str) -> Powers:
    return powers(find_kind(kind).base, kind) or ()


def _expression(found: Powers) -> str:
    return " * ".join(name if power == 1 else f"{name} ** {power}" for name, power in found)


@cache
def _registry() -> Any:
    import pint  # only when a unit really has to be converted

    return pint.UnitRegistry(str(Path(__file__).with_name("definitions.txt")))


def _suggestion(kind: str) -> str:
    shown = dict.fromkeys(repr(unit) for unit, _ in (KINDS[kind].us, KINDS[kind].si))
    return f"Use a unit such as {_OTHER_UNITS.get(kind) or ' or '.join(shown)}"


def _a(kind: str) -> str:
    return f"a quantity of {kind.replace('_', ' ')}"
