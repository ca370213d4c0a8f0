"""The changes that a person makes after a look at the record. Times are master times in s."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from pipeline.config.accept import Accepted
from pipeline.config.explain import Key
from pipeline.config.load import specimen_of
from pipeline.config.specimen import Specimen
from pipeline.editing.editor import Edit
from pipeline.editing.specimen_text import SpecimenText
from pipeline.errors import InputError, did_you_mean
from pipeline.quality.channels.edits import role_name
from pipeline.units import KINDS

_LISTS = ("exclude", "set_point")


def exclude(subject: dict[str, str], start: float | None, end: float | None, reason: str) -> Edit:
    """``subject`` names a ``channel``, ``marker`` or ``log``. An empty one is all readings."""
    table = subject | _span(start, end) | {"reason": _reason(reason)}
    return Edit(
        _described("exclude", table),
        lambda text: text.set(("exclude", len(text.items("exclude"))), table),
    )


def trim(start: float | None, end: float | None, reason: str) -> Edit:
    """Keep only this part of the record, in place of any earlier trim."""
    table = _span(start, end) | {"reason": _reason(reason)}
    return Edit(_described("trim", table), lambda text: text.set(("trim",), table))


def set_point(point: str, direction: str, time: float, reason: str) -> Edit:
    """Place a key point by eye, in place of any earlier choice for it."""
    table = {"point": point, "direction": direction, "time": _seconds(time)}
    table["reason"] = _reason(reason)

    def apply(text: SpecimenText) -> SpecimenText:
        places = [(p.point, p.direction) for p in specimen_of(text.document).set_point]
        return text.set(
            ("set_point", [*places, (point, direction)].index((point, direction))), table
        )

    return Edit(_described("set_point", table), apply)


def zero_logs(logs: Sequence[str], start: float, end: float, reason: str) -> Edit:
    """Read the zeros of these logs' channels and markers between two times."""
    keys: list[Key] = [("logs", log) for log in logs]
    return _zero(keys, f"log {' and '.join(logs)}", [_seconds(start), _seconds(end)], reason)


def zero_channel(text: SpecimenText, role: str, reading: str | bool, reason: str) -> Edit:
    """``reading`` is the channel's reading at no load, with its unit, or False for no zero."""
    keys = {role_name(key): key for key in specimen_of(text.document).all_channels()}
    if role not in keys:
        raise InputError(f"there is no channel {role!r}", remedy=did_you_mean(role, keys))
    return _zero([keys[role]], f"channel {role}", reading, reason)


def level_between(channel: xr.DataArray, start: float, end: float) -> str:
    """Return the median of a variable of the group ``channels`` before it was zeroed, with its
    unit.
    """
    time = channel[channel.dims[0]].values
    values = channel.values[(time >= start) & (time <= end)]
    if not np.isfinite(values).any():
        raise InputError(
            f"{channel.attrs['column']!r} has no reading from {start:g} s to {end:g} s",
            remedy="Choose a stretch in which it is read and the load is off",
        )
    unit = KINDS[channel.attrs["quantity"]].base
    return f"{np.nanmedian(values) + channel.attrs['zero']:.8g} {'mm/mm' if unit == '1' else unit}"


def accept(code: str, reason: str) -> Edit:
    """Record that an alarm was looked into, and is no slip."""
    if code not in Accepted.model_fields:
        raise InputError(f"{code!r} cannot be accepted", remedy="Mend its cause")
    reason = _reason(reason)
    return Edit(f"Accept {code}: {reason}", lambda text: text.set(("accept", code), reason))


def mends_in(text: SpecimenText) -> dict[str, Edit]:
    """Return each decision that the file holds, in words, with the edit that takes it out."""
    found: dict[str, Edit] = {}

    def add(words: str, apply: Any) -> None:
        found[words] = Edit(f"Remove “{words}”", apply)

    for name in _LISTS:
        for table in text.items(name):
            add(_described(name, table), lambda t, n=name, item=table: _without(t, n, item))
    if table := text.get("trim"):
        add(_described("trim", table), lambda t: t.set(("trim",), None))
    for key, table in _tables(text.data, ()):
        if "zero" in table:
            name = f"log {key[1]}" if key[0] == "logs" else f"channel {role_name(key)}"
            words = _zero_in_words(name, table["zero"], table.get("zero_reason", ""))
            add(words, lambda t, k=key: t.set((*k, "zero"), None).set((*k, "zero_reason"), None))
    for code in Accepted.model_fields:
        if reason := text.get("accept", code):
            add(f"Accept {code}: {reason}", lambda t, c=code: t.set(("accept", c), None))
    return found


def _without(text: SpecimenText, name: str, table: Any) -> SpecimenText:
    """Remove an entry by its content, so that it is the same one in a file edited meanwhile."""
    items = text.items(name)
    if table not in items:
        return text
    if items == [table] and any(name in tables for _, tables in text.document.layers[1:]):
        return text.set((name, 0), None).set((name,), [])
    return text.set((name, items.index(table)), None)


def _tables(node: Any, key: Key) -> list[tuple[Key, dict[str, Any]]]:
    children: Any = enumerate(node) if isinstance(node, list) else ()
    if isinstance(node, dict):
        children = node.items()
    inner = [found for name, child in children for found in _tables(child, (*key, name))]
    is_table = isinstance(node, dict) and key[1:] and key[0] in Specimen.model_fields
    return [(key, node), *inner] if is_table else inner


def _zero(keys: Sequence[Key], name: str, zero: Any, reason: str) -> Edit:
    reason = _reason(reason)

    def apply(text: SpecimenText) -> SpecimenText:
        for key in keys:
            text = text.set((*key, "zero"), zero).set((*key, "zero_reason"), reason)
        return text

    return Edit(_zero_in_words(name, zero, reason), apply)


def _zero_in_words(name: str, zero: Any, reason: str) -> str:
    if isinstance(zero, list):
        words = f"Zero {name} from {' to '.join(map(str, zero))}"
    elif isinstance(zero, bool):
        words = f"Zero {name}" if zero else f"Leave {name} as logged"
    else:
        words = f"Zero {name} at {zero}"
    return f"{words}: {reason}" if reason else words


def _described(name: str, table: Any) -> str:
    table = table if isinstance(table, dict) else {}
    ends = (("from", "start"), ("to", "end"), ("at", "time"))
    when = "".join(f" {word} {table[key]}" for word, key in ends if key in table)
    subject = next((f"{k} {table[k]}" for k in ("channel", "marker", "log") if k in table), None)
    what = {
        "exclude": f"Exclude {subject or 'all readings'}",
        "trim": "Keep only the record",
        "set_point": f"Set the {table.get('direction', 'positive')} {table.get('point')} point",
    }
    return f"{what[name]}{when}: {table.get('reason', '')}"


def _span(start: float | None, end: float | None) -> dict[str, str]:
    return {key: _seconds(t) for key, t in (("start", start), ("end", end)) if t is not None}


def _seconds(time: float) -> str:
    """Write every figure of a time, as a clock may count from 1970 and step by milliseconds."""
    return f"{time!r}".removesuffix(".0") + " s"


def _reason(text: str) -> str:
    if not text.strip():
        raise InputError("there is no reason", remedy="Say why, for those who read the results")
    return text.strip()
