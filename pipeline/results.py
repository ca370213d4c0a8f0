"""What every stage hands on: labelled datasets, and flags for whatever a user should know."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.units import KINDS

if TYPE_CHECKING:
    import xarray as xr

Array = NDArray[np.float64]
Severity = Literal["info", "warning", "error"]


@dataclass(frozen=True)
class Flag:
    """A note on a result.

    ``info`` records something done as asked, ``warning`` asks for a look, and ``error`` says
    that a headline number should not be trusted as it stands.
    """

    severity: Severity
    code: str
    """A stable name for the kind of note, such as ``spikes``, to query by."""
    message: str
    remedy: str = ""
    channel: str | None = None
    """The column or marker, as the log names it."""


class Check(NamedTuple):
    """One line of the audit: what was looked at, and what came of it."""

    subject: str
    outcome: Literal["passed", "agreed", "no second sensor", "warning"]
    detail: str


@dataclass
class Results:
    """Datasets by the name of their group in the revision, with the flags raised on the way.

    Scalar variables reach ``show``, the catalog and the report by themselves. So do the
    variables along the dimension that a dataset's ``table`` attribute names, as rows.
    """

    groups: "dict[str, xr.Dataset]" = field(default_factory=dict)
    flags: list[Flag] = field(default_factory=list)

    def add(self, other: "Results") -> None:
        self.groups.update(other.groups)
        self.flags.extend(other.flags)


def described(kind: str, long_name: str) -> dict[str, str]:
    """CF attributes for a variable in the base unit of ``kind``; ``"text"`` for words."""
    if kind == "text":
        return {"units": "1", "long_name": long_name}
    return {"units": KINDS[kind].base, "long_name": long_name, "quantity": kind}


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
    """A value in base units for a flag's message, or one in ``unit`` if that is given."""
    if np.isnan(value):
        return "none"
    factor, unit = (1.0, unit) if unit is not None else _IN_MESSAGES.get(kind or "", (1.0, ""))
    value *= factor
    return f"{value:,.0f} {unit}".strip() if abs(value) >= 1000 else f"{value:.4g} {unit}".strip()
