"""A specimen's results without their histories, as plain data in base units.

It is the one form that ``show``, ``diff``, the catalog and the report's tables read:

- ``row``: the specimen's columns in the catalog.
- ``points``: by direction (None if not tested) and point (None if not reached).
- ``reasons``: by direction and point, why it is None or was set by eye.
- ``predictions``: by name. ``flags``: a list.
- ``topics``: by group, its scalar ``values``, its ``rows``, and their ``kinds`` and ``labels``.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from pipeline.comparison import Comparison, specimen_row
from pipeline.comparison.specimen import basis_of
from pipeline.published.record import SpecimenRecord
from pipeline.results import Flag
from pipeline.store.names import POINT_KINDS

if TYPE_CHECKING:
    import xarray as xr

# Histories, and tables of the instruments as against results.
_NOT_TOPICS = {"response", "channels", "points", "backbones", "health", "markers", "predictions"}
_SEVERITIES = ("error", "warning", "info")


def summarise(
    record: SpecimenRecord,
    comparisons: Sequence[Comparison],
    groups: "Mapping[str, xr.Dataset]",
    flags: Sequence[Flag],
) -> dict[str, Any]:
    """Return the summary of a processed specimen."""
    points, reasons = points_of(groups.get("points"))
    if not (record.section and record.section.rebar):
        for side in filter(None, (*points.values(), *reasons.values())):
            side.pop("bar_yield", None)
    topics = {name: topic(group) for name, group in groups.items() if name not in _NOT_TOPICS}
    worst_first = sorted(dict.fromkeys(flags), key=lambda flag: _SEVERITIES.index(flag.severity))
    return _common(record, comparisons) | {
        "points": points,
        "reasons": reasons,
        "flags": [asdict(flag) for flag in worst_first],
        "topics": {name: found for name, found in topics.items() if found["kinds"]},
    }


def summarise_record(record: SpecimenRecord, comparisons: Sequence[Comparison]) -> dict[str, Any]:
    """Return the summary of a published or imported specimen, in the same form."""
    points = {
        name: {key: values.get(key) for key in POINT_KINDS}
        for name, values in record.points.items()
    }
    reported = {
        "values": {name: _plain(value) for name, (value, _) in record.results.items()},
        "rows": [],
        "kinds": {name: kind for name, (_, kind) in record.results.items()},
        "labels": {name: name.replace("_", " ") for name in record.results},
    }
    return _common(record, comparisons) | {
        "points": {"positive": points or None, "negative": None},
        "reasons": {},
        "flags": [],
        "topics": {"reported": reported} if record.results else {},
    }


def topic(group: "xr.Dataset") -> dict[str, Any]:
    """Return a group's scalars, and its variables along its ``table`` dimension as rows."""
    along = (group.attrs.get("table"),)
    variables = {str(name): group.variables[name] for name in (*group.coords, *group.data_vars)}
    scalars = {name: v for name, v in variables.items() if not v.dims}
    columns = {name: v for name, v in variables.items() if v.dims == along}
    cells = [[_plain(value) for value in v.values.tolist()] for v in columns.values()]
    listed = scalars | columns
    return {
        "values": {name: _plain(v.values.item()) for name, v in scalars.items()},
        "rows": [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)],
        "kinds": {name: v.attrs.get("quantity", "text") for name, v in listed.items()},
        "labels": {name: v.attrs.get("long_name", name) for name, v in listed.items()},
    }


def _common(record: SpecimenRecord, comparisons: Sequence[Comparison]) -> dict[str, Any]:
    row = {name: _plain(value) for name, value in specimen_row(record).items()}
    predictions = {}
    for comparison in comparisons:
        fields = dict(vars(comparison.prediction))
        name = fields.pop("name")
        predictions[name] = fields | {
            "value": _plain(fields["value"]),
            "in_range": bool(fields["in_range"]),
            "measured": _plain(comparison.measured),
            "ratio": _plain(comparison.ratio),
            "ray_ratio": _plain(comparison.ray_ratio),
            "basis": (comparison.ratio or comparison.ray_ratio)
            and basis_of(name, record.failure_mode, row["m_over_vd"]),
        }
    return {"row": row, "predictions": predictions}


def points_of(group: "xr.Dataset | None") -> tuple[dict[str, Any], dict[str, Any]]:
    points: dict[str, Any] = {"positive": None, "negative": None}
    reasons: dict[str, Any] = {}
    if group is None:
        return points, reasons
    cells = {
        name: group.variables[name].transpose("direction", "point").values.tolist()
        for name in (*POINT_KINDS, "reason", "by_eye")
        if name in group
    }
    for i, direction in enumerate(group["direction"].values.tolist()):
        if not group["tested"].values[i]:
            continue
        points[direction], reasons[direction] = {}, {}
        for j, name in enumerate(group["point"].values.tolist()):
            values = {
                key: _plain(cells[key][i][j]) if key in cells else None for key in POINT_KINDS
            }
            reached = any(value is not None for value in values.values())
            by_eye = {"by_eye": True} if cells["by_eye"][i][j] else {}
            points[direction][name] = values | by_eye if reached else None
            if cells["reason"][i][j]:
                reasons[direction][name] = cells["reason"][i][j]
    return points, reasons


def _plain(value: Any) -> Any:
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
