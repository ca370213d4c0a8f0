"""Connections of filled tubes to footings and caps, a module for each source."""

from collections.abc import Iterable

from pipeline.config.section import Section
from pipeline.models.embedment import bdm, roeder, sadeghian
from pipeline.models.embedment._frp import frp_predictions
from pipeline.models.embedment._steel import steel_predictions
from pipeline.models.prediction import Conditions, Prediction

__all__ = ["bdm", "frp_predictions", "predictions", "roeder", "sadeghian"]


def predictions(section: Section, conditions: Conditions) -> Iterable[Prediction]:
    """Return every ``embedment.*`` prediction that the section and the file's tables allow.

    Parameters
    ----------
    section : Section
        The cross-section and its strengths.
    conditions : Conditions
        How the specimen is loaded, with the design tables of its file.

    Returns
    -------
    iterable of Prediction
        The predictions, in N, mm and MPa.
    """
    return [*steel_predictions(section, conditions), *frp_predictions(conditions)]
