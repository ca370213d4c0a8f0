"""Large strains of a curved surface, from a grid of markers on it."""

import numpy as np
from numpy.typing import ArrayLike

from pipeline.analysis.arguments import as_array
from pipeline.errors import InputError
from pipeline.results import Array


def surface_strains(reference: ArrayLike, current: ArrayLike) -> tuple[Array, Array, Array]:
    """Find the Green-Lagrange strains in each cell of a grid of markers on a curved surface.

    Only lengths and angles within a cell are used. A rigid motion of any size therefore gives zero,
    and any uniform deformation is exact. A cell needs three of its four corners.

    Parameters
    ----------
    reference : array_like or pint.Quantity
        The markers' places before loading, in mm, of shape (row, column, 3). NaN means hidden.
    current : array_like or pint.Quantity
        Their places under load, in mm, of shape (..., row, column, 3).

    Returns
    -------
    along, across : numpy.ndarray
        The strains along the rows and across them, of shape (..., row - 1, column - 1). Tension is
        positive.
    shear : numpy.ndarray
        The engineering shear strain 2 E12, of the same shape.

    Examples
    --------
    A stretch of 10% gives the strain (1.1² - 1) / 2.

    >>> import numpy as np
    >>> from pipeline.analysis.instruments import surface_strains
    >>> cell = np.array([[[0, 0, 0], [50, 0, 0]], [[0, 50, 0], [50, 50, 0]]])
    >>> along, across, shear = surface_strains(cell, cell * [1.1, 1, 1])
    >>> round(along.item(), 3)
    0.105
    """
    before, after = (
        as_array("reference", reference, "length"),
        as_array("current", current, "length"),
    )
    if before.ndim < 3 or before.shape[-3:] != after.shape[-3:]:
        problem = f"reference has the shape {before.shape} and current {after.shape}"
        raise InputError(problem, remedy="Give the places of both as (row, column, 3)")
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
