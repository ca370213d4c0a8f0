"""Takes the arrays that a user passes to the public functions of the analysis."""

from numbers import Real
from typing import Any

import numpy as np

from pipeline.errors import InputError
from pipeline.ingest.names import same_unit
from pipeline.results import Array
from pipeline.units import as_base


def is_quantity(value: object) -> bool:
    """Return whether a value has its unit with it, as text or as a pint quantity."""
    return isinstance(value, str) or hasattr(value, "magnitude")


def as_numbers(name: str, values: Any, kind: str | None = None) -> Any:
    """Return a number or an array without a unit. A labelled array keeps its labels.

    A quantity is converted to the base unit of ``kind``. With no kind, it keeps its own unit.
    """
    if hasattr(values, "magnitude"):
        size = as_base(1.0 * values.units, kind, name) if kind else 1.0
        return values.magnitude * size
    if isinstance(values, str) and kind:
        return as_base(values, kind, name)
    held = getattr(getattr(values, "dtype", None), "kind", "O")
    if isinstance(values, Real) or held in "fiu":
        return values
    if held in "mM" and kind == "time":
        # NumPy would otherwise give a count of their ticks, which are often nanoseconds.
        spans = values - np.ravel(values)[0] if held == "M" else values
        return spans / np.timedelta64(1, "s")
    if values is None:
        raise InputError("None is not a number", place=name, remedy="Give numbers")
    return _floats(name, values)


def as_array(name: str, values: Any, kind: str | None = None) -> Array:
    """Return what ``as_numbers`` does, as a plain array of floats."""
    return _floats(name, as_numbers(name, values, kind))


def paired_arrays(x: Any, y: Any, names: tuple[str, str] = ("x", "y")) -> tuple[Array, Array]:
    """Return two columns of floats, which must have the same length."""
    x, y = as_array(names[0], x), as_array(names[1], y)
    if x.ndim != 1 or x.shape != y.shape or len(x) < 2:
        raise InputError(
            f"{names[0]} has the shape {x.shape} and {names[1]} {y.shape}",
            remedy="Give two columns of the same length, with at least two samples",
        )
    return x, y


def unit_label(name: str, values: Any, stated: str | None) -> str | None:
    """Return the unit of an array that is not converted: that of a pint array, or ``stated``."""
    if not isinstance(stated, str | None):
        raise InputError(f"{stated!r} is not text", place=name, remedy='Give a unit such as "mm"')
    if not hasattr(values, "magnitude"):
        return stated
    own = f"{values.units:~C}"
    if stated and not same_unit(stated, own):
        problem = f"the array is in {own!r}, not {stated!r}"
        raise InputError(problem, place=name, remedy="Leave this out, or convert the array")
    return stated or own


def _floats(name: str, values: Any) -> Array:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        problem = f"this is not an array of numbers ({error})"
        raise InputError(problem, place=name, remedy="Give numbers, with NaN for a gap") from None
