"""Gathers many specimens into one dataset."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pipeline.analysis import backbone
from pipeline.errors import InputError
from pipeline.results import Array, described
from pipeline.store.names import POINT_KINDS

_AXIS_POINTS = 401
_CURVES = {"shear": "force", "moment": "moment"}


def along_specimen(
    specimens: pd.DataFrame, points: pd.DataFrame, predictions: pd.DataFrame, kinds: dict[str, str]
) -> xr.Dataset:
    names = specimens["specimen"].to_numpy(dtype=object)
    dataset = xr.Dataset(coords={"specimen": ("specimen", names, described("text", "specimen"))})
    for name in specimens.columns.drop("specimen"):
        column, label = specimens[name], name.replace("_", " ")
        if pd.api.types.is_numeric_dtype(column):
            values, kind = column.to_numpy(), kinds.get(name, "ratio")
        else:
            values, kind = column.fillna("").astype(str).to_numpy(dtype=object), "text"
        dataset[name] = ("specimen", values, described(kind, label))
    reached = _cube(points, ["direction", "point"], list(POINT_KINDS), names)
    for name, kind in POINT_KINDS.items():
        dataset[name] = reached[name].assign_attrs(described(kind, f"{name} at the key point"))
    predicted = _cube(predictions, ["prediction"], ["value", "ratio"], names)
    dataset["ratio"] = predicted["ratio"].assign_attrs(described("ratio", "test / predicted"))
    for name, kind in dict(
        zip(predictions["prediction"], predictions["kind"], strict=True)
    ).items():
        value = predicted["value"].sel(prediction=name, drop=True)
        dataset[name] = value.assign_attrs(described(kind, f"predicted by {name}"))
    return dataset


def _cube(frame: pd.DataFrame, dims: list[str], columns: list[str], names: Any) -> xr.Dataset:
    cube = frame.set_index(["specimen", *dims])[columns].astype(float).to_xarray()
    labels = {d: (d, cube[d].to_numpy().astype(object), described("text", d)) for d in dims}
    return cube.reindex(specimen=names).drop_vars("specimen").assign_coords(labels)


def reference_tree(specimen: str, summary: dict[str, Any]) -> xr.DataTree:
    """Return a published or imported specimen, laid out as a revision is. It has no curves."""

    def scalar(value: Any, kind: str, label: str, **more: Any) -> tuple[Any, ...]:
        return (), np.nan if value is None else value, described(kind, label) | more

    predictions, points = summary["predictions"], summary["points"]["positive"] or {}
    models = xr.Dataset(coords={"prediction": list(predictions)})
    ratios = np.array([p["ratio"] for p in predictions.values()], dtype=float)
    models["ratio"] = ("prediction", ratios, described("ratio", "test / predicted"))
    for name, p in predictions.items():
        attrs = {k: p[k] for k in ("source", "equation", "validity", "note", "measured") if p[k]}
        label = f"predicted by {name}"
        models[name] = scalar(p["value"], p["kind"], label, in_range=int(p["in_range"]), **attrs)
    reached = xr.Dataset(coords={"direction": ["positive"], "point": list(points)})
    for name, kind in POINT_KINDS.items():
        values = np.array([[point[name] for point in points.values()]], dtype=float)
        reached[name] = (("direction", "point"), values, described(kind, name))
    groups = {
        name: xr.Dataset(
            {k: scalar(v, t["kinds"][k], t["labels"][k]) for k, v in t["values"].items()}
        )
        for name, t in summary["topics"].items()
    }
    about = {key: summary["row"][key] for key in ("origin", "programme")}
    root = xr.Dataset(attrs={"specimen": specimen, **about})
    return xr.DataTree.from_dict({"/": root, "points": reached, "predictions": models, **groups})


def signed_backbone(specimen: str, tree: xr.DataTree, kind: str) -> dict[str, Array]:
    """Return both directions as one curve through the origin, in order of drift."""
    if "response" not in tree:
        raise InputError(f"{specimen} has no response curve", remedy="Leave it out")
    if "shear" not in tree["response"]:
        raise InputError(f"{specimen} was tested in compression", remedy="Leave it out")
    if "drift" not in tree["response"]:
        raise InputError(f"{specimen} has no drift", remedy="Give its [rig] a height")
    stored = tree["backbones"].to_dataset()
    sides = [backbone(stored, direction, kind) for direction in ("negative", "positive")]
    curve = {n: np.concatenate([side[n].values for side in sides]) for n in ("drift", *_CURVES)}
    order = np.argsort(curve["drift"], kind="stable")
    return {name: values[order] for name, values in curve.items()}


def on_common_drift(curves: Mapping[str, dict[str, Array]], drift: Array | None) -> xr.Dataset:
    if drift is None:
        reached = np.concatenate([[0.0], *(curve["drift"] for curve in curves.values())])
        drift = np.union1d(np.linspace(reached.min(), reached.max(), _AXIS_POINTS), [0.0])

    def sampled(name: str) -> Array:
        rows = [np.interp(drift, c["drift"], c[name], np.nan, np.nan) for c in curves.values()]
        return np.reshape(rows, (len(curves), len(drift)))

    return xr.Dataset(
        {
            name: (("specimen", "drift"), sampled(name), described(kind, f"backbone {name}"))
            for name, kind in _CURVES.items()
        },
        coords={
            "specimen": ("specimen", list(curves), described("text", "specimen")),
            "drift": ("drift", drift, described("percent", "drift")),
        },
    )
