"""Figures as files, and as parts of a page."""

import io
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, cast

import matplotlib as mpl
from markupsafe import Markup
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.transforms import Bbox

from pipeline.atomic import replacing
from pipeline.errors import InputError, check_type, did_you_mean
from pipeline.report.page_axes import PageAxes

PANEL, WIDE = (5.0, 3.4), (10.3, 3.4)
"""The sizes in inches, without the legend, for half the width of a page and for all of it."""
_LEFT, _BOTTOM, _RIGHT, _TOP = 0.72, 0.48, 0.2, 0.24
_LEGEND_ROOM = 6.0
_FILE_STYLE = {
    "svg.fonttype": "none",  # text stays text, to be searched and edited
    "svg.hashsalt": "cftlab",
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}
_STYLE = _FILE_STYLE | {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.7,
    "axes.titlesize": "medium",
    "axes.titley": 1.0,
    "axes.formatter.limits": (-4, 7),
    "axes.formatter.useoffset": False,
    "hatch.linewidth": 0.6,
}
_DRAWING = threading.RLock()
"""matplotlib's settings and fonts are shared by all threads, so only one may draw at a time."""
_TAG = re.compile(r"<[^>]*>")
_EXCESS_DIGITS = re.compile(r"(\.\d\d)\d+(?= )")
_NEEDLESS_ID = re.compile(r'^(<g|<image [^ ]*) id="[^"]*"')
_OWN_ID = re.compile(r'^(<(?:path|clipPath|pattern) id=")')


@contextmanager
def house_style() -> Iterator[None]:
    """Use cftlab's own look, whatever a user's matplotlibrc says."""
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    with _DRAWING, mpl.rc_context(cast(Any, defaults | _STYLE)):
        yield


def check_figure_path(path: Path) -> None:
    """Refuse a name that matplotlib would not write, or would quietly change."""
    formats = set(FigureCanvasBase.get_supported_filetypes()) - {"pgf", "raw", "rgba"}
    suffix = path.suffix.lower().lstrip(".")
    if suffix not in formats:
        remedy = did_you_mean(suffix, ["png", "pdf", "svg", *sorted(formats)])
        raise InputError("this name does not end in an image format", file=path, remedy=remedy)


def save_figure(figure: Figure | Axes, path: Path | str, *, dpi: float = 300) -> None:
    """Write a figure to a file.

    The file appears whole or not at all, and is cut to the drawing with its legends.

    Parameters
    ----------
    figure : matplotlib.figure.Figure or matplotlib.axes.Axes
        The figure, or any of its axes.
    path : pathlib.Path or str
        The file. Its ending, such as ``.pdf``, ``.svg`` or ``.png``, gives the format.
    dpi : float, default 300
        The resolution in dots per inch.
    """
    check_type("figure", figure, Artist, "a matplotlib figure or its axes")
    check_type("path", path, str | PathLike, "the name of a file")
    target = Path(path)
    check_figure_path(target)
    whole = figure.get_figure(root=True)
    assert whole is not None
    with mpl.rc_context(cast(Any, _FILE_STYLE)), replacing(target) as temporary:
        whole.savefig(temporary, format=target.suffix[1:].lower(), dpi=dpi, bbox_inches="tight")


class _Renderer(RendererSVG):
    """Measures a text once for all figures. Matplotlib would do so for each."""

    _sizes: ClassVar[dict[tuple[str, int, object], Any]] = {}

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> Any:
        if (key := (s, hash(prop), ismath)) not in self._sizes:
            self._sizes[key] = super().get_text_width_height_descent(s, prop, ismath)  # type: ignore[no-untyped-call]
        return self._sizes[key]


def inline_svg(draw: Callable[[Axes], object], name: str, size: tuple[float, float]) -> Markup:
    """Draw a figure as an element of a page; ``name`` keeps its ids apart from the other figures'.

    The margins are fixed, and the view is cut to whatever overruns them. So the axes of a page
    line up, and no layout engine has to measure every label first.
    """
    width, height = size[0], size[1] + _LEGEND_ROOM
    figure, text = Figure(figsize=(width, height), dpi=72), io.StringIO()
    metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    vector = _Renderer(72 * width, 72 * height, text, metadata=metadata)  # type: ignore[no-untyped-call]
    # A colour bar is drawn as an image, and not as hundreds of strips.
    renderer: Any = MixedModeRenderer(figure, width, height, 72, vector)  # type: ignore[no-untyped-call]
    left, bottom = _LEFT / width, (_LEGEND_ROOM + _BOTTOM) / height
    frame = (left, bottom, 1 - left - _RIGHT / width, 1 - bottom - _TOP / height)
    ax = figure.add_axes(PageAxes(figure, frame))
    least = Bbox.from_extents(0, 72 * _LEGEND_ROOM, 72 * width, 72 * height)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser has more fonts
        draw(ax)
        figure.draw(renderer)
        renderer.finalize()
        outer = filter(None, (ax.xaxis.label, ax.yaxis.label, ax.get_legend()) if ax.axison else ())
        view = Bbox.union([least, *(a.get_window_extent(renderer).padded(3) for a in outer)])
    box = f"{view.x0:.0f} {figure.bbox.y1 - view.y1:.0f} {view.width:.0f} {view.height:.0f}"
    body = text.getvalue().partition("<svg")[2].partition(">")[2]
    body = _TAG.sub(lambda tag: _tidied(tag[0], name), body)
    return Markup(f'<svg viewBox="{box}" role="img" aria-labelledby="caption-{name}">{body}')


def _tidied(tag: str, name: str) -> str:
    """Only tags are touched: users' text is between them, where matplotlib has escaped it."""
    if tag.startswith("<path"):
        tag = "".join(_EXCESS_DIGITS.split(tag)).replace(" \n", " ")
    if 'id="' in tag:
        tag = _OWN_ID.sub(rf"\1{name}-", _NEEDLESS_ID.sub(r"\1", tag))
    return tag.replace("url(#", f"url(#{name}-").replace('href="#', f'href="#{name}-')
