"""Describes the interface of whichever cftlab is imported, as plain data.

Run as a script in a checkout of a release, it prints the list that later versions must keep to:
``PYTHONPATH=. python path/to/interface.py > 0.1.0.json``. A release's list is never drawn again.
"""

import dataclasses
import importlib
import inspect
import json
import pkgutil
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd
import typer
import xarray as xr
from pydantic import BaseModel

EQUATIONS = re.compile(r"pipeline\.models\.(aisc|bdm|blast|embedment|fouche|maki|roeder)\.[a-z]")
NAMED_IN_PROSE = (
    "pipeline.report.comparison_figures:plot_interaction",
    "pipeline.report.comparison_figures:plot_ratios",
    "pipeline.ingest.formats:FORMATS",
)
_PLAIN = (type(None), bool, int, float, str)


def find(address):
    """The object at an address such as ``pipeline.models:predict``."""
    module, _, name = address.partition(":")
    module = importlib.import_module(module)
    return getattr(module, name)


def parameters(function):
    """Each parameter as it would be typed, with ``...`` for a default that is no plain value."""
    listed = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.default is not parameter.empty and not isinstance(parameter.default, _PLAIN):
            parameter = parameter.replace(default=...)
        starred = any(text.startswith("*") for text in listed)
        if parameter.kind is parameter.KEYWORD_ONLY and not starred:
            listed.append("*")
        listed.append(str(parameter.replace(annotation=parameter.empty)).replace("Ellipsis", "..."))
    return listed


def fields(cls):
    if issubclass(cls, BaseModel):
        return list(cls.model_fields)
    if dataclasses.is_dataclass(cls):
        return [field.name for field in dataclasses.fields(cls)]
    return list(getattr(cls, "_fields", ()))


def members(cls):
    """The public methods and properties that a class has from this project's own classes."""
    own = (base for base in reversed(cls.__mro__) if _is_ours(base))
    return {
        name: getattr(cls, name)
        for base in own
        for name, member in vars(base).items()
        if not name.startswith(("_", "model_")) and name not in fields(cls)
        if inspect.isroutine(member) or isinstance(member, property)
    }


def describe(thing):
    thing = getattr(thing, "fn", thing)  # A flow of Prefect's wraps its function.
    if inspect.isclass(thing):
        found = {"fields": fields(thing)}
        if not issubclass(thing, BaseModel):
            with suppress(ValueError):  # A plain exception has no signature.
                found["parameters"] = parameters(thing)
        return found | {"members": {name: describe(m) for name, m in members(thing).items()}}
    return {"parameters": parameters(thing)} if _is_function(thing) else {}


def commands():
    """Each command's arguments in order, and its flags with their defaults."""
    from flows.cli import app

    group = typer.main.get_command(app)
    return {
        name: {
            "arguments": [
                p.name + ("" if p.required else "?")
                for p in command.params
                if p.param_type_name == "argument"
            ],
            "flags": {
                flag: p.default if isinstance(p.default, _PLAIN) else None
                for p in command.params
                if p.param_type_name == "option"
                for flag in (*p.opts, *p.secondary_opts)
            },
            "required flags": [
                p.opts[0] for p in command.params if p.param_type_name == "option" and p.required
            ],
        }
        for name, command in {"cftlab": group, **group.commands}.items()
    }


def config_keys():
    """Every key of the three kinds of file, dotted, and every word that a key may be set to."""
    files = ("specimen:Specimen", "procedure:Procedure", "lab:Lab")
    return {
        file.partition(":")[0]: sorted(set(_keys(find(f"pipeline.config.{file}"), "", ())))
        for file in files
    }


def _keys(model, prefix, within):
    if "kind" in model.model_fields and prefix == "rig.":
        prefix = f"rig({get_args(model.model_fields['kind'].annotation)[0]})."
    model.model_rebuild()
    for name in model.typed_keys():
        yield prefix + name
        for inner in _types_in(model.model_fields[name].annotation):
            if get_origin(inner) is Literal:
                yield from (f"{prefix}{name}={choice}" for choice in get_args(inner))
            elif inspect.isclass(inner) and issubclass(inner, BaseModel) and inner not in within:
                yield from _keys(inner, f"{prefix}{name}.", (*within, inner))


def _types_in(annotation):
    yield annotation
    for inner in annotation if isinstance(annotation, list) else get_args(annotation):
        yield from _types_in(inner)


def _is_function(thing):
    return inspect.isroutine(thing) and callable(thing)  # A cached property passes the first test.


def _is_ours(thing):
    return getattr(thing, "__module__", "").startswith(("pipeline", "flows"))


def classes_used_by(thing):
    if inspect.isclass(thing):
        for member in members(thing).values():
            yield from classes_used_by(getattr(member, "fget", member))
    elif not _is_function(thing):
        return
    with suppress(NameError, TypeError):  # Some annotations mean something only to mypy.
        for hint in get_type_hints(thing, localns={"np": np, "pd": pd, "xr": xr}).values():
            yield from (t for t in _types_in(hint) if inspect.isclass(t) and _is_ours(t))


def _promised_addresses():
    """The names in an ``__all__`` or in the manual, and the equations."""
    yield from NAMED_IN_PROSE
    for page in (Path("README.md"), *Path("docs").glob("*.md")):
        for module, names in re.findall(r"(?m)^from (pipeline\S*) import (.*)", page.read_text()):
            yield from (f"{module}:{name.split()[0]}" for name in names.split(","))
    for top in ("pipeline", "flows"):
        inner = pkgutil.walk_packages(importlib.import_module(top).__path__, f"{top}.")
        for name in (top, *(found.name for found in inner if "__main__" not in found.name)):
            module = importlib.import_module(name)
            yield from (f"{name}:{listed}" for listed in getattr(module, "__all__", ()))
            for key, value in vars(module).items() if EQUATIONS.match(name) else ():
                if getattr(value, "__module__", None) == name and not key.startswith("_"):
                    yield f"{name}:{key}"


def _draw():
    names, waiting = {}, list(_promised_addresses())
    while waiting:
        if (address := waiting.pop()) not in names:
            names[address] = describe(thing := find(address))
            used = (c for c in classes_used_by(thing) if not c.__name__.startswith("_"))
            waiting += [f"{cls.__module__}:{cls.__name__}" for cls in used]
    parts = {"names": dict(sorted(names.items())), "commands": commands(), "keys": config_keys()}
    tables = (
        f'"{part}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
        + "\n}"
        for part, table in parts.items()
    )
    sys.stdout.write("{\n" + ",\n".join(tables) + "\n}\n")


if __name__ == "__main__":
    _draw()
