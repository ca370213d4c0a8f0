"""The table [accept]: alarms that a person has looked into, and found to be no slip."""

from collections.abc import Iterable
from dataclasses import replace

from pipeline.config.base import Reason, Settings
from pipeline.results import Flag


class Accepted(Settings):
    """The table [accept]: the reason for each accepted alarm, by its flag's code."""

    implausible_fy: Reason | None = None
    """Why an unusual yield stress is right."""
    implausible_fu: Reason | None = None
    """Why an unusual ultimate stress is right."""
    implausible_fc: Reason | None = None
    """Why an unusual concrete strength is right."""
    implausible_modulus: Reason | None = None
    """Why an unusual modulus is right."""
    implausible_size: Reason | None = None
    """Why an unusual size is right."""
    implausible_d_over_t: Reason | None = None
    """Why an unusual D/t is right."""
    implausible_span: Reason | None = None
    """Why an unusual span or length is right."""
    implausible_friction: Reason | None = None
    """Why an unusual friction is right."""
    implausible_strength: Reason | None = None
    """Why a strength that is far from its prediction is right."""
    implausible_stiffness: Reason | None = None
    """Why a stiffness that is far from its prediction is right."""
    implausible_drift: Reason | None = None
    """Why a very large drift at the peak is right."""
    axial_tension: Reason | None = None
    """Why the axial load really is a tension."""
    unused_column: Reason | None = None
    """Why a column that seems to matter needs no role."""
    parts_disagree: Reason | None = None
    """Why the parts of a sum or a mean may differ."""
    same_logs: Reason | None = None
    """Why this specimen has the same logs as another."""


def after_acceptance(flags: Iterable[Flag], accepted: Accepted | None) -> list[Flag]:
    """An accepted alarm becomes a note with its reason. One that could be accepted says how."""

    def judged(flag: Flag) -> Flag:
        if flag.severity == "info" or flag.code not in Accepted.model_fields:
            return flag
        if reason := getattr(accepted, flag.code, None):
            return replace(flag, severity="info", remedy=f"Accepted: {reason}")
        how = f'If it is right, write {flag.code} = "the reason" under [accept].'
        if flag.severity == "error":
            how += " Until then the specimen stays out of statistics."
        return replace(flag, remedy=f"{flag.remedy} {how}")

    return [judged(flag) for flag in flags]
