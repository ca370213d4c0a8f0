"""The cftlab library. It never imports Prefect; the flows are in the package ``flows``.

The names here are loaded when first used, so that every command starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

from pipeline.errors import CftlabError, CftlabWarning, InputError, StoreError
from pipeline.version import __version__

if TYPE_CHECKING:
    from pipeline.config.load import load_specimen
    from pipeline.config.section import Section
    from pipeline.store.database import Database

__all__ = [
    "CftlabError",
    "CftlabWarning",
    "Database",
    "InputError",
    "Section",
    "StoreError",
    "__version__",
    "load_specimen",
]
_HOMES = {"Database": "store.database", "Section": "config.section", "load_specimen": "config.load"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pipeline' has no attribute {name!r}")
    return getattr(importlib.import_module(f"pipeline.{_HOMES[name]}"), name)
