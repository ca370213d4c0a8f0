"""What every stage hands on: labelled datasets, and flags for whatever a user should know."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.units import KINDS

if TYPE_CHECKING:
    import xarray as xr

__all__ = ["Flag", "Results"]

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Columns = Mapping[str, tuple[str, str]]
"""The kind and the long name of each column of a table."""
Severity = Literal["info", "warning", "error"]


@dataclass(frozen=True)
class Flag:
    """A note or a warning on a result.

    A flag of severity ``info`` records something that was done as asked. A ``warning`` asks for a
    look. An ``error`` says that a headline value should not be trusted as it stands.

    Parameters
    ----------
    severity : {"info", "warning", "error"}
        How serious it is.
    code : str
        A stable name for the kind of note, such as ``"spikes"``, to query by.
    message : str
        What was found or done.
    remedy : str, optional
        What to do about it.
    channel : str, optional
        The column or marker that it concerns, as the log names it.
    """

    severity: Severity
    code: str
    message: str
    remedy: str = ""
    channel: str | None = None


class AuditLine(NamedTuple):
    """One line of the audit: what was looked at, and what came of it."""

    subject: str
    outcome: Literal["passed", "agreed", "no second sensor", "warning"]
    detail: str


@dataclass
class Results:
    """What a stage of the processing hands on: labelled datasets and flags.

    Scalar variables reach ``show``, the catalog and the report by themselves. So do the variables
    along the dimension that a dataset's ``table`` attribute names, as rows.

    Parameters
    ----------
    groups : dict of str to xarray.Dataset, optional
        The datasets, by the name of their group in the stored file. Values are in N, mm, MPa and s.
    flags : list of Flag, optional
        The flags that were raised on the way.
    """

    groups: "dict[str, xr.Dataset]" = field(default_factory=dict)
    flags: list[Flag] = field(default_factory=list)

    def add(self, other: "Results") -> None:
        """Take over the groups and flags of another stage.

        Parameters
        ----------
        other : Results
            The other results. A group of the same name replaces the one held here.
        """
        self.groups.update(other.groups)
        self.flags.extend(other.flags)


def described(kind: str, long_name: str) -> dict[str, str]:
    """Return the attributes of a variable in the base unit of ``kind``, which may be ``"text"``."""
    if kind == "text":
        return {"units": "1", "long_name": long_name}
    return {"units": KINDS[kind].base, "long_name": long_name, "quantity": kind}


def dataset_of(
    variables: Mapping[str, Any],
    coords: Mapping[str, Any] | None = None,
    attrs: Mapping[str, Any] | None = None,
) -> "xr.Dataset":
    """Return what ``xr.Dataset`` would, but by ``as_index``."""
    import xarray as xr

    def indexed(name: str, given: Any) -> Any:
        if isinstance(given, tuple) and name not in (given[0], *given[0]):
            return given
        variable = xr.as_variable(given, name, auto_convert=False)
        return as_index(name, variable) if variable.dims == (name,) else given

    data = {name: indexed(name, given) for name, given in variables.items()}
    return xr.Dataset(data, {name: indexed(name, c) for name, c in (coords or {}).items()}, attrs)


def table_of_columns(dimension: str, columns: Columns, values: Mapping[str, Any]) -> "xr.Dataset":
    """Return a table along ``dimension``, from each column's values in base units."""
    variables = {name: (dimension, values[name], described(*columns[name])) for name in columns}
    return dataset_of(variables, attrs={"table": dimension})


def as_index(name: str, variable: "xr.Variable") -> "xr.Variable":
    """Return a dimension's labels as an index.

    To index a plain array, xarray imports pint, which takes a twentieth of a run.
    """
    import pandas as pd
    import xarray as xr

    labels = pd.Index(variable.values, dtype=object if variable.dtype == object else None)
    index = xr.indexes.PandasIndex(labels, name, coord_dtype=variable.dtype)
    return index.create_variables({name: variable})[name]


_IN_MESSAGES = {
    "force": (1e-3, "kN"),
    "moment": (1e-6, "kN·m"),
    "energy": (1e-3, "kN·mm"),
    "length": (1.0, "mm"),
    "stress": (1.0, "MPa"),
    "strain": (1e6, "µε"),
    "percent": (1.0, "%"),
}


def in_words(value: float, kind: str | None, unit: str | None = None) -> str:
    """Write a value for a flag's message. It is in base units, or in ``unit`` if that is given."""
    if np.isnan(value):
        return "none"
    factor, unit = (1.0, unit) if unit is not None else _IN_MESSAGES.get(kind or "", (1.0, ""))
    value *= factor
    return f"{value:,.0f} {unit}".strip() if abs(value) >= 1000 else f"{value:.4g} {unit}".strip()
