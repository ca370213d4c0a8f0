"""Names that a module offers without holding them: loaded on first use, or since renamed."""

import importlib
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any


def load_on_first_use(
    package: str, names_by_module: Mapping[str, Sequence[str]]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Return a package's ``__getattr__`` and ``__dir__``, so that importing it stays quick.

    The modules are named relative to the package. Editors and mypy run neither function, so the
    package also imports the same names under ``TYPE_CHECKING``.
    """
    homes = {name: module for module, names in names_by_module.items() for name in names}

    def get(name: str) -> Any:
        if name not in homes:
            raise _no_such_name(package, name)
        return getattr(importlib.import_module(f"{package}.{homes[name]}"), name)

    return get, lambda: sorted(sys.modules[package].__all__)


def renamed(module: str, **new_names: str) -> Callable[[str], Any]:
    """Return a module's ``__getattr__``, which keeps released names working with a warning.

    Write ``__getattr__ = renamed(__name__, OldName="NewName")`` at the end of the module. A new
    name in another module is given with its whole path.
    """
    # A program that says ``import *`` must still get the old names.
    getattr(sys.modules[module], "__all__", []).extend(new_names)

    def get(name: str) -> Any:
        if name not in new_names:
            raise _no_such_name(module, name)
        home, _, new = new_names[name].rpartition(".")
        message = f"{module}.{name} is now {home or module}.{new}"
        warnings.warn(message, DeprecationWarning, stacklevel=2)
        return getattr(importlib.import_module(home or module), new)

    return get


def _no_such_name(module: str, name: str) -> AttributeError:
    return AttributeError(f"module {module!r} has no attribute {name!r}")
