"""Labels set beside their points, clear of the curves and of each other."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import offset_copy

from pipeline.report.drawing import GREY, plain, text_width
from pipeline.results import Array

_ANGLES = np.radians([90, 135, 45, 180, 0, 270, 315, 225, 112, 68, 158, 22, 202, 338, 248, 292])
_GAPS = np.array([7.0, 15.0, 26.0, 40.0, 58.0])
"""The distances from a point to the edge of its label, in points."""
_INK_SAMPLES = 1500


def place_labels(
    ax: Axes, places: Array, texts: Sequence[str], size: float = 9, **look: Any
) -> None:
    """Put each label where it hides the least.

    Call it last, when the limits are settled. ``places`` has a row of x and y for each text.
    """
    ax.autoscale_view()
    ax.apply_aspect()
    scale = 72 / ax.figure.dpi
    frame, ink = ax.bbox.get_points() * scale, _drawn_points(ax) * scale
    anchors = ax.transData.transform(places) * scale
    ways = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
    taken = [(anchor, np.array([4.0, 4.0])) for anchor in anchors]
    for place, anchor, text in zip(places, anchors, map(plain, texts), strict=True):
        half = np.array([text_width(text, size), size]) / 2 + 2.5
        to_edge = 1 / (np.abs(ways) / half).max(axis=1)
        offsets = ((_GAPS[:, None] + to_edge)[..., None] * ways).reshape(-1, 2)
        centres = anchor + offsets
        cost = np.repeat(_GAPS, len(ways)) / 8 + np.minimum(_covered(centres, half, ink), 7)
        reach = np.linalg.norm(centres[:, None] - anchors, axis=2).min(axis=1)
        cost += np.minimum(np.linalg.norm(offsets, axis=1) - reach, 3) * 3  # nearer another point
        cost += 40 * sum(_covered(centres, half + other, at[None]) for at, other in taken)
        cost += 30 * ((centres - half < frame[0]) | (centres + half > frame[1])).any(axis=1)
        best = int(cost.argmin())
        taken.append((centres[best], half))
        ax.annotate(
            text,
            tuple(place),
            tuple(offsets[best]),
            textcoords="offset points",
            ha="center",
            va="center",
            size=size,
            parse_math=False,
            arrowprops={"arrowstyle": "-", "color": GREY, "lw": 0.6, "shrinkA": 0, "shrinkB": 3},
            bbox={"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.85},
            zorder=6,
            **look,
        ).set_in_layout(False)


def number_points(ax: Axes, places: Array, texts: Sequence[str], size: float = 6) -> None:
    """Draw a small label over each point, unless it would run into an earlier one."""
    ax.autoscale_view()
    ax.apply_aspect()
    anchors = ax.transData.transform(places) * 72 / ax.figure.dpi
    room = np.array([text_width(max(texts, key=len, default=""), size) + 1, size])
    above = offset_copy(ax.transData, ax.get_figure(root=True), y=2, units="points")
    shown: list[int] = []
    for index, anchor in enumerate(anchors):
        if not _covered(anchor[None], room, anchors[shown])[0]:
            shown.append(index)
            x, y = places[index]
            ax.text(
                x, y, texts[index], size=size, color=GREY, ha="center", va="bottom", transform=above
            )


def _covered(centres: Array, half: Array, points: Array) -> Array:
    """Return how many of the points a box at each centre would cover."""
    across, up = (np.abs(centres[:, None, i] - points[:, i]) < half[i] for i in (0, 1))
    return np.asarray((across & up).sum(axis=1), dtype=float)


def _drawn_points(ax: Axes) -> Array:
    """Return points evenly spaced along all that is drawn, in pixels."""
    found = [np.empty((0, 2))]
    for line in ax.lines:
        path = line.get_transform().transform(np.asarray(line.get_xydata()))
        path = path[np.isfinite(path).all(axis=1)]
        if len(path) > 1 and line.get_linestyle() != "None":
            along = np.append(0, np.hypot(*np.diff(path, axis=0).T).cumsum())
            steps = np.linspace(0, along[-1], min(int(along[-1] / 4) + 2, _INK_SAMPLES))
            path = np.column_stack([np.interp(steps, along, column) for column in path.T])
        found.append(path[:_INK_SAMPLES])
    return np.concatenate(found)
