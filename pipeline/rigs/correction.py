"""Records whether each correction was made, why not, and how much it took off."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
import xarray as xr

from pipeline.results import Array, Flag, Mask, Severity, dataset_of, described
from pipeline.rigs.sensors import Reading, fraction_of

Status = Literal["applied", "partly applied", "switched off", "not applied", "not needed"]

NEGLIGIBLE_SHARE = 0.01
"""This fraction of the loaded samples may be missing, as two logs never end together."""


class Effect(NamedTuple):
    title: str
    acts_on: str
    kind: str


EFFECTS = {
    "bearings": Effect("compression of the bearings", "displacement", "length"),
    "pads": Effect("compression of the pads", "displacement", "length"),
    "live_spans": Effect("the change of the spans", "moment", "moment"),
    "base_slip": Effect("base slip", "displacement", "length"),
    "base_rotation": Effect("base rotation", "displacement", "length"),
    "friction": Effect("slider friction", "shear", "force"),
    "inclined_load": Effect("the sideways pull of the axial load", "shear", "force"),
    "p_delta": Effect("P-delta", "moment", "moment"),
}
"""What each correction acts on, by the name of its switch in the procedure."""


@dataclass(frozen=True)
class Correction:
    name: str
    status: Status
    reason: str
    history: Array | None = None
    """What it took off the quantity that it acts on; None if it was not made."""
    flags: tuple[Flag, ...] = ()

    @property
    def taken_off(self) -> Array | float:
        return 0.0 if self.history is None else self.history

    def with_flag(
        self, severity: Severity, code: str, message: str, remedy: str = ""
    ) -> "Correction":
        return replace(self, flags=(*self.flags, Flag(severity, code, message, remedy)))


def not_needed(name: str, reason: str) -> Correction:
    return Correction(name, "not needed", reason)


def try_correction(
    name: str, on: bool, reading: Reading, among: Mask, due: bool = False
) -> Correction:
    """Return the correction that takes ``reading`` off, as far as its switch and its sensors allow.

    A rig with no sensors for it may not need it, so that earns a warning only if it is ``due``.
    """
    subject = f"The correction for {EFFECTS[name].title}"
    if reading.named and not on:
        message = f"{subject} is switched off in the procedure."
        reason = f"the procedure sets {name} = false"
        return Correction(name, "switched off", reason).with_flag("info", "correction-off", message)
    if reading.values is None:
        return Correction(name, "not applied", reading.fault).with_flag(
            "warning" if reading.named or due else "info",
            "correction-not-applied",
            f"{subject} was not applied: {reading.fault}.",
            remedy_for(reading),
        )
    missing = fraction_of(np.isnan(reading.values), among)
    if missing <= NEGLIGIBLE_SHARE:
        how = ", with their noise smoothed" if reading.smoothed else ""
        return Correction(name, "applied", f"from {reading.source}{how}", reading.values)
    reason = f"{missing:.0%} of the loaded samples lack readings of {reading.source}"
    return Correction(name, "partly applied", reason, reading.values).with_flag(
        "warning",
        "correction-partly-applied",
        f"{subject} was not applied throughout: {reason}, and the {EFFECTS[name].acts_on} is "
        "left missing there.",
        "List a stand-in for a hidden marker, or leave the role out to do without the correction.",
    )


def remedy_for(reading: Reading) -> str:
    if reading.named:
        return "Check these sensors, or name others in their place; a marker may list stand-ins."
    return "If the test had such sensors, name them under [markers] or [channels]."


def corrections_table(
    corrections: Sequence[Correction], histories: Mapping[str, Array]
) -> xr.Dataset:
    """Return a row for each correction of the rig, made or not."""

    def words(values: list[str], long_name: str) -> xr.Variable:
        return xr.Variable("correction", np.array(values, dtype=str), described("text", long_name))

    sizes = [
        np.nan if c.history is None else _size(c.history, histories[EFFECTS[c.name].acts_on])
        for c in corrections
    ]
    stored = ["" if c.history is None else f"correction_{c.name}" for c in corrections]
    size = described("percent", "Largest size, against the peak of what it corrects")
    return dataset_of(
        {
            "status": words([c.status for c in corrections], "Status"),
            "acts_on": words([EFFECTS[c.name].acts_on for c in corrections], "Acts on"),
            "size": xr.Variable("correction", np.array(sizes, dtype=float), size),
            "reason": words([c.reason for c in corrections], "Reason"),
            "history": words(stored, "Its history in the response"),
        },
        coords={"correction": words([c.name for c in corrections], "Correction")},
        attrs={"table": "correction"},
    )


def largest_magnitude(values: Array) -> float:
    """Return the largest absolute value. If all are missing it is NaN, with no warning."""
    return float(np.fmax.reduce(np.abs(values), initial=np.nan))


def _size(history: Array, corrected: Array) -> float:
    peak = largest_magnitude(corrected)
    return 100 * largest_magnitude(history) / peak if peak > 0 else np.nan
