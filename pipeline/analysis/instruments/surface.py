"""Large strains of a curved surface, from a grid of markers on it."""

import numpy as np
from numpy.typing import ArrayLike

from pipeline.results import Array


def surface_strains(reference: ArrayLike, current: ArrayLike) -> tuple[Array, Array, Array]:
    """Green-Lagrange strains of each cell: along the rows, across them, and shear (2 E12).

    ``reference`` is (row, column, 3) and ``current`` is (..., row, column, 3), NaN where a marker
    is hidden. A cell needs three of its corners. Only lengths and angles within the cell enter,
    so a rigid motion of any size gives zero, and any uniform deformation is exact.
    """
    before, after = np.asarray(reference, dtype=float), np.asarray(current, dtype=float)
    hidden = np.isnan(before + after).any(axis=-1, keepdims=True)
    along_0, across_0 = _tangents(np.where(hidden, np.nan, before))
    along, across = _tangents(np.where(hidden, np.nan, after))
    with np.errstate(divide="ignore", invalid="ignore"):
        # Gram-Schmidt gives unit axes in the cell; the same combinations give their images.
        length = np.sqrt(_dot(along_0, along_0))
        skew = _dot(along_0, across_0) / length**2
        square_0 = across_0 - skew * along_0
        width = np.sqrt(_dot(square_0, square_0))
        width = np.where(width > 1e-3 * length, width, np.nan)
        first, second = along / length, (across - skew * along) / width
    shear = _dot(first, second)
    axial = np.where(np.isnan(shear), np.nan, (_dot(first, first) - 1) / 2)
    return axial[..., 0], (_dot(second, second)[..., 0] - 1) / 2, shear[..., 0]


def mean_of_seen(values: Array, axis: int | tuple[int, ...]) -> Array:
    """Return the mean without the NaN. If all are missing it is NaN, with no warning."""
    count = np.isfinite(values).sum(axis=axis)
    return np.asarray(np.nansum(values, axis=axis) / np.where(count, count, np.nan))


def _tangents(places: Array) -> tuple[Array, Array]:
    """Return each cell's mean edge along the rows and across them, of the edges that are seen."""
    along, across = np.diff(places, axis=-2), np.diff(places, axis=-3)
    return (
        mean_of_seen(np.stack([along[..., :-1, :, :], along[..., 1:, :, :]]), 0),
        mean_of_seen(np.stack([across[..., :-1, :], across[..., 1:, :]]), 0),
    )


def _dot(first: Array, second: Array) -> Array:
    return np.asarray((first * second).sum(axis=-1, keepdims=True))
