"""A test against the curves of its finite-element models, as predictions ``analysis.*``."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from pipeline.comparison.specimen import Comparison
from pipeline.models import Prediction

if TYPE_CHECKING:
    import xarray as xr


def compare_analyses(groups: "Mapping[str, xr.Dataset]") -> Iterator[Comparison]:
    """Return ``analysis.NAME.peak``, ``.stiffness`` and ``.energy``, where the model gives them."""
    if "analyses" not in groups:
        return
    from pipeline.analysis.finite_element import MEASURES

    for name in groups["analyses"]["analysis"].values.tolist():
        row = groups["analyses"].sel(analysis=name)
        for measure, kind in MEASURES.items():
            value, measured = float(row[measure]), float(row[f"test_{measure}"])
            how, doubt = row[f"{measure}_notes"].values.tolist()
            if not value > 0:
                value, doubt = 0.0, f"The model's curve gives no {measure} at this level."
            prediction = Prediction(
                f"analysis.{name}.{measure}",
                value,
                kind,
                "A finite-element model",
                f"[analyses.{name}]",
                "A model that was loaded as the test was",
                in_range=not doubt,
                note=f"{doubt} {how}".strip(),
            )
            known = measured if math.isfinite(measured) else None
            yield Comparison(prediction, known, known / value if known and value else None)
