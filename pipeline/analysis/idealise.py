"""Idealised yield and ductility of a backbone, by three rules that do not agree.

Each rule takes a backbone from the origin, with positive displacements ``x`` and shears ``y``,
and gives the yield displacement and the yield shear.
"""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import xarray as xr

from pipeline.analysis.cycles import work_between
from pipeline.analysis.envelope import HIDDEN, NO_ELASTIC_START, Side
from pipeline.analysis.sampling import first_passages, last_fall, value_at, values_at
from pipeline.analysis.split_curve import DIRECTIONS
from pipeline.analysis.tables import table
from pipeline.config.curve_settings import PointSettings
from pipeline.results import Array

_RULES = ("eeep", "asce41", "park")
_COLUMNS = {
    "direction": ("text", "direction of loading"),
    "rule": ("text", "rule of idealisation"),
    "yield_shear": ("force", "idealised yield shear"),
    "yield_displacement": ("length", "idealised yield displacement"),
    "stiffness": ("stiffness", "idealised elastic stiffness"),
    "ultimate_displacement": ("length", "ultimate displacement"),
    "ductility": ("ratio", "displacement ductility"),
    "lower_bound": ("ratio", "1 if the test ended first, so that the ductility is at least this"),
    "secant_level": ("ratio", "level of the secant: of the peak, or for asce41 of the yield shear"),
    "ductility_level": ("ratio", "fraction of the peak at the ultimate displacement"),
    "backbone": ("text", "backbone that was idealised"),
    "reason": ("text", "why there is no value, or which exception of the rule applied"),
}


def displacement_at(x: Array, y: Array, shear: float) -> float:
    """Return where the backbone first carries ``shear``."""
    return float(values_at(x, first_passages(y, shear)))


def eeep(
    x: Array, y: Array, end: float, secant_level: float, fallback_level: float
) -> tuple[float, float, str]:
    """Apply the equivalent energy elastic-plastic rule (ASTM E2126), up to the position ``end``."""
    peak, ultimate = float(y.max()), value_at(x, end)
    flexibility = displacement_at(x, y, secant_level * peak) / (secant_level * peak)
    square = ultimate**2 - 2 * _area(x, y, end) * flexibility
    if square < -1e-9 * ultimate**2:
        note = f"no line has the same area, so the yield shear is {fallback_level:g} of the peak"
        return fallback_level * peak * flexibility, fallback_level * peak, note
    displacement = ultimate - float(np.sqrt(max(square, 0.0)))
    return displacement, displacement / flexibility if flexibility else np.nan, ""


def asce41(x: Array, y: Array, secant_level: float) -> tuple[float, float, str]:
    """Fit two lines of equal area up to the peak.

    The first is the secant at a fraction of yield.
    """
    top = int(y.argmax())
    peak, twice_area = float(y[top]), 2 * _area(x, y, top)
    shears = np.linspace(0, peak, 2001)
    displacements = values_at(x, first_passages(y, secant_level * shears)) / secant_level
    surplus = (shears + peak) * x[top] - peak * displacements - twice_area
    # On a backbone that is straight up to its peak, every yield shear gives the same area.
    if twice_area > 1.01 * peak * x[top] and surplus.max() >= 0:
        root = float(first_passages(surplus, 0.0))
        return value_at(displacements, root), value_at(shears, root), ""
    return float(displacements[-1]), peak, "the yield shear is capped at the peak"


def park(x: Array, y: Array, secant_level: float) -> tuple[float, float, str]:
    """Extend the secant at a fraction of the peak up to the peak (Park's reduced stiffness)."""
    peak = float(y.max())
    return displacement_at(x, y, secant_level * peak) / secant_level, peak, ""


def idealised_table(
    sides: Mapping[str, Side | str], settings: PointSettings, failed: Collection[str] = ()
) -> xr.Dataset:
    """Return a row for each direction and rule.

    A direction without a backbone is given as a reason. In a direction that ``failed``, the end of
    the backbone is no lower bound.
    """
    rows = [
        {
            "direction": direction,
            "rule": rule,
            "secant_level": getattr(settings, f"{rule}_secant_level"),
            "ductility_level": settings.ductility_level,
            "backbone": settings.idealise_on,
            **_idealised(sides[direction], rule, settings, direction in failed),
        }
        for direction in DIRECTIONS
        for rule in _RULES
    ]
    return table("idealisation", _COLUMNS, rows)


def _idealised(
    side: Side | str, rule: str, settings: PointSettings, failed: bool
) -> dict[str, Any]:
    if isinstance(side, str):
        return {"reason": side}
    x, y, _ = getattr(side, settings.idealise_on)
    if y.max() <= 0:
        return {"reason": "the backbone carries no shear in this direction"}
    fall = last_fall(y, settings.ductility_level * y.max())
    end = len(x) - 1.0 if fall is None else fall
    ultimate, bound = value_at(x, end), float(fall is None and not failed)
    row = {"ultimate_displacement": side.sign * ultimate, "lower_bound": bound}
    if not side.starts_elastic:
        return row | {"reason": NO_ELASTIC_START}
    if rule == "eeep":
        found = eeep(x, y, end, settings.eeep_secant_level, settings.eeep_fallback_level)
    elif rule == "asce41":
        found = asce41(x, y, settings.asce41_secant_level)
    else:
        found = park(x, y, settings.park_secant_level)
    displacement, shear, note = found
    if not displacement > 0:
        return row | {"reason": "the backbone carries load at no displacement; check the zero"}
    secant = getattr(settings, f"{rule}_secant_level") * (shear if rule == "asce41" else y.max())
    if settings.idealise_on == "envelope" and side.is_hidden(secant):
        return row | {"reason": HIDDEN}
    if ultimate < (1 - 1e-9) * displacement:
        short = "the backbone ends before the idealised yield, so there is no ductility"
        note = f"{note}; {short}" if note else short
    else:
        row["ductility"] = max(ultimate / displacement, 1.0)
    return row | {
        "yield_shear": side.sign * shear,
        "yield_displacement": side.sign * displacement,
        "stiffness": shear / displacement,
        "reason": note,
    }


def _area(x: Array, y: Array, end: float) -> float:
    return float(work_between(x, y, np.array([0.0, end]))[0])
