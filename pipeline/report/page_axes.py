"""Axes for a figure that is drawn once. They look like matplotlib's own, but are quicker."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis, YAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.ticker import NullLocator
from matplotlib.transforms import Bbox
from numpy.typing import ArrayLike

from pipeline.results import Array

_ROUNDING = 1e-10


class _OneTickAxis(Axis):
    """Draws all ticks with the artists of the first. Matplotlib makes five artists for each."""

    def draw(self, renderer: RendererBase) -> None:
        places, formatter = self.get_majorticklocs(), self.get_major_formatter()
        low, high = sorted(self.get_view_interval())
        slack = _ROUNDING * (high - low)
        labels = zip(places, formatter.format_ticks(list(places)), strict=True)
        shown = [(at, text) for at, text in labels if low - slack <= at <= high + slack]
        is_plain = isinstance(self.get_minor_locator(), NullLocator) and not formatter.get_offset()
        if not (is_plain and self.get_visible() and any(text for _, text in shown)):
            super().draw(renderer)
            return
        (tick,), boxes = self.get_major_ticks(1), []
        along = 0 if isinstance(self, XAxis) else 1
        renderer.open_group("axis")
        for line in (tick.gridline, tick.tick1line):
            line.set_data(_repeated(line.get_xydata(), along, [at for at, _ in shown]))
            line.draw(renderer)
        for at, text in shown:
            tick.label1.set_position((0, at) if along else (at, 0))
            tick.label1.set_text(text)
            tick.label1.draw(renderer)
            boxes.append(tick.label1.get_window_extent(renderer))
        left, bottom = Bbox.union(boxes).p0 - renderer.points_to_pixels(self.labelpad)
        self.label.set_position((left, 0.5) if along else (0.5, bottom))
        self.label.draw(renderer)
        renderer.close_group("axis")


def _repeated(points: ArrayLike, along: int, places: list[float]) -> Array:
    """Return the x and y of a line's copies at ``places``, with a break after each."""
    copies = np.array([points] * len(places))
    copies[:, :, along] = np.reshape(places, (-1, 1))
    return np.insert(copies, copies.shape[1], np.nan, axis=1).reshape(-1, 2).T


class _XAxis(_OneTickAxis, XAxis):
    pass


class _YAxis(_OneTickAxis, YAxis):
    pass


class PageAxes(Axes):
    """Their ticks and labels must stay at the left and the bottom, and be alike along an axis."""

    def _init_axis(self: Any) -> None:
        self.xaxis, self.yaxis = _XAxis(self, clear=False), _YAxis(self, clear=False)
        for sides, axis in ((["bottom", "top"], self.xaxis), (["left", "right"], self.yaxis)):
            for side in sides:
                self.spines[side].register_axis(axis)
