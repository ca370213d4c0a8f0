"""A form's field for any key of a specimen file, made from the model that reads the key."""

import re
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin

from pipeline.config.base import Settings, quantity, types_in
from pipeline.config.explain import Key, dotted
from pipeline.config.shapes import SHAPES
from pipeline.config.specimen import Specimen
from pipeline.drafting.draft import is_unknown
from pipeline.editing.specimen_text import SpecimenText
from pipeline.errors import InputError
from pipeline.units import KINDS, UnitSystem, display_unit

Control = Literal["quantity", "number", "name", "text", "list", "choice", "switch"]
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?")
_AMOUNT = re.compile(r"(\?|[+\-−]?[\d.,][\d.,/ -]*(?:[eE][+-]?\d+)?)\s*(.*)", re.DOTALL)
_MORE_UNITS = {
    "length": ("ft", "m"),
    "stress": ("psi", "GPa"),
    "force": ("lbf", "N"),
    "time": ("min",),
    "ratio": ("ppm",),
}


@dataclass(frozen=True)
class Field:
    key: Key
    control: Control
    needed: bool
    typed: str
    """Its value as a person would type it, without the ``unit``."""
    unit: str = ""
    options: tuple[str, ...] = ()
    """The units of a quantity, or the words of a choice."""

    @property
    def place(self) -> str:
        return dotted(self.key)

    def value_of(self, typed: str, unit: str = "") -> Any:
        """Return what goes in the file.

        Nonsense goes in as text, so that the model can explain it.
        """
        if self.control == "switch":
            return typed == "true"
        if not (typed := typed if self.control == "choice" else typed.strip()):
            return f"? {unit}".strip() if self.needed else None
        if self.control == "quantity":
            amount = _AMOUNT.fullmatch(typed)
            return f"{typed} {unit}" if amount and not amount[2] else typed
        if self.control == "list":
            items = [item.strip() for item in typed.split(";") if item.strip()]
            return items[0] if len(items) == 1 else items
        if self.control in ("number", "name") and re.fullmatch(r"-?[0-9]{1,15}", typed):
            return int(typed)
        return float(typed) if self.control == "number" and _NUMBER.fullmatch(typed) else typed


def model_at(text: SpecimenText, key: Key) -> type[Settings]:
    """Return the model of the table at ``key``."""
    model: type[Settings] | None = Specimen
    parts = (part for part in key if isinstance(part, str))
    for name in parts:
        if model is None or name not in model.typed_keys():
            raise InputError("there is no such key", place=dotted(key), remedy="Reload the page")
        annotation = model.model_fields[name].annotation
        if get_origin(annotation) is dict:
            next(parts, None)  # The next part is a name of the user's.
        inner = (t for t in types_in(annotation) if isinstance(t, type) and issubclass(t, Settings))
        # The parts of a sum are channels of its own kind.
        model = text.rig if name == "rig" else next(inner, model)
    if model is None:
        raise InputError("this table is missing", place="rig", remedy="Choose a rig first")
    return model


def is_table(model: type[Settings], name: str) -> bool:
    found = types_in(model.model_fields[name].annotation)
    return any(isinstance(t, type) and issubclass(t, Settings) for t in found)


def field_at(text: SpecimenText, key: Key, units: UnitSystem) -> Field:
    model, name = model_at(text, key[:-1]), str(key[-1])
    if name not in model.typed_keys() or is_table(model, name):
        raise InputError("there is no such field", place=dotted(key), remedy="Reload the page")
    info, value = model.model_fields[name], text.get(*key)
    found = [*types_in(info.annotation), *info.metadata]
    # A table that is not there needs nothing, unless the rig cannot do without it.
    applies = bool(text.table(*key[:-1])) or key[:-1] == ("rig",)
    needed = applies and (info.is_required() or name in _needed_by_owner(text, key[:-1]))
    typed = "; ".join(map(str, text.items(*key)))
    if marker := next((t for t in found if isinstance(t, quantity)), None):
        shown = (
            display_unit(marker.kind, units),
            KINDS[marker.kind].us[0],
            KINDS[marker.kind].si[0],
        )
        options = [unit for unit in (*shown, *_MORE_UNITS.get(marker.kind, ())) if unit != "1"]
        amount = _AMOUNT.fullmatch(typed)
        typed, unit = (amount[1].strip(), amount[2]) if amount and amount[2] else (typed, "")
        listed = tuple(dict.fromkeys(filter(None, (*options, unit))))
        return Field(key, "quantity", needed, typed * (typed != "?"), unit or listed[0], listed)
    typed = "" if is_unknown(typed) else typed
    if words := [str(word) for t in found if get_origin(t) is Literal for word in get_args(t)]:
        typed = next((w for w in words if w.casefold() == typed.casefold()), typed)
        typed = typed or (info.default if isinstance(info.default, str) else "")
        blank = [] if isinstance(info.default, str) else [""]
        return Field(
            key, "choice", needed, typed, options=tuple(dict.fromkeys([*blank, *words, typed]))
        )
    if bool in found:
        return Field(key, "switch", False, "true" if value is True else "")
    if any(get_origin(t) is tuple for t in found):
        return Field(key, "list", needed, typed)
    if str in found:
        return Field(key, "name" if int in found else "text", needed, typed)
    return Field(key, "number", needed, typed)


def shape_of(text: SpecimenText, table: Key) -> str:
    """Return the name of a tube's shape, or the default if it names none that is known."""
    named = str(text.get(*table, "shape")).casefold()
    return named if named in SHAPES else str(model_at(text, table).model_fields["shape"].default)


def _needed_by_owner(text: SpecimenText, table: Key) -> list[str]:
    """Return the keys that a rig or a shape asks for, though their model has a default."""
    if table == ("rig",) and text.rig:
        return [each.key for each in text.rig.dimensions if each.needed]
    if "shape" in model_at(text, table).model_fields:
        return list(SHAPES[shape_of(text, table)].keys)
    return []
