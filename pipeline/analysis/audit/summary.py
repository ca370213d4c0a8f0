"""Presents the audit: its table of checks, and its flags with similar ones grouped."""

import re
from collections.abc import Sequence
from dataclasses import replace

import xarray as xr

from pipeline.analysis.tables import table
from pipeline.results import AuditLine, Flag

_COLUMNS = {
    "subject": ("text", "what was checked"),
    "outcome": ("text", "outcome"),
    "detail": ("text", "detail"),
}
_FEWEST_GROUPED = 3
_PARTICULARS = re.compile(r"""'[^']*'|"[^"]*"|\([^)]*\)|[\d.,]+|s\b""")


def audit_table(checks: Sequence[AuditLine]) -> xr.Dataset:
    return table("check", _COLUMNS, [check._asdict() for check in checks])


def group_similar_flags(flags: Sequence[Flag]) -> list[Flag]:
    """Put one flag in place of several that differ only in their channel, counts and times."""
    alike: dict[object, list[Flag]] = {}
    for flag in dict.fromkeys(flags):
        form = (flag.severity, flag.code, _PARTICULARS.sub("", flag.message))
        alike.setdefault(form if flag.channel else flag, []).append(flag)
    found = []
    for first, *others in alike.values():
        names = [repr(name) for name in dict.fromkeys(flag.channel for flag in others)]
        if 1 + len(names) < _FEWEST_GROUPED or first.severity == "error":
            found += [first, *others]
        else:
            message = f"{first.message} The like holds for {len(names)} more: {', '.join(names)}."
            found.append(replace(first, message=message, channel=None))
    return found
