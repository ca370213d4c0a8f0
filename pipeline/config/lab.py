"""``configs/lab.toml``: the settings of a whole workspace."""

from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator

from pipeline.config.base import Duration, Settings
from pipeline.config.explain import SettingError
from pipeline.config.toml_file import read_document
from pipeline.units import UnitSystem


class Schedule(Settings):
    """When ``cftlab serve`` runs, and how its runs behave."""

    cron: str = "0 22 * * *"
    """When new tests are processed, as a cron expression."""
    rerun_cron: str = "0 2 * * *"
    """When stale tests are processed again, as a cron expression."""
    timezone: str | None = None
    """An IANA name such as ``America/Los_Angeles``. By default, the computer's time zone."""
    settle: Duration = 60.0
    """How long a log must stay unchanged before a scheduled run reads it."""
    wait: Duration = 1800.0
    """How long a scheduled run waits for logs to settle."""
    notify: str | None = None
    """A Prefect notification block, as ``block-type/name``."""

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        try:
            return name and ZoneInfo(name).key
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise SettingError(
                f"{name!r} is not a time zone", "Use a name such as 'America/Los_Angeles' or 'UTC'"
            ) from None


class Lab(Settings):
    name: str = ""
    """The lab's name, for the report."""
    units: UnitSystem = "us"
    """The units of reports, exports and printed results."""
    workers: Annotated[int, Field(ge=1)] | None = None
    """How many specimens run at once. By default, one for each core, up to 4."""
    schedule: Schedule = Field(default_factory=Schedule)
    """The overnight runs."""
    compact: bool = False
    """Whether each run shrinks the revisions that it supersedes, as ``prune --compact`` does."""


def load_lab(workspace: Path) -> Lab:
    """Return the workspace's settings, or the defaults if it has no ``lab.toml``."""
    found = [p for p in (workspace / "configs/lab.toml", workspace / "lab.toml") if p.is_file()]
    return read_document(found[0]).validate(Lab) if found else Lab()
