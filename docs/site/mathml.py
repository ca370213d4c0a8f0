"""Turns equations into MathML while the site is built, so that they need no script or network."""

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger
from sphinx.writers.html5 import HTML5Translator


def _write(page: HTML5Translator, node: nodes.Element) -> None:
    mathml = convert(node.astext(), display="inline" if isinstance(node, nodes.math) else "block")
    if "\\" in mathml:  # The converter copies a command that it does not know.
        getLogger(__name__).warning("this equation has an unknown command", location=node)
    page.body.append(mathml)
    raise nodes.SkipNode


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_html_math_renderer("mathml", (_write, None), (_write, None))
    return {"parallel_read_safe": True}
