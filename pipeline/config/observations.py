"""What staff saw of the failure."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from pipeline.config.base import LengthOrZero, Reason, Settings, quantity
from pipeline.config.explain import SettingError

FailureMode = Literal["flexure", "flexure-shear", "shear", "bond", "connection", "other"]


class Observations(Settings):
    """The table [observations]. Whatever is left out counts as "not seen", never as "no"."""

    tear_inclined: bool | None = None
    """Whether the tear was inclined."""
    flexural_deformation_visible: bool | None = None
    """Whether the tube stayed visibly bent or buckled where the moment was largest."""
    end_slip: LengthOrZero | None = None
    """The fill's largest slip at either end, for a test with no slip potentiometers."""
    bond_slip_limit: Annotated[float, quantity("percent")] = 5.0
    """Slip over tail length from which the failure is one of bond. Maki names no limit: his
    bond failures slipped 9.26% and 10.0%, and no other specimen more than 3.23%."""
    failure_mode: FailureMode | None = None
    """The failure mode. It overrides the mode that the criteria give."""
    reason: Reason | None = None
    """Why the failure mode is set."""

    @model_validator(mode="after")
    def _override_has_reason(self) -> Self:
        if self.failure_mode and not self.reason:
            raise SettingError(
                "a failure mode set by hand needs its reason",
                'Add reason = "what you saw" to [observations]',
                "failure_mode",
            )
        if self.reason and not self.failure_mode:
            raise SettingError(
                "this is the reason for a failure_mode, but none is set",
                "Add failure_mode, or move the text to the specimen's notes",
                "reason",
            )
        return self


class ObservationTables(Settings):
    """The table of a specimen file that says what was seen of the failure."""

    observations: Observations | None = None
    """What was seen of the failure."""
