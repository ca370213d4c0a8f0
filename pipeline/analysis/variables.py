"""Builds the variables of a result's dataset, with their units and long names."""

from typing import Any

import numpy as np

from pipeline.results import described


def numbers(dims: str | tuple[str, ...], values: Any, kind: str, long_name: str) -> Any:
    return dims, np.asarray(values, dtype=float), described(kind, long_name)


def history(dim: str, values: Any, kind: str, long_name: str) -> Any:
    """Return a history in single precision. That is enough for a gauge, at half the size."""
    return (dim, "time"), np.asarray(values, dtype=np.float32), described(kind, long_name)


def words(dims: str | tuple[str, ...], values: Any, long_name: str) -> Any:
    return dims, np.array(values, dtype=str), described("text", long_name)
