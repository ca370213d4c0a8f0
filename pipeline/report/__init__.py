"""Figures and pages.

The names here are loaded when first used, so a run with nothing to draw never loads matplotlib.
"""

from typing import TYPE_CHECKING

from pipeline.exports import load_on_first_use

if TYPE_CHECKING:
    from pipeline.report.kinds import (
        plot,
        plot_backbones,
        plot_interaction,
        plot_kinds,
        plot_moment_drift,
        plot_shear_displacement,
    )
    from pipeline.report.pages import Refreshed, refresh_report, write_specimen_page
    from pipeline.report.saving import save_figure

__all__ = [
    "Refreshed",
    "plot",
    "plot_backbones",
    "plot_interaction",
    "plot_kinds",
    "plot_moment_drift",
    "plot_shear_displacement",
    "refresh_report",
    "save_figure",
    "write_specimen_page",
]

__getattr__, __dir__ = load_on_first_use(
    __name__,
    {
        "kinds": [
            "plot",
            "plot_backbones",
            "plot_interaction",
            "plot_kinds",
            "plot_moment_drift",
            "plot_shear_displacement",
        ],
        "pages": ["Refreshed", "refresh_report", "write_specimen_page"],
        "saving": ["save_figure"],
    },
)
