"""Turns pydantic's report into one message that names the file, the key and the remedy."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from pipeline.errors import InputError, did_you_mean

Key = tuple[str | int, ...]
_EXPECTED = {
    "bool": "true or false",
    "int": "a whole number",
    "float": "a number without a unit",
    "string": "text in quotes",
    "tuple": "a list in square brackets",
    "list": "a list in square brackets",
    "model": "a table",
    "dict": "a table",
}


class SettingError(ValueError):
    """A validator raises this. ``key`` leads on from the table being validated to the fault."""

    def __init__(self, problem: str, remedy: str | None = None, *key: str | int) -> None:
        super().__init__(f"{problem}. {remedy}" if remedy else problem)
        self.problem, self.remedy, self.key = problem, remedy, key


class ConfigError(InputError):
    """The first fault in a config. A form can show the ``others`` at the same time."""

    others: tuple[InputError, ...] = ()


class ArgumentError(InputError, ValidationError):
    """A bad argument of a table. It is pydantic's error too, which older programs catch."""

    def __init__(self, *_: object) -> None:
        super().__init__("")

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (self.problem,), vars(self)


def explain_arguments(error: ValidationError, arguments: Any) -> InputError:
    """Return the first fault in the arguments with which a table was built in Python."""
    both = ArgumentError.from_exception_data(error.title, error.errors())  # type: ignore[arg-type]
    vars(both).update(vars(explain(error, arguments)))
    return both


def explain(
    error: ValidationError,
    data: Any,
    file_of: Callable[[Key], Path] | None = None,
    under: Key = (),
) -> ConfigError:
    """Return the faults in ``data``. ``file_of`` tells which file a key was written in."""
    first, *others = (_fault(detail, data, file_of, under) for detail in error.errors())
    first.others = tuple(others)
    return first


def _fault(
    detail: ErrorDetails, data: Any, file_of: Callable[[Key], Path] | None, under: Key
) -> ConfigError:
    key = under + _typed_key(detail, data)
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, SettingError):
        key, problem, remedy = key + cause.key, cause.problem, cause.remedy
    elif detail["type"].startswith("union_tag"):
        key += (detail["ctx"]["discriminator"].strip("'"),)
        problem, remedy = _wrong_tag(detail)
    else:
        problem, remedy = _plain_words(detail)
    file = file_of(key) if file_of else None
    return ConfigError(problem, file=file, place=dotted(key) or None, remedy=remedy)


def dotted(key: Key) -> str:
    """Write a key such as ``("channels", "yield_strain", 0)`` as ``channels.yield_strain[1]``."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key)
    return "".join(parts).lstrip(".")


def _typed_key(detail: ErrorDetails, data: Any) -> Key:
    """Return the error's location without the names of union members that pydantic puts in it."""
    key: list[str | int] = []
    for index, part in enumerate(detail["loc"]):
        in_list = isinstance(data, list | tuple) and isinstance(part, int) and part < len(data)
        if in_list or (isinstance(data, dict) and part in data):
            key.append(part)
            data = data[part]
        elif detail["type"] == "missing" and index == len(detail["loc"]) - 1:
            key.append(part)
    return tuple(key)


def _wrong_tag(detail: ErrorDetails) -> tuple[str, str]:
    context = detail["ctx"]
    if "tag" not in context:
        return "this key is missing", "Add it"
    valid = [tag.strip(" '") for tag in context["expected_tags"].split(",")]
    return f"{context['tag']!r} is not known", did_you_mean(context["tag"], valid)


def _plain_words(detail: ErrorDetails) -> tuple[str, str]:
    kind, value = detail["type"], detail["input"]
    if kind == "missing":
        return "this key is missing", "Add it"
    if kind == "literal_error":
        return f"{value!r} is not known", f"Use {detail['ctx']['expected']}"
    if kind == "string_too_short":
        return "this is empty", "Write something here"
    expected = _EXPECTED.get(kind.split("_")[0])
    if expected and kind.endswith(("_type", "_parsing", "_from_float")):
        return f"{value!r} does not fit here", f"Give {expected}"
    return f"{value!r} does not fit here", detail["msg"].replace("Input should", "It should")
