"""Computes the work done on a specimen, and flags the gaps that may have changed it."""

import numpy as np
import xarray as xr

from pipeline.analysis.split_curve import Histories, SplitCurve
from pipeline.results import Array, Flag, dataset_of, described

_DOUBT = 0.005
"""A gap gets a warning if it may change the energy by this fraction of the total."""
_UNSEEN_LOAD = 0.1
"""A change of this fraction of the peak shear in a gap shows that loading went on there."""


def energy_dataset(record: Histories, curve: SplitCurve | None) -> xr.Dataset:
    """Return the work done, by trapezoids, straight across any gap."""
    time = record["time"]
    total, cumulative = np.nan, np.full(len(time), np.nan)
    if curve is not None:
        work = np.concatenate(([0.0], np.cumsum(_work_increments(*curve.work))))
        total, has_gaps = work[-1], len(work) < len(time)
        cumulative = np.interp(np.arange(len(time)), curve.samples, work) if has_gaps else work
    return dataset_of(
        {
            "total": ((), total, described("energy", "total energy")),
            "cumulative": ("time", cumulative, described("energy", "cumulative energy")),
        },
        coords={"time": ("time", time, described("time", "time"))},
    )


def gap_flags(record: Histories, curve: SplitCurve) -> list[Flag]:
    """Return a note if samples are missing, which is a warning if energy or cycles may be too."""
    missing = len(record["time"]) - len(curve.samples)
    if not missing:
        return []
    told = f"Shear or displacement is missing in {missing:,} of {len(record['time']):,} samples"
    in_doubt = _bridges_in_doubt(curve) or _ends_in_doubt(record, curve)
    if not (in_doubt or _has_long_gap(record, curve) or _hides_movement(record, curve)):
        return [Flag("info", "energy_gaps", f"{told}; the energy is bridged across them.")]
    return [
        Flag(
            "warning",
            "energy_gaps",
            f"{told}, while the specimen was being loaded. Gaps are bridged by straight lines and "
            "missing ends are left out, so the energy lacks what was done there, and the "
            "cycles and backbones may be incomplete.",
            "Look at the curve, and use another sensor for the missing stretch if there is one.",
        )
    ]


def _work_increments(travel: Array, force: Array) -> Array:
    return np.diff(travel) * (force[1:] + force[:-1]) / 2


def _bridges_in_doubt(curve: SplitCurve) -> bool:
    """Return whether the straight lines across the gaps may have changed the energy.

    The curve may have gone round either corner of a bridge.
    """
    gaps = np.flatnonzero(np.diff(curve.samples) > 1)
    doubt = np.diff(curve.x)[gaps] * np.diff(curve.y)[gaps] / 2
    return bool(np.linalg.norm(doubt) > _DOUBT * abs(curve.cycles.energy.sum()))


def _ends_in_doubt(record: Histories, curve: SplitCurve) -> bool:
    """Return whether the energy may lack much at a missing start or end.

    The specimen may have gone on as it was going, through an end that is missing.
    """
    shear, (first, last), doubt = record["shear"], curve.samples[[0, -1]], 0.0
    for lost, inward in ((shear[:first], 1), (shear[last + 1 :], -1)):
        x, reach = curve.x[::inward], min(len(lost), len(curve.x) - 1)
        load = np.abs(np.nan_to_num(lost, nan=curve.y[::inward][0])).sum()
        doubt += load * abs(x[reach] - x[0]) / max(reach, 1)
    return bool(doubt > _DOUBT * np.abs(curve.cycles.energy).sum())


def _has_long_gap(record: Histories, curve: SplitCurve) -> bool:
    """Return whether a gap is long enough to hide a reversal, with no steady shear to rule that
    out.
    """
    long = max(len(record["time"]) / max(len(curve.cycles.tips), 5) / 4, 3)
    seen = np.flatnonzero(~(np.isnan(record["shear"]) & np.isnan(record["displacement"])))
    change = np.abs(np.diff(curve.y)[np.diff(curve.samples) > long])
    return bool(np.diff(seen).max() > long or (change > _UNSEEN_LOAD * np.abs(curve.y).max()).any())


def _hides_movement(record: Histories, curve: SplitCurve) -> bool:
    """Return whether the column that is left goes, within a gap, outside the values at its two
    ends.
    """
    lost = np.flatnonzero(np.isnan(record["shear"]) | np.isnan(record["displacement"]))
    after = np.searchsorted(curve.samples, lost)
    ends = np.clip([after - 1, after], 0, len(curve.samples) - 1)
    limits = {
        "shear": _UNSEEN_LOAD * np.abs(curve.y).max(),
        "displacement": 2 * curve.cycles.dead_band,
    }
    for name, limit in limits.items():
        inside, beside = record[name][lost], curve.record[name][ends]
        if ((inside > beside.max(axis=0) + limit) | (inside < beside.min(axis=0) - limit)).any():
            return True
    return False
