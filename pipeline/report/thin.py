"""Fewer samples to draw, with every peak kept."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def thin(*columns: ArrayLike, most: int = 20_000) -> NDArray[np.intp]:
    """Return the indices, in order, of about ``most`` samples or fewer that draw like them all.

    The record is cut into equal stretches. Each keeps the least and the greatest sample of every
    column, and a missing one if it has any, so that a line still breaks at a gap.
    """
    arrays = [np.asarray(column, dtype=float) for column in columns]
    count = len(arrays[0])
    if count <= most:
        return np.arange(count)
    length = -(-count // max(most // (3 * len(arrays)), 1))
    starts = np.arange(0, count, length)
    kept = [np.array([0, count - 1])]
    for values in arrays:
        lows = highs = np.append(values, np.full(-count % length, values[-1])).reshape(-1, length)
        if (missing := np.isnan(lows)).any():
            lows, highs = np.where(missing, np.inf, lows), np.where(missing, -np.inf, highs)
            kept.append((starts + missing.argmax(axis=1))[missing.any(axis=1)])
        kept += [starts + lows.argmin(axis=1), starts + highs.argmax(axis=1)]
    chosen = np.zeros(count, dtype=bool)
    chosen[np.concatenate(kept)] = True
    return np.flatnonzero(chosen)
