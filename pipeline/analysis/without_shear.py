"""The analysis of a specimen that resists the force itself, as a column in compression does.

Its curve is analysed as any other, with the force in the place of the shear. The results are then
named for the force, so that no shear is ever reported for it.
"""

import re
from dataclasses import replace

import numpy as np
import xarray as xr

from pipeline.results import Results, described

_TABLES = ("elastic", "cycles", "backbones", "idealised")
_SHEAR_FLAGS = ("energy_gaps", "no_curve", "peak_in_gap")
"""The flags that speak of the shear. Others may hold a user's words, which must stay."""
_AT_POINTS = ("drift", "axial_strain", "shortening", "lateral_displacement")


def with_force_as_shear(response: xr.Dataset) -> xr.Dataset:
    """Return the response with the force as its shear.

    The drift is dropped, so that yielding and failure are judged by the load and not the moment.

    A response that has a shear is given back as it is.
    """
    if "shear" in response:
        return response
    return response.assign(shear=response["force"]).drop_vars("drift", errors="ignore")


def named_for_force(results: Results, response: xr.Dataset) -> Results:
    """Rename the results of ``with_force_as_shear(response)``, and add the group ``axial``."""
    groups = results.groups | {name: _renamed(results.groups[name]) for name in _TABLES}
    groups["points"] = _points(groups["points"], response)
    groups["axial"] = _table(groups["points"])
    flags = [
        replace(flag, message=_reworded(flag.message)) if flag.code in _SHEAR_FLAGS else flag
        for flag in results.flags
    ]
    return Results(groups, flags)


def _reworded(text: str) -> str:
    return re.sub(r"(?<![a-z])shear", "force", text).replace("Shear", "Force")


def _renamed(group: xr.Dataset) -> xr.Dataset:
    group = group.rename({name: _reworded(str(name)) for name in group if "shear" in str(name)})
    if "reason" in group:
        reasons = np.array([_reworded(text) for text in group["reason"].values.tolist()], dtype=str)
        group["reason"] = group["reason"].copy(data=reasons)
    for name in group:
        group[name].attrs["long_name"] = _reworded(group[name].attrs["long_name"])
    return group


def _points(points: xr.Dataset, response: xr.Dataset) -> xr.Dataset:
    names = [_reworded(name) for name in points["point"].values.tolist()]
    points = points.assign_coords(point=("point", names, points["point"].attrs))
    when = points["time"]
    points["shear"] = points["shear"].copy(data=np.full(when.shape, np.nan))
    for name in _AT_POINTS:
        if name in response:
            values = np.interp(when.values, response["time"].values, response[name].values)
            points[name] = (when.dims, values, response[name].attrs)
    return points


def _table(points: xr.Dataset) -> xr.Dataset:
    """Return the key points in compression, with the quantities that only a column has."""
    side = points.sel(direction="positive", drop=True)
    side = side.isel(point=np.isfinite(side["time"].values))
    kept = [n for n in ("force", *_AT_POINTS[1:], "moment") if n in side and side[n].count()]
    peak = points["force"].sel(point="peak_force", direction="positive").item()
    table = side[kept].assign(peak_load=((), peak, described("force", "peak load")))
    return table.assign_attrs(table="point")
