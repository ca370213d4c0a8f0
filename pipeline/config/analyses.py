"""Curves from finite-element models, to set beside the test."""

import re
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from pipeline.config.base import NameOrNumber, Settings, as_list
from pipeline.config.explain import SettingError
from pipeline.config.log import Log
from pipeline.config.log_format import LogFormat

ANALYSIS_LOG = "analyses."
"""With an analysis's name after it, the log that holds its file."""


class Analysis(LogFormat):
    """The table [analyses.NAME]. Its file is read as a log is, with the same options."""

    file: Annotated[tuple[str, ...], BeforeValidator(as_list)]
    """The file of the model's curve, under ``raw/<id>/``."""
    displacement: NameOrNumber | None = None
    """The column of the displacement. By default, the only one in a unit of length."""
    force: NameOrNumber | None = None
    """The column of the total load. By default, the only one in a unit of force."""
    shear: NameOrNumber | None = None
    """The column of the shear, in place of ``force``. A beam's shear is half its load."""
    displacement_unit: str | None = None
    """The unit of the displacement, if the file gives none."""
    force_unit: str | None = None
    """The unit of the load, if the file gives none."""
    scale: Annotated[float, Field(gt=0)] = 1.0
    """A factor on the load, such as 2 for a model of half the specimen."""

    def as_log(self) -> Log:
        return Log.model_construct(
            None, **{key: getattr(self, key) for key in ("file", *LogFormat.model_fields)}
        )

    @model_validator(mode="after")
    def _has_one_load(self) -> Self:
        if self.force is not None and self.shear is not None:
            raise SettingError("force and shear both name the load", "Keep one of them", "shear")
        return self


class AnalysisTables(Settings):
    """The tables of a specimen file that name finite-element analyses."""

    analyses: dict[str, Analysis] = Field(default_factory=dict)
    """Curves from finite-element models of the test."""

    @field_validator("analyses")
    @classmethod
    def _names_fit_predictions(cls, analyses: dict[str, Analysis]) -> dict[str, Analysis]:
        for name in analyses:
            if not re.fullmatch(r"[\w .+-]{1,100}", name):
                remedy = "Use letters, digits, spaces and the signs - + _ ."
                raise SettingError("this cannot be part of a prediction's name", remedy, name)
        return analyses
