"""The templates, and how numbers and names are written for people."""

import math
from datetime import datetime
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from pipeline.errors import counted
from pipeline.version import __version__

MISSING = "–"


def render(template: str, **values: Any) -> str:
    """Fill in a template. Every value is escaped, so users' text stays text."""
    html = _environment().get_template(template).render(version=__version__, **values)
    # A file's name that is not valid Unicode reaches Python as lone surrogates.
    return html.encode(errors="replace").decode()


def compile_templates(page: str) -> None:
    """Compile the templates of a page now, and not when it is first filled in."""
    for name in (page, "base.html", "parts.html"):
        _environment().get_template(name)


def number(value: float | None) -> str:
    """Write four figures, or a count in full. Only extreme values take a power of ten."""
    if value is None or not math.isfinite(value):
        return MISSING
    if isinstance(value, int) or 1e3 <= abs(value) < 1e6 or not value:
        return f"{value + 0.0:,.0f}"
    rounded = float(scientific := f"{value:.3e}")
    if not 1e-5 <= abs(rounded) < 1e9:
        return scientific
    return f"{rounded:,.{max(3 - math.floor(math.log10(abs(rounded))), 0)}f}"


def without_trailing_zeros(value: float) -> str:
    """Write a number without its last zeros, which serve only to line up a column."""
    text = number(value)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def sentence(text: str) -> str:
    """Give a text a capital first letter, unless it starts with a symbol such as a/D or fy."""
    first = text.partition(" ")[0].rstrip(",:")
    symbol = first in ("fy", "fu", "fc", "es", "cftlab") or not first.replace("-", "").isalpha()
    return text if symbol else text[:1].upper() + text[1:]


def local_time(stamp: str) -> str:
    return datetime.fromisoformat(stamp).astimezone().strftime("%Y-%m-%d %H:%M %Z")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("pipeline.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"counted": counted, "local_time": local_time, "sentence": sentence}
    return environment
