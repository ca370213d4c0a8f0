"""The kinds of quantity, each with its stored unit and the units that it is shown in."""

from typing import Any, Literal, NamedTuple, TypeVar, cast

from pipeline.errors import InputError, did_you_mean

UnitSystem = Literal["us", "si"]
_Value = TypeVar("_Value")

# Exact by definition. Showing a result needs no unit registry, which is slow to load;
# the tests hold these factors against pint's.
INCH = 25.4
KIP = 4448.2216152605
KSI = KIP / INCH**2
POUND = 0.45359237e-3


class Kind(NamedTuple):
    """A kind of quantity, with the unit that it is stored in and those that it is shown in.

    Attributes
    ----------
    base : str
        The unit of stored values.
    us, si : tuple
        The unit that is shown in each system, and its size in base units.
    """

    base: str
    us: tuple[str, float]
    si: tuple[str, float]


def _same(base: str, shown: str | None = None, size: float = 1.0) -> Kind:
    return Kind(base, (shown or base, size), (shown or base, size))


KINDS: dict[str, Kind] = {
    "force": Kind("N", ("kip", KIP), ("kN", 1e3)),
    "length": Kind("mm", ("in", INCH), ("mm", 1.0)),
    "time": _same("s"),
    "stress": Kind("MPa", ("ksi", KSI), ("MPa", 1.0)),
    "moment": Kind("N*mm", ("kip*in", KIP * INCH), ("kN*m", 1e6)),
    "energy": Kind("N*mm", ("kip*in", KIP * INCH), ("kN*mm", 1e3)),
    "area": Kind("mm^2", ("in^2", INCH**2), ("mm^2", 1.0)),
    "strain": _same("1"),
    "ratio": _same("1"),
    "percent": _same("percent", "%"),
    "angle": _same("rad"),
    "curvature": Kind("1/mm", ("1/in", 1 / INCH), ("1/m", 1e-3)),
    "stiffness": Kind("N/mm", ("kip/in", KIP / INCH), ("kN/mm", 1e3)),
    "flexural_stiffness": Kind("N*mm^2", ("kip*in^2", KIP * INCH**2), ("kN*m^2", 1e9)),
    "frequency": _same("Hz"),
    "temperature": _same("degC"),
    "voltage": _same("V"),
    "velocity": Kind("mm/s", ("in/s", INCH), ("m/s", 1e3)),
    "acceleration": _same("mm/s^2", "g", 9806.65),
    "mass": Kind("tonne", ("lbm", POUND), ("kg", 1e-3)),
    "density": Kind("tonne/mm^3", ("lbm/ft^3", POUND / (12 * INCH) ** 3), ("kg/m^3", 1e-12)),
    "impulse": Kind("N*s", ("kip*ms", KIP * 1e-3), ("N*s", 1.0)),
    "line_impulse": Kind("N*s/mm", ("kip*ms/in", KIP * 1e-3 / INCH), ("N*s/m", 1e-3)),
    "specific_impulse": Kind("MPa*s", ("psi*ms", KSI * 1e-6), ("kPa*ms", 1e-6)),
    "line_mass": Kind("tonne/mm", ("lbm/ft", POUND / (12 * INCH)), ("kg/m", 1e-6)),
    "line_force": Kind("N/mm", ("kip/in", KIP / INCH), ("kN/m", 1.0)),
    "line_moment": Kind("N*mm/mm", ("kip*in/in", KIP), ("kN*m/m", 1e3)),
    "sample": _same("1", "sample"),  # stands for the time of a log that has none
}


def display_unit(kind: str, system: UnitSystem) -> str:
    """Return the unit in which a kind of quantity is shown.

    Parameters
    ----------
    kind : str
        The kind of quantity, such as ``"force"``. The kinds are the keys of ``KINDS``.
    system : {"si", "us"}
        The system of units to show.

    Returns
    -------
    str
        The unit, such as ``"kip*in"``.
    """
    return _shown(kind, system)[0]


def to_display(value: _Value, kind: str, system: UnitSystem) -> _Value:
    """Convert values from base units to the unit that ``display_unit`` names.

    Parameters
    ----------
    value : float, numpy.ndarray or None
        The values in base units.
    kind : str
        The kind of quantity, such as ``"force"``. The kinds are the keys of ``KINDS``.
    system : {"si", "us"}
        The system of units to show.

    Returns
    -------
    float, numpy.ndarray or None
        The converted values. None stays None.

    Examples
    --------
    >>> from pipeline.units import to_display
    >>> to_display(2.5e6, "moment", "si")
    2.5
    """
    if value is None:
        return value
    return cast(_Value, cast(Any, value) / _shown(kind, system)[1])


def headed(name: str, unit: str | None) -> str:
    """Return the heading of a column, such as ``moment [kip*in]``.

    Parameters
    ----------
    name : str
        The name of the column.
    unit : str or None
        Its unit, if it has one.

    Returns
    -------
    str
        The heading. That of a pure number has no brackets.
    """
    return f"{name} [{unit}]" if unit and unit != "1" else name


def rounded(value: float, digits: int = 4) -> str:
    """Write a number for people to read.

    Parameters
    ----------
    value : float
        The number.
    digits : int, default 4
        The number of significant figures.

    Returns
    -------
    str
        The number to so many significant figures. A large one keeps all its whole digits.
    """
    whole = 10 ** (digits - 1) <= abs(value) < 1e9
    return f"{value:.0f}" if whole else f"{value + 0.0:.{digits}g}"


def find_kind(kind: str) -> Kind:
    """Look up a kind of quantity by a name that a user may have typed."""
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"there is no kind of quantity {kind!r}", remedy=did_you_mean(kind, KINDS))
    return KINDS[kind]


def unit_system(typed: object) -> UnitSystem:
    """Read the name of a system of units, whatever its case."""
    if (name := str(typed).lower()) not in ("us", "si"):
        raise InputError(f"there are no units {typed!r}", remedy="Choose 'us' or 'si'")
    return cast(UnitSystem, name)


def _shown(kind: str, system: UnitSystem) -> tuple[str, float]:
    return find_kind(kind).us if unit_system(system) == "us" else find_kind(kind).si
