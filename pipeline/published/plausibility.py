"""Holds a specimen's inputs and results against those of real tests, and names the likely slip.

``import``, ``check``, ``process`` and ``predict`` all use these rules. The bounds are set from the
shipped tables and the public ones (docs/slips.md).
"""

import math
from collections.abc import Callable
from contextlib import suppress
from operator import attrgetter
from typing import NamedTuple

from pipeline.errors import InputError
from pipeline.published import ratios
from pipeline.published.record import SpecimenRecord
from pipeline.published.slips import SLIPS, Slip
from pipeline.results import Flag, Severity
from pipeline.units.kinds import INCH, KSI, rounded

_MOST_SLIPS = 3
_AS_LIKELY = 0.5
"""A slip is named too if its misfit is within this of the best one's."""


class Bound(NamedTuple):
    code: str
    subject: str
    """What is measured, as the start of a sentence."""
    value: Callable[[SpecimenRecord], float | None]
    """The value is None or 0 where the bound does not apply."""
    limits: tuple[float, float, float, float]
    """A value outside the outer two limits is an error, and outside the inner two a warning."""
    unit: str = ""
    slip: str = ""
    """The likely slip, where there is only one."""

    def severity(self, value: float) -> Severity | None:
        least, low, high, most = self.limits
        return None if low <= value <= high else "warning" if least <= value <= most else "error"

    def misfit(self, value: float) -> float:
        """Return 0 in the middle of the usual range and 1 at its ends, on a logarithmic scale."""
        _, low, high, _ = self.limits
        if not low:
            return max(math.log(value / high) + 1, 0) ** 2
        return (math.log(value**2 / (low * high)) / math.log(high / low)) ** 2


def _of_section(path: str) -> Callable[[SpecimenRecord], float | None]:
    def read(record: SpecimenRecord) -> float | None:
        with suppress(AttributeError):  # It has no section, or no such part.
            value: float | None = attrgetter(path)(record.tube)
            return value
        return None

    return read


_STEEL, _MODULUS = (100.0, 170.0, 1300.0, 2000.0), (5e4, 1.5e5, 2.5e5, 3e5)
INPUTS = (
    *(
        Bound(f"implausible_{code}", subject, _of_section(path), limits, "MPa")
        for code, subject, path, limits in (
            ("fy", "fy", "fy", _STEEL),
            ("fy", "The inner tube's fy", "inner_tube.fy", _STEEL),
            ("fy", "The bars' fy", "rebar.fy", _STEEL),
            ("fu", "fu", "fu", (100.0, 200.0, 1500.0, 2500.0)),
            ("fc", "fc", "fc", (2.0, 7.5, 200.0, 300.0)),
            ("modulus", "es", "es", _MODULUS),
            ("modulus", "ec", "ec", (1e3, 1e4, 7e4, 1e5)),
        )
    ),
    Bound("implausible_size", "The tube's size", ratios.size, (10, 30, 4e3, 1e4), "mm"),
    Bound("implausible_size", "The longer side over the shorter", ratios.aspect, (0, 0, 5, 10)),
    Bound("implausible_d_over_t", "D/t", ratios.wall, (4, 7, 250, 600)),
    Bound("implausible_d_over_t", "The inner tube's D/t", ratios.inner_wall, (2, 5, 250, 600)),
    Bound("implausible_span", "The shear span over D", ratios.shear_span, (0.03, 0.09, 20, 40)),
    Bound("implausible_span", "The column's L/D", ratios.column_length, (0.3, 0.6, 60, 120)),
    Bound(
        "implausible_friction",
        "The slider's friction over the predicted lateral strength",
        ratios.friction,
        (0, 0, 0.35, 1),
        slip="a zero missing from the coefficient (a factor of 10)",
    ),
)
RESULTS = (
    *(
        Bound("implausible_strength", subject, ratio, limits)
        for subject, ratio, limits in (
            ("On the P-M diagram, test over predicted", ratios.flexure, (0.55, 0.75, 1.65, 2.0)),
            ("Test over predicted axial load", ratios.concentric, (0.4, 0.65, 1.9, 2.5)),
            ("Test over predicted axial load", ratios.eccentric, (0.3, 0.5, 2.3, 3.0)),
            ("Test over predicted shear", ratios.shear, (0.01, 0.03, 7.5, 10)),
            ("Test over predicted bond stress", ratios.bond, (0.002, 0.01, 12, 40)),
        )
    ),
    Bound(
        "implausible_stiffness",
        "Measured over predicted stiffness",
        ratios.stiffness,
        (0.1, 0.25, 2.5, 5),
    ),
    Bound("implausible_drift", "The drift at the peak", ratios.drift, (0, 0, 20, 40), "%"),
    Bound("implausible_drift", "The strain at the peak", ratios.strain, (0, 0, 20, 40), "%"),
)


