import numpy as np
import pytest
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from pipeline.report.drawing import finish
from pipeline.report.page_axes import PageAxes
from pipeline.report.saving import house_style

CHANGES = {
    "plain": lambda ax: None,
    "ticks at the very ends": lambda ax: ax.set(xlim=(0.1, 0.1 + 0.2), ylim=(-200, 200)),
    "turned over": lambda ax: ax.set(xlim=(3, -1), ylim=(500, -100)),
    "named rows": lambda ax: ax.set_yticks([-90, 0, 90], ["$a$", "long", ""], parse_math=False),
    "turned labels": lambda ax: ax.tick_params("x", labelrotation=30),
    "a power of ten": lambda ax: ax.set_ylim(0, 3e9),
    "logarithmic": lambda ax: ax.set_yscale("log"),
    "no ticks": lambda ax: ax.set_xticks([]),
    "no grid": lambda ax: ax.grid(False),
}


def pixels(kind, change):
    with house_style():
        figure = Figure(figsize=(4, 3))
        ax = figure.add_axes(kind(figure, (0.25, 0.25, 0.7, 0.65)))
        ax.plot([0, 1, 2.3], [-120, 40, 170])
        change(finish(ax, "Drift [%]", "Moment"))
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
    return np.asarray(canvas.buffer_rgba(), dtype=int)


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_they_look_like_the_axes_of_matplotlib(change):
    np.testing.assert_array_equal(pixels(PageAxes, change), pixels(Axes, change))
