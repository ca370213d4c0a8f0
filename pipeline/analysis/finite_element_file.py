"""Reads the two columns of a finite-element model's file, in N and mm."""

import numpy as np
import xarray as xr

from pipeline.config.analyses import Analysis
from pipeline.errors import InputError
from pipeline.ingest import find_channel
from pipeline.quality.channels.calibration import agreed_unit, readings, unit_of
from pipeline.results import Array
from pipeline.units import KINDS, fits, to_base


def read_curve(name: str, table: Analysis, log: xr.Dataset) -> tuple[Array, Array, bool]:
    """Return the displacement in mm, the load in N, and whether the load is a shear."""
    key = f"analyses.{name}"
    load = "force" if table.shear is None else "shear"
    named = {"displacement": table.displacement, load: table.shear or table.force}
    rows = {}
    for (role, column), kind in zip(named.items(), ("length", "force"), strict=True):
        try:
            rows[role] = _by_unit(log, kind) if column is None else find_channel(log, column)
        except InputError as error:
            raise error.at(place=f"{key}.{role}") from None
    across, up = _filled_in(log, rows, key)
    x = _values(log, across, table.displacement_unit, "length", f"{key}.displacement_unit")
    y = _values(log, up, table.force_unit, "force", f"{key}.force_unit") * table.scale
    seen = np.isfinite(x + y)
    if seen.sum() < 2 or not np.ptp(x[seen]) or not np.ptp(y[seen]):
        problem = "its curve has under two points, or a column that never changes"
        raise InputError(problem, place=key, remedy="Check the file and its columns")
    headed_shear = table.force is None and "shear" in str(log["name"].values[up]).casefold()
    return x[seen], y[seen], load == "shear" or headed_shear


def _by_unit(log: xr.Dataset, kind: str) -> int | None:
    rows = [row for row in range(log.sizes["channel"]) if fits(unit_of(log, row), kind)]
    return rows[0] if len(rows) == 1 else None


def _filled_in(log: xr.Dataset, rows: dict[str, int | None], key: str) -> tuple[int, int]:
    """Return the rows of displacement and load. Of two columns, one may be left unnamed.

    Their order is never guessed.
    """
    across, up = rows.values()
    if log.sizes["channel"] == 2 and (across is None) != (up is None):
        across, up = (1 - (up or 0), up) if across is None else (across, 1 - across)
    if across is None or up is None or across == up:
        raise InputError(
            "the file's units do not tell the displacement from the load",
            place=key,
            remedy="Give each column by name or number, such as displacement = 1 and force = 2",
        )
    return across, up


def _values(log: xr.Dataset, row: int, stated: str | None, kind: str, key: str) -> Array:
    unit = agreed_unit(unit_of(log, row), stated, key, "Leave this key out, or correct it")
    if not unit:
        remedy = f'Add {key.rpartition(".")[2]} = "{KINDS[kind].si[0]}", or whichever the model has'
        raise InputError("the file gives no unit for this column", place=key, remedy=remedy)
    try:
        return to_base(readings(log, row), unit, kind)
    except InputError as error:
        raise error.at(place=key) from None
