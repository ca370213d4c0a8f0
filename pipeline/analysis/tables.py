"""Builds the datasets whose rows reach ``show``, the catalog and the report."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from pipeline.results import Columns, table_of_columns


def table(dimension: str, columns: Columns, rows: Sequence[Mapping[str, Any]]) -> xr.Dataset:
    """Return a dataset of ``rows`` along ``dimension``.

    What a row leaves out is NaN or empty text.
    """
    values = {
        name: np.array([row.get(name, "") for row in rows], dtype=str)
        if kind == "text"
        else np.array([row.get(name, np.nan) for row in rows], dtype=float)
        for name, (kind, _) in columns.items()
    }
    return table_of_columns(dimension, columns, values)
