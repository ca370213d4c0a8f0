"""Chooses and groups rows. ``compare`` and the database filter in this one way."""

import fnmatch
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import pairwise
from numbers import Real
from typing import Any, get_args

import numpy as np
import pandas as pd

from pipeline.comparison.frame import find_column
from pipeline.config.shapes import SHAPES
from pipeline.errors import InputError, did_you_mean
from pipeline.published.record import Origin
from pipeline.units import KINDS, UnitSystem, display_unit, parse_quantity, to_display

Where = str | Mapping[str, Any] | Sequence[str | Mapping[str, Any]]
NOT_GIVEN = "not given"
_WORDS = {"origin": get_args(Origin), "shape": tuple(SHAPES)}
"""These values are not mistyped, even where no specimen has them."""
_PURE = ("ratio", "percent")
_CONDITION = re.compile(r"\s*(?P<column>.+?)\s*(?P<sign>!=|!~|<=|>=|==|[=~<>])\s*(?P<value>.*?)\s*")
_ORDERS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_TRUTH = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_MOST_DISTINCT_VALUES = 12


def matching_models(names: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """Return the models that are wanted, in the order asked.

    Each is asked for by its name, by a family such as ``shear``, or by a pattern with ``*``.
    """
    chosen = []
    for pattern in (part.strip() for text in wanted for part in text.split(",")):
        found = [
            name
            for name in names
            if fnmatch.fnmatchcase(name.lower(), pattern.lower())
            or name.lower().startswith(f"{pattern.lower()}.")
        ]
        if not found:
            raise InputError(
                f"no test can be set against a prediction {pattern!r}",
                remedy=did_you_mean(pattern, names),
            )
        chosen += found
    return list(dict.fromkeys(chosen))


def meets(
    frame: pd.DataFrame, where: Where, on_slip: Callable[[InputError], None] | None = None
) -> "pd.Series[bool]":
    """Which rows meet every condition.

    Parameters
    ----------
    frame : pandas.DataFrame
        Of specimens or comparisons, in base units.
    where : str, mapping, or a sequence of them
        Text such as ``failure_mode=shear,bond`` or ``diameter>=12 in``, or columns mapped to a
        value, a list, a ``slice(low, high)`` or a function of the column. A quantity is a float
        in N, mm or MPa, or text with its unit.
    on_slip : callable, optional
        Is given the error for a value that looks mistyped, which is otherwise raised.
    """
    found = pd.Series(True, index=frame.index)
    for condition in [where] if isinstance(where, str | Mapping) else where:
        for place, name, sign, wanted in _parsed(condition):
            try:
                column, kind = find_column(frame, name)
                values = frame[column] if kind == "text" else frame[column].astype(float)
                hits, slips = _matches(values, kind, sign.removeprefix("!"), wanted)
            except InputError as error:
                raise error.at(place=place) from None
            for slip in slips:
                slip.at(place=place)
                if on_slip is None:
                    raise slip
                on_slip(slip)
            found &= ~hits if sign.startswith("!") else hits
    return found


def _parsed(condition: str | Mapping[str, Any]) -> list[tuple[str, str, str, Any]]:
    """Return for each column the condition as a message shows it, the column, a sign and
    a value.
    """
    if not isinstance(condition, str):
        return [(f"{name}={wanted!r}", name, "=", wanted) for name, wanted in condition.items()]
    parts = _CONDITION.fullmatch(condition)
    if parts is None:
        raise InputError(
            "this is not a condition",
            place=repr(condition),
            remedy="Write it like failure_mode=shear, a_over_d=0.25..0.5 or programme~Maki",
        )
    sign, typed = parts["sign"].replace("==", "="), parts["value"].strip("'")
    return [(repr(condition), parts["column"], sign, typed)]


def _matches(
    values: "pd.Series[Any]", kind: str, sign: str, wanted: Any
) -> tuple["pd.Series[bool]", list[InputError]]:
    if callable(wanted):
        return pd.Series(wanted(values), index=values.index, dtype=bool), []
    if wanted is None or (isinstance(wanted, str) and not wanted and sign == "="):
        return values.isna() | (values == ""), []
    if isinstance(wanted, list | tuple | set | pd.Series | pd.Index | np.ndarray):
        each = [_matches(values, kind, sign, item) for item in wanted]
        nothing = pd.Series(False, index=values.index)
        return reduce(operator.or_, (e[0] for e in each), nothing), [s for e in each for s in e[1]]
    if kind == "text":
        return _text_matches(values, sign, wanted)
    hits = _number_matches(values, sign, wanted, kind)
    # A bare number is in base units, so diameter=20 is more likely a slip than a question.
    if isinstance(wanted, Real) and wanted and kind not in _PURE and not hits.any():
        problem = f"no specimen has {wanted} {KINDS[kind].base} there"
        return hits, [InputError(problem, remedy="For another unit, write it like '20 in'")]
    return hits, []


def _text_matches(
    values: "pd.Series[Any]", sign: str, wanted: Any
) -> tuple["pd.Series[bool]", list[InputError]]:
    if isinstance(wanted, slice):
        problem = f"{values.name} is text, and has no range"
        raise InputError(problem, remedy="Give a value or a list of values")
    if sign in _ORDERS:
        raise InputError("this column holds text", remedy="Use =, !=, ~ (contains) or !~")
    typed, known = str(wanted), [value for value in values.dropna().unique() if value != ""]
    folded = {value: str(value).casefold() for value in known}
    if sign == "=" and typed in folded:  # Two ids may differ only in their case.
        exact = values.name == "specimen"
        return values.isin([typed] if exact else _like(folded, sign, typed)), []
    # A name may hold a comma, so the text is a list only if it is not itself a value.
    whole = typed.casefold() in folded.values()
    items = [typed] if whole else [part.strip() for part in typed.split(",")]
    like = {item: _like(folded, sign, item) for item in items}
    words = _WORDS.get(str(values.name), ())
    slips = [
        InputError(f"no specimen has {item!r} there", remedy=did_you_mean(item, [*known, *words]))
        for item in items
        # A slip of the keys must not pass for an empty group.
        if not like[item] and item.casefold() not in words
    ]
    return values.isin([value for found in like.values() for value in found]), slips


def _like(folded: Mapping[Any, str], sign: str, typed: str) -> list[Any]:
    word = typed.casefold()
    return [
        value for value, text in folded.items() if (word in text if sign == "~" else word == text)
    ]


def _number_matches(
    values: "pd.Series[float]", sign: str, wanted: Any, kind: str
) -> "pd.Series[bool]":
    if sign == "~":
        raise InputError("this column holds numbers", remedy="Use =, !=, <, <=, > or >=")
    values = _all_rounded(values)
    if sign in _ORDERS:
        return pd.Series(_ORDERS[sign](values, _number(wanted, kind)))
    if isinstance(wanted, str) and ".." in wanted:
        ends = [end.strip() for end in wanted.split("..", 1)]
        given = iter(_numbers([end for end in ends if end], kind))
        wanted = slice(*(next(given) if end else None for end in ends))
    if isinstance(wanted, slice):
        low = -np.inf if wanted.start is None else _number(wanted.start, kind)
        return values.between(low, np.inf if wanted.stop is None else _number(wanted.stop, kind))
    if isinstance(wanted, str):
        return values.isin(_numbers(wanted.split(","), kind))
    return values == _number(wanted, kind)


def _number(value: Any, kind: str) -> float:
    if isinstance(value, str):
        return _numbers([value], kind)[0]
    return _rounded(parse_quantity(value, kind) if hasattr(value, "units") else float(value))


def _all_rounded(values: "pd.Series[float]") -> "pd.Series[float]":
    return values.map({value: _rounded(value) for value in values.dropna().unique()}).astype(float)


def _numbers(texts: Sequence[str], kind: str) -> list[float]:
    """Read numbers into base units.

    The last one's unit serves any that have none, as in ``12..20 in``.
    """
    unit = re.sub(r"^[\s\d.+-]*([eE][+-]?\d+)?", "", texts[-1]) if texts else ""
    unit = "" if unit.lower() in _TRUTH else unit
    numbers = []
    for text in (text.strip() for text in texts):
        try:
            number = _TRUTH[text.lower()] if text.lower() in _TRUTH else float(text)
        except ValueError:
            if kind == "ratio" and not text.endswith("%"):
                raise InputError(f"{text!r} is not a number", remedy="Write it like 0.5") from None
            number = parse_quantity(text, kind)
        else:
            if number and (unit or kind not in _PURE):
                number = parse_quantity(f"{text} {unit}".strip(), kind)
        numbers.append(_rounded(number))
    return numbers


def _rounded(value: float) -> float:
    """Round to nine figures, at which a value typed in other units equals the stored one."""
    return float(f"{value:.9g}")


def groups_of(frame: pd.DataFrame, by: str, units: UnitSystem) -> "pd.Series[Any]":
    """Return each row's group, as ordered labels, in a series named for the column.

    ``a_over_d:0.25,0.5`` cuts numbers at those edges. Without edges each value is a group, or,
    if there are many, each quarter of the specimens.
    """
    name, _, edges = (by, "", "") if by in frame else by.partition(":")
    try:
        column, kind = find_column(frame, name.strip())
        if kind == "text" and edges:
            raise InputError("this column holds text", remedy="Leave out the colon and the edges")
        cuts = sorted(set(_numbers(edges.split(","), kind))) if edges else None
    except InputError as error:
        raise error.at(place=repr(by)) from None
    if kind == "text":
        labels = frame[column].astype(object).mask(frame[column] == "")
        order = sorted(labels.dropna().unique(), key=str)
    else:
        values = _all_rounded(frame[column].astype(float))
        labels, order = _binned(values, cuts, frame["specimen"], lambda v: _shown(v, kind, units))
    ordered = pd.CategoricalDtype(list(dict.fromkeys([*order, NOT_GIVEN])), ordered=True)
    return labels.astype(object).fillna(NOT_GIVEN).astype(ordered).rename(column)


def _binned(
    values: "pd.Series[float]",
    cuts: list[float] | None,
    specimens: "pd.Series[str]",
    show: Callable[[float], str],
) -> tuple["pd.Series[Any]", list[str]]:
    if cuts is None:
        shown = {value: show(value) for value in sorted(values.dropna().unique())}
        order = list(dict.fromkeys(shown.values()))
        if len(order) <= _MOST_DISTINCT_VALUES:
            return values.map(shown), order
        quartiles = values[~specimens.duplicated()].quantile([0.25, 0.5, 0.75])
        cuts = sorted({show(value): value for value in quartiles}.values())
    between = [f"over {show(low)} to {show(high)}" for low, high in pairwise(cuts)]
    order = [f"up to {show(cuts[0])}", *between, f"over {show(cuts[-1])}"]
    return values.map(lambda v: order[np.searchsorted(cuts, v)], na_action="ignore"), order


def _shown(value: float, kind: str, units: UnitSystem) -> str:
    number = np.format_float_positional(
        to_display(value, kind, units), 4, fractional=False, trim="-"
    )
    return f"{number} {display_unit(kind, units)}".removesuffix(" 1")
