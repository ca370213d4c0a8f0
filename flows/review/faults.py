"""Puts each finding of a check beside the field that it concerns."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from pipeline.config.accept import Accepted
from pipeline.editing.places import key_of
from pipeline.editing.specimen_text import SpecimenText
from pipeline.errors import CftlabError, InputError
from pipeline.run.check import Trial, unknown_keys
from pipeline.run.faults import describe

_BLANK = "Fill this in."


class Fault(NamedTuple):
    tone: str
    """``needed`` for a blank, or a flag's severity."""
    place: str
    """The field that it stands beside, or empty if it concerns none on the page."""
    message: str
    code: str = ""
    """The code of a flag that a person may accept."""


def faults_of(
    text: SpecimenText,
    trial: Trial,
    unread: Mapping[str, Exception],
    places: Collection[str],
    blanks: Collection[str],
    roles: Mapping[str, str],
) -> list[Fault]:
    """``places`` are the dotted keys on the page, and ``blanks`` those that are needed and empty.

    ``roles`` has the key of each column and marker, by its name in its log.
    """
    blanks = [*blanks, *unknown_keys(text.data)] if trial.errors else []
    faults = [
        Fault("needed", _nearest(key, places), _worded(key, places, _BLANK)) for key in blanks
    ]
    of_logs = {describe(error): f"logs.{name}.file" for name, error in unread.items()}
    told = set(blanks)
    for error in (*trial.errors, *unread.values()):
        own = isinstance(error, CftlabError) and error.file in (None, str(text.file))
        key = error.place or "" if isinstance(error, CftlabError) and own else ""
        key = key or of_logs.get(describe(error), "")
        if key and key in told:  # A value that may be of two types fails as each of them.
            continue
        told.add(key)
        if not (isinstance(error, CftlabError) and own):
            faults.append(Fault("error", _nearest(key, places), describe(error)))
        elif (error.problem, error.remedy) == ("this key is missing", "Add it"):
            faults.append(Fault("needed", _nearest(key, places), _worded(key, places, _BLANK)))
        else:
            message = str(InputError(error.problem, remedy=error.remedy))
            faults.append(Fault("error", _nearest(key, places), _worded(key, places, message)))
    for flag in trial.flags:
        if flag.severity != "info":
            place = _nearest(roles.get(flag.channel or "") or key_of(flag.code), places)
            code = flag.code if flag.code in Accepted.model_fields else ""
            faults.append(Fault(flag.severity, place, f"{flag.message} {flag.remedy}", code))
    return list(dict.fromkeys(faults))


def _nearest(key: str, places: Collection[str]) -> str:
    """Return the longest of ``places`` that is ``key`` or holds it."""
    holding = (place for place in places if f"{key}.".startswith((f"{place}.", f"{place}[")))
    return max(holding, key=len, default="")


def _worded(key: str, places: Collection[str], message: str) -> str:
    """A message that does not stand beside its own field must name it."""
    return message if key in places or not key else f"{key}: {message}"
