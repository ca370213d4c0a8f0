"""The reference of config keys, from the models that read the files.

A key's meaning is the docstring under its field, or its entry in the docstring of its class.
"""

import inspect
import json
from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from sphinx.pycode import ModuleAnalyzer

from pipeline.config.base import Settings, quantity, types_in
from pipeline.config.channel import Channel, StrainChannel
from pipeline.config.lab import Lab
from pipeline.config.procedure import Procedure
from pipeline.config.rig import RIGS
from pipeline.config.specimen import Specimen
from pipeline.units import KINDS
from tests.support.public import section

FILES = {"Specimen file": Specimen, "Procedure file": Procedure, "`lab.toml`": Lab}
SHARED = {StrainChannel: "a strain gauge", Channel: "a channel"}
"""These stand in many tables, so their keys are listed once."""
_PLAIN = {bool: "`true` or `false`", int: "a whole number", float: "a number", str: "text"}
_BAR = r"\|"
_EXTENDS = "| `extends` | text | | The {} whose settings this one starts from. |"


def _is_table(annotation: Any) -> bool:
    return inspect.isclass(annotation) and issubclass(annotation, Settings)


def _link(name: str) -> str:
    return f"[{name}](#{name.replace(' ', '-')})"


def _shared(model: type[Settings]) -> type[Settings] | None:
    return next((base for base in SHARED if issubclass(model, base)), None)


def _full_type(field: FieldInfo) -> Any:
    return Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation


def _value(annotation: Any) -> str:
    """What a user may write for a field of this type, in words."""
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        kind = next((mark.kind for mark in inner if isinstance(mark, quantity)), None)
        return f"a quantity of {kind.replace('_', ' ')}" if kind else _value(inner[0])
    if origin is Literal:
        return ", ".join(f"`{json.dumps(choice)}`" for choice in inner)
    if origin is tuple:
        return f"{'a list' if ... in inner else 'a pair'}, each {_value(inner[0])}"
    if origin is dict:
        return f"for each `NAME`, {_value(inner[1])}"
    if _is_table(annotation):
        base = _shared(annotation)
        return _link(SHARED[base]) if base else "a table"
    if inner:
        return " or ".join(dict.fromkeys(_value(t) for t in inner if t is not type(None)))
    return _PLAIN.get(annotation, _link("a channel"))  # What is left is a channel's own parts.


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default_factory or field.default in (None, (), ""):
        return ""
    marks = (part for part in types_in(_full_type(field)) if isinstance(part, quantity))
    base = next((KINDS[mark.kind].base for mark in marks), None)

    def typed(value: Any) -> Any:
        if isinstance(value, tuple):
            return [typed(each) for each in value]
        if base and isinstance(value, float):
            return f"{value:g} {'mm/mm' if base == '1' else base}"
        return value

    return f"`{json.dumps(typed(field.default))}`"


@cache
def _docstrings(module: str) -> dict[tuple[str, str], list[str]]:
    return ModuleAnalyzer.for_module(module).find_attr_docs()


def _meaning(model: type[Settings], key: str) -> str:
    """The docstring of a field. The roles of sensors are described by the rigs that have them."""
    for owner in model.__mro__:
        if issubclass(owner, Settings):
            lines = _docstrings(owner.__module__).get((owner.__name__, key), [])
            if text := " ".join(lines).strip() or section(owner.__doc__, "Parameters").get(key):
                return text.replace("``", "`")
    rigs_by_meaning: dict[str, list[str]] = {}
    for kind, rig in RIGS.items():
        for role in rig.roles.every:
            if role.name == key and model.__name__ in ("Channels", "Markers"):
                rigs_by_meaning.setdefault(role.meaning, []).append(f"`{kind}`")
    return " ".join(f"In {', '.join(rigs)}: {text}." for text, rigs in rigs_by_meaning.items())


def _own_keys(model: type[Settings]) -> list[str]:
    base = Channel if model is StrainChannel else _shared(model)
    listed_once = base.typed_keys() if base and model is not Channel else []
    return [key for key in model.typed_keys() if key not in listed_once]


def _tables(model: type[Settings], path: str = "") -> Iterator[tuple[str, type[Settings]]]:
    """The model and each one inside it that has keys of its own, with their paths in the file."""
    model.model_rebuild()
    if _own_keys(model):
        yield path, model
    for key in _own_keys(model):
        parts = list(types_in(model.model_fields[key].annotation))
        name = f"{path}.{key}".lstrip(".") + (".NAME" if dict in map(get_origin, parts) else "")
        for inner in parts:
            if _is_table(inner) and inner not in SHARED and inner is not model:
                yield from _tables(inner, name)


def _rows(model: type[Settings]) -> list[str]:
    rows = ["", "| Key | Value | Default | Meaning |", "|---|---|---|---|"]
    for key in sorted(_own_keys(model)) if model is Specimen else _own_keys(model):
        field = model.model_fields[key]
        cells = (f"`{key}`", _value(_full_type(field)), _default(field), _meaning(model, key))
        rows.append(f"| {' | '.join(cell.replace('|', _BAR) for cell in cells)} |")
    return rows


def _section(path: str, model: type[Settings]) -> list[str]:
    kinds = [f' with `kind = "{kind}"`' for kind, rig in RIGS.items() if rig is model]
    base = _shared(model)
    also = [f"It also takes the keys of {_link(SHARED[base])}."] if base else []
    return ["", f"### `{path}`{''.join(kinds)}", "", *also, *_rows(model)]


def markdown() -> str:
    """A heading and a table for each table of the three kinds of file."""
    lines = []
    for title, model in FILES.items():
        lines += ["", f"## {title}", *_rows(model)]
        if model is not Lab:  # The loader takes this key out before the model sees the file.
            lines.append(_EXTENDS.format("file" if model is Specimen else "procedure"))
        for path, inner in sorted(_tables(model), key=lambda pair: pair[0])[1:]:
            lines += _section(path, inner)
    lines += ["", "## A channel", *_rows(Channel), "", "## A strain gauge", ""]
    lines += [f"It also takes the keys of {_link('a channel')}.", *_rows(StrainChannel)]
    for path, inner in list(_tables(StrainChannel))[1:]:
        lines += _section(path, inner)
    return "\n".join([*lines, ""])
