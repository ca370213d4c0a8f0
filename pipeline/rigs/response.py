"""What a rig works out, and the dataset that it is stored as."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from pipeline.config.roles import SIDES, SUPPORT_MARKERS
from pipeline.quality.measurements import Measurements
from pipeline.results import Array, Flag, described
from pipeline.rigs.correction import EFFECTS, Correction
from pipeline.rigs.sensors import Reading

_MAIN = {"shear": "force", "moment": "moment", "displacement": "length", "drift": "percent"}
_VARIABLES = {
    "force": ("force", "Applied force"),
    **{name: (kind, name.capitalize()) for name, kind in _MAIN.items()},
    "load_displacement": ("length", "Displacement through which the applied force works"),
    "axial_force": ("force", "Axial force, compression positive"),
    "base_rotation": ("angle", "Rotation of the base"),
    "span": ("length", "Span between the supports"),
    **{f"{side}_span": ("length", f"Shear span, {side}") for side in SIDES},
    **{
        f"{side}_{name}": (kind, f"{name.capitalize()} at the {side} load")
        for name, kind in _MAIN.items()
        for side in SIDES
    },
    **{
        f"{side}_{part}_compression": ("length", f"Compression of the {side} {part}")
        for part in SUPPORT_MARKERS
        for side in SIDES
    },
    **{f"uncorrected_{name}": (kind, f"Uncorrected {name}") for name, kind in _MAIN.items()},
    **{
        f"correction_{name}": (effect.kind, f"Taken off the {effect.acts_on} for {effect.title}")
        for name, effect in EFFECTS.items()
    },
}


@dataclass(frozen=True)
class Response:
    histories: dict[str, Array]
    displacement: Reading
    """The sensor that the displacement comes from."""
    axial_load: float
    """The one in the specimen file; a history ``axial_force`` goes before it."""
    corrections: list[Correction] = field(default_factory=list)
    first_order: bool = False
    """Whether the moment leaves out a change of geometry that belongs in it."""
    rough_moment: Array | None = None
    """The best guess at samples where the moment is missing; the force, by default."""
    flags: list[Flag] = field(default_factory=list)


def response_dataset(response: Response, rig: str, measurements: Measurements) -> xr.Dataset:
    histories = response.histories | {
        f"correction_{c.name}": c.history for c in response.corrections if c.history is not None
    }
    order = list(_VARIABLES)
    clock = "Time on the master clock" if measurements.timed else "Count of samples"
    used = response.displacement.values is not None
    return xr.Dataset(
        {
            name: ("time", histories[name], described(*_VARIABLES[name]))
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
    size = np.where(np.isnan(axial), np.nan, np.abs(histories.get("moment", histories["shear"])))
    return response.axial_load if np.isnan(size).all() else float(axial[np.nanargmax(size)])
