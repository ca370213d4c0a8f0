"""The table [accept]: alarms that a person has looked into, and found to be no slip."""

from collections.abc import Iterable
from dataclasses import replace

from pipeline.config.base import Reason, Settings
from pipeline.results import Flag


class Accepted(Settings):
    """The table [accept]: the reason for each accepted alarm, by its flag's code."""

    implausible_fy: Reason | None = None
    implausible_fu: Reason | None = None
    implausible_fc: Reason | None = None
    implausible_modulus: Reason | None = None
    implausible_size: Reason | None = None
    implausible_d_over_t: Reason | None = None
    implausible_span: Reason | None = None
    implausible_friction: Reason | None = None
    implausible_strength: Reason | None = None
    implausible_stiffness: Reason | None = None
    implausible_drift: Reason | None = None
    axial_tension: Reason | None = None
    unused_column: Reason | None = None
    parts_disagree: Reason | None = None
    same_logs: Reason | None = None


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
