"""What a log holds, as plain data."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeline.ingest.lookup import check_log, log_flags, marker_names, text_columns
from pipeline.results import Array

if TYPE_CHECKING:
    import xarray as xr

_GAP_STEPS = 1.75
"""A step this many times the usual one has lost a sample."""
_MOST_GAPS_LISTED = 100


def describe_log(log: "xr.Dataset") -> dict[str, Any]:
    """Summarise a log as plain data, as ``cftlab inspect`` does.

    Parameters
    ----------
    log : xarray.Dataset
        What ``read_log`` returned.

    Returns
    -------
    dict
        The keys ``format``, ``files``, ``samples`` and ``parts`` describe the files. The clock is
        described by ``time_from``, ``rate`` in Hz, ``start`` and ``duration`` in s, ``gaps``,
        ``gap_count``, ``repeated_times`` and ``backward_times``. Each item of ``channels`` gives a
        channel's name, its range in the file's unit and its count of missing samples. The other
        keys are ``text_columns``, ``markers`` and ``flags``.

    Examples
    --------
    >>> from pipeline.ingest import describe_log, read_log
    >>> describe_log(read_log("raw/example-column/optotrak.csv"))["format"]
    'optotrak-text'
    """
    check_log(log)
    time = log["time"].values if "time" in log.coords else np.empty(0)
    labels = zip(*(log[key].values.tolist() for key in ("name", "unit", "column")), strict=True)
    reading = log.variables["reading"]
    return {
        "format": log.attrs["format"],
        "files": np.atleast_1d(log.attrs["files"]).tolist(),
        "samples": log.sizes["sample"],
        "parts": int(log["part"].values.max(initial=0)) + 1,
        "time_from": log.attrs["time_from"] or None,
        **_clock(time[np.isfinite(time)]),
        "channels": [
            {"name": name, "unit": unit, "column": column, **_range(reading[index].values)}
            for index, (name, unit, column) in enumerate(labels)
        ],
        "text_columns": [{"name": c.name, "column": c.position} for c in text_columns(log)],
        "markers": marker_names(log),
        "flags": [asdict(flag) for flag in log_flags(log)],
    }


def _clock(time: Array) -> dict[str, Any]:
    steps = np.diff(time)
    usual = float(np.median(steps[steps > 0])) if (steps > 0).any() else np.inf
    gaps = np.flatnonzero(steps > _GAP_STEPS * usual)
    # The mean step is used, because rounded stamps make any single step wrong.
    steady = steps[(steps >= 0) & (steps <= _GAP_STEPS * usual)]
    return {
        "rate": float(f"{steady.size / steady.sum():.9g}") if steady.sum() > 0 else None,
        "start": float(time[0]) if time.size else None,
        "duration": float(np.ptp(time)) if time.size else None,
        "gap_count": len(gaps),
        "gaps": [
            {"start": float(time[i]), "length": float(steps[i])} for i in gaps[:_MOST_GAPS_LISTED]
        ],
        "repeated_times": int((steps == 0).sum()),
        "backward_times": int((steps < 0).sum()),
    }


def _range(values: Array) -> dict[str, Any]:
    missing = np.isnan(values)
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
    return {
        "min": None if missing.all() else float(np.nanmin(values)),
        "max": None if missing.all() else float(np.nanmax(values)),
        "missing": int(missing.sum()),
        "longest_gap": int(np.max(edges[1::2] - edges[::2], initial=0)),
    }
