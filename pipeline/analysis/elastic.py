"""Tabulates each direction's elastic line and secant stiffness."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from pipeline.analysis.envelope import Side
from pipeline.analysis.idealise import displacement_at
from pipeline.analysis.proportional import ElasticRange, fit_line
from pipeline.analysis.split_curve import DIRECTIONS
from pipeline.analysis.tables import table
from pipeline.config.curve_settings import PointSettings

_COLUMNS = {
    "direction": ("text", "direction of loading"),
    "moment_slope": ("moment", "slope of the elastic line, moment for each percent of drift"),
    "moment_intercept": ("moment", "moment of the elastic line at no drift"),
    "shear_slope": ("stiffness", "slope of the elastic line, shear over displacement"),
    "shear_intercept": ("force", "shear of the elastic line at no displacement"),
    "fitted_from": ("ratio", "start of the fitted range, as a fraction of the peak"),
    "fitted_to": ("ratio", "end of the fitted range, as a fraction of the peak"),
    "secant_stiffness": ("stiffness", "secant stiffness of the envelope"),
    "secant_level": ("ratio", "level of the secant, as a fraction of the peak shear"),
    "reason": ("text", "why there is no line"),
}
_LINES = {"moment": "drift", "shear": "displacement"}


def elastic_table(
    ranges: Mapping[str, tuple[Side, ElasticRange] | str],
    shear_sides: Mapping[str, Side | str],
    settings: PointSettings,
) -> xr.Dataset:
    """Return a row for each direction.

    ``ranges`` holds each direction's elastic range, or the reason that it has none.
    """
    rows = [
        {
            "direction": direction,
            **_lines(ranges[direction]),
            **_secant(shear_sides[direction], settings.secant_level),
        }
        for direction in DIRECTIONS
    ]
    return table("direction", _COLUMNS, rows)


def _lines(found: tuple[Side, ElasticRange] | str) -> dict[str, Any]:
    if isinstance(found, str):
        return {"reason": found}
    side, elastic = found
    line = side.rising.take(elastic.fitted)
    row = {"fitted_from": line.y[0] / side.peak, "fitted_to": line.y[-1] / side.peak}
    values = side.along(line)
    for y, x in _LINES.items():
        row[f"{y}_slope"], row[f"{y}_intercept"] = fit_line(values[x], values[y])
    return row


def _secant(side: Side | str, level: float) -> dict[str, float]:
    row = {"secant_level": level}
    if not isinstance(side, str) and side.starts_elastic and not side.is_hidden(level * side.peak):
        displacement = displacement_at(side.envelope.x, side.envelope.y, level * side.peak)
        if displacement > 0:
            row["secant_stiffness"] = level * side.peak / displacement
    return row