def plausibility_flags(
    record: SpecimenRecord, bounds: tuple[Bound, ...] = (*INPUTS, *RESULTS)
) -> list[Flag]:
    """A flag for each value that lies outside the range of real tests.

    Parameters
    ----------
    record : SpecimenRecord
        In N, mm and MPa. With nothing measured, only its inputs are checked.
    bounds : tuple of Bound, optional
        ``INPUTS`` or ``RESULTS``; both by default.

    Returns
    -------
    list of Flag
        Errors for values that are far off, and warnings for those that are only unusual.
    """
    found = _values(record)
    odd = [bound for bound in bounds if bound in found and bound.severity(found[bound])]
    undone = _without_each_slip(record) if odd else {}
    flags = [_flag(bound, found[bound], _likely_slips(bound, found, undone)) for bound in odd]
    if record.conditions.axial_load < 0:
        message = "The axial load is negative, so it is taken as tension."
        remedy = "Compression is positive: the likely slip is its sign."
        flags.append(Flag("warning", "axial_tension", message, remedy))
    return flags


def _values(record: SpecimenRecord) -> dict[Bound, float]:
    values = {}
    for bound in (*INPUTS, *RESULTS):
        # The models refuse a load beyond the squash load, and may leave an absurd section nothing.
        with suppress(InputError, ZeroDivisionError):
            if (value := bound.value(record)) and 0 < value < math.inf:
                values[bound] = value
    return values


def _without_each_slip(record: SpecimenRecord) -> dict[Slip, dict[Bound, float]]:
    """Return the values as they would be without each slip that the specimen could have."""
    values = {}
    for slip in SLIPS:
        with suppress(InputError):  # The section that it gives could not be built.
            if (mended := slip.undo(record)) != record:
                values[slip] = _values(mended)
    return values


def _likely_slips(
    bound: Bound, found: dict[Bound, float], undone: dict[Slip, dict[Bound, float]]
) -> list[Slip]:
    """Return the slips that explain this value and spoil no other, the best fit of all values
    first.
    """
    sound = [each for each, value in found.items() if not each.severity(value)]
    misfits = {
        slip: sum(each.misfit(value) for each, value in values.items())
        for slip, values in undone.items()
        if all(each in values and not each.severity(values[each]) for each in (bound, *sound))
    }
    best = sorted(misfits, key=misfits.__getitem__)[:_MOST_SLIPS]
    return [slip for slip in best if misfits[slip] <= misfits[best[0]] + _AS_LIKELY]


def _flag(bound: Bound, value: float, slips: list[Slip]) -> Flag:
    _, low, high, _ = bound.limits
    unit = {"": "", "%": "%"}.get(bound.unit, f" {bound.unit}")
    shown = f"{rounded(value, 3)}{unit}"
    if other := {"MPa": ("ksi", KSI), "mm": ("in", INCH)}.get(bound.unit):
        shown += f" ({rounded(value / other[1], 3)} {other[0]})"
    usual = f"{low:g} to {high:g}{unit}" if low else f"up to {high:g}{unit}"
    message = f"{bound.subject} is {shown}, where real tests have {usual}."
    if words := bound.slip or "; or ".join(slip.words for slip in slips):
        message += f" The likely slip is {words}."
    remedy = "Check it and its unit." if bound in INPUTS else "Check the units and the sizes."
    return Flag(bound.severity(value) or "info", bound.code, message, remedy)
