"""Reads a coupon's force and strain from the columns of a log, without a specimen file."""

import numpy as np
import xarray as xr

from pipeline.errors import InputError
from pipeline.ingest import find_channel
from pipeline.quality.channels.calibration import agreed_unit, readings, unit_of
from pipeline.quality.signals.overflow import no_reading
from pipeline.results import Array, Flag
from pipeline.units import fits, to_base


def force_column(log: xr.Dataset, column: str, unit: str | None) -> Array:
    """Return the force in N. ``unit`` is for a file that gives none."""
    values, unit = _column(log, column, unit, "--force-unit")
    if not unit:
        raise InputError(
            "the file gives no unit for the force",
            place=f"column {column!r}",
            remedy="Add --force-unit, such as --force-unit kN",
        )
    return _in_base_units(values, unit, "force", column)


def strain_column(
    log: xr.Dataset, column: str, unit: str | None, gauge_length: float | None
) -> tuple[Array, list[Flag]]:
    """Return the strain in mm/mm, from a strain or an extension over ``gauge_length`` in mm."""
    values, unit = _column(log, column, unit, "--strain-unit")
    place = f"column {column!r}"
    if gauge_length:
        if not fits(unit, "length"):
            remedy = "Leave out --gauge-length" if unit else "Add --strain-unit, such as mm"
            raise InputError("this is not given as a length", place=place, remedy=remedy)
        return _in_base_units(values, unit, "length", column) / gauge_length, []
    if fits(unit, "length"):
        remedy = "Name the strain's column, or add --gauge-length, such as --gauge-length '50 mm'"
        raise InputError(f"this is a length in {unit}, not a strain", place=place, remedy=remedy)
    if unit:
        return _in_base_units(values, unit, "strain", column), []
    # A wrong guess puts the modulus out a hundredfold, which raises a warning of its own.
    message = "The file gives no unit for the strain, so it is taken as mm/mm."
    return values, [Flag("info", "unit_assumed", message, "If not, add --strain-unit.", column)]


def _column(log: xr.Dataset, column: str, stated: str | None, option: str) -> tuple[Array, str]:
    row = find_channel(log, column)
    unit = agreed_unit(unit_of(log, row), stated, f"column {column!r}", f"Leave out {option}")
    values = readings(log, row)
    return np.where(no_reading(values), np.nan, values), unit


def _in_base_units(values: Array, unit: str, kind: str, column: str) -> Array:
    try:
        return to_base(values, unit, kind)
    except InputError as error:
        raise error.at(place=f"column {column!r}") from None
