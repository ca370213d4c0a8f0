"""What is public, and what its docstrings say."""

import importlib
import inspect
import pkgutil
import re
from functools import cache

from tests.released.interface import EQUATIONS


@cache
def public_modules():
    """Every module that has an ``__all__``, and the modules of the equations."""
    found = []
    for top in ("pipeline", "flows"):
        inner = pkgutil.walk_packages(importlib.import_module(top).__path__, f"{top}.")
        for name in (top, *(each.name for each in inner if "__main__" not in each.name)):
            module = importlib.import_module(name)
            if "__all__" in vars(module) or EQUATIONS.match(name):
                found.append(module)
    return found


@cache
def public_names():
    """Every public object by its dotted name. Old names that only live on are left out."""
    found = {}
    for module in public_modules():
        own = [
            name
            for name, value in vars(module).items()
            if getattr(value, "__module__", None) == module.__name__ and not name.startswith("_")
        ]
        for name in vars(module).get("__all__", own):
            if name in dir(module):
                found[f"{module.__name__}.{name}"] = getattr(module, name)
    return found


def section(doc, title):
    """The entries of a NumPy-style section, as a dict from each name to its description."""
    found = re.search(
        rf"(?ms)^{title}\n-{{{len(title)}}}\n(.*?)(?=^\w[\w ]*\n---|\Z)",
        inspect.cleandoc(doc or ""),
    )
    entries = re.findall(r"(?m)^(\S.*)((?:\n(?:[ ].*)?$)*)", found[1]) if found else []
    return {
        name.strip().lstrip("*"): " ".join(text.split())
        for head, text in entries
        for name in (head.partition(" : ")[0].split(",") if title != "Returns" else [head])
    }
