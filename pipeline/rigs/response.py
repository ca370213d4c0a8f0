"""What a rig computes, and the dataset that it is stored as."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from pipeline.quality.measurements import Measurements
from pipeline.results import Array, Flag, dataset_of, described
from pipeline.rigs.correction import EFFECTS, Correction
from pipeline.rigs.sensors import Reading

Labels = Mapping[str, tuple[str, str]]
"""The kind of quantity and the long name of histories, by their names."""

MAIN = {"shear": "force", "moment": "moment", "displacement": "length", "drift": "percent"}
_MAIN_LABELS: Labels = {
    "force": ("force", "Applied force"),
    **{name: (kind, name.capitalize()) for name, kind in MAIN.items()},
    "load_displacement": ("length", "Displacement through which the applied force works"),
    "axial_force": ("force", "Axial force, compression positive"),
}
_CORRECTION_LABELS: Labels = {
    **{f"uncorrected_{name}": (kind, f"Uncorrected {name}") for name, kind in MAIN.items()},
    **{
        f"correction_{name}": (effect.kind, f"Taken off the {effect.acts_on} for {effect.title}")
        for name, effect in EFFECTS.items()
    },
}


@dataclass(frozen=True)
class Response:
    """The corrected histories of one test, with the corrections that gave them."""

    histories: dict[str, Array]
    displacement: Reading
    """The sensor that the displacement comes from."""
    load_displacement: Array | None
    """The travel through which the force works. None means shear on displacement."""
    axial_load: float
    """The axial load in the specimen file, in N. A history ``axial_force`` overrides it."""
    corrections: list[Correction] = field(default_factory=list)
    first_order: bool = False
    """Whether the moment leaves out a change of geometry that belongs in it."""
    rough_moment: Array | None = None
    """The best guess at samples where the moment is missing; the force, by default."""
    flags: list[Flag] = field(default_factory=list)
    labels: Labels = field(default_factory=dict)
    """The labels of the histories that only this rig has."""


def response_dataset(response: Response, rig: str, measurements: Measurements) -> xr.Dataset:
    histories = response.histories | {
        f"correction_{c.name}": c.history for c in response.corrections if c.history is not None
    }
    if response.load_displacement is not None:
        histories["load_displacement"] = response.load_displacement
    labels = {**_MAIN_LABELS, **response.labels, **_CORRECTION_LABELS}
    order = list(labels)
    clock = "Time on the master clock" if measurements.timed else "Count of samples"
    used = response.displacement.values is not None
    return dataset_of(
        {
            name: ("time", histories[name], described(*labels[name]))
            for name in sorted(histories, key=order.index)
        },
        coords={"time": ("time", measurements.time, described("time", clock))},
        attrs={
            "rig": rig,
            "displacement_source": response.displacement.source if used else "none",
            "first_order": int(response.first_order),
            "axial_load": _axial_load_at_peak(response),
        },
    )


def _axial_load_at_peak(response: Response) -> float:
    histories = response.histories
    if "axial_force" not in histories:
        return response.axial_load
    axial = histories["axial_force"]
    size = np.where(np.isnan(axial), np.nan, np.abs(histories.get("moment", histories["force"])))
    return response.axial_load if np.isnan(size).all() else float(axial[np.nanargmax(size)])
