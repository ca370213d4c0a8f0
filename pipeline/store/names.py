"""The names in a summary that several of its readers need, and small questions about one."""

from typing import Any

POINT_KINDS = {
    "time": "time",
    "force": "force",
    "shear": "force",
    "moment": "moment",
    "displacement": "length",
    "drift": "percent",
}
HEADLINE_MODELS = (
    ("eccentric.cfdst", "eccentric.psdm"),
    ("moment.cfdst", "moment.psdm"),
    ("shear.wsdot-2012", "shear.cfdst", "shear.aisc-2022"),
    ("axial.squash",),
    ("axial.aisc-2022",),
    ("bond.aisc-2022",),
)
NO_TIME = "no_time"
"""The code of the flag which says that times are numbers of samples."""


def point_kinds(summary: dict[str, Any]) -> dict[str, str]:
    untimed = any(flag["code"] == NO_TIME for flag in summary["flags"])
    return POINT_KINDS | {"time": "sample"} if untimed else POINT_KINDS


def peak(summary: dict[str, Any], point: str = "ultimate") -> dict[str, Any]:
    """Return the point in the stronger direction, or an empty dict."""
    found = [side[point] for side in summary["points"].values() if side and side.get(point)]
    key = "moment" if point == "ultimate" and all(p["moment"] for p in found) else "shear"
    return max(found, key=lambda values: abs(values[key] or 0), default={})


def value_of(summary: dict[str, Any], topic: str, name: str) -> Any:
    return summary["topics"].get(topic, {}).get("values", {}).get(name)


def rows_of(summary: dict[str, Any], topic: str) -> list[dict[str, Any]]:
    return list(summary["topics"].get(topic, {}).get("rows", []))


def row_names(topic: dict[str, Any]) -> list[str]:
    """Return a distinct name for each row of a topic: its leading words, else its number."""
    rows = topic["rows"]
    keys = [key for key in (rows[0] if rows else ()) if isinstance(rows[0][key], str)]
    for count in range(1, min(len(keys), 2) + 1):
        names = [" ".join(str(row[key]) for key in keys[:count]) for row in rows]
        if len(set(names)) == len(names) and all(name.strip() for name in names):
            return names
    return [str(number) for number in range(1, len(rows) + 1)]


def warnings_in(summary: dict[str, Any]) -> list[dict[str, Any]]:
    return [flag for flag in summary["flags"] if flag["severity"] != "info"]


def headline_ratios(summary: dict[str, Any]) -> dict[str, float]:
    """Return Test/predicted for the models that normalise the specimen's curves."""
    found = summary["predictions"]
    # Of each line, the first that the section has.
    names = [next((name for name in line if name in found), "") for line in HEADLINE_MODELS]
    ratios = {name: found.get(name, {}).get("ratio") for name in names}
    return dict([(name, ratio) for name, ratio in ratios.items() if ratio is not None][:2])
