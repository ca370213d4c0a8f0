"""The top of a specimen's page: the verdict, the headline figures and the properties."""

from typing import Any, NamedTuple

from pipeline.config.shapes import SHAPES, SIZE_KEYS, Circle
from pipeline.errors import counted
from pipeline.report.blocks import PageTable, cell, listing, ratio_cell
from pipeline.report.drawing import unit_text
from pipeline.report.markup import local_time
from pipeline.report.specimen_tables import Summary, is_lower_bound
from pipeline.store.names import headline_ratios, peak, rows_of, value_of, warnings_in
from pipeline.units import UnitSystem

_MOST_TILES = 7
_PROPERTIES = {
    **{
        key: (f"{key}, {symbol}", "length")
        for shape in SHAPES.values()
        for key, symbol in shape.keys.items()
    },
    "corner_radius": ("corner radius", "length"),
    "thickness": ("wall, t", "length"),
    "d_over_t": ("D/t", "ratio"),
    "fy": ("steel, fy", "stress"),
    "fc": ("fill, f′c", "stress"),
    "inner_diameter": ("inner tube, diameter", "length"),
    "inner_thickness": ("inner tube, wall", "length"),
    "inner_fy": ("inner tube, fy", "stress"),
    "rebar_area": ("bars, total area", "area"),
    "rebar_fy": ("bars, fy", "stress"),
    "shear_span": ("shear span or height", "length"),
    "a_over_d": ("a/D", "ratio"),
    "l_over_d": ("L/D", "ratio"),
    "eccentricity": ("eccentricity", "length"),
    "axial_load": ("axial load", "force"),
    "axial_load_ratio": ("P/P0", "ratio"),
}
_OTHER_HEADLINES = (
    ("Frequency", "hammer", "frequency"),
    ("Damping", "hammer", "damping"),
    ("Pin velocity", "pins", "mean_velocity"),
    ("Dent", "impulse", "dent"),
    ("Coupons, fy", "coupons", "fy"),
    ("Coupons, fu", "coupons", "fu"),
)
_AUDIT = {
    "passed": "Checked",
    "warning": "Checked, with a warning",
    "agreed": "Agreed with a second sensor",
    "no second sensor": "No second sensor, so a wrong calibration or start would not show",
}


class Banner(NamedTuple):
    tone: str
    headline: str
    detail: str


class Advice(NamedTuple):
    severity: str
    messages: list[str]
    remedy: str


class Tile(NamedTuple):
    label: str
    value: str
    unit: str = ""
    under: str = ""


def verdict(summary: Summary, failure: dict[str, Any] | None) -> Banner:
    if failure and not failure.get("counts"):
        detail = "Its files have changed since this revision was made. Run 'cftlab process'."
        if "time" in failure:
            detail = (
                f"The run of {local_time(failure['time'])} failed, so this page shows the revision "
                "before it. Fix the fault below, then run 'cftlab process'."
            )
        return Banner("error", "Do not use these results: they are stale", detail)
    warnings = warnings_in(summary)
    if errors := [flag for flag in warnings if flag["severity"] == "error"]:
        return Banner(
            "error",
            "Do not trust these results as they stand",
            f"The checks found {counted(len(errors), 'error')} in what the main results rest on.",
        )
    if warnings:
        return Banner(
            "warning",
            f"Look at {counted(len(warnings), 'warning')} before using these results",
            "The run finished. Each warning says what was seen and what to do.",
        )
    return Banner("good", "No check raised a warning", "That covers only what was checked.")


def audit_summary(summary: Summary) -> list[tuple[str, str]]:
    """Return what the audit checked, what agreed with a second sensor, and what had none."""
    told: dict[str, list[str]] = {title: [] for title in _AUDIT.values()}
    for row in rows_of(summary, "audit"):
        detail = f" ({row['detail']})" if row["detail"] else ""
        told[_AUDIT[row["outcome"]]].append(row["subject"] + detail)
    return [(title, "; ".join(subjects)) for title, subjects in told.items() if subjects]


def advice(summary: Summary) -> list[Advice]:
    """Warnings that share a remedy go together, so that twenty alike do not bury an odd one."""
    alike: dict[tuple[str, str, str], list[str]] = {}
    for flag in warnings_in(summary):
        alike.setdefault((flag["severity"], flag["code"], flag["remedy"]), []).append(
            flag["message"]
        )
    return [Advice(severity, messages, remedy) for (severity, _, remedy), messages in alike.items()]


def tiles(summary: Summary, units: UnitSystem) -> list[Tile]:
    def tile(label: str, value: float | None, kind: str, under: str = "") -> list[Tile]:
        text = cell(value, kind, units).text
        return [] if value is None else [Tile(label, text, unit_text(kind, units), under)]

    top = peak(summary)
    found = tile("Peak shear", peak(summary, "peak_shear").get("shear"), "force")
    found += tile("Peak axial load", summary["row"].get("peak_axial_force"), "force")
    found += tile("Peak moment", top.get("moment"), "moment")
    found += tile("Drift at peak", top.get("drift"), "percent") or tile(
        "Displacement at peak", top.get("displacement"), "length"
    )
    for name, ratio in headline_ratios(summary).items():
        text = ratio_cell(ratio, is_lower_bound(summary, name)).text
        caveat = "" if summary["predictions"][name]["in_range"] else ", out of range"
        found.append(Tile("Test / predicted", text, under=name + caveat))
    whole = sum(cycle["complete"] for cycle in rows_of(summary, "cycles"))
    cycles = counted(whole, "cycle") if summary["row"]["loading"] == "cyclic" else ""
    found += tile("Energy", value_of(summary, "energy", "total"), "energy", cycles)
    if mode := summary["row"]["failure_mode"] or value_of(summary, "failure_mode", "by_criteria"):
        found.append(Tile("Failure mode", "", mode))
    for label, topic, name in _OTHER_HEADLINES:
        if (value := value_of(summary, topic, name)) is not None:
            found += tile(label, value, summary["topics"][topic]["kinds"][name])
    return found[:_MOST_TILES]


def properties(summary: Summary, units: UnitSystem) -> PageTable:
    row = summary["row"]
    shape = SHAPES.get(row.get("shape"), Circle)
    # A row has a depth and a width whatever its shape.
    row = row | dict.fromkeys(set(SIZE_KEYS) - {*shape.keys, *shape.optional_keys})
    entries = [(label, row.get(key) or None, kind) for key, (label, kind) in _PROPERTIES.items()]
    return listing("", entries, units)
