"""The options that say how to read a log, for the commands that take one without a config.

    @with_log_options
    def command(file: Path, log_format: "LogFormat") -> None: ...

The decorator puts the options in the place of the parameter ``log_format``.
"""

import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

if TYPE_CHECKING:
    from pipeline.config.log_format import LogFormat

# Each is the key of the same name in a specimen file's [logs.NAME] table.
_OPTIONS: dict[str, tuple[Any, str, str]] = {
    "time": (str, "COLUMN", "The time column, by name or number."),
    "time_unit": (str, "UNIT", "The unit of a time column that states none."),
    "rate": (str, "RATE", "The sampling rate of a log with no time column, such as '10 Hz'."),
    "date_order": (str, "ORDER", "day-first, month-first or year-first."),
    "format": (str, "NAME", "The format, if it is not recognised."),
    "encoding": (str, "NAME", "The text encoding, such as cp1252 or gbk."),
    "delimiter": (str, "NAME", "comma, semicolon, tab, space or pipe."),
    "decimal": (str, "MARK", "The decimal mark: '.' or ','."),
    "header_row": (int, "LINE", "The line of the columns' names; 0 for none."),
    "missing": (list[float], "NUMBER", "A number that stands for no reading; may be repeated."),
    "sheet": (str, "NAME", "The sheet of a workbook, by name or number."),
    "group": (str, "NAME", "One of a file's groups, tables, rates or kinds of block."),
    "variable": (str, "NAME", "The array, struct or table of a MATLAB file."),
    "first_marker_column": (int, "NUMBER", "The column of the first marker's x."),
    "columns_per_marker": (int, "NUMBER", "If a marker has more columns than x, y and z."),
    "marker_order": (str, "ORDER", "by-marker or by-axis."),
}


def with_log_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every option, and pass them to it as ``log_format``."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        given = {key: arguments.pop(key) for key in _OPTIONS}
        command(**arguments, log_format=_log_format(given))

    keyword = inspect.Parameter.KEYWORD_ONLY
    own = inspect.signature(command).parameters.values()
    parameters = [each.replace(kind=keyword) for each in own if each.name != "log_format"]
    for key, (kind, metavar, text) in _OPTIONS.items():
        option = typer.Option(_flag(key), metavar=metavar, help=text)
        annotation = cast(Any, Annotated)[kind | None, option]
        parameters.append(inspect.Parameter(key, keyword, default=None, annotation=annotation))
    # Typer reads both of these.
    run.__dict__["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _log_format(options: dict[str, Any]) -> "LogFormat":
    from pydantic import ValidationError

    from pipeline.config.explain import explain
    from pipeline.config.log_format import LogFormat
    from pipeline.errors import InputError

    given = {key: value for key, value in options.items() if value not in (None, [])}
    if given.get("time", "").isdecimal():
        given["time"] = int(given["time"])
    try:
        return LogFormat.model_validate(given)
    except ValidationError as error:
        fault = explain(error, given)
        message = str(InputError(fault.problem, remedy=fault.remedy))
        raise typer.BadParameter(message, param_hint=_flag(fault.place or "")) from None
