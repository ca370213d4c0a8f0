"""The validation table in words, for the terminal and for the manual."""

from collections.abc import Iterable, Sequence

from pipeline.comparison.validation.check import Check, Value

HEADERS = (
    "Source table",
    "Quantity",
    "Values",
    "Worst deviation",
    "Allowed",
    "Exceptions",
    "Result",
)


def table_rows(checks: Sequence[Check]) -> list[tuple[str | int, ...]]:
    return [
        (
            check.table,
            check.quantity,
            len(check.values),
            _deviation(check, check.worst),
            _deviation(check, check.tolerance),
            len(check.exceptions),
            _verdict(check),
        )
        for check in checks
    ]


def explanations(checks: Sequence[Check]) -> list[str]:
    """Return a sentence for each reason in each table, with the printed and computed values."""
    sentences = []
    for check in checks:
        for reason in dict.fromkeys(value.exception for value in check.exceptions):
            values = _listed(value for value in check.exceptions if value.exception == reason)
            sentences.append(f"{check.table}, {check.quantity}: {reason.rstrip('.')}. {values}.")
    return sentences


def faults(checks: Sequence[Check]) -> list[str]:
    return [f"{c.table}, {c.quantity}: {_listed(c.failures)}." for c in checks if c.failures]


def markdown(checks: Sequence[Check]) -> str:
    rows = [HEADERS, ["---"] * len(HEADERS), *table_rows(checks)]
    lines = [f"| {' | '.join(map(str, row))} |" for row in rows]
    lines += ["", "## Exceptions", "", *(f"- {text}" for text in explanations(checks))]
    return "\n".join(lines).replace("*", r"\*") + "\n"


def _verdict(check: Check) -> str:
    if check.failures:
        return "FAILS"
    if len(check.exceptions) == len(check.values):
        return "not reproduced"
    return "in part" if check.exceptions else "reproduced"


def _listed(values: Iterable[Value]) -> str:
    return "; ".join(
        f"{v.label}: printed {_figures(v.printed, 7)}, computed {_figures(v.computed, 5)}"
        for v in values
    )


def _figures(value: float, count: int) -> str:
    """Write a number with no exponent, for any size that a table prints."""
    return f"{float(f'{value:.{count}g}'):.12g}"


def _deviation(check: Check, size: float | None) -> str:
    if size is None:
        return "-"
    return f"{round(size, 3):g}" if check.absolute else f"{round(100 * size, 3):g}%"
