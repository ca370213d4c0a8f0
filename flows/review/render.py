"""The templates, which share the report's style and parts."""

from functools import cache
from typing import Any
from urllib.parse import quote

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from pipeline.errors import counted
from pipeline.report.markup import sentence


def render(template: str, **values: Any) -> str:
    """Every value is escaped, so users' text stays text."""
    html = _environment().get_template(template).render(**values)
    # A file's name that is not valid Unicode reaches Python as lone surrogates.
    return html.encode(errors="replace").decode()


def link(specimen: str, page: str = "") -> str:
    return f"/specimens/{quote(specimen, safe='', errors='replace')}/{page}"


def in_words(name: object) -> str:
    """Write a key as a label: ``base_length`` as "Base length"."""
    words = str(name).replace("_", " ")
    return words if words == "ec" else sentence(words)  # A symbol, as fy is.


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=ChoiceLoader([PackageLoader("flows.review"), PackageLoader("pipeline.report")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"counted": counted, "sentence": sentence, "in_words": in_words}
    environment.globals["link"] = link
    return environment
