"""The Python reference: a page for each package that has public names."""

import inspect
from collections import defaultdict
from functools import cache

from tests.support.public import public_modules, public_names


def _entry(path: str, value: object, shown: dict[int, str]) -> str:
    """The directive for one name. What was shown under another name gets only a link."""
    if inspect.ismodule(value):
        return ""
    if not callable(value) or not hasattr(value, "__name__") or hasattr(value, "__origin__"):
        return f".. py:data:: {path}"
    if (first := shown.setdefault(id(value), path)) != path:
        return f".. py:data:: {path}\n\n   The same as :py:obj:`{first}`."
    if inspect.isclass(value):
        return f".. autoclass:: {path}\n   :members:\n   :exclude-members: model_config"
    return f".. autofunction:: {path}"


@cache
def pages() -> dict[str, str]:
    """Each page in reStructuredText, by the name of its package."""
    shown: dict[int, str] = {}
    parts = defaultdict(list)
    for module in sorted(public_modules(), key=lambda m: ("flows" in m.__name__, m.__name__)):
        name, package = module.__name__, str(module.__package__)
        names = {p: v for p, v in public_names().items() if p.rpartition(".")[0] == name}
        heading = "" if name == package else f"{name}\n{'-' * len(name)}"
        parts[package] += [heading, f".. automodule:: {name}"]
        parts[package] += [_entry(path, value, shown) for path, value in names.items()]
    return {
        package: "\n\n".join([f"{package}\n{'=' * len(package)}", *blocks, ""])
        for package, blocks in parts.items()
    }
