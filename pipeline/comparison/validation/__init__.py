"""Published tables, recomputed. Each module's ``checks()`` gives rows of the validation table."""

import importlib

from pipeline.comparison.validation.check import Check, Value

__all__ = ["Check", "Value", "all_checks"]

_MODULES = ("maki", "roeder", "fouche", "embedment", "blast")


def all_checks() -> list[Check]:
    """Recompute the published tables, as ``cftlab validate`` does.

    Returns
    -------
    list of Check
        Every row of the validation table.
    """
    modules = (importlib.import_module(f"{__name__}.{name}") for name in _MODULES)
    return [check for module in modules for check in module.checks()]
