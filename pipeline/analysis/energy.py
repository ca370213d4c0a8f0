"""The work done on a specimen, and what gaps in the record may have cost it."""

import numpy as np
import xarray as xr

from pipeline.analysis.trace import Record, Trace
from pipeline.results import Array, Flag, described

_DOUBT = 0.005
"""Of the total: a bridge that may be wrong by more is warned of."""
_UNSEEN_LOAD = 0.1
"""Of the peak shear."""


def energy_dataset(record: Record, trace: Trace | None) -> xr.Dataset:
    """The work done, by trapezoids, straight across any gap."""
    time = record["time"]
    total, cumulative = np.nan, np.full(len(time), np.nan)
    if trace is not None:
        work = np.concatenate(([0.0], np.cumsum(_steps(*trace.work))))
        total = work[-1]
        cumulative = np.interp(np.arange(len(time)), trace.samples, work)
    return xr.Dataset(
        {
            "total": ((), total, described("energy", "total energy")),
            "cumulative": ("time", cumulative, described("energy", "cumulative energy")),
        },
        coords={"time": ("time", time, described("time", "time"))},
    )


def gap_flags(record: Record, trace: Trace) -> list[Flag]:
    """A note if samples are missing, which is a warning if energy or cycles may be too."""
    missing = len(record["time"]) - len(trace.samples)
    if not missing:
        return []
    told = f"Shear or displacement is missing in {missing:,} of {len(record['time']):,} samples"
    in_doubt = _bridges_in_doubt(trace) or _ends_in_doubt(record, trace)
    if not (in_doubt or _blind_for_long(record, trace) or _hides_movement(record, trace)):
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


def _steps(travel: Array, force: Array) -> Array:
    return np.diff(travel) * (force[1:] + force[:-1]) / 2


def _bridges_in_doubt(trace: Trace) -> bool:
    """The curve may have gone round either corner of a bridge."""
    gaps = np.flatnonzero(np.diff(trace.samples) > 1)
    doubt = np.diff(trace.x)[gaps] * np.diff(trace.y)[gaps] / 2
    return bool(np.linalg.norm(doubt) > _DOUBT * abs(trace.cycles.energy.sum()))


def _ends_in_doubt(record: Record, trace: Trace) -> bool:
    """The specimen may have gone on as it was going, through an end that is missing."""
    shear, (first, last), doubt = record["shear"], trace.samples[[0, -1]], 0.0
    for lost, inward in ((shear[:first], 1), (shear[last + 1 :], -1)):
        x, reach = trace.x[::inward], min(len(lost), len(trace.x) - 1)
        load = np.abs(np.nan_to_num(lost, nan=trace.y[::inward][0])).sum()
        doubt += load * abs(x[reach] - x[0]) / max(reach, 1)
    return bool(doubt > _DOUBT * np.abs(trace.cycles.energy).sum())


def _blind_for_long(record: Record, trace: Trace) -> bool:
    """Whether a gap is long enough to hide a reversal, with no steady shear to rule that out."""
    long = max(len(record["time"]) / max(len(trace.cycles.tips), 5) / 4, 3)
    seen = np.flatnonzero(~(np.isnan(record["shear"]) & np.isnan(record["displacement"])))
    change = np.abs(np.diff(trace.y)[np.diff(trace.samples) > long])
    return bool(np.diff(seen).max() > long or (change > _UNSEEN_LOAD * np.abs(trace.y).max()).any())


def _hides_movement(record: Record, trace: Trace) -> bool:
    """Whether the column that is left goes, within a gap, outside the values at its two ends."""
    lost = np.flatnonzero(np.isnan(record["shear"]) | np.isnan(record["displacement"]))
    after = np.searchsorted(trace.samples, lost)
    ends = np.clip([after - 1, after], 0, len(trace.samples) - 1)
    limits = {
        "shear": _UNSEEN_LOAD * np.abs(trace.y).max(),
        "displacement": 2 * trace.cycles.dead_band,
    }
    for name, limit in limits.items():
        inside, beside = record[name][lost], trace.record[name][ends]
        if ((inside > beside.max(axis=0) + limit) | (inside < beside.min(axis=0) - limit)).any():
            return True
    return False
