"""Units at the edges. Inside, every value is a plain float in N, mm, MPa and s."""

from pipeline.units.convert import as_base, factor, fits, is_unit, kind_of, parse_quantity, to_base
from pipeline.units.kinds import KINDS, Kind, UnitSystem, display_unit, headed, rounded, to_display

__all__ = [
    "KINDS",
    "Kind",
    "UnitSystem",
    "as_base",
    "display_unit",
    "factor",
    "fits",
    "headed",
    "is_unit",
    "kind_of",
    "parse_quantity",
    "rounded",
    "to_base",
    "to_display",
]
