"""The Python reference: a page for each package that has an ``__all__``."""

import importlib
import inspect
from functools import cache
from pathlib import Path
from types import ModuleType

ROOT = Path(__file__).resolve().parents[2]


def _exporting_modules() -> list[str]:
    files = [*(ROOT / "pipeline").rglob("__init__.py"), *(ROOT / "flows").glob("*.py")]
    paths = [f.relative_to(ROOT).with_suffix("") for f in files if b"\n__all__" in f.read_bytes()]
    names = [".".join(path.parts).removesuffix(".__init__") for path in paths]
    return sorted(names, key=lambda name: (name.startswith("flows"), name))


def _entry(module: ModuleType, name: str, shown: dict[int, str]) -> str:
    """The directive for one name. What was shown under another name gets only a link."""
    value, path = getattr(module, name), f"{module.__name__}.{name}"
    if inspect.ismodule(value):
        title = f"{name}\n{'-' * len(name)}"
        return f"{title}\n\n.. automodule:: {value.__name__}\n   :members:"
    if not callable(value) or not hasattr(value, "__name__") or hasattr(value, "__origin__"):
        return f".. py:data:: {path}"
    if (first := shown.setdefault(id(value), path)) != path:
        return f".. py:data:: {path}\n\n   The same as :py:obj:`{first}`."
    if inspect.isclass(value):
        return f".. autoclass:: {path}\n   :members:\n   :exclude-members: model_config"
    return f".. autofunction:: {path}"


@cache
def pages() -> dict[str, str]:
    """Each page in reStructuredText, by the name of its module."""
    shown: dict[int, str] = {}
    found = {}
    for name in _exporting_modules():
        module = importlib.import_module(name)
        names = sorted(module.__all__, key=lambda n: inspect.ismodule(getattr(module, n)))
        head = f"{name}\n{'=' * len(name)}\n\n.. automodule:: {name}"
        found[name] = "\n\n".join([head, *(_entry(module, each, shown) for each in names), ""])
    return found
