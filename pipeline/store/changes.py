"""What differs between two revisions: the settings, and the values that moved."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pipeline.store.names import point_kinds, row_names
from pipeline.units import UnitSystem, display_unit, to_display

CODE_CHANGED = "the processing code changed"
# Differences this small are the order of floating-point sums, not results.
_SAME = 1e-9
_HEADLINE_POINTS = ("yield", "proportional", "ultimate", "failure")


@dataclass(frozen=True)
class Change:
    name: str
    kind: str
    before: float | str | None
    after: float | str | None
    headline: bool

    @property
    def percent(self) -> float | None:
        """How much the magnitude grew."""
        if isinstance(self.before, float | int) and isinstance(self.after, float | int):
            return 100 * (self.after / self.before - 1) if self.before else None
        return None

    def shown(self, units: UnitSystem) -> dict[str, Any]:
        def show(value: Any) -> Any:
            return value if self.kind == "text" else to_display(value, self.kind, units)

        unit = "" if self.kind == "text" else display_unit(self.kind, units)
        return {
            "name": self.name,
            "unit": "" if unit == "1" else unit,
            "before": show(self.before),
            "after": show(self.after),
            "percent": self.percent,
        }


def changed_values(before: dict[str, Any], after: dict[str, Any]) -> list[Change]:
    """Return what moved between two summaries: the failure mode, then ratios, points and
    the rest.
    """
    old, new = ({found[0]: found[1:] for found in _values(s)} for s in (before, after))
    changes = []
    for name, (_, kind, headline) in (new | old | new).items():
        was, now = (values.get(name, (None,))[0] for values in (old, new))
        if not _same(was, now):
            changes.append(Change(name, kind, was, now, headline))
    return sorted(changes, key=lambda change: not change.headline)


def changed_inputs(
    before: dict[str, Any], after: dict[str, Any], procedures: tuple[str, str] = ("", "")
) -> list[str]:
    """Say why two sets of inputs differ, with a line for each setting or file.

    The names of their ``procedures`` are no part of them, but explain the settings that are.
    """
    reasons = []
    was, now = procedures
    if was != now and before["specimen"]["procedure"] == after["specimen"]["procedure"]:
        reasons.append(f'the procedure changed from "{was}" to "{now}" (--procedure)')
    compared = {
        "specimen file": (before["specimen"], after["specimen"]),
        "procedure": _in_play_in_both(before["procedure"], after["procedure"]),
    }
    for label, sides in compared.items():
        reasons += [f"{label}: {change}" for change in changed_settings(*sides)]
    old, new = raw_files(before), raw_files(after)
    for name in new | old:
        if old.get(name) != new.get(name):
            what = (
                "is new" if name not in old else "changed" if name in new else "is no longer read"
            )
            reasons.append(f"raw file {name} {what}")
    if before.get("same_logs") != (same := after.get("same_logs")):
        other = (same or before["same_logs"])["specimen"]
        reasons.append(f"it {'now' if same else 'no longer'} has the same logs as {other}")
    if before["code"] != after["code"]:
        reasons.append(CODE_CHANGED)
    return reasons


def changed_settings(before: dict[str, Any], after: dict[str, Any]) -> list[str]:
    old, new = dict(_flat(before)), dict(_flat(after))
    return [
        f"{key} changed from {_typed(old.get(key))} to {_typed(new.get(key))}"
        for key in new | old
        if old.get(key) != new.get(key)
    ]


def raw_files(inputs: dict[str, Any]) -> dict[str, str]:
    """Return the hash of each file that a revision was made from, by its name under
    ``raw/<id>/``.
    """
    return {part["file"]: part["sha256"] for parts in inputs["raw"].values() for part in parts}


def _in_play_in_both(old: Any, new: Any) -> tuple[Any, Any]:
    """A setting comes into play, or goes out of it, by a change reported in its own right."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return old, new
    pairs = {key: _in_play_in_both(old[key], new[key]) for key in new if key in old}
    return {key: pair[0] for key, pair in pairs.items()}, {
        key: pair[1] for key, pair in pairs.items()
    }


def _values(summary: dict[str, Any]) -> Iterator[tuple[str, Any, str, bool]]:
    yield "failure_mode", summary["row"].get("failure_mode") or None, "text", True
    for name, prediction in summary["predictions"].items():
        yield f"predictions.{name}.ratio", prediction["ratio"], "ratio", True
        yield f"predictions.{name}.value", prediction["value"], prediction["kind"], False
    for direction, points in summary["points"].items():
        for point, values in (points or {}).items():
            for key, kind in point_kinds(summary).items():
                leading = ("moment", "drift") if values and values["moment"] else ()
                load = "force" if "axial" in summary["topics"] else "shear"
                headline = point in _HEADLINE_POINTS and key in (leading or (load, "displacement"))
                value = (values or {}).get(key)
                if value is not None:
                    yield f"points.{direction}.{point}.{key}", value, kind, headline
    for name, topic in summary["topics"].items():
        for key, value in topic["values"].items():
            yield f"{name}.{key}", value, topic["kinds"][key], name == "energy"
        for label, row in zip(row_names(topic), topic["rows"], strict=True):
            for key, value in row.items():
                yield f"{name}[{label}].{key}", value, topic["kinds"][key], False


def _same(before: Any, after: Any) -> bool:
    if isinstance(before, float | int) and isinstance(after, float | int):
        return math.isclose(before, after, rel_tol=_SAME, abs_tol=1e-12)
    return bool(before == after)


def _flat(node: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(node, dict):
        for key, child in node.items():
            yield from _flat(child, f"{prefix}.{key}" if prefix else key)
    elif isinstance(node, list) and any(isinstance(item, dict) for item in node):
        for number, child in enumerate(node, 1):
            yield from _flat(child, f"{prefix}[{number}]")
    elif node not in (None, [], ""):
        yield prefix.replace("pending_section", "section"), node


def _typed(value: Any) -> str:
    if isinstance(value, list):
        return _typed(value[0]) if len(value) == 1 else f"[{', '.join(map(_typed, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return "nothing" if value is None else f'"{value}"' if isinstance(value, str) else str(value)
